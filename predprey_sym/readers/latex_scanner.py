"""A cursor over one LaTeX formula, and the scripts that belong to a name."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..errors import InputError
from ..language.parser import Scope
from ..language.syntax import GREEK, GREEK_NAMES
from ..language.tokens import Token, error_at
from .latex_notation import FONTS, LEXEME, STAR, without_noise

_SUBSCRIPT = r"_\s*(?:\w|\{[\w\\, ]*\})"
_BRACED_NAME = re.compile(
    rf"\{{\s*(?:[^\W\d_]|\\[A-Za-z]+(?:\s*\{{\s*\\?[A-Za-z]+\s*\}})?)(?:\s*(?:{_SUBSCRIPT}|{STAR})){{0,2}}\s*\}}(?=\s*[_^'])"
)
_RAISED = re.compile(r"\^\s*(?:\{((?:[^{}]|\{[^{}]*\})*)\}|(\\[A-Za-z]+(?:\{[A-Za-z]+\})?|\w))")


class UndefinedFunction(InputError):
    """The formula calls a function that the document leaves open, as a general form does."""


@dataclass(frozen=True)
class Context:
    """`names` may be typed whole, and lend their spelling: `alpha12` to `\\alpha_{12}`."""

    scope: Scope
    names: Collection[str] = ()
    # Names whose `(t)` is only a reminder, and the name that the document gives to time.
    timed: Collection[str] = ()
    time: str = "t"
    starred: Mapping[str, str] = field(default_factory=dict)
    # Given these, a letter raised on a parameter is a label unless it is one of them.
    exponents: Collection[str] | None = None
    # Names that stand for a function of the states, on which a raised letter is a power.
    varying: Collection[str] = ()
    # Whether a starred or barred state stays a name, for the caller to look up.
    keeps_marks: bool = False


class Scanner:
    def __init__(self, source: str, context: Context) -> None:
        self.source, self.context = source, context
        self.text = re.sub(
            r"\$|\\[()\[\]]|\\q?quad(?![A-Za-z])",
            lambda m: " " * len(m.group()),
            without_noise(source),
        )
        self.position = self.depth = 0
        self.spellings = {name.replace("_", ""): name for name in context.names}

    def peek(self) -> str:
        found = LEXEME.search(self.text, self.position)
        self.position = found.start() if found else len(self.text)
        return found.group() if found else ""

    def take(self) -> str:
        lexeme = self.peek()
        self.position += len(lexeme)
        return lexeme

    def match(self, pattern: str) -> re.Match[str] | None:
        self.peek()
        found = re.compile(pattern).match(self.text, self.position)
        self.position = found.end() if found else self.position
        return found

    def error(self, cause: str, position: int | None = None) -> InputError:
        return error_at(self.source, self.position if position is None else position, cause)

    def made(self, *parts: str | list[Token]) -> list[Token]:
        def token(text: str) -> Token:
            return Token(
                "name"
                if text[0].isalpha() or text[0] == "_"
                else "num"
                if text[-1].isdigit()
                else "sign",
                text,
                self.position,
            )

        return [t for part in parts for t in ([token(part)] if isinstance(part, str) else part)]

    def subscript(self) -> str:
        found = self.match(
            r"\{((?:[^{}]|\{[^{}]*\})*)\}|(\\[A-Za-z]+(?:\s*\{[^{}]*\})?|[^\W_]|[-+])"
        )
        text = (
            re.sub(rf"\\(?:{FONTS})(?![A-Za-z])|[\\{{}}\s]", "", found[1] or found[2] or "")
            if found
            else ""
        )
        text = "".join(GREEK.get(c, c) for c in text).replace(",", "_")
        if re.fullmatch(r"[tnk][-+]\w+", text):
            raise self.error(
                "this index is a time step or a delay; a discrete map may use only the present step, and a delay is written x(t - \\tau)"
            )
        # Rate constants are written k_+, k_- and k_{-1}.
        text = re.sub(r"^[-+](?=\d*$)", lambda m: "plus" if m[0] == "+" else "minus", text)
        if not re.fullmatch(r"[A-Za-z0-9_]+", text):
            raise self.error("a subscript may hold only letters and digits")
        return text

    def spelled(self, word: str) -> str:
        if word == self.context.time or word in self.context.names:
            return "t" if word == self.context.time else word
        return self.spellings.get(word.replace("_", ""), word)

    def unbrace_name(self) -> bool:
        """Braces round a name, as in {n_1}^*, only place its script."""
        found = _BRACED_NAME.match(self.text, self.position)
        if found is None or re.match(r"\{\s*\\(?:sqrt|exp|ln|log)", found[0]):
            return False
        self.text = f"{self.text[: found.start()]} {found[0][1:-1]} {self.text[found.end() :]}"
        return True

    def label(self, word: str) -> str:
        """The superscript that comes next, if it is part of the name and no power."""
        found, context = _RAISED.match(self.text, self.position), self.context
        if found is None:
            return ""
        written = found[1] or found[2] or ""
        text = re.sub(rf"\\(?:{FONTS})(?![A-Za-z])|[\\{{}}\s]", "", written)
        text = "".join(GREEK.get(c, c) for c in text)
        label = text[1:-1] if re.fullmatch(r"\(\w+\)", text) else text
        if not re.fullmatch(r"[A-Za-z]+|[0-9]", label):
            return ""
        later = re.compile(rf"\s*({_SUBSCRIPT})").match(self.text, found.end())
        base = self.spelled(word + (re.sub(r"[\\{}\s]", "", later[1]) if later else ""))
        known = f"{base}{label}".replace("_", "") in self.spellings and not text.isdigit()
        # Nobody means the power 0, and a bracketed digit is an index.
        never_power = base != "e" and (
            label in ("infty", "0") or (label != text and label.isdigit())
        )
        constant = base != "e" and base not in context.scope.states and base not in context.varying
        letters = {label} if label in GREEK_NAMES or re.search(FONTS, written) else {*label}
        unused = context.exponents is not None and not any(
            x in context.exponents or x in context.scope.states or x == context.time
            for x in letters
        )
        if label == "1" == text and constant and context.scope.equation:
            raise self.error("is this raised 1 an index? Write it as a subscript")
        if (
            never_power
            or (known and not letters & {*context.names})
            or (constant and unused and label.isalpha())
        ):
            self.position = found.end()
            return label
        return ""
