"""How documents write maps, Caputo derivatives and diffusion, brought to the form of an ODE's clause."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..errors import InputError
from ..language.syntax import Node, added, name, negated, quotient
from .clauses import Clause
from .formulas import derivative_of
from .heads import head_of
from .latex_derivative import derivative

_SYMBOL = r"(?:\\[A-Za-z]+|[^\W\d_]\d*)"
_STATE = rf"{_SYMBOL}(?:_(?:\w|\{{\w+\}}))?"
_SCRIPT = r"(?:\{[^{}]*\}|\\[A-Za-z]+|[^\W_]|\*)"
_NEXT = (
    r"(?P<state>.+?)(?:_?\((?P<a>[tnk])\+1\)|\[(?P<b>[tnk])\+1\]|_\{(?P<c>[tnk])\+1\})",
    r"(?P<state>.+?_)\{(?P<own>\w+),(?P<a>[tnk])\+1\}",
)
_FRACTIONAL = (
    rf"\{{?(?:\{{\}})?(?:_{_SCRIPT})?(?:\^\{{?(?P<label>[Cc])\}}?)?(?:_{_SCRIPT})?\}}?(?:D|\{{D\}})(?:_{_SCRIPT})?\^(?P<order>{_SCRIPT})(?:_{_SCRIPT})?\}}?(?P<state>.+)",
    rf"\\[dt]?frac\{{d\^(?P<order>{_SCRIPT})(?P<state>.+?)\}}\{{d\{{?t\}}?\^(?P=order)\}}",
    r"d\^(?P<order>\w+?)(?P<state>\w+(?:\(t\))?)/dt\^(?P=order)",
)
_OTHER_DERIVATIVES = r"Fabrizio|Atangana|[Cc]onformable|Hadamard|Katugampola|Hilfer"
_LAPLACIANS = (
    r"(?:\\Delta|\\triangle|Δ|\\nabla\s*\^\s*\{?2\}?|∇\s*(?:²|\^2)|\\partial_\{xx\}|\\partial_\{?x\}?\^\{?2\}?)\s*(?P<state>@)",
    r"\\[dt]?frac\s*\{\s*\\partial\s*\^\s*\{?2\}?\s*(?P<state>@)\s*\}\s*\{\s*\\partial\s*x\s*\^\s*(?:\{2\}|2)\s*\}",
    r"(?:∂(?:²|\^2))\s*(?P<state>@)\s*/\s*∂\s*x(?:²|\^2)",
    r"(?P<state>@)_(?:\{xx\}|xx\b)",
)
_IN_SPACE = r"\(\s*(?:x\s*,\s*(?:y\s*,\s*)?t|t\s*,\s*x(?:\s*,\s*y)?)\s*\)"
# The Laplacian of a state is read as this name, with that of the state after it.
_SPREAD = "Lambda_laplacian"
# Diffusion equations this many formulas apart may be one system.
_NEAR = 3


def _name(text: str, latex: bool) -> str | None:
    head = head_of(re.sub(r"\(t\)$", "", text), latex)
    return head[0] if head and not head[1] and head[0] != "t" else None


def _squeezed(text: str) -> str:
    text = re.sub(r"\\(?:mathrm|mathcal|text|operatorname)\s*\{\s*([CcDd])\s*\}", r"\1", text)
    return re.sub(r"\s", "", re.sub(r"(\\[A-Za-z]+)\s+(?=[A-Za-z])", r"{\1}", text[:200]))


def _as_step(clause: Clause, latex: bool) -> Clause | None:
    for pattern in _NEXT:
        if found := re.fullmatch(pattern, re.sub(r"\s", "", clause.left[:200])):
            parts = found.groupdict()
            own = f"{{{parts['own']}}}" if latex and "own" in parts else parts.get("own", "")
            if state := _name(found["state"] + own, latex):
                index = next(filter(None, map(parts.get, "abc")))
                members = tuple(at_present(member, index, latex) for member in clause.members)
                return replace(clause, members=members, state=state, index=index, refusal=None)
    return None


def _as_fractional(clause: Clause, latex: bool, text: str) -> Clause | None:
    # In plain text the order is a word, which a space ends.
    left = clause.left if latex else re.sub(r"\^\(?([\w.]+)\)?\s+", r"^{\1}", clause.left)
    for pattern in _FRACTIONAL:
        found = re.fullmatch(pattern, _squeezed(left))
        if found and (state := _name(re.sub(r"^\((.*)\)$", r"\1", found["state"]), latex)):
            order = found["order"].strip("{}")
            is_other = re.search(_OTHER_DERIVATIVES, text) or (
                "Liouville" in text and "Caputo" not in text
            )
            if is_other and not found.groupdict().get("label"):
                cause = "this fractional derivative may not be Caputo's, the only one supported; if it is, write {}^C D"
                return replace(clause, refusal=cause)
            if not re.fullmatch(r"[1-9][\d.]*", order):
                return replace(clause, state=state, order=order, refusal=None)
    return None


def _spread_name(state: str) -> str:
    return _SPREAD + state.replace("_", "")


def _marked(text: str, latex: bool) -> str:
    """With a name in place of each Laplacian."""

    def named(found: re.Match[str]) -> str:
        state = _name(found["state"], latex)
        word = _spread_name(state) if state else None
        if word is None:
            return found[0]
        return rf" \Lambda_{{{word.partition('_')[2]}}} " if latex else f" {word} "

    for pattern in _LAPLACIANS:
        state = _STATE if latex else r"[^\W\d_]\w*?(?![^\W_])"
        text = re.sub(pattern.replace("@", state), named, text)
    return text


def _as_spreading(clause: Clause, latex: bool) -> Clause | None:
    """Also for an equation of such a system that has no diffusion itself."""
    left, *members = (
        _marked(re.sub(_IN_SPACE, "", t), latex) for t in (clause.left, *clause.members)
    )
    # A Laplacian may stand on the left, after a minus sign.
    moved = re.fullmatch(r"(?s)(.+?)-([^-+]*laplacian[^-+]*)", left)
    left, extra = (moved[1].strip(), f"{moved[2]} + ") if moved else (left.strip(), "")
    if short := re.fullmatch(r"(.+)_\s*(?:\{t\}|t)", left):
        state, factor = _name(short[1], latex), ""
    elif latex:
        state, factor, time = derivative(left) or (None, "", "")
        state = state if time == "t" else None
    else:
        state, factor = derivative_of(left.replace("∂", "d")), ""
    if state is None or "noise" in (clause.refusal or ""):
        return None
    members[0] = extra + re.sub(r"^\s*-", "0 -", members[0]) if extra else members[0]
    return replace(
        clause, members=tuple(members), state=state, factor=factor, refusal=None, compound=False
    )


def of_other_kinds(clauses: Sequence[Clause], latex: bool, text: str) -> Iterator[Clause]:
    """The clauses, with each that is recognised made an equation for its state. The rest stay refused."""

    def spreads(clause: Clause) -> bool:
        sides = re.sub(_IN_SPACE, "", f"{clause.left} = {clause.members[0]}")
        is_partial = clause.refusal or re.search(r"\\partial|∂|_\{?t\b", clause.left)
        return bool(is_partial and _marked(sides, latex) != sides and _as_spreading(clause, latex))

    spreading = {clause.unit for clause in clauses if spreads(clause)}
    for clause in clauses:
        found = None
        if not clause.state and "1" in clause.left:
            found = _as_step(clause, latex)
        if not found and clause.refusal and not clause.state:
            found = _as_fractional(clause, latex, text)
        is_near = not spreading.isdisjoint(range(clause.unit - _NEAR, clause.unit + _NEAR + 1))
        is_plain = clause.state and not clause.refusal and not re.search(_IN_SPACE, clause.right)
        if (
            not found
            and is_near
            and (spreads(clause) or not (is_plain or clause.refusal and not clause.compound))
        ):
            found = _as_spreading(clause, latex)
        yield found or clause


def at_present(text: str, index: str, latex: bool) -> str:
    """The right side of a map, with x(t) for each way to write the present state."""
    text = re.sub(rf"_\s*\{{\s*(\w+)\s*,\s*{index}\s*\}}", r"_{\1}(t)", text)
    # In plain text, x_total is one name.
    bare = index if latex else rf"{index}\b"
    forms = rf"_\s*(?:\{{\s*{index}\s*\}}|{bare})|\(\s*{index}\s*\)|\[\s*{index}\s*\]"
    return re.sub(forms, "(t)", text)


def _without(node: Node, key: str) -> Node | None:
    """What multiplies a name, if the term is a plain product with it."""
    if node.op == "neg":
        inner = _without(node.args[0], key)
        return inner and negated(inner)
    factors = list(node.args) if node.op == "mul" else [node]
    if name(key) not in factors:
        return None
    factors.remove(name(key))
    return quotient(
        (f for f in factors if f.op != "inv"), (f.args[0] for f in factors if f.op == "inv")
    )


def _terms(node: Node) -> list[Node]:
    return [term for arg in node.args for term in _terms(arg)] if node.op == "sum" else [node]


def is_spreading(node: Node) -> bool:
    return any(key.startswith(_SPREAD) for key in node.names)


def split_off_diffusion(state: str, equation: Node) -> tuple[Node, Node]:
    """The kinetics, and the coefficient of diffusion."""
    terms = _terms(equation)
    found = [_without(term, _spread_name(state)) for term in terms if is_spreading(term)]
    coefficients = [c for c in found if c and not is_spreading(c)]
    if len(coefficients) < len(found):
        raise InputError(
            "only diffusion of the form d*Laplacian of the equation's own state is supported, and no cross-diffusion"
        )
    return added(t for t in terms if not is_spreading(t)), added(coefficients)


def doubts_about(left: str, near: str, is_fractional: bool) -> list[str]:
    """Warnings, where the words near an equation with this left side suggest another kind."""
    if is_fractional and (other := re.search(_OTHER_DERIVATIVES, near)):
        return [f"the derivative is taken as Caputo's, though the text has '{other[0]}'"]
    if re.search(r"'|′|\\prime", left):
        if re.search(
            r"(?i)\b(?:prime|dash)e?s?\b[^.]{0,60}\b(?:next|following) (?:gener|time|year|season|step)",
            near,
        ):
            raise InputError("a prime is read as a derivative; write a discrete map as x_{n+1}")
        if other := re.search(r"(?i)discrete(?:[- ]time)? map", near):
            return [f"a prime is read as a derivative, though the text has '{other[0]}'"]
    return []


def one_form(equations: Mapping[str, Clause]) -> tuple[str, list[str]]:
    """The index of a map, and the fractional orders. Raises InputError for a mixture."""
    indices = {clause.index for clause in equations.values()}
    orders = [clause.order for clause in equations.values() if clause.order]
    if len(indices) > 1 or 0 < len(orders) < len(equations):
        raise InputError(
            "the equations mix a discrete map, fractional or ordinary derivatives, and mixtures of kinds are not supported"
        )
    return indices.pop(), orders
