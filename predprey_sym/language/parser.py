"""Parse a formula or statement. Nothing here evaluates text.

It is written by hand because the grammar depends on context: `x(t)` is a solution, `exp(t)` a call
and `x(1 - x)` a product.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..errors import InputError, suggestion
from .syntax import (
    ELEMENTARY,
    GREEK_NAMES,
    PI,
    Node,
    call,
    coordinate,
    listed,
    name,
    number,
    quotient,
)
from .tokens import Token, error_at, tokens

MOST_NESTING = 50
MOST_LEAVES = 50_000
_RELATIONS = ("==", "!=", "<", "<=", ">", ">=", "~=")
_CONNECTIVES = ("and", "or", "not", "if", "only", "iff")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_ALIASES = {
    "ln": "log",
    "Exp": "exp",
    "Log": "log",
    "Sqrt": "sqrt",
    "Abs": "abs",
    "centre": "center",
}
_TRIGONOMETRIC = {
    f"{a}{f}{h}"
    for f in ("sin", "cos", "tan", "cot", "sec")
    for a in ("", "a", "arc")
    for h in ("", "h")
}
REFUSED = {
    **dict.fromkeys(_TRIGONOMETRIC, "is not supported; the functions are exp, log and sqrt"),
    **dict.fromkeys(
        ("min", "max", "heav", "heaviside", "sign", "sgn", "floor", "flr", "ceil", "mod", "piecewise", "step"),
        "makes the model piecewise, and piecewise terms are not supported",
    ),
    **dict.fromkeys(("delay",), "is a delay, which is not supported in this form; write x(t - tau)"),
    **dict.fromkeys(("ran", "rand", "normal", "noise"), "is noise, and stochastic models are not supported"),
    **dict.fromkeys(("laplacian", "nabla"), "is diffusion, which is not supported in this form; a claim file has a table [diffusion]"),
}  # fmt: skip


@dataclass(frozen=True)
class Scope:
    """What the parser must know to tell calls from products."""

    states: Collection[str] = ()
    # A helper function's argument names and body; its calls are written out.
    helpers: Mapping[str, tuple[tuple[str, ...], Node]] = field(default_factory=dict)
    # In a model's equation, square brackets group and the words of statements are plain names.
    equation: bool = False
    # XPPAUT reads a^b^c as (a^b)^c.
    powers_from_left: bool = False
    # The words of the statement language, which the kernel defines.
    words: Collection[str] = ()
    # Whether x(t - tau) may stand.
    delays: bool = False


def parse(source: str, scope: Scope = Scope()) -> Node:
    return parse_tokens(source, tokens(source), scope)


def parse_tokens(source: str, stream: list[Token], scope: Scope) -> Node:
    parser = _Parser(source, stream, scope)
    node = parser.statement()
    if parser.next.kind != "end":
        raise parser.error(f"unexpected '{parser.next.text}'")
    return node


class _Parser:
    def __init__(self, source: str, stream: list[Token], scope: Scope) -> None:
        self.source, self.stream, self.scope = source, stream, scope
        self.place = self.depth = self.inlined = 0

    @property
    def next(self) -> Token:
        return self.stream[self.place]

    def peek(self, ahead: int) -> Token:
        return self.stream[min(self.place + ahead, len(self.stream) - 1)]

    def take(self, *texts: str) -> str | None:
        if self.next.text not in texts:
            return None
        self.place += 1
        return self.stream[self.place - 1].text

    def error(self, cause: str, token: Token | None = None) -> InputError:
        return error_at(self.source, (token or self.next).start, cause)

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise self.error(f"nested more than {MOST_NESTING} deep")
        yield
        self.depth -= 1

    def statement(self) -> Node:
        left = self.disjunction()
        word = self.take("if", "only", "iff")
        if word == "only" and not self.take("if"):
            raise self.error("expected 'if' after 'only'")
        if word == "if" and [self.peek(i).text for i in range(3)] == ["and", "only", "if"]:
            self.place, word = self.place + 3, "iff"
        if not word:
            return left
        right = self.disjunction()
        if self.next.text in ("if", "only", "iff"):
            raise self.error(
                "a statement has one 'if', 'only if' or 'iff'; join conditions with 'and'"
            )
        return Node("only if" if word == "only" else word, (left, right))

    def joined(self, word: str, operand: Callable[[], Node]) -> Node:
        parts = [operand()]
        while self.take(word):
            parts.append(operand())
        return Node(word, tuple(parts)) if len(parts) > 1 else parts[0]

    def disjunction(self) -> Node:
        return self.joined("or", lambda: self.joined("and", self.comparison))

    def comparison(self) -> Node:
        if self.take("not"):
            with self.nested():
                return Node("not", (self.comparison(),))
        sides, relations = [self.sum()], []
        while relation := self.take(*_RELATIONS):
            relations.append(relation)
            sides.append(self.sum())
        return Node("compare", tuple(sides), " ".join(relations)) if relations else sides[0]

    def sum(self) -> Node:
        terms: list[Node] = []
        while (sign := self.take("+", "-")) or not terms:
            terms.append(Node("neg", (self.product(),)) if sign == "-" else self.product())
        return Node("sum", tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        factors = [first := self.signed()]
        if first.op == "mul" and all(arg.op != "inv" for arg in first.args):
            # (a*b)/c, as a LaTeX fraction gives it, is the same tree as a*b/c.
            factors = list(first.args)
        while True:
            if sign := self.take("*", "/"):
                factors.append(self.signed() if sign == "*" else Node("inv", (self.signed(),)))
            elif self.starts_factor():
                if factors[-1].op == "inv":
                    raise self.error("is this factor above or below the line? Add brackets or '*'")
                if self.next.kind == "num":
                    raise self.error(f"an operator is missing before '{self.next.text}'")
                factors.append(self.power())
            else:
                return Node("mul", tuple(factors)) if len(factors) > 1 else factors[0]

    def starts_factor(self) -> bool:
        token = self.next
        return token.text in _CLOSING or (
            token.kind in ("num", "name") and token.text not in _CONNECTIVES
        )

    def signed(self) -> Node:
        sign = self.take("+", "-")
        if not sign:
            return self.power()
        with self.nested():
            return Node("neg", (self.signed(),)) if sign == "-" else self.signed()

    def power(self) -> Node:
        base = self.primary()
        if not self.take("**"):
            return base
        if self.scope.powers_from_left:
            for _ in range(MOST_NESTING):
                base = Node(
                    "pow",
                    (base, Node("neg", (self.primary(),)) if self.take("-") else self.primary()),
                )
                if not self.take("**"):
                    return base
            raise self.error(f"nested more than {MOST_NESTING} deep")
        with self.nested():
            node = Node("pow", (base, self.signed()))
        if base.op == "name" and [self.peek(i).text for i in range(3)] == ["(", "t", ")"]:
            # x^2(t), as papers write the square of x(t).
            self.place += 3
            return node.with_args([self.at_time(base.text, name("t"), self.peek(-1)), node.args[1]])
        return node

    def bracketed(self) -> list[Node]:
        opening = self.next
        self.place += 1
        entries: list[Node] = []
        with self.nested():
            while not self.take(_CLOSING[opening.text]):
                if self.next.kind == "end":
                    raise self.error(f"this '{opening.text}' is never closed", opening)
                if entries and not self.take(","):
                    raise self.error(f"expected '{_CLOSING[opening.text]}' here")
                if not (entries and self.next.text == _CLOSING[opening.text]):
                    entries.append(self.disjunction())
        return entries

    def primary(self) -> Node:
        token = self.next
        if token.text in _CLOSING:
            entries = self.bracketed()
            if not entries:
                raise self.error("these brackets are empty", token)
            is_list = len(entries) > 1 or (token.text == "[" and not self.scope.equation)
            return self.indexed(listed(entries)) if is_list else entries[0]
        if token.kind not in ("num", "name") or token.text in _CONNECTIVES:
            found = f"'{token.text}'" if token.text else "the end"
            raise self.error(f"expected a number, a name or a bracket, but found {found}")
        self.place += 1
        if token.kind == "num":
            return Node("imag" if token.text.endswith("j") else "num", text=token.text.rstrip("j"))
        if token.text in ("true", "false"):
            return Node("bool", text=token.text)
        if (
            self.starts_factor()
            and self.next.text != "("
            and (word := _ALIASES.get(token.text, token.text)) in (*ELEMENTARY, *_TRIGONOMETRIC)
        ):
            return self.without_brackets(word, token)
        if self.next.text == "." and self.peek(1).kind == "name":
            self.place += 2
            return coordinate(token.text, self.peek(-1).text)
        return self.indexed(self.applied(token) if self.next.text == "(" else name(token.text))

    def is_word(self, word: str) -> bool:
        return word in ELEMENTARY or (word in self.scope.words and not self.scope.equation)

    def without_brackets(self, word: str, token: Token) -> Node:
        """A function before its argument, as in `ln x` or `exp[-b x]`."""
        if word in REFUSED and not self.is_word(word):
            raise self.error(
                f"'{word}' {REFUSED[word]}; explicit time is not supported either", token
            )
        if self.next.text in _CLOSING:
            return call(word, *self.bracketed())
        with self.nested():
            argument = self.primary()
        if (self.starts_factor() or self.next.text == "**") and self.source[token.start] != "√":
            raise self.error(f"how far does the argument of {word} reach? Put it in brackets")
        return call(word, argument)

    def indexed(self, node: Node) -> Node:
        while not self.scope.equation and self.next.text == "[" and self.peek(1).kind == "num":
            if self.peek(2).text not in (",", "]"):
                break
            node = Node("index", (node, *self.bracketed()))
        return node

    def applied(self, token: Token) -> Node:
        """A name before a bracket: a call, a value at a time, or the first factor of a product."""
        word = token.text
        if word in self.scope.helpers:
            return self.inline(token, self.bracketed())
        if [word, *(self.peek(i).text for i in range(4))] == [
            "acos",
            "(",
            "-",
            "1",
            ")",
        ] and word not in self.scope.states:
            self.place += 4
            return PI
        word = _ALIASES.get(word, word)
        if word in ("log10", "log2"):
            return quotient([call("log", *self.bracketed())], [call("log", number(int(word[3:])))])
        if self.is_word(word) and not (
            word in self.scope.states and self.peek(1).text in ("t", "0")
        ):
            return call(word, *self.bracketed())
        inside, after = self.peek(1), self.peek(2)
        if word.lower() in REFUSED and word not in self.scope.states:
            timed = (
                "; explicit time is not supported either"
                if any(t.text == "t" for t in self.stream)
                else ""
            )
            raise self.error(f"'{word}' {REFUSED[word.lower()]}{timed}", token)
        if inside.text == "t" and after.text in ("-", "+") and word in self.scope.states:
            if self.scope.delays and after.text == "-":
                times = self.bracketed()
                if len(times) == 1:
                    return Node("at", (times[0],), word)
            raise self.error(
                "this is a delay or a time step, which is not supported here; in a claim file, "
                'a delay is x(t - tau) in [model], and a discrete map has kind = "map"',
                token,
            )
        if after.text == ")" and (
            inside.text == "t" or (inside.kind == "num" and word in self.scope.states)
        ):
            return self.at_time(word, self.bracketed()[0], token)
        if word in self.scope.states and not self.scope.equation and self.holds_a_time():
            return self.at_time(word, self.bracketed()[0], token)
        looks_like_call = inside.text == ")" or (inside.kind == "name" and after.text in (")", ","))
        is_long = len(word) > 3 and word.isalpha() and word not in GREEK_NAMES
        touching = self.next.start == token.start + len(word)
        if looks_like_call or (
            self.scope.equation and is_long and touching and word not in self.scope.states
        ):
            hint = (
                suggestion(word, [*ELEMENTARY, *self.scope.words, *self.scope.helpers])
                if len(word) > 2
                else ""
            )
            raise self.error(
                f"'{word}' is not a known function (for a product, write '{word}*(...)'){hint}",
                token,
            )
        return name(word)

    def holds_a_time(self) -> bool:
        """Whether the bracket ahead is as in x(1/2) or x(2*t), and no factor as in x(1 - x)."""
        depth, names = 0, set()
        for token in self.stream[self.place :]:
            depth += (token.text in _CLOSING) - (token.text in _CLOSING.values())
            names |= {token.text} if token.kind == "name" else set()
            if not depth or token.text == ",":
                break
        timed = "t" in names or names <= {*ELEMENTARY, "pi"}
        return (
            not depth and timed and self.peek(1).text != ")" and names.isdisjoint(self.scope.states)
        )

    def at_time(self, state: str, time: Node, token: Token) -> Node:
        if state not in self.scope.states:
            cause = f"'{state}' is not a state, and explicit time in parameters is not supported"
            raise self.error(cause + suggestion(state, self.scope.states), token)
        if self.scope.equation and time == name("t"):
            return name(state)
        return Node("at", (time,), state)

    def inline(self, token: Token, given: list[Node]) -> Node:
        formal, body = self.scope.helpers[token.text]
        if len(formal) != len(given):
            raise self.error(f"'{token.text}' takes {len(formal)} argument(s)", token)
        self.inlined += body.size * max((arg.size for arg in given), default=1)
        if self.inlined > MOST_LEAVES:
            raise self.error(f"written out, this has more than {MOST_LEAVES} symbols", token)
        return body.subs(dict(zip(formal, given, strict=True)))
