"""Python, parsed by its own `ast`."""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Iterable, Iterator

from ...errors import InputError
from .tree import COLLECT, COPIES, IMPORTED, IN_PLACE, OUTER, WHILE, At, Code, Kind

_SIGNS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "^",
    ast.MatMult: "@",
    ast.Mod: "%",
    ast.FloorDiv: "//",
    ast.USub: "negative",
    ast.UAdd: "float",
    ast.Not: "not",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Is: "==",
    ast.IsNot: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}
_LIBRARIES = (
    "numpy",
    "math",
    "scipy",
    "pylab",
    "matplotlib",
    "jax",
    "autograd",
    "mpmath",
    "copy",
    "types",
    "functools",
)
# These leave what a function or a class computes as it is.
_PLAIN_DECORATORS = ("jit", "njit", "dataclass")


def parse_python(text: str, source: str) -> Code:
    # A notebook's magic lines are left in the scripts that it exports.
    text = re.sub(r"(?m)^[%!][A-Za-z%].*", "", text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(text)
    except SyntaxError as error:
        raise InputError(
            f"{source}:{error.lineno or 1}: this is not Python 3: {error.msg}"
        ) from None
    except MemoryError:
        raise RecursionError from None
    at = At(f"{source}:1")
    main = at(Kind.ASSIGN, at.name("__name__"), at.text("__main__"))
    return at.block([main, *_Python(source).each(tree.body)])


class _Python:
    def __init__(self, source: str) -> None:
        self.source = source

    def each(self, nodes: Iterable[ast.AST | None]) -> list[Code]:
        return [self.code(node) for node in nodes if node]

    def code(self, node: ast.AST) -> Code:
        at = At(f"{self.source}:{getattr(node, 'lineno', 1)}")
        return self.statement(node, at) if isinstance(node, ast.stmt) else self.expression(node, at)

    def statement(self, node: ast.stmt, at: At) -> Code:
        match node:
            case ast.Expr(value):
                return self.code(value)
            case ast.Assign(targets, value):
                code = self.code(value)
                for target in self.each(targets):
                    # In `a, b = x, y` each name is a copy, and no better than the name it had.
                    is_copy = (
                        target.kind is Kind.TARGETS
                        and isinstance(value, ast.Tuple)
                        and all(isinstance(e, ast.Name) for e in value.elts)
                    )
                    code = at(
                        Kind.ASSIGN,
                        at(Kind.TARGETS, *target.parts, text=COPIES) if is_copy else target,
                        code,
                    )
                return code
            case ast.AnnAssign(target, _, value):
                given = self.code(value) if value else at(Kind.LIBRARY, text="unset")
                return at(Kind.ASSIGN, self.code(target), given)
            case ast.AugAssign(target, sign, value):
                updated = self.operation(at, sign, target, value)
                return at(Kind.ASSIGN, self.code(target), updated, text=IN_PLACE)
            case ast.FunctionDef(name, formals, body):
                block = at.block([*self.each(body), at(Kind.RETURN)])
                if any(isinstance(part, ast.Yield | ast.YieldFrom) for part in ast.walk(node)):
                    block = at.opaque("a generator is not read", block)
                function = at(Kind.FUNCTION, *self.formals(formals, at), block, text=name)
                return at(Kind.ASSIGN, at.name(name), self.decorated(node, function, at))
            case ast.ClassDef(name, bases, _, body):
                made = at(Kind.CLASS, at.block(self.each(body)))
                if any(ast.unparse(base) != "object" for base in bases):
                    made = at.opaque("a class that inherits is not read")
                return at(Kind.ASSIGN, at.name(name), self.decorated(node, made, at))
            case ast.Return(value):
                return at(Kind.RETURN, *self.each([value]))
            case ast.If(test, body, others):
                branches = (at.block(self.each(part)) for part in (body, others))
                return at(Kind.IF, self.code(test), *branches)
            case ast.For(target, source, body, []):
                return at(Kind.FOR, *self.each([target, source]), at.block(self.each(body)))
            case ast.Break() | ast.Continue():
                return at(Kind.JUMP, text=type(node).__name__.lower())
            case ast.Global(names) | ast.Nonlocal(names):
                outer = OUTER if isinstance(node, ast.Nonlocal) else ""
                return at(Kind.GLOBAL, *map(at.name, names), text=outer)
            case ast.Import() | ast.ImportFrom():
                return at.block(self.imports(node, at))
            case ast.With(items, body):
                opened = [self.code(item.optional_vars) for item in items if item.optional_vars]
                unknown = at.opaque("it comes from a 'with' statement")
                return at.block([*(at(Kind.ASSIGN, t, unknown) for t in opened), *self.each(body)])
            case ast.Raise() | ast.Assert():
                return at.call("raise")
            case ast.Delete(targets):
                deleted = at.opaque("it is deleted, or an entry of it is")
                return at.block(at(Kind.ASSIGN, t.root, deleted) for t in self.each(targets))
            case ast.Pass():
                return at.block()
        cause = (
            WHILE
            if isinstance(node, ast.While)
            else f"a '{type(node).__name__.lower()}' statement is not read"
        )
        counters = self.each([getattr(node, "target", None)])
        unset = [at(Kind.ASSIGN, counter, at.opaque(cause)) for counter in counters]
        return at.opaque(cause, at.block([*unset, *self.each(_statements_in(node))]))

    def decorated(self, node: ast.FunctionDef | ast.ClassDef, code: Code, at: At) -> Code:
        for decorator in node.decorator_list:
            word = ast.unparse(decorator).partition("(")[0].rpartition(".")[2]
            if word not in _PLAIN_DECORATORS:
                return at.opaque(f"the decorator '{word[:40]}' may change what it computes")
        return code

    def imports(self, node: ast.Import | ast.ImportFrom, at: At) -> Iterator[Code]:
        module = at(Kind.LIBRARY, text="module")
        for alias in node.names:
            is_member = isinstance(node, ast.ImportFrom)
            path = (getattr(node, "module", None) or "" if is_member else alias.name).split(".")
            word = at.name(alias.asname or alias.name.partition(".")[0])
            if path[0] not in _LIBRARIES:
                unknown = at(Kind.ASSIGN, word, at.opaque("it is imported"))
                yield at.call("import*") if alias.name == "*" else unknown
            elif alias.name != "*":
                value = at.field(module, alias.name) if is_member else module
                yield at(Kind.ASSIGN, word, value, text=IMPORTED)
            elif not path[1:]:
                yield at(Kind.ASSIGN, at.name("e"), at.field(module, "e"), text=IMPORTED)

    def keyword(self, node: ast.keyword, at: At) -> Code:
        value = at.text(ast.unparse(node.value)) if node.arg == "dtype" else self.code(node.value)
        return at(Kind.NAMED if node.arg else Kind.SPREAD, value, text=node.arg or "**")

    def formals(self, node: ast.arguments, at: At) -> Iterator[Code]:
        def formal(argument: ast.arg, default: ast.expr | None) -> Code:
            if default is None:
                return at.name(argument.arg)
            return at(Kind.NAMED, self.code(default), text=argument.arg)

        plain = [*node.posonlyargs, *node.args]
        yield from map(formal, plain, [*[None] * (len(plain) - len(node.defaults)), *node.defaults])
        yield from [at(Kind.SPREAD, at.name(node.vararg.arg))] if node.vararg else []
        yield from map(formal, node.kwonlyargs, node.kw_defaults)
        yield from [at(Kind.SPREAD, at.name(node.kwarg.arg), text="**")] if node.kwarg else []

    def operation(self, at: At, sign: ast.AST, *operands: ast.expr) -> Code:
        if isinstance(sign, ast.BitXor):
            return at.opaque("in Python, '^' is no power; write '**'")
        if type(sign) not in _SIGNS:
            return at.opaque("this operator is not read")
        return at.call(_SIGNS[type(sign)], *self.each(operands))

    def expression(self, node: ast.AST, at: At) -> Code:
        match node:
            case ast.Constant(bool() | None as value):
                return at(Kind.LIBRARY, text="nothing" if value is None else str(value).lower())
            case ast.Constant(int() | float() as value) if abs(value) < 10**300:
                return at.number(repr(value))
            case ast.Constant(str() as value):
                return at.text(value)
            case ast.Name(name):
                return at.name(name)
            case ast.BinOp(left, sign, right):
                return self.operation(at, sign, left, right)
            case ast.UnaryOp(sign, operand):
                return self.operation(at, sign, operand)
            case ast.Compare(left, signs, rights):
                pairs = zip(signs, [left, *rights], rights, strict=False)
                return _joined(at, [self.operation(at, *pair) for pair in pairs], is_all=True)
            case ast.BoolOp(sign, values):
                return _joined(at, self.each(values), isinstance(sign, ast.And))
            case ast.IfExp(test, body, other):
                return at(Kind.IF, *self.each([test, body, other]))
            case ast.Call(function, given, named):
                keywords = (self.keyword(keyword, at) for keyword in named)
                return at(Kind.CALL, *self.each([function, *given]), *keywords)
            case ast.Starred(value):
                return at(Kind.SPREAD, self.code(value))
            case ast.Attribute(value, key):
                return at.field(self.code(value), key)
            case ast.Subscript(value, index):
                indices = index.elts if isinstance(index, ast.Tuple) else [index]
                return at(Kind.INDEX, *self.each([value, *indices]))
            case ast.Slice(low, high, step):
                return at.call(
                    "slice", *self.each(x or ast.Constant(None) for x in (low, high, step))
                )
            case ast.Tuple(entries, context) | ast.List(entries, context):
                if isinstance(context, ast.Store):
                    return at(Kind.TARGETS, *self.each(entries))
                made = at.call("record", *self.each(entries))
                return at.call("frozen", made) if isinstance(node, ast.Tuple) else made
            case ast.Dict(keys, values) if all(keys):
                return at.call(
                    "struct", *self.each(x for pair in zip(keys, values, strict=True) for x in pair)
                )
            case ast.Dict(keys, values):
                records = (
                    at.call("struct", *self.each([key, value])) if key else self.code(value)
                    for key, value in zip(keys, values, strict=True)
                )
                return at.call("merged", *records)
            case ast.Lambda(formals, body):
                return at(Kind.FUNCTION, *self.formals(formals, at), self.code(body))
            case ast.NamedExpr(target, value):
                return at(Kind.ASSIGN, *self.each([target, value]))
            case ast.ListComp(entry, loops) | ast.GeneratorExp(entry, loops):
                code = self.code(entry)
                for k, loop in enumerate(reversed(loops)):
                    # Directly inside another, a loop adds to the same list.
                    code = code if k else at.block([code])
                    if loop.ifs:
                        kept = _joined(at, self.each(loop.ifs), is_all=True)
                        skip = at(Kind.IF, kept, at.block(), at(Kind.JUMP, text="continue"))
                        code = (
                            at.opaque("this comprehension is not read")
                            if k
                            else at.block([skip, code])
                        )
                    code = at(Kind.FOR, *self.each([loop.target, loop.iter]), code, text=COLLECT)
                return code
        return at.opaque("this expression is not read")


def _joined(at: At, conditions: list[Code], is_all: bool) -> Code:
    first, *rest = conditions
    if not rest:
        return first
    later = _joined(at, rest, is_all)
    return at(Kind.IF, first, later, first) if is_all else at(Kind.IF, first, first, later)


def _statements_in(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        yield from [child] if isinstance(child, ast.stmt) else _statements_in(child)
