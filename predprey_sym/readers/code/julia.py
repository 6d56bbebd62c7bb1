"""Julia."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any

from ..elementary import OF_ONE_ARGUMENT
from .sitter import Converter, parts_of, syntax_tree, text_of, tokens_of
from .tree import COLLECT, IN_PLACE, LOCAL, WHILE, At, Code, Kind, Operator, by_precedence, infix

_LEVELS = (
    "=>",
    "||",
    "&&",
    "== != === !== < <= > >= ≤ ≥ ≠",
    "other",
    ":",
    "+ - −",
    "* / % ÷ ⋅",
    "//",
    "sign",
    "^",
)
_WORDS = {
    "=>": "record",
    "===": "==",
    "!==": "!=",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "−": "-",
    "//": "/",
    "÷": "//",
    "⋅": "inner",
}
_DOTTED = infix(_LEVELS, _WORDS)
_DOTTED["^"] = _DOTTED["^"]._replace(right=_DOTTED["^"].left)
_MATRIX = {"*": "@", "/": "matrix /", "^": "matrix ^"}
_TIGHTEST = 1000
# In 2^3x^2, the 3 takes x^2 along into the exponent.
_COEFFICIENT = Operator("@", _TIGHTEST, _DOTTED["^"].left)
_PREFIX = {"-": "negative", "−": "negative", "+": "float", "!": "not", "√": "sqrt"}
_PLAIN_MACROS = (
    "inbounds",
    "fastmath",
    "views",
    "view",
    "simd",
    "inline",
    "muladd",
    "time",
    "elapsed",
    "SVector",
    "SMatrix",
    "MVector",
    "kwdef",
    "with_kw",
)
_OPERATIONS = tuple(
    f"{kind}_expression" for kind in ("binary", "range", "unary", "juxtaposition", "adjoint")
)
# The grammar does not know (1 - x)y or u[1]u[2], so a sign that it does know is put in.
_TOUCHING = "⊛"
_AFTER_BRACKET = re.compile(
    r"""("[^"\n]*"|#.*)|[)\]](?=[^\W\d])(?!(?:end|do|where|for|in|isa|if|else|elseif|begin|return)\b)"""
)
_FORMALS = ("argument_list", "identifier", "tuple_expression", "open_tuple", "typed_expression")
_TYPES = re.compile(r"Float\d+|eltype\(.*\)")


def parse_julia(text: str, source: str) -> Code:
    reader = _Julia(source)
    reader.has_own_sa = bool(re.search(r"\bSA\s*[=,)]", text))
    text = _AFTER_BRACKET.sub(lambda found: found[1] or found[0] + _TOUCHING, text)
    return reader.code(syntax_tree(text, source, "Julia"))


