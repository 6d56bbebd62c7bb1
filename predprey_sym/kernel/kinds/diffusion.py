"""Reaction and diffusion: the mode of wavenumber k grows or decays with the matrix J - k**2*D.

Each Routh-Hurwitz test of that matrix is a polynomial in k**2 (Murray, Mathematical Biology II, 2.3).
On an interval with no flux, k is a whole multiple of pi/length.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from ...algebra import numbers
from ...algebra.extensions import PI, Root, extensions_of, root
from ...algebra.formula import (
    FALSE,
    NO,
    TRUE,
    Formula,
    Truth,
    all_of,
    any_of,
    atom,
    negative,
    positive,
    some,
    zero,
)
from ...algebra.half_line import (
    coefficients_of,
    dips,
    discriminant,
    evaluated,
    is_constant,
    positive_roots,
)
from ...algebra.poly import NEG, NIL, NONPOS, POS, Rat, Var, rat
from ...algebra.spectrum import Spectrum
from ...algebra.thinness import is_equational, is_thin
from ...errors import OutOfReach
from .modes import Cases, Edges, Modes

SQUARE = Var("~k2", POS)
# How many modes of an interval are tested one by one, where there are symbols.
_MODES = 4
Test = list[Rat]


class DiffusionModes(Modes):
    words = ("stable", "unstable", "borderline", "turing", "wavenumber")
    criteria = {
        "stable": "A uniform state is stable if the matrix J - k^2 D is stable at every admitted wavenumber k, zero included, and unstable if some mode grows.",
        "turing": "A Turing instability needs a stable J, and an admitted wavenumber k at which J - k^2 D fails a Routh-Hurwitz condition.",
        "wavenumber": "At onset a Routh-Hurwitz condition of J - k^2 D holds with equality at one wavenumber, and none fails.",
    }  # fmt: skip

    @cached_property
    def spectrum(self) -> Spectrum:
        """Of the mode whose wavenumber has the square SQUARE."""
        losses = [d * rat(SQUARE) for d in self.system.extras]
        rows = enumerate(self.site.jacobian)
        return Spectrum([[x - losses[i] * int(i == j) for j, x in enumerate(r)] for i, r in rows])

    @cached_property
    def tests(self) -> list[Test]:
        """Those that may fail. Each is positive at zero if the kinetics are stable."""
        every = (t for f in self.spectrum.factors if not f.known_stable for t in f.tests)
        tests = (coefficients_of(test, SQUARE) for test in dict.fromkeys(every))
        return [test for test in tests if any(negative(c) is not FALSE for c in test[1:])]

    @cached_property
    def step(self) -> Rat | None:
        """The least wavenumber of the interval; None on the line."""
        length = self.system.extras[self.system.size :]
        return PI / length[0] if length else None

    def _modes(self, test: Test) -> tuple[list[Rat], bool]:
        """The wavenumbers to try, and whether the test can fail at no other unless it does at these."""
        assert self.step
        if is_constant([*test, self.step]):
            with suppress(OutOfReach):
                ends = [numbers.bounds(root(x, 2) / self.step) for x in positive_roots(test)]
                near = {n for low, high in ends for n in range(low // 1, high // 1 + 2)}
                return [self.step * n for n in sorted(near - {0})], True
        return [self.step * n for n in range(1, _MODES + 1)], False

    def _fails(self, test: Test, strictly: bool) -> Truth:
        if self.step is None:
            return dips(test, strictly)
        wavenumbers, complete = self._modes(test)
        surely = any_of(
            atom(evaluated(test, k * k), NEG if strictly else NONPOS) for k in wavenumbers
        )
        if complete:
            return Truth.exactly(surely)
        if len(test) == 3 and test[2]:
            # A band that is wider than the spacing holds a mode.
            spare = -test[1] - test[2] * self.step**2
            surely |= (
                positive(test[2]) & positive(spare) & positive(spare**2 - 4 * test[0] * test[2])
            )
        surely |= negative(test[-1])
        beyond = coefficients_of(evaluated(test, wavenumbers[-1] ** 2 + rat(SQUARE)), SQUARE)
        later = zero(beyond[0]) & any_of(map(negative, beyond)) | dips(beyond, strictly).maybe
        return Truth(surely, dips(test, strictly).maybe & (surely | later))

    def _some_fails(self, strictly: bool) -> Truth:
        return some(self._fails(test, strictly) for test in self.tests)

    @cached_property
    def _kinetics(self) -> Truth:
        return Truth.exactly(self.site.spectrum.stable)

    @cached_property
    def decaying(self) -> Truth:
        return self._kinetics & ~self._some_fails(strictly=False)

    @cached_property
    def _pattern(self) -> Truth:
        fails = self._some_fails(strictly=True)
        if any(f.degree > 3 for f in self.spectrum.factors):
            # Beyond a cubic, a test may be just zero although a mode grows.
            fails = Truth(fails.surely, self._some_fails(strictly=False).maybe)
        return self._kinetics & fails

    def turing(self) -> Truth:
        return self._pattern

    @cached_property
    def growing(self) -> Truth:
        uniform = self.site.spectrum.growing
        # With neutral kinetics, no mode grows if no test has a negative coefficient.
        is_low = all(f.degree <= 3 for f in self.spectrum.factors)
        falls = any_of(negative(c) for test in self.tests for c in test) if is_low else TRUE
        return uniform | self._pattern | Truth(FALSE, ~self._kinetics.surely & falls)

    def _onsets(self, test: Test) -> Iterator[tuple[Formula, Rat, Rat | None]]:
        """Ways for a test to be zero at a mode: each with a value that is zero then, and the mode."""
        if self.step:
            wavenumbers, complete = self._modes(test)
            for k in wavenumbers:
                yield zero(evaluated(test, k * k)), evaluated(test, k * k), k
            if not complete:
                yield (
                    self._fails(test, False).maybe
                    & all_of(positive(evaluated(test, k * k)) for k in wavenumbers)
                    & ~self._fails(test, True).surely,
                    NIL,
                    None,
                )
            return
        touches = dips(test, strictly=False).maybe & ~dips(test, strictly=True).surely
        if len(test) == 3:
            square = -test[1] / (2 * test[2])
        elif len(test) == 4 and (scale := 2 * (test[2] ** 2 - 3 * test[3] * test[1])):
            square = (9 * test[3] * test[0] - test[2] * test[1]) / scale
        else:
            yield touches, NIL, None
            return
        yield touches & zero(discriminant(test)), discriminant(test), root(square, 2)

    @cached_property
    def edges(self) -> Edges:
        onsets = (onset for test in self.tests for onset in self._onsets(test))
        kinetics = self._kinetics.surely
        return (*self.site.spectrum.edges, *((kinetics & part, x) for part, x, _ in onsets))

    def is_thin(self, scope: Formula) -> bool:
        """A test is not zero at zero, so it has finitely many roots. They are no modes if the length
        can move alone, or if all else is algebraic, as pi is not."""
        given = [c for test in self.tests for c in test]
        if self.step:
            length = self.system.extras[-1]
            tied = [v for part in scope.conjuncts if is_equational(part) for v in part.vars]
            used = extensions_of([*tied, *length.vars, *(v for c in given for v in c.vars)])
            is_algebraic = all(isinstance(k, Root | numbers.Algebraic) for k in used)
            if self.is_swept(scope, length, given) or (is_algebraic and self.fills(scope)):
                return is_thin(scope, self.site.spectrum.edges, self.constants)
        return super().is_thin(scope)

    def wavenumber(self) -> Cases:
        onset = self._kinetics & ~self._pattern & self._some_fails(strictly=False)
        found = [(part, k) for test in self.tests for part, _, k in self._onsets(test)]
        return [
            (onset.surely & part & all_of(~other for other, _ in found[:i] + found[i + 1 :]), k)
            for i, (part, k) in enumerate(found)
            if k
        ], onset if self.tests else NO
