"""MATLAB, with Octave's comments and block endings."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .sitter import Converter, parts_of, syntax_tree, text_of, tokens_of
from .tree import BARE, LOCAL, OUTPUTS, WHILE, At, Code, Kind, Operator, by_precedence, infix

_LEVELS = ("||", "&&", "|", "&", "== ~= < <= > >=", ":", "+ -", "* / .* ./ \\ .\\", "sign", "^ .^")
_WORDS = {
    "||": "|",
    "&&": "&",
    "~=": "!=",
    "*": "@",
    "/": "matrix /",
    "^": "matrix ^",
    ".*": "*",
    "./": "/",
    ".^": "^",
}
_INFIX = infix(_LEVELS, _WORDS)
_PREFIX = {"-": "negative", "+": "float", "~": "not"}
_OPERATIONS = (
    "range",
    *(
        f"{kind}_operator"
        for kind in ("binary", "boolean", "comparison", "unary", "not", "postfix")
    ),
)
# Text, which stays as it is, and then what Octave writes in its own way.
_OCTAVE = re.compile(
    r"""(%.*|\.\.\..*|"[^"\n]*"|(?<![\w)\]}.'])'[^'\n]*')|(?P<comment>\#.*)|(?P<unequal>!=)|\b(?P<end>end(?:function|if|for|while|switch))\b"""
    r"""|(?<![\w.])(?P<digits>\d+)\.(?=[*/^])|(?:^|(?<=;))[ \t]*(?P<target>[\w.]+(?:\([^()\n]*\))?)[ \t]*(?P<sign>[-+*/])=(?P<change>[^;%#\n]*)""",
    re.MULTILINE,
)


def _as_matlab(found: re.Match[str]) -> str:
    if found["sign"]:
        return f"{found['target']} = {found['target']} {found['sign']} ({found['change']})"
    if found["digits"]:
        # The grammar would take the dot of 1./x for a decimal point.
        return f"({found['digits']})."
    if found["comment"]:
        return f"%{found['comment'][1:]}"
    return "~=" if found["unequal"] else "end" if found["end"] else found[0]


def parse_matlab(text: str, source: str) -> Code:
    root = syntax_tree(_OCTAVE.sub(_as_matlab, text), source, "MATLAB")
    return _Matlab(source).code(root)


