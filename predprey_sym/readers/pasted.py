"""What a formula brings along when it is pasted from code or from a PDF."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from ..errors import InputError
from ..language.records import Spec
from ..language.syntax import ELEMENTARY, GREEK_NAMES
from ..language.tokens import NAME, error_at, plain_name
from .elementary import HYPERBOLIC

_FUNCTIONS = (*ELEMENTARY, *HYPERBOLIC, "ln", "log10", "log2")
_ENTRY = re.compile(rf"(?<!\w)({NAME})\[\s*(\d{{1,6}}(?:\s*,\s*\d{{1,6}})*)\s*\]")
_ENTRY_RATE = re.compile(
    r"(?m)^[ \t]*(?:d(?P<state>[A-Za-z]\w{0,20}?)(?:_?dt)?|(?P<plain>[A-Za-z]\w{0,20})(?=\(\d+\)'))"
    r"(?P<open>[(\[])(?P<index>\d{1,2})[)\]]'?[ \t]*="
)
_MODULE = r"\b(?:np|numpy|jnp|math|Math|sp|sympy|scipy|torch)\."


def with_entries(text: str, lists: Container[str] = (), latex: bool = False) -> str:
    """`p[1]` is the name `p_1`, unless p is one of `lists`."""

    def named(found: re.Match[str]) -> str:
        word, index = found[1], re.sub(r"\s*,\s*", "_", found[2])
        is_command = text.endswith("\\", 0, found.start()) and word not in GREEK_NAMES
        if word.lower() in _FUNCTIONS or plain_name(word) in lists or is_command:
            return found[0]
        return f"{word}_{{{index}}}" if latex else f"{plain_name(word)}_{index}"

    return _ENTRY.sub(named, text)


def as_plain(text: str, lists: Container[str] = ()) -> str:
    """Also without the module of `np.exp`, and without the dot of `.*`."""
    text = re.sub(rf"{_MODULE}pow\(", "power(", with_entries(text, lists))
    text = re.sub(rf"{_MODULE}(?=\w+\()", "", text)
    text = re.sub(rf"{_MODULE}(pi|e)\b", lambda m: "acos(-1)" if m[1] == "pi" else "exp(1)", text)
    return re.sub(r"(?:(?<=[^\d.])|([A-Za-z_]\d{1,6}))\.(?=[*/^])", r"\1", text)


def with_entry_rates(text: str) -> str:
    """A line `du[1] = ...` is the derivative of u[1]. Beside `du(1) = ...`, k(2) is an index too."""
    entries = set(re.findall(rf"(?<![\w.])({NAME})(?:\[|\((?!0))(\d+)[)\]]", text))

    def is_rate(found: re.Match[str]) -> bool:
        return (found["plain"] or found["state"], found["index"]) in entries

    def primed(found: re.Match[str]) -> str:
        state = found["plain"] or found["state"]
        return f"{state}[{found['index']}]' =" if is_rate(found) else found[0]

    def squared(found: re.Match[str]) -> str:
        return found[0] if found[1].lower() in _FUNCTIONS else f"{found[1]}[{found[2]}]"

    is_round = any(is_rate(found) and found["open"] == "(" for found in _ENTRY_RATE.finditer(text))
    text = _ENTRY_RATE.sub(primed, text)
    return re.sub(rf"(?<![\w.])({NAME})\(([1-9]\d*)\)", squared, text) if is_round else text


def detached_power(text: str, states: Container[str]) -> InputError | None:
    for found in re.finditer(rf"(?:(?<![\w.])({NAME}) +|\) *)([2-9])(?![\w.])", text):
        if not found[1] or plain_name(found[1]) in states:
            cause = f"an operator is missing before '{found[2]}'; if it is a power that was lost in copying, write ^{found[2]}"
            return error_at(text, found.start(2), cause)
    return None


def lost_powers(spec: Spec) -> Iterator[str]:
    """Warnings about parameters such as `x2`, beside a state x."""
    for word in spec.parameters:
        stem, digit = word[:-1], word[-1]
        bases = [state for state in spec.states if stem.endswith(state)]
        if digit in "23456789" and stem not in GREEK_NAMES and bases:
            yield f"'{word}' is read as one parameter; if it is a power that was lost in copying, write {bases[0]}^{digit}"


def round_index(text: str, functions: Container[str], index: str) -> InputError | None:
    """`k(1)` is an entry in MATLAB, and a product in a paper."""
    for found in re.finditer(rf"(?<![\w.])({NAME})\(\s*({index})\s*\)", text):
        if found[1].lower() not in _FUNCTIONS and plain_name(found[1]) not in functions:
            word, count = found.groups()
            cause = f"is '{found[0]}' an index or a product? Write {word}[{count}] or {count}*{word}, or give the code as an .m file"
            return error_at(text, found.start(), cause)
    return None