class _Julia(Converter):
    # Under `@.`, every operator works entry by entry.
    is_dotted = False
    # SA[1, 2] is a static vector, unless the script has a variable of that name.
    has_own_sa = False

    def is_type(self, word: str) -> bool:
        return bool(_TYPES.fullmatch(word)) or (word == "SA" and not self.has_own_sa)

    def operator(self, sign: str) -> Operator:
        if sign == _TOUCHING:
            return _COEFFICIENT._replace(word=self.operator("*").word)
        plain = sign.removeprefix(".")
        if plain not in _DOTTED:
            return _DOTTED["other"]._replace(word=sign)
        is_matrix = sign in _MATRIX and not self.is_dotted
        return _DOTTED[plain]._replace(word=_MATRIX[sign]) if is_matrix else _DOTTED[plain]

    def pieces(self, node: Any) -> list[Any] | None:
        tokens = tokens_of(node)
        # The grammar takes the end of 2*(x) for a call of `*`.
        is_sign = node.type == "call_expression" and tokens[0].type == "operator"
        is_bracket = is_sign and len(tokens_of(tokens[1])) == 3
        return tokens if is_bracket or node.type in _OPERATIONS else None

    def entries(self, nodes: Iterable[Any], in_matrix: bool = False) -> Iterator[Code]:
        """In a matrix, a space starts an entry: [2 x] and [a -b] each have two."""
        tokens = [token for node in nodes for token in self.row(node)]
        chain: list[Code | Operator] = []
        for before, token, after in zip([None, *tokens], tokens, [*tokens[1:], None], strict=False):
            sign = text_of(token) if token.type in ("operator", ":", "'") else ""
            follows = bool(chain) and (isinstance(chain[-1], Code) or chain[-1].right is None)
            is_apart = before is not None and before.end_byte < token.start_byte
            is_leaning = sign in _PREFIX and after and token.end_byte == after.start_byte
            if in_matrix and follows and before and before.end_point[0] < token.start_point[0]:
                yield self.at(token).opaque(
                    "does this line start a row? End the one above with ';'"
                )
            if in_matrix and follows and is_apart and (is_leaning or not sign):
                yield _with_branches(by_precedence(chain))
                chain, follows = [], False
            if not sign:
                chain += [
                    *[self.operator(_TOUCHING)] * follows,
                    self.code(token),
                ]
            elif sign == "'":
                chain.append(Operator("'", _TIGHTEST + 2, None))
            elif follows:
                chain.append(self.operator(sign))
            else:
                # √2x is (√2)x.
                binding = _TIGHTEST + 1 if sign == "√" else _DOTTED["sign"].left
                chain.append(Operator(_PREFIX.get(sign.removeprefix("."), sign), None, binding))
        if isinstance(chain[-1], Operator) and chain[-1].right:
            chain.append(self.at(tokens[-1]).opaque("this operator has no operand"))
        yield _with_branches(by_precedence(chain))

    def code(self, node: Any) -> Code:
        if self.pieces(node):
            return next(self.entries([node]))
        at, parts, text = self.at(node), parts_of(node), text_of(node)
        match node.type:
            case "integer_literal" | "float_literal" if not re.match("0[xob]", text):
                return at.number(text.replace("_", "").replace("f", "e"))
            case "identifier":
                return at(Kind.LAST) if text == "end" else at.name(text)
            case "boolean_literal":
                return at.name(text)
            case "operator" if text == ":":
                return at(Kind.LIBRARY, text="all")
            case "string_literal" | "quote_expression" if "$" not in text:
                return at.text(text.strip('":'))
            case "typed_expression" | "where_expression" | "parametrized_type_expression":
                return self.code(parts[0])
            case "unary_typed_expression":
                return at.name("_")
            case "splat_expression":
                return at(Kind.SPREAD, self.code(parts[0]))
            case "named_argument" | "named_field":
                return at(Kind.NAMED, self.code(parts[-1]), text=self.code(parts[0]).text)
            case "tuple_expression" | "open_tuple":
                return at.call("record", *self.arguments(node))
            case "vector_expression" if len(tokens_of(node)) == 3 and self.pieces(parts[0]):
                # The grammar takes [a -b] for one entry.
                first, *others = self.entries(parts, in_matrix=True)
                return at.call("row" if others else "vector literal", first, *others)
            case "vector_expression":
                return at.call("vector literal", *self.each(parts))
            case "matrix_expression":
                return at.call(
                    "rows", *(at.call("row", *self.entries(parts_of(r), True)) for r in parts)
                )
            case "comprehension_expression":
                return self.comprehension(parts)
            case "field_expression":
                return at.field(self.code(parts[0]), text_of(parts[-1]))
            case "index_expression" if self.is_type(text_of(parts[0])):
                return self.code(parts[1])
            case "index_expression" if parts[1].type == "vector_expression":
                return at(Kind.INDEX, *self.each([parts[0], *parts_of(parts[1])]))
            case "call_expression" | "broadcast_call_expression" if len(parts) == 2:
                given = list(self.arguments(parts[1]))
                is_plain = node.type == "call_expression" and not self.is_dotted
                if is_plain and text_of(parts[0]) in OF_ONE_ARGUMENT and len(given) == 1:
                    given = [at.call("no matrix", *given)]
                return at(Kind.CALL, self.code(parts[0]), *given)
            case "call_expression" if parts[-1].type == "do_clause":
                return self.do_block(at, parts[-1])
            case "ternary_expression":
                return at(Kind.IF, *self.each(parts))
            case "arrow_function_expression":
                formals = (
                    self.formals(parts[0])
                    if parts[0].type == "argument_list"
                    else self.each(parts[:1])
                )
                return at(Kind.FUNCTION, *formals, self.code(parts[-1]))
            case "macrocall_expression":
                return self.macro(at, parts)
        return self.statement(node, at, parts)

    def arguments(self, node: Any) -> Iterator[Code]:
        parts = parts_of(node)
        if any(part.type == "for_clause" for part in parts):
            yield self.comprehension(parts)
            return
        is_keyword = False
        for token in tokens_of(node):
            is_keyword |= token.type == ";"
            if token.is_named and not _TYPES.fullmatch(text_of(token)):
                code = self.code(token)
                if is_keyword and code.kind is Kind.NAME:
                    code = self.at(token)(Kind.NAMED, code, text=code.text)
                elif is_keyword and code.kind is Kind.SPREAD:
                    code = self.at(token)(Kind.SPREAD, *code.parts, text="**")
                yield code

    def do_block(self, at: At, clause: Any) -> Code:
        """Its arguments, on the line of the `do`, hide the script's variables."""
        cause, parts = "a 'do' block is not read", parts_of(clause)
        heads = (p for p in parts if p.start_point[0] == clause.start_point[0])
        formals = self.each(p for p in heads if p.type in _FORMALS)
        names = [n for formal in formals for n in formal.walk() if n.kind is Kind.NAME]
        unknown = (at(Kind.ASSIGN, word, at.opaque(cause)) for word in names)
        body = self.each(p for p in parts if p.type not in _FORMALS)
        own = at(Kind.GLOBAL, *names, text=LOCAL)
        return at.opaque(cause, at(Kind.SCOPE, at.block([own, *unknown, *body])))

    def formals(self, node: Any) -> list[Code]:
        return list(map(_as_target, self.arguments(node)))

    def comprehension(self, parts: list[Any]) -> Code:
        at = self.at(parts[0])
        if [part.type for part in parts[1:]] not in (
            ["for_clause"],
            ["for_clause", "if_clause"],
        ) or len(parts_of(parts[1])) > 1:
            return at.opaque("this comprehension is not read")
        tests = [self.code(parts_of(part)[0]) for part in parts[2:]]
        skips = [at(Kind.IF, test, at.block(), at(Kind.JUMP, text="continue")) for test in tests]
        return self.loop(parts_of(parts[1])[0], at.block([*skips, self.code(parts[0])]), COLLECT)

    def loop(self, binding: Any, body: Code, how: str = "") -> Code:
        target, *_, source = parts_of(binding)
        return self.at(binding)(
            Kind.FOR, _as_target(self.code(target)), self.code(source), body, text=how
        )

    def macro(self, at: At, parts: list[Any]) -> Code:
        word = next(text_of(p) for p in parts if p.type == "macro_identifier").rpartition("@")[2]
        given = parts_of(parts[-1]) if parts[-1].type.endswith("argument_list") else []
        if word in (".", "__dot__") and len(given) == 1:
            outer, self.is_dotted = self.is_dotted, True
            code = self.code(given[0])
            self.is_dotted = outer
            return code
        if word in _PLAIN_MACROS and len(given) == 1:
            return self.code(given[0])
        if word in ("show", "assert", "info", "warn", "debug", "printf"):
            return at.call("print")
        inside = self.each(given)
        if word == "unpack" and inside and inside[0].kind is Kind.ASSIGN:
            target, value = inside[0].parts
            return _by_name(at, target.parts or (target,), value)
        return at.opaque(f"the macro '@{word[:40]}' is not read", *inside)

    def assignment(self, node: Any, at: At, parts: list[Any]) -> Code:
        left, sign = parts[0], text_of(tokens_of(node)[1])
        if signature := _signature(left):
            return self.function(at, signature, self.code(parts[-1]))
        target, value = self.code(left), self.code(parts[-1])
        if target.called == "record" and any(p.kind is Kind.NAMED for p in target.parts):
            return _by_name(at, target.parts[1:], value)
        if sign.strip(".="):
            value = at.call(self.operator(sign[:-1]).word, target, value)
        is_dotted = sign.startswith(".") or self.is_dotted
        return at(Kind.ASSIGN, _as_target(target), value, text=IN_PLACE if is_dotted else "")

    def function(self, at: At, signature: Any, body: Code) -> Code:
        if signature.type == "argument_list":
            return at(Kind.FUNCTION, *self.formals(signature), body)
        head, arguments = parts_of(signature)[:2]
        # Two definitions with other arguments are two methods.
        types = re.findall(r"::[^,;)]+|,", text_of(arguments))
        function = at(
            Kind.FUNCTION, *self.formals(arguments), body, text=f"{text_of(head)}({''.join(types)})"
        )
        return at(Kind.ASSIGN, at.name(text_of(head)), function)

    def statement(self, node: Any, at: At, parts: list[Any]) -> Code:
        match node.type:
            case "parenthesized_expression" | "argument_list" if len(parts) == 1:
                return self.code(parts[0])
            case "parenthesized_expression" if any(p.type == "for_clause" for p in parts):
                return self.comprehension(parts)
            case (
                "source_file"
                | "compound_statement"
                | "parenthesized_expression"
                | "const_statement"
                | "else_clause"
            ):
                return at.block(self.each(parts))
            case "module_definition":
                return at.block(self.each(parts[1:]))
            case "assignment" | "compound_assignment_expression" | "let_binding":
                return self.assignment(node, at, parts)
            case "function_definition" if parts_of(parts[0]):
                first = parts_of(parts[0])[0]
                if signature := first if first.type == "argument_list" else _signature(first):
                    return self.function(at, signature, at.block(self.each(parts[1:])))
            case "struct_definition":
                fields = [self.code(part) for part in parts[1:]]
                unset = at(Kind.LIBRARY, text="unset")
                members = (
                    f if f.kind is Kind.ASSIGN else at(Kind.ASSIGN, f, unset) for f in fields
                )
                is_plain = not any(c.kind is Kind.FUNCTION for f in fields for c in f.walk())
                made = (
                    at(Kind.CLASS, at.block(members))
                    if is_plain
                    else at.opaque("a constructor is not read")
                )
                return at(Kind.ASSIGN, at.name(re.split(r"[{\s<]", text_of(parts[0]))[0]), made)
            case "return_statement":
                return at(Kind.RETURN, *self.each(parts))
            case "break_statement" | "continue_statement":
                return at(Kind.JUMP, text=text_of(node))
            case "if_statement":
                clauses = [part for part in parts if part.type.endswith("_clause")]
                code = (
                    self.code(clauses.pop())
                    if clauses and clauses[-1].type == "else_clause"
                    else at.block()
                )
                for clause in reversed([node, *clauses]):
                    test, *body = self.each(
                        p for p in parts_of(clause) if not p.type.endswith("_clause")
                    )
                    code = self.at(clause)(Kind.IF, test, at.block(body), code)
                return code
            case "for_statement":
                code = at.block(self.each(part for part in parts if part.type != "for_binding"))
                for binding in reversed([part for part in parts if part.type == "for_binding"]):
                    code = self.loop(binding, code)
                return code
            case "global_statement" | "local_statement":
                inside = self.each(parts)
                heads = (c.parts[0] if c.kind is Kind.ASSIGN else c for c in inside)
                names = [n for head in heads for n in head.walk() if n.kind is Kind.NAME]
                declared = at(
                    Kind.GLOBAL, *names, text=LOCAL if node.type == "local_statement" else ""
                )
                return at.block([declared, *(c for c in inside if c.kind is Kind.ASSIGN)])
            case "let_statement":
                own = [self.code(parts_of(p)[0]) for p in parts if p.type == "let_binding"]
                return at(
                    Kind.SCOPE, at.block([at(Kind.GLOBAL, *own, text=LOCAL), *self.each(parts)])
                )
            case "using_statement" | "import_statement" | "export_statement":
                return at.block()
            case "while_statement":
                return at.opaque(WHILE, at.block(self.each(parts[1:])))
        return at.opaque(f"this {node.type.replace('_', ' ')} is not read", *self.each(parts))


def _signature(node: Any) -> Any:
    while node.type in ("where_expression", "typed_expression"):
        node = parts_of(node)[0]
    return node if node.type == "call_expression" else None


def _as_target(code: Code) -> Code:
    if code.called != "record":
        return code
    return At(code.place)(Kind.TARGETS, *map(_as_target, code.parts[1:]))


def _by_name(at: At, targets: tuple[Code, ...], value: Code) -> Code:
    return at.block(at(Kind.ASSIGN, at.name(t.text), at.field(value, t.text)) for t in targets)


def _with_branches(code: Code) -> Code:
    """`a && b` is how Julia writes a short `if`."""
    if code.called not in ("&&", "||"):
        return code
    at, (first, second) = At(code.place), map(_with_branches, code.parts[1:])
    settled = at.name("false" if code.called == "&&" else "true")
    return at(Kind.IF, first, *((second, settled) if code.called == "&&" else (settled, second)))
