"""Rounded numbers as syntax."""

from __future__ import annotations

from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from .syntax import Node, negated


def decimal(value: Fraction, digits: int = 6) -> Node:
    """A number rounded to so many significant digits, trailing zeros kept."""
    rounded = Context(digits, ROUND_HALF_EVEN).divide(
        Decimal(abs(value.numerator)), Decimal(value.denominator)
    )
    padded = rounded.quantize(
        Decimal(1).scaleb(rounded.adjusted() - digits + 1), context=Context(digits + 1)
    )
    text = "0" if not value else f"{padded:f}" if -5 < padded.adjusted() < digits else f"{padded:e}"
    return negated(Node("num", text=text)) if value < 0 else Node("num", text=text)
