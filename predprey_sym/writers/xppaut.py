"""A model for XPPAUT, and through it for AUTO."""

from __future__ import annotations

from collections.abc import Iterator

from ..errors import InputError
from ..language.records import Spec
from ..language.text import as_text
from ..language.validation import constant_value
from ..readers.written_notes import UNSET, note
from .listing import Listing, Notation

_RESERVED = """t pi sin cos tan atan atan2 asin acos sinh cosh tanh exp ln log log10 sqrt abs delay if then else heav sign
mod flr ran normal del_shft shift ishift max min sum of not besselj bessely besseli erf erfc lgamma poisson hom_bcs set
start end mouse_x mouse_y mouse_vx mouse_vy int"""
# XPPAUT cuts a longer name or line short, without a word.
_LONGEST_NAME, _LONGEST_LINE = 9, 1000
_NOTATION = Notation(
    {*_RESERVED.split(), *(f"arg{k}" for k in range(1, 21))},
    pi="acos(-1)",
    longest=_LONGEST_NAME,
    fold=str.lower,
)


def _number(model: Listing, keyword: str, word: str) -> Iterator[str]:
    """XPPAUT takes nothing but a decimal here."""
    node = model.numbers.get(word)
    if node is None:
        yield from (f"# {note(word, UNSET, '1')}", f"{keyword} {word}=1")
        return
    from ..language.parser import parse
    from ..language.symbolic import to_sympy

    try:
        digits = repr(float(to_sympy(node, {}))).removesuffix(".0")
    except TypeError:
        digits = "nan"
    if "n" in digits:
        raise InputError(f"the value of '{word}' is no number that XPPAUT can hold")
    if constant_value(parse(digits)) != constant_value(node):
        yield f"# {note(word, as_text(node), digits)}"
    yield f"{keyword} {word}={digits}"


def as_xppaut(spec: Spec) -> str:
    model = Listing(spec, _NOTATION)
    lines = [f"# {line}" for line in model.notes()]
    lines += [line for word in model.parameters for line in _number(model, "par", word)]
    for state, rate in zip(model.states, model.rates, strict=True):
        lines.append(f"{state}'={model.text(rate).replace(' ', '')}")
        if len(lines[-1]) > _LONGEST_LINE:
            raise InputError(
                f"the equation for {state} is too long for XPPAUT (the limit is {_LONGEST_LINE:,} characters)"
            )
    lines += [line for word in model.states for line in _number(model, "init", word)]
    return "\n".join([*lines, "done", ""])
