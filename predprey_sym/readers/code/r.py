"""R, parsed by Lark. Operators are left in a row, for `by_precedence`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import lark

from ...errors import InputError
from .tree import COLLECT, OUTER, WHILE, At, Code, Kind, Operator, by_precedence, infix

_GRAMMAR = r"""
block: (_END | expression)*
expression: (_sign | NOT)* _operand ((_sign | INFIX | EQUALS) (_sign | NOT)* _operand)*
_sign: PLUS | MINUS | TILDE
_operand: term | function | if | for | while
function: ("function" | "\\") "(" arguments ")" expression
if: "if" "(" expression ")" expression ("else" expression)?
for: "for" "(" NAME "in" expression ")" expression
while: "while" "(" expression ")" expression | "repeat" expression
?term: NUMBER | STRING | NAME | "(" expression ")" -> group | "{" block "}"
    | term "(" arguments ")" -> call | term "[" arguments "]" -> subset | term "[[" arguments "]" "]" -> index
    | term ("$" | "@") (NAME | STRING) -> field | NAME ("::" | ":::") NAME -> exported
arguments: argument ("," argument)*
argument: ((NAME | STRING) EQUALS)? expression?
PLUS: "+"
MINUS: "-"
TILDE: "~"
NOT: "!"
EQUALS: "="
INFIX.1: /<<-|->>|<-|->|:=|\|>|[<>=!]=|&&?|\|\|?|\*\*|%[^%\n]*%|:(?!:)|[<>*\/^?]/
NUMBER.2: /(?:0[xX][0-9a-fA-F]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)[Li]?/
STRING.2: /[rR]"\(.*?\)"|"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'/s
NAME: /(?:[^\W\d]|\.)[\w.]*|`[^`\n]+`/
_END: /[\n;]/
%ignore /[ \t]+|#[^\n]*/
"""
_LEVELS = (
    "?",
    "=",
    "<- <<- :=",
    "-> ->>",
    "~",
    "| ||",
    "& &&",
    "!",
    "== != < <= > >=",
    "+ -",
    "* /",
    "%",
    ":",
    "sign",
    "^ **",
)
_INFIX = infix(_LEVELS, {"**": "^"})
_INFIX |= {s: _INFIX[s]._replace(right=_INFIX[s].left) for s in ("=", "<-", "<<-", "^", "**")}
_PREFIX = {
    sign: Operator(word, None, _INFIX[level].left)
    for sign, word, level in (
        ("-", "negative", "sign"),
        ("+", "float", "sign"),
        ("!", "not", "!"),
        ("~", "~", "~"),
    )
}
_SPECIAL = {"%*%": "@", "%%": "%", "%/%": "//", "%>%": "|>"}
# These look for a name among the columns of their data first.
_MASKING = ("mutate", "transmute", "summarise", "summarize", "reframe", "transform")
_HEADS = ("function", "\\", "if", "for", "while")
_ENDS = ("NAME", "NUMBER", "STRING", "RPAR", "RSQB", "RBRACE")


class _Lines(lark.lark.PostLex):
    """A line break ends a statement only where the statement is complete."""

    always_accept = ("_END",)

    def process(self, stream: Iterator[lark.Token]) -> Iterator[lark.Token]:
        brackets: list[str] = []
        last, is_complete, pending = "", False, None
        for token in stream:
            if token == "\n":
                pending = token if is_complete and brackets[-1:] in ([], ["{"]) else None
                continue
            if pending and token != "else":
                yield pending
            elif is_complete and token.type in _ENDS[:3] and brackets[-1:] in ([], ["{"]):
                raise lark.UnexpectedToken(token, set())  # type: ignore[no-untyped-call]
            pending, is_complete = None, token.type in _ENDS
            if token in ("(", "[", "[[", "{"):
                brackets += ["head"] if last in _HEADS else list(token)
            elif token in (")", "]", "}") and brackets:
                is_complete = brackets.pop() != "head"
            last = token
            yield token


@cache
def _parser() -> lark.Lark:
    return lark.Lark(
        _GRAMMAR,
        start="block",
        parser="lalr",
        lexer="basic",
        postlex=_Lines(),
        propagate_positions=True,
    )


def parse_r(text: str, source: str) -> Code:
    try:
        return _R(source).code(_parser().parse(text))
    except lark.UnexpectedInput as error:
        found = str(getattr(error, "token", None) or getattr(error, "char", ""))[:20]
        raise InputError(
            f"{source}:{max(error.line or 1, 1)}: this is not R: unexpected {repr(found) if found else 'end'}"
        ) from None


def _unquoted(token: str) -> str:
    return token[1:-1] if token[0] in "`'\"" else str(token)