class _Matlab(Converter):
    def __init__(self, source: str) -> None:
        super().__init__(source)
        # The variables that the function at hand returns.
        self.outputs: list[Code] = []

    def pieces(self, node: Any) -> list[Any] | None:
        return tokens_of(node) if node.type in _OPERATIONS else None

    def operand_or_sign(self, token: Any) -> Code | Operator:
        if token.is_named:
            return self.code(token)
        if token.parent.type == "postfix_operator":
            return Operator("'", _INFIX["^"].left, None)
        if token.parent.type in ("unary_operator", "not_operator"):
            return Operator(_PREFIX[token.type], None, _INFIX["sign"].left)
        return _INFIX[token.type]

    def code(self, node: Any) -> Code:
        if node.type in _OPERATIONS:
            return by_precedence(map(self.operand_or_sign, self.row(node)))
        at, parts, text = self.at(node), parts_of(node), text_of(node)
        match node.type:
            case "number":
                is_real = re.fullmatch(r"[\d.]+(?:[eEdD][-+]?\d+)?", text)
                return (
                    at.number(text.lower().replace("d", "e"))
                    if is_real
                    else at.opaque("this is no real decimal")
                )
            case "string":
                return at.text(text[1:-1])
            case "identifier" | "ignored_argument":
                return at.name(text)
            case "end_keyword":
                return at(Kind.LAST)
            case "spread_operator":
                return at(Kind.LIBRARY, text="all")
            case "parenthesis":
                return self.code(parts[0])
            case "matrix":
                return at.call("rows", *(at.call("row", *self.each(parts_of(r))) for r in parts))
            case "cell":
                return at.call("record", *self.each(x for row in parts for x in parts_of(row)))
            case "function_call":
                return self.applied(node, self.code(parts[0]))
            case "field_expression":
                code = self.code(parts[0])
                for part in parts[1:]:
                    code = self.member(code, part)
                return code
            case "handle_operator":
                return at.call("handle", at.name(text[1:].strip()))
            case "lambda":
                formals = parts_of(parts[0]) if len(parts) > 1 else []
                return at(Kind.FUNCTION, *self.each([*formals, parts[-1]]))
            case "multioutput_variable":
                return at(Kind.TARGETS, *map(_as_target, self.each(parts)))
        return self.statement(node, at, parts)

    def member(self, owner: Code, node: Any) -> Code:
        at = self.at(node)
        if node.type == "function_call":
            return self.applied(node, self.member(owner, parts_of(node)[0]))
        if node.type == "indirect_access":
            return at(Kind.INDEX, owner, self.code(parts_of(node)[0]))
        return at.field(owner, text_of(node))

    def applied(self, node: Any, head: Code) -> Code:
        at, given = self.at(node), list[Code]()
        for arguments in (part for part in parts_of(node)[1:] if part.type == "arguments"):
            for token in tokens_of(arguments):
                if token.type == "=" and given:
                    given[-1] = at.text(given[-1].text)
                elif token.is_named:
                    given.append(self.code(token))
        if not any(token.type == "{" for token in node.children):
            return at(Kind.CALL, head, *given)
        is_all = [(part.kind, part.text) for part in given] == [(Kind.LIBRARY, "all")]
        return at(Kind.SPREAD, head) if is_all else at(Kind.INDEX, head, *given)

    def statements(self, nodes: list[Any]) -> Iterator[Code]:
        for node in nodes:
            at = self.at(node)
            if node.type == "identifier":
                yield at(Kind.CALL, self.code(node), text=BARE)
            elif node.type != "arguments_statement":
                yield self.code(node)

    def statement(self, node: Any, at: At, parts: list[Any]) -> Code:
        blocks = [part for part in parts if part.type == "block"]
        match node.type:
            case "source_file" | "block":
                return at.block(self.statements(parts))
            case "assignment":
                target, value = self.each(parts)
                if target.kind is not Kind.TARGETS:
                    return at(Kind.ASSIGN, _as_target(target), value)
                if value.kind is Kind.SPREAD:
                    return at(Kind.ASSIGN, target, value.parts[0])
                return at(
                    Kind.ASSIGN, target, replace(value, text=OUTPUTS) if value.called else value
                )
            case "command":
                words = (at.text(text_of(part)) for part in parts[1:])
                return at(Kind.CALL, at.name(text_of(parts[0])), *words, text=BARE)
            case "function_definition":
                return self.function(node, at, parts)
            case "global_operator":
                return at(Kind.GLOBAL, *self.each(parts))
            case "if_statement":
                return self.branches([node, *(p for p in parts if p.type.endswith("_clause"))])
            case "switch_statement":
                return self.branches(parts[1:], self.code(parts[0]))
            case "for_statement" if parts[0].type == "iterator":
                return at(Kind.FOR, *self.each(parts_of(parts[0])), at.block(self.each(blocks)))
            case "break_statement" | "continue_statement":
                return at(Kind.JUMP, text=text_of(node).strip())
            case "return_statement":
                return at(Kind.RETURN, *self.outputs)
            case "persistent_operator":
                return at.opaque("a persistent variable remembers earlier calls", at.block())
        blocks += [
            b for part in parts for b in parts_of(part) if b.type == "block" and part not in blocks
        ]
        word = node.type.partition("_")[0]
        cause = WHILE if word == "while" else f"a '{word}' statement is not read"
        return at.opaque(cause, *self.each(blocks))

    def branches(self, clauses: list[Any], chosen: Code | None = None) -> Code:
        code = At(self.source).block()
        for clause in reversed(clauses):
            at, parts = self.at(clause), parts_of(clause)
            body = at.block(self.each(part for part in parts if part.type == "block"))
            if clause.type in ("else_clause", "otherwise_clause"):
                code = body
                continue
            test = self.code(parts[0])
            for case in test.parts[1:] if chosen and test.called == "record" else [test]:
                code = at(Kind.IF, at.call("==", chosen, case) if chosen else case, body, code)
        return code

    def function(self, node: Any, at: At, parts: list[Any]) -> Code:
        found = {part.type: part for part in parts}
        outer, self.outputs = self.outputs, []
        if "function_output" in found:
            given = self.code(parts_of(found["function_output"])[0])
            self.outputs = [at(Kind.NAME, text=p.text) for p in given.parts or [given]]
        formals = (
            self.each(parts_of(found["function_arguments"]))
            if "function_arguments" in found
            else []
        )
        formals = [at(Kind.SPREAD, f) if f.text == "varargin" else f for f in formals]
        body = self.code(found["block"]).parts if "block" in found else ()
        # A nested function can be called from above its definition.
        nested = [at(Kind.ASSIGN, at.name(f.text), f) for f in body if f.kind is Kind.FUNCTION]
        fresh = [
            at(Kind.ASSIGN, o, at.call("rows"))
            for o in self.outputs
            if o.text not in (f.text for f in formals)
        ]
        block = at.block(
            [
                at(Kind.GLOBAL, *(a.parts[0] for a in fresh), text=LOCAL),
                *fresh,
                *nested,
                *body,
                at(Kind.RETURN, *self.outputs),
            ]
        )
        self.outputs = outer
        name = node.child_by_field_name("name")
        return at(Kind.FUNCTION, *formals, block, text=text_of(name) if name else "")


def _as_target(code: Code) -> Code:
    """Left of `=`, round brackets are an index."""
    if code.kind not in (Kind.CALL, Kind.INDEX):
        return code
    return At(code.place)(Kind.INDEX, _as_target(code.parts[0]), *code.parts[1:])
