"""The numerical route for maps, delays, fractional orders and diffusion: their roots, computed outright."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from ..language.kinds import Delay, Diffusion, Fractional, Kind, Map
from ..language.records import Spec
from ..language.syntax import Node
from .delays import first_crossing, rightmost_roots
from .field import Functions, compiled
from .precision import Unavailable, mp
from .probe import Probe
from .verdicts import Verdict, both, either, opposite

# Margins below these are not trusted: at high precision, and in doubles.
_FINE, _ROUGH = 1e-18, 1e-7
_MOST_MODES, _SAMPLES = 20_000, 2000


def delayed_sides(spec: Spec) -> Functions:
    """Of the states, then the states at each lag in turn, then the parameters."""
    kind = spec.kind
    assert isinstance(kind, Delay)
    past = (f"{x}@{j}" for j in range(len(kind.lags)) for x in spec.states)
    return compiled((*spec.states, *past), spec.parameters, tuple(map(kind.apart, spec.equations)))


class RootProbe(Probe):
    """A probe that knows how far each root lies beyond the edge of the stable region."""

    doubt = _FINE
    # What `growth` measures.
    measure = "largest real part of a root"
    # The terms that show a reader why a witness is one.
    shows: tuple[str, ...] = ()

    @cached_property
    def extras(self) -> list[Any]:
        return [self.value(part) for part in self.spec.kind.parts]

    def excesses(self, name: str) -> list[Any]:
        raise NotImplementedError

    def seen(self, name: str) -> list[tuple[str, Any]]:
        """What else shows it: words, and the number that they lead up to."""
        return []

    def growth(self, name: str) -> Any:
        return max(self.excesses(name))

    def scale(self, name: str) -> Any:
        """The size against which an excess is small."""
        return 1

    def term(self, word: str, name: str) -> Any:
        raise Unavailable

    def _call(self, node: Node, full: bool) -> Any:
        if node.is_call("critical_delay", "critical_order", "wavenumber", "frequency"):
            return self.term(node.text, node.args[0].text)
        return super()._call(node, full)

    def otherwise(self, node: Node) -> Verdict:
        is_own = node.is_call("source", "flip", "neimark_sacker", "turing", "borderline")
        return self._local(node) if is_own else None

    def _local(self, node: Node) -> Verdict:
        word, name = node.text, node.args[0].text
        if self.level.conditions:
            return None
        margin = self.doubt * self.scale(name)
        grows = [None if abs(x) < margin else bool(x > 0) for x in self.excesses(name)]
        if word in ("stable", "unstable"):
            unstable = None if self._is_pinched(node) and either(grows) else either(grows)
            return unstable if word == "unstable" else opposite(unstable)
        if word == "turing":
            return both([self.linear(name).stable(), either(grows)])
        if word == "source":
            return both(grows)
        if word == "saddle":
            return both([either(grows), opposite(both(grows))])
        # The others need a root on the edge, which floating point can only rule out.
        return None if None in grows else False


class MapProbe(RootProbe):
    shows = ("eigenvalues",)

    def jacobian(self, name: str | None) -> list[list[Any]]:
        rows = enumerate(super().jacobian(name))
        return [[entry + (i == j) for j, entry in enumerate(row)] for i, row in rows]

    def excesses(self, name: str) -> list[Any]:
        return [abs(z) - 1 for z in self.linear(name).eigenvalues]


class FractionalProbe(RootProbe):
    measure, shows = "order less critical order", ("eigenvalues", "critical_order")

    def _orders(self, name: str) -> list[Any]:
        roots = self.linear(name).eigenvalues
        return [abs(mp.arg(z)) * 2 / mp.pi if abs(z) > _FINE else None for z in roots]

    def excesses(self, name: str) -> list[Any]:
        return [0 if order is None else self.extras[0] - order for order in self._orders(name)]

    def term(self, word: str, name: str) -> Any:
        return min(self._orders(name))


class DiffusionProbe(RootProbe):
    doubt, measure = _ROUGH, "fastest growth of a mode"

    def dispersion(self, name: str, wavenumbers: Any) -> Any:
        """The fastest rate of growth at each wavenumber."""
        matrix = np.array(self.jacobian(name), dtype=float)
        losses = np.diag(np.array(self.extras[: len(matrix)], dtype=float))
        squares = np.atleast_1d(wavenumbers)[:, None, None] ** 2
        return np.linalg.eigvals(matrix - squares * losses).real.max(axis=1)

    def seen(self, name: str) -> list[tuple[str, Any]]:
        modes = self.admitted(name)
        rates = self.dispersion(name, modes)
        return [
            ("the uniform mode has the rate of growth", mp.mpf(rates[0])),
            (
                f"the fastest mode, of wavenumber {modes[rates.argmax()]:.6g}, has",
                mp.mpf(rates.max()),
            ),
        ][: 1 + bool(rates.argmax())]

    def reach(self, name: str) -> float:
        """No mode beyond this grows, by Gershgorin's theorem, if every state diffuses."""
        size, matrix = len(self.spec.states), np.array(self.jacobian(name), dtype=float)
        slowest = min((float(d) for d in self.extras[:size] if d), default=1.0)
        return float(np.sqrt((max(abs(np.linalg.eigvals(abs(matrix)))) or 1) / slowest))

    def admitted(self, name: str) -> Any:
        """The modes of the interval, or the peaks of the dispersion curve on the line."""
        size = len(self.spec.states)
        reach = self.reach(name) * (1 if all(self.extras[:size]) else 100)
        if self.extras[size:]:
            step = np.pi / float(self.extras[size])
            if reach > _MOST_MODES * step:
                raise Unavailable
            return step * np.arange(int(reach / step) + 2)
        grid = np.r_[0, np.geomspace(reach * 1e-8, reach, _SAMPLES)]
        rates = self.dispersion(name, grid)
        tops = np.flatnonzero((rates[1:-1] > rates[:-2]) & (rates[1:-1] >= rates[2:]))
        peaks = (
            minimize_scalar(
                lambda k: -self.dispersion(name, k)[0],
                bounds=grid[[i, i + 2]],
                options={"xatol": grid[i + 1] * 1e-9},
            ).x
            for i in tops[np.argsort(rates[tops + 1])[-4:]]
        )
        return np.array([0, *peaks, reach])

    def scale(self, name: str) -> Any:
        return abs(np.array(self.jacobian(name), dtype=float)).max() or 1

    def excesses(self, name: str) -> list[Any]:
        found = list(self.dispersion(name, self.admitted(name)))
        # A state that does not diffuse may grow at any wavenumber, however large.
        is_open = not all(self.extras) and max(found) < 0 and found[-1] > -1e-3 * self.scale(name)
        return [*found, 0] if is_open else found