class _R:
    def __init__(self, source: str) -> None:
        self.source = source
        # p["r"] keeps its name, unlike p[["r"]] and p$r.
        self.labels: dict[Code, str] = {}

    def label(self, code: Code) -> str:
        if code.called in ("+", "-", "*", "/", "^", "negative", "exp", "log", "sqrt"):
            return next(filter(None, map(self.label, code.parts[1:])), "")
        return self.labels.get(code, "")

    def labelled(self, argument: Code) -> Code:
        """c(r = 2*p["r"]) has an entry r.r, and none named r."""
        label = self.label(argument.parts[0]) if argument.kind is Kind.NAMED else ""
        return replace(argument, text=f"{argument.text}.{label}") if label else argument

    def at(self, node: Any) -> At:
        line = node.line if isinstance(node, lark.Token) else getattr(node.meta, "line", 1)
        return At(f"{self.source}:{line}")

    def leaf(self, token: lark.Token, at: At) -> Code:
        if token.type == "NUMBER":
            is_plain = not token.endswith("i") and "x" not in token.lower()
            return (
                at.number(token.rstrip("L")) if is_plain else at.opaque("this is no real decimal")
            )
        if token.type == "STRING":
            return at.text(_unquoted(token))
        if token in ("break", "next"):
            return at(Kind.JUMP, text="break" if token == "break" else "continue")
        return at.name(_unquoted(token))

    def code(self, node: Any) -> Code:
        at = self.at(node)
        if isinstance(node, lark.Token):
            return self.leaf(node, at)
        match node.data, node.children:
            case "expression", row:
                return _with_assignments(by_precedence(self.chain(row)))
            case "group", [inner]:
                return self.code(inner)
            case "exported", [_, word]:
                return at.name(_unquoted(word))
            case "field", [owner, key]:
                return at.field(self.code(owner), _unquoted(key))
            case "index" | "subset", [owner, arguments]:
                given = [a or at(Kind.LIBRARY, text="all") for a in self.arguments(arguments)]
                entry = at(Kind.INDEX, self.code(owner), *given)
                if node.data == "subset" and [a.kind for a in given] == [Kind.TEXT]:
                    self.labels[entry] = given[0].text
                return entry
            case "call", [function, arguments]:
                head, given = self.code(function), [a for a in self.arguments(arguments) if a]
                return _call(
                    at, head, list(map(self.labelled, given)) if head.text == "c" else given
                )
            case "function", [arguments, body]:
                formals = (
                    at(Kind.SPREAD, a) if a.text == "..." else a
                    for a in self.arguments(arguments)
                    if a
                )
                return at(Kind.FUNCTION, *formals, self.code(body))
        parts = list(map(self.code, node.children))
        if node.data == "if":
            return at(Kind.IF, *[*parts, at.block()][:3])
        if node.data == "while":
            return at.opaque(WHILE, parts[-1])
        return at(Kind.FOR, *parts) if node.data == "for" else at.block(parts)

    def chain(self, row: list[Any]) -> Iterator[Code | Operator]:
        after_operand = False
        for part in row:
            if not isinstance(part, lark.Token) or part.type in _ENDS:
                yield self.code(part)
                after_operand = True
                continue
            if not after_operand:
                yield _PREFIX[part]
            else:
                yield _INFIX.get(part) or _INFIX["%"]._replace(word=_SPECIAL.get(part, str(part)))
            after_operand = False

    def arguments(self, node: Any) -> Iterator[Code | None]:
        for argument in node.children:
            match argument.children:
                case [key, _, *value]:
                    at = self.at(key)
                    given = self.code(value[0]) if value else at.opaque("this argument is empty")
                    if key == "byrow" and given.text in ("T", "F"):
                        given = at.name("TRUE" if given.text == "T" else "FALSE")
                    yield at(Kind.NAMED, given, text=_unquoted(key))
                case others:
                    yield self.code(others[0]) if others else None


