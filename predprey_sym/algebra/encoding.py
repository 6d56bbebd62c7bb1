"""Rational functions as text, and back. Reading evaluates nothing, and builds only what is well formed.

A polynomial is written `3/2*[a]^2*[E.x] + -1*[#1]`, and a quotient `N // D`. What each name in
brackets stands for is kept in a table beside the text.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from ..errors import OutOfReach
from . import circular, numbers
from .enclosure import Crossing, crossings
from .extensions import (
    PI,
    Exp,
    Extension,
    Log,
    Pi,
    Power,
    Raised,
    Root,
    exp,
    log,
    power,
    raised,
    root,
)
from .poly import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Poly, Rat, Var, product, rat, total

Table = dict[str, dict[str, Any]]

SIGNS = {"<0": NEG, "=0": ZERO, ">0": POS, "<=0": NONPOS, ">=0": NONNEG, "!=0": NONZERO, "any": ANY}
SIGN_NAMES = {signs: text for text, signs in SIGNS.items()}
_TERM = re.compile(r"(-?\d+)(?:/(\d+))?((?:\*\[[^\[\]]+\](?:\^\d{1,4})?)*)")
_FACTOR = re.compile(r"\*\[([^\[\]]+)\](?:\^(\d+))?")
# No space, so that a name cannot pass for another variable's name and signs.
_NAME = re.compile(r"[\w@][\w.#()@]*(?:~root)*")


def _whole(value: Rat) -> int:
    if value.number is None or value.number.q != 1 or value.number < 0:
        raise ValueError("expected a whole number")
    return int(value.number.p)


def _real_root(place: Rat, *coefficients: Rat) -> Rat:
    poly = Poly.from_dense(Var("z", ANY), fmpq_poly([c.number for c in coefficients]))
    return numbers.real_roots([poly])[_whole(place)]


def _crossing(function: Rat, variable: Rat, low: Rat, high: Rat) -> Rat:
    (var,) = variable.vars
    if function.free != {var} or not low.number < high.number:
        raise ValueError("expected a function of one variable, and an interval")
    (found,) = crossings(function.num, var, [low.number, high.number])
    return found


_FUNCTIONS: dict[type[Extension], Callable[..., Rat]] = {
    Exp: exp,
    Log: log,
    Power: power,
    Raised: raised,
    Root: lambda radicand, index: root(radicand, _whole(index)),
    Pi: lambda: PI,
    numbers.Algebraic: _real_root,
    Crossing: _crossing,
    **{
        kind: circular.FUNCTIONS[kind.__name__.lower()]
        for kind in circular.Circular.__subclasses__()
    },
}


def _arguments(extension: Extension) -> Sequence[Rat]:
    if isinstance(extension, numbers.Algebraic):
        return [rat(extension.place), *map(rat, extension.minimal.coeffs())]
    if isinstance(extension, Crossing):
        return [Rat(extension.function), rat(extension.variable), *map(rat, extension.bracket)]
    return extension.args


class Writer:
    """`table` gathers the definitions, each after those that it uses."""

    def __init__(self) -> None:
        self.table: Table = {}
        self._labels: dict[Var, str] = {}

    def label(self, var: Var) -> str:
        """Raises OutOfReach for a quantity that is known only by its enclosure."""
        if var in self._labels:
            return self._labels[var]
        entry: dict[str, Any]
        if not isinstance(var, Extension):
            label, entry = var.name, {"name": var.name, "signs": SIGN_NAMES[var.signs]}
            entry |= {"along_solutions": True} if var != Var(var.name, var.signs) else {}
        elif type(var) in _FUNCTIONS:
            entry = {
                "function": type(var).__name__.lower(),
                "of": list(map(self.text, _arguments(var))),
            }
            label = f"#{len(self.table) + 1}"
        else:
            raise OutOfReach("its proof needs a number that cannot be written down exactly")
        while label in self.table:
            label += "'"
        self.table[label], self._labels[var] = entry, label
        return label

    def _poly(self, poly: Poly) -> str:
        labels = [f"*[{self.label(var)}]" for var in poly.vars]
        terms = (
            str(c)
            + "".join(x + f"^{n}" * (n > 1) for x, n in zip(labels, powers, strict=True) if n)
            for powers, c in poly.terms()
        )
        return " + ".join(terms) or "0"

    def text(self, value: Rat) -> str:
        return self._poly(value.num) + (f" // {self._poly(value.den)}" if value.den.vars else "")


class Reader:
    """Malformed text or tables raise ValueError, LookupError, TypeError or ArithmeticError."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._known: dict[str, Rat] = {}

    def _defined(self, label: str) -> Rat:
        if label in self._known:
            return self._known[label]
        entry = self._table[label]
        if "function" in entry:
            makers = {kind.__name__.lower(): make for kind, make in _FUNCTIONS.items()}
            value = makers[entry["function"]](*map(self.value, entry["of"]))
        elif _NAME.fullmatch(entry["name"]) and SIGNS[entry["signs"]] in (POS, NONNEG, ANY):
            value = rat(
                Var(entry["name"], SIGNS[entry["signs"]], "~" * ("along_solutions" in entry))
            )
        else:
            raise ValueError("this is no variable")
        self._known[label] = value
        return value

    def variable(self, label: str) -> Var:
        (var,) = self._defined(label).vars
        return var

    def _term(self, text: str) -> Rat:
        found = _TERM.fullmatch(text)
        if not found:
            raise ValueError("this is no polynomial")
        factors = (self._defined(x) ** int(n or 1) for x, n in _FACTOR.findall(found[3]))
        return product(factors) * rat(fmpq(fmpz(found[1]), fmpz(found[2] or 1)))

    def value(self, text: str) -> Rat:
        above, _, below = text.partition(" // ")
        top, bottom = (total(map(self._term, part.split(" + "))) for part in (above, below or "1"))
        return top / bottom
