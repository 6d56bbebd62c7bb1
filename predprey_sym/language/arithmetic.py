"""The meaning of arithmetic and comparisons: from syntax to rational functions and formulas."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

from ..algebra import circular, extensions
from ..algebra.complexes import Complex, square_root
from ..algebra.formula import (
    TRUE,
    Formula,
    all_of,
    any_of,
    atom,
    constant,
    negative,
    nonzero,
    positive,
    zero,
)
from ..algebra.poly import NEG, NIL, NONNEG, NONPOS, POS, UNIT, Rat, rat
from ..errors import OutOfReach
from .syntax import CIRCULAR, EXTREMES, PI, Node
from .validation import entries, printed_last, printed_number, quoted

SIGNS = {"<": NEG, "<=": NONPOS, ">": POS, ">=": NONNEG}


# A number, or a list of values.
Value: TypeAlias = "Complex | list[Any]"


def entrywise(operation: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    """Apply to matching entries; a single number goes with every entry of a list."""
    if isinstance(a, list):
        others = b if isinstance(b, list) else [b] * len(a)
        return [entrywise(operation, x, y) for x, y in zip(a, others, strict=True)]
    return [entrywise(operation, a, y) for y in b] if isinstance(b, list) else operation(a, b)


def each(operation: Callable[[Complex], Complex], value: Any) -> Any:
    return entrywise(lambda entry, _: operation(entry), value, None)


def _modulus(z: Complex) -> Complex:
    return Complex(extensions.root(z.norm, 2) if z.im else extensions.absolute(z.re))


_PARTS: dict[str, Callable[[Complex], Complex]] = {
    "abs": _modulus,
    "re": lambda z: Complex(z.re),
    "im": lambda z: Complex(z.im),
}


def flattened(value: Any) -> list[Any]:
    return (
        [leaf for entry in value for leaf in flattened(entry)]
        if isinstance(value, list)
        else [value]
    )


class Undefined(Exception):
    """An expression is undefined for all values of its variables."""


class Arithmetic:
    """Evaluates syntax. `needs` collects the conditions under which the results are defined."""

    def __init__(self, names: Mapping[str, Rat], real_only: bool = False) -> None:
        self.names, self.real_only = names, real_only
        self.needs: list[Formula] = []
        self.tolerance: Fraction | None = None
        # Symbolic exponents whose base may be negative.
        self.exponents: list[Rat] = []

    def real(self, node: Node) -> Rat:
        value = self.value(node)
        assert isinstance(value, Complex)
        if value.im:
            raise OutOfReach(
                f"{quoted(node)} may not be real, and only a real value can stand there"
            )
        return value.re

    def term(self, node: Node) -> Value:
        """Hook for the constructs that are not plain arithmetic."""
        raise OutOfReach(f"{quoted(node)} cannot be used here")

    def value(self, node: Node) -> Any:
        op = node.op
        if op in ("num", "imag"):
            return Complex(rat(node.value)) if op == "num" else Complex(NIL, rat(node.value))
        if op == "name" and node.text in self.names:
            return Complex(self.names[node.text])
        if node == PI or (op == "name" and node.text == "pi"):
            return Complex(extensions.PI)
        if op == "list":
            return [self.value(arg) for arg in node.args]
        if op == "index":
            result = self.value(node.args[0])
            for place in node.args[1:]:
                result = result[int(place.text) - 1]
            return result
        if op == "neg":
            return entrywise(Complex.scaled, self.value(node.args[0]), -1)
        if op in ("sum", "mul"):
            result = self.value(node.args[0])
            for arg in node.args[1:]:
                result = entrywise(
                    Complex.plus if op == "sum" else Complex.times, result, self.value(arg)
                )
            return result
        if op == "inv":
            return self.inverse(self.value(node.args[0]))
        if op == "pow":
            return self.power(node.args[0], self.real(node.args[1]))
        if node.is_call("sqrt"):
            return self.power(node.args[0], UNIT / 2)
        if node.is_call("exp"):
            return Complex(extensions.exp(self.real(node.args[0])))
        if node.is_call("log"):
            argument = self.real(node.args[0])
            if not argument:
                raise Undefined
            self.needs.append(positive(argument))
            return Complex(extensions.log(argument))
        if node.is_call(*_PARTS):
            return each(_PARTS[node.text], self.value(node.args[0]))
        if node.is_call(*EXTREMES):
            return Complex(self.extreme(node))
        if node.is_call(*CIRCULAR):
            argument = self.real(node.args[0])
            if node.text == "acos":
                self.needs_real(atom(1 - argument**2, NONNEG))
            return Complex(circular.FUNCTIONS[node.text](argument))
        return self.term(node)

    def extreme(self, node: Node) -> Rat:
        numbers = flattened([self.value(arg) for arg in node.args])
        self.needs_real(all_of(zero(z.im) for z in numbers))
        side, parts = 1 if node.text == "max" else -1, [z.re for z in numbers]
        found: Rat = reduce(lambda a, b: (a + b + side * extensions.absolute(a - b)) / 2, parts)
        return found

    def needs_real(self, condition: Formula) -> None:
        """A function is real only where this holds."""
        self.needs.append(condition)

    def inverse(self, value: Complex) -> Complex:
        if not (value.re or value.im):
            raise Undefined
        self.needs.append(nonzero(value.re) | nonzero(value.im))
        return (
            Complex(value.re, -value.im).scaled(1 / value.norm)
            if value.im
            else Complex(1 / value.re)
        )

    def needs_base(self, base: Rat, exponent: Rat) -> None:
        """A power that is not a whole one is defined only for a base that is not negative."""
        self.needs.append(positive(base) | (zero(base) & atom(exponent, NONNEG)))
        self.exponents += [exponent] if exponent.free and base.signs & NEG else []

    def power(self, base_node: Node, exponent: Rat) -> Complex:
        fixed = exponent.number
        if fixed is None or fixed.q > 2 or (fixed.q == 2 and self.real_only):
            real = self.real(base_node)
            self.needs_base(real, exponent)
            if not real and exponent.signs == NEG:
                raise Undefined
            if fixed is not None and fixed.q <= 12:
                return Complex(extensions.root(real, int(fixed.q)) ** int(fixed.p))
            return Complex(extensions.raised(real, exponent))
        base = self.value(base_node) if fixed.q == 1 else square_root(self.real(base_node))
        base = self.inverse(base) if fixed < 0 else base
        count = abs(int(fixed.p))
        if not base.im:
            return Complex(base.re**count)
        result = Complex(UNIT)
        for _ in range(count):
            result = result.times(base)
        return result

    def related(self, a: Complex, relation: str, b: Complex) -> Formula:
        if relation in ("==", "!="):
            same = zero(a.re - b.re) & zero(a.im - b.im)
            return same if relation == "==" else ~same
        return zero(a.im) & zero(b.im) & atom(a.re - b.re, SIGNS[relation])

    def near(self, value: Complex, printed: Node) -> Formula:
        """That `value` rounds or truncates to the digits of `printed`, or is within the tolerance."""
        if self.tolerance is not None:
            target = self.value(printed)
            error, allowed = value.plus(target.scaled(-1)), rat(self.tolerance)
            if error.im or target.im:
                return atom(error.norm - allowed**2 * target.norm, NONPOS)
            allowed *= extensions.absolute(target.re) or UNIT
            return atom(error.re - allowed, NONPOS) & atom(error.re + allowed, NONNEG)
        digits = printed_number(printed)
        if digits is None:
            raise OutOfReach(
                f"'~=' needs a printed number, not {quoted(printed)}; or give the claim a tolerance"
            )
        result = TRUE
        for part, (shown, unit) in zip(value, digits, strict=True):
            size = -part if shown < 0 else part
            low = (
                atom(size - rat(abs(shown) - unit / 2), NONNEG)
                if shown
                else positive(size + rat(unit))
            )
            result &= low & negative(size - rat(abs(shown) + unit))
        return result

    def comparison(self, left: Node, relation: str, right: Node) -> Formula:
        if relation == "~=":
            left, right = printed_last(left, right)
            values = flattened(self.value(left))
            return all_of(map(self.near, values, printed_entries(right, len(values))))
        equal = "==" if relation == "!=" else relation
        pairs = entrywise(
            lambda a, b: self.related(a, equal, b), self.value(left), self.value(right)
        )
        return ~all_of(flattened(pairs)) if relation == "!=" else all_of(flattened(pairs))

    def condition(self, node: Node) -> Formula:
        """The formula of a condition made of comparisons alone."""
        if node.op == "bool":
            return constant(node.text == "true")
        if node.op == "compare":
            return all_of([self.comparison(c.args[0], c.text, c.args[1]) for c in node.conjuncts])
        if node.op == "not":
            return ~self.condition(node.args[0])
        if node.op in ("and", "or"):
            return (all_of if node.op == "and" else any_of)(
                [self.condition(arg) for arg in node.args]
            )
        raise OutOfReach(f"{quoted(node)} cannot be used here")


def printed_entries(side: Node, count: int) -> list[Node]:
    found = entries(side)
    if len(found) != count:
        raise OutOfReach(f"'~=' needs its numbers written out, not {quoted(side)}")
    return found