def _call(at: At, function: Code, given: list[Code]) -> Code:
    word = function.text if function.kind is Kind.NAME else ""
    plain = [a.parts[0] if a.kind is Kind.NAMED else a for a in given]
    if word == "return":
        return at(Kind.RETURN, *given)
    if word == "with" and len(given) == 2:
        return at(Kind.SCOPE, *(plain if given[0].text == "expr" else plain[::-1]))
    if word == "local" and len(given) == 1:
        return at(Kind.SCOPE, *plain)
    if (
        word == "switch"
        and given[1:]
        and all(a.kind is Kind.NAMED for a in given[1:-1] or given[1:])
    ):
        has_default = given[-1].kind is not Kind.NAMED
        code = given[-1] if has_default else at.block()
        for case in reversed(given[1 : len(given) - has_default]):
            code = at(Kind.IF, at.call("==", plain[0], at.text(case.text)), case.parts[0], code)
        return code
    if word == "sapply" and len(given) == 2:
        each = at.name("*entry*")
        return at(Kind.FOR, each, plain[0], at(Kind.CALL, plain[1], each), text=COLLECT)
    if word in _MASKING:
        data = at.call("record", at.opaque(f"inside '{word}', a column of that name would hide it"))
        given = [
            at(Kind.NAMED, at(Kind.SCOPE, *a.parts, data), text=a.text)
            if a.kind is Kind.NAMED
            else a
            for a in given
        ]
    given = [at(Kind.SPREAD, a) if a.kind is Kind.NAME and a.text == "..." else a for a in given]
    return at(Kind.CALL, function, *given)


def _with_assignments(code: Code) -> Code:
    """Arrows and pipes are operators in R's grammar."""
    if code.kind is not Kind.CALL or code.parts[0].kind is not Kind.LIBRARY:
        return code
    at, sign = At(code.place), code.parts[0].text
    operands = list(map(_with_assignments, code.parts[1:]))
    if sign == ":" and len(operands) > 2:
        return at.opaque("a range of a range is not read")
    if sign in ("&&", "||"):
        settled = at.name("FALSE" if sign == "&&" else "TRUE")
        branches = (operands[1], settled) if sign == "&&" else (settled, operands[1])
        return at(Kind.IF, operands[0], *branches)
    if sign == "|>" and operands[1].kind is Kind.CALL:
        return _call(at, operands[1].parts[0], [operands[0], *operands[1].parts[1:]])
    if sign in ("%do%", "%dopar%", "%dorng%", "%dofuture%"):
        cause = "a 'foreach' loop is not unrolled"
        heads = (part for part in operands[0].walk() if part.called == "foreach")
        own = (a.text for head in heads for a in head.parts if a.kind is Kind.NAMED)
        unknown = [at(Kind.ASSIGN, at.name(word), at.opaque(cause)) for word in own]
        return at.opaque(cause, at.block([*unknown, operands[1]]))
    if sign not in ("=", "<-", "<<-", "->", "->>", "%<>%"):
        return at.call(sign, *operands)
    target, value = operands[::-1] if sign.startswith("->") else operands
    if sign == "%<>%":
        value = at.opaque("this pipe is not read")
    while target.root.kind is Kind.CALL and target.root.parts[1:]:
        # As in names(x) <- v, or diag(A)[1] <- 0.
        is_names, target = target.called == "names", target.root
        unread = at.opaque(f"'{target.called[:40]}<-' is not read")
        target, value = (
            target.parts[1],
            at.call("setNames", target.parts[1], value) if is_names else unread,
        )
    target = at.name(target.text) if target.kind is Kind.TEXT else target
    if value.kind is Kind.FUNCTION:
        if not re.match(r"[\w.%]", target.text or "x"):
            raise InputError(f"{code.place}: a script that redefines an operator is not read")
        value = At(value.place)(Kind.FUNCTION, *value.parts, text=target.text)
    return at(Kind.ASSIGN, target, value, text=OUTER if sign in ("<<-", "->>") else "")