class DelayProbe(RootProbe):
    doubt = _ROUGH

    def matrices(self, name: str) -> list[list[list[Any]]]:
        """The Jacobians in the present state, and in the state at each lag."""
        point, copies = self.point(name), 1 + len(self.extras)
        flat = self._evaluated(delayed_sides(self.spec).precise_jacobian, point * copies)
        size = len(point)
        return [
            [flat[(i * copies + j) * size :][:size] for i in range(size)] for j in range(copies)
        ]

    def seen(self, name: str) -> list[tuple[str, Any]]:
        z = max(self.roots(name), key=lambda root: root.real)
        real = z.real * (abs(z.real) > _ROUGH * self.scale(name))
        return [("the rightmost characteristic root is", mp.mpc(real, abs(z.imag)))]

    def roots(self, name: str) -> Any:
        return rightmost_roots(self.matrices(name), list(map(float, self.extras)))

    def scale(self, name: str) -> Any:
        return abs(np.array(self.matrices(name), dtype=float)).max() or 1

    def excesses(self, name: str) -> list[Any]:
        return list(self.roots(name).real)

    def term(self, word: str, name: str) -> Any:
        lag, *others = self.spec.kind.parts
        matrices = self.matrices(name)
        nudged = self._with({key: self.values[key] * 2 + 1 for key in lag.names})
        assert isinstance(nudged, DelayProbe)
        if others or nudged.matrices(name) != matrices or not nudged.rests(self.point(name)):
            raise Unavailable
        delay, frequency = first_crossing(*matrices)
        if word == "critical_delay":
            return delay
        on_axis = (z for z in self.roots(name) if abs(z.real) < _ROUGH * abs(z))
        if any(abs(abs(z.imag) - frequency) > 1e-5 * frequency for z in on_axis):
            raise Unavailable
        return frequency


PROBES: dict[type[Kind], type[RootProbe]] = {
    Map: MapProbe,
    Delay: DelayProbe,
    Fractional: FractionalProbe,
    Diffusion: DiffusionProbe,
}
