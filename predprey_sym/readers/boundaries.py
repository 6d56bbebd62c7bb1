"""The domain of a reaction-diffusion system and its boundary conditions, from the text near it."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from ..errors import InputError
from ..language.syntax import Node

_END = r"(?:\\[A-Za-z]+|[\w. ]){1,12}?"
_IN = r"\s*(?:\\in|∈|\bin)\s*"
_BELOW = r"\s*(?:<=?|≤|\\leq?(?:slant)?)\s*"
_INTERVALS = (
    rf"(?:x\s*(?:\\in|∈|in)|\\Omega\s*=)\s*(?:\\left)?[(\[]\s*0\s*,\s*({_END})\s*(?:\\right)?[)\]]",
    rf"\b0{_BELOW}x{_BELOW}({_END})\s*(?:[$,;&\n]|\.(?!\d)|\\\\|\\q?quad|$)",
)
_PAIR = r"(?:\\left)?[(\[][^()\[\]]{1,20},[^()\[\]]{1,20}[)\]]"
_TIMES = r"(?:\\left)?[(\[]\s*0\s*,\s*(?:\+?\s*(?:\\infty|∞)|T)"
_SECOND_AXIS = (
    rf"\by{_IN}{_PAIR}|\b0{_BELOW}y{_BELOW}"
    rf"|(?:x{_IN}|y\s*\){_IN}|\\Omega\s*=\s*)(?!{_TIMES}){_PAIR}\s*(?:\^|(?:\\times|×)\s*(?!{_TIMES}){_PAIR})"
)
_NORMAL = r"\\(?:nu|eta)\b|(?:\\vec\s*)?\bn\b"
_AT = r"\s*\([^()]*\)"
_FLUX = rf"(?:\\partial\s*(?:{_NORMAL})\s*\}}(?:{_AT})?|_\{{?x\}}?{_AT}|\\partial_\{{?(?:{_NORMAL})\}}?\s*\w(?:{_AT})?)"
# A flux is followed by a term, or is equal to something other than zero or another flux.
_SOME_FLUX = rf"{_FLUX}\s*(?:[-+]|&?=(?![\s&]*(?:0(?![.\d])|(?:\\left\.\s*)?(?:\\[dt]?frac\s*\{{\s*)?\\partial|\{{?\\?\w+\}}?_\{{?\w*x)))"
_NO_FLUX = rf"(?i)Neumann|(?:no|zero)[- ]flux|{_FLUX}|\\partial\s*\\?(?:nu|n)\b"


def _other_condition(text: str, states: Sequence[str]) -> str | None:
    if found := re.search(rf"Dirichlet|Robin|periodic boundary|{_SOME_FLUX}", text):
        return found[0]
    bare = re.sub(r"\\partial(?:_(?:\{[^{}]*\}|\\[a-z]+|\w))?\s*", "∂", text)
    bare = re.sub(r"_\{(\w+)\}", r"_\1", bare)
    place = r"(?!\s*(?:x|\\cdot))[^(),]{1,12}"
    names = "|".join(map(re.escape, states))
    found = re.search(rf"(?<![\w∂])(?:{names})\s*\((?:{place},\s*t\s*|\s*t\s*,{place})\)", bare)
    return found[0] if found else None


def interval_in(
    text: str, states: Sequence[str], formula: Callable[[str], Node]
) -> tuple[Node | None, str]:
    """The length of the interval, and a warning that says what is taken."""
    if other := _other_condition(text, states):
        raise InputError(f"diffusion is supported only with no flux, and the text has '{other}'")
    if other_axis := re.search(_SECOND_AXIS, text):
        raise InputError(
            f"diffusion is supported only on the line or an interval, and the text has '{other_axis[0]}'"
        )
    ends = {end.strip() for form in _INTERVALS for end in re.findall(form, text)} - {r"\infty"}
    if len(ends) > 1 or (ends and not re.search(_NO_FLUX, text)):
        raise InputError(
            "diffusion on an interval is supported only with no flux at the ends of one interval"
        )
    if not ends:
        return (
            None,
            "no interval was found, so every wavenumber is admitted; a bounded domain admits fewer",
        )
    length = formula(ends.pop())
    return length, "space is taken as the interval that the text gives, with no flux at its ends"
