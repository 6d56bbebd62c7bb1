"""One LaTeX formula as tokens of the statement language, with each product made explicit."""

from __future__ import annotations

import re
from collections.abc import Collection, Set
from itertools import accumulate

from ..errors import InputError, suggestion
from ..kernel.words import FUNCTIONS, functions_beside
from ..language.parser import MOST_NESTING, REFUSED, Scope, parse_tokens
from ..language.syntax import EXTREMES, GREEK, GREEK_NAMES, RESERVED, Node
from ..language.tokens import Token, tokens
from .elementary import HYPERBOLIC
from .latex_notation import (
    ACCENTS,
    BRACKETS,
    DIFFUSION,
    FONTS,
    PRIME,
    REFUSED_COMMANDS,
    SIGNS,
    STAR,
    WORDS,
)
from .latex_scanner import Context as Context
from .latex_scanner import Scanner, UndefinedFunction

# Commands for the functions that only a statement may use.
_OPERATORS = {
    "max": "max", "min": "min", "sin": "sin", "cos": "cos", "arccos": "acos", "arctan": "atan", "Re": "re", "Im": "im",
}  # fmt: skip


def latex_words(names: Set[str]) -> frozenset[str]:
    """The functions beside these names. With names r and e, `re(1 - x)` is a product."""
    products = {word for word in FUNCTIONS if {*word} <= names and word not in REFUSED}
    return functions_beside(names | products)


class _Converter(Scanner):
    @property
    def words(self) -> Collection[str]:
        scope = self.context.scope
        return functions_beside(FUNCTIONS).union(() if scope.equation else scope.words)

    def sequence(self, closing: str = "") -> list[Token]:
        start, found = self.position, list[Token]()
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise self.error(f"nested more than {MOST_NESTING} deep")
        after_operand = divided = False
        while (lexeme := self.peek()) != closing or (closing == "|" and not after_operand):
            if not lexeme:
                raise self.error(f"a closing '{closing}' is missing", start - 1)
            if lexeme == r"\over":
                self.take()
                found = self.made("(", found, ")", "/", "(", self.sequence(closing), ")")
                self.depth -= 1
                return found
            if operator := self.operator(lexeme):
                found += operator
                after_operand, divided = False, operator[0].text == "/"
                continue
            at = self.position
            if lexeme == "{" and self.unbrace_name():
                continue
            if operand := self.operand():
                if lexeme == "{" and (terms := self.unbraced(operand, found, after_operand, at)):
                    found, after_operand, divided = found + terms, True, False
                    continue
                if after_operand and divided:
                    raise self.error(
                        r"is this factor above or below the line? Use \frac or brackets", at
                    )
                if after_operand and operand[0].kind == "num" and found[-1].kind in ("num", "name"):
                    raise self.error(
                        "an operator is missing before this number; a subscript needs '_'", at
                    )
                found += self.made("*", operand) if after_operand else operand
                after_operand = True
        self.take()
        self.depth -= 1
        return found

    def unbraced(
        self, group: list[Token], before: list[Token], product: bool, at: int
    ) -> list[Token]:
        """Bare braces do not print, so those round a sum are no brackets. Its terms, if it is one."""
        depths = list(accumulate((t.text == "(") - (t.text == ")") for t in group))
        signs = [i for i, t in enumerate(group) if t.text in ("+", "-") and depths[i] == 1]
        if not signs or 0 in depths[:-1]:
            return []
        previous, after = before[-1].text if before else "", self.peek()
        if product and signs[0] == 1:
            return group[1:-1]
        factor_follows = (
            after.isalnum()
            or after in ("(", "[", "{", "*", "/")
            or after[1:] in (*GREEK_NAMES, "frac", "cdot")
        )
        if signs != [1] and (product or previous in ("-", "*", "/") or factor_follows):
            raise self.error("these braces do not print; write brackets, or leave them out", at)
        return []

    def operator(self, lexeme: str) -> list[Token]:
        words = r"(?:if and only if|only if|iff|if|and|or|not)(?![A-Za-z])"
        if not self.context.scope.equation and (
            found := self.match(rf"\\(?:{FONTS})\s*\{{\s*({words})\s*\}}|(?<![A-Za-z])({words})")
        ):
            return self.made(*(found[1] or found[2]).split())
        plain = SIGNS.get(lexeme[1:]) or WORDS.get(lexeme[1:]) if lexeme[0] == "\\" else None
        if plain is None and re.fullmatch(r"[-+*/,<>=−–·⋅×÷≤≥≠≈]|[<>=!~]=|\*\*", lexeme):
            plain = tokens(lexeme)[0].text
        return self.made(plain) if plain and self.take() else []

    def argument(self) -> list[Token]:
        """A braced group, or one symbol."""
        if self.peek() == "{":
            self.take()
            return self.made("(", self.sequence("}"), ")")
        if (digit := self.match(r"[0-9]")) or (digit := self.match(r"[A-Za-z]")):
            return self.made(
                self.spelled(digit.group()) if digit.group().isalpha() else digit.group()
            )
        if self.peek()[1:] in GREEK_NAMES or self.peek() in GREEK:
            return self.made(self.spelled(self.stem()))
        if self.peek()[1:] in ("frac", "dfrac", "tfrac", "sqrt"):
            return self.made("(", self.command(), ")")
        raise self.error("expected a symbol or a group in braces here")

    def operand(self) -> list[Token]:
        lexeme, start = self.peek(), self.position
        if self.match(r"\{\s*\}"):
            return []
        if number := self.match(r"[0-9]+(?:\.[0-9]+)?|\.[0-9]+"):
            found = [Token("num", tokens(number.group())[0].text, start)]
        elif lexeme in BRACKETS:
            found = self.group()
        elif lexeme.startswith(r"\begin"):
            found = self.matrix()
        elif self.match(r"\\mathrm\s*\{\s*e\s*\}\s*\^"):
            return self.made("exp", "(", self.argument(), ")")
        elif not self.context.scope.equation and self.match(r"\\mathrm\s*\{\s*i\s*\}"):
            found = [Token("num", "1j", start)]
        elif (
            lexeme[0] == "\\"
            and not re.fullmatch(FONTS, lexeme[1:])
            and lexeme[1:] not in {*GREEK_NAMES, *ACCENTS, "ell"}
        ):
            found = self.command()
        else:
            return self.named()
        return self.raised(found)

    def raised(self, base: list[Token]) -> list[Token]:
        if self.peek() == "^":
            self.take()
            return self.made("(", base, ")", "**", self.argument())
        if powers := self.match("[⁰¹²³⁴⁵⁶⁷⁸⁹]+"):
            return self.made("(", base, ")", tokens(powers.group())[:-1])
        return base

    def group(self) -> list[Token]:
        opening = self.take()
        inside = self.sequence(BRACKETS[opening])
        if opening == "{" and self.peek() == "_":
            raise self.error("a subscript must follow a letter")
        return self.made(*["abs"] * (opening in ("|", r"\lvert")), "(", inside, ")")

    def matrix(self) -> list[Token]:
        start = self.position
        found = self.match(
            r"(?s)\\begin\s*\{([pb]?matrix|smallmatrix|array)\}(?:\s*\{[lcr| ]*\})?(.*?)\\end\s*\{\1\}"
        )
        if found is None or self.context.scope.equation:
            raise self.error(
                "a term given by cases is piecewise, and piecewise terms are not supported"
                if re.match(r"\\begin\s*\{(d?cases|array)", self.text[start:])
                else "this environment cannot stand in a formula",
                start,
            )
        rows = [
            row.split("&")
            for row in re.split(r"\\\\(?:\s*\[[-\d.]+[a-z]{2}\])?", found[2])
            if row.strip()
        ]

        def listed(parts: list[list[Token]]) -> list[Token]:
            return self.made("[", *[x for part in parts for x in (",", part)][1:], "]")

        return listed(
            [listed([_Converter(cell, self.context).sequence() for cell in row]) for row in rows]
        )

    def command(self) -> list[Token]:
        start = self.position
        word = self.take()[1:]
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise self.error(f"nested more than {MOST_NESTING} deep")
        if word in ("frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"):
            top, bottom = self.argument(), self.argument()
            if (
                [t.text for t in bottom] == ["(", "d", "*", "t", ")"]
                and len(top) > 3
                and top[1].text == "d"
            ):
                if self.context.scope.equation:
                    raise self.error(
                        "this is a derivative on the right side; solve for the derivatives first",
                        start,
                    )
                found = self.made("rate", "(", top[3:])
            elif all(
                len(part) == 5 and [t.text for t in part[1:3]] == ["d", "*"]
                for part in (top, bottom)
            ):
                raise self.error("this is a derivative, and not one in time; work it out", start)
            else:
                found = self.made("(", top, "/", bottom, ")")
        elif word == "sqrt":
            index = self.group() if self.peek() == "[" else None
            found = (
                self.made("(", self.argument(), "**", "(", "1", "/", index, ")", ")")
                if index
                else self.made("sqrt", "(", self.argument(), ")")
            )
        elif word in ("exp", "ln", "log", *HYPERBOLIC):
            found = self.applied(word)
        elif _OPERATORS.get(word) in self.words:
            found = self.applied(_OPERATORS[word])
        elif word in ("qty", "quantity", "pqty", "bqty", "Bqty") and self.peek() in BRACKETS:
            found = self.group()
        elif word == "infty":
            found = self.made("oo")
        elif word in REFUSED_COMMANDS:
            timed = (
                "; explicit time is not supported either"
                if word[:3] in ("sin", "cos", "tan")
                else ""
            )
            raise self.error(f"'\\{word}' {REFUSED_COMMANDS[word]}{timed}", start)
        else:
            known = [*GREEK_NAMES, "frac", "sqrt", "exp", "cdot"]
            raise self.error(
                f"unknown command '\\{word[:30]}'{suggestion(word, known) or '; define it with newcommand, or write it out'}",
                start,
            )
        self.depth -= 1
        return found

    def applied(self, word: str) -> list[Token]:
        base = self.match(r"_\s*(?:\{\s*(10|2|e)\s*\}|(2|e))") if word == "log" else None
        word += (base[1] or base[2]).strip("e") if base else ""
        power = self.match(r"\^\s*(?:\{\s*(\d)\s*\}|(\d))") if word != "exp" else None
        if self.peek() in BRACKETS:
            inside = self.group()
        else:
            inside = self.operand() if self.peek() else []
            if not inside or self.peek().isalnum() or self.peek()[1:] in GREEK_NAMES:
                raise self.error(f"how far does the argument of {word} reach? Put it in brackets")
        # The entries of a maximum are its arguments, and no list.
        is_listed = word in EXTREMES and inside[0].text == "("
        value = self.made(word, inside) if is_listed else self.made(word, "(", inside, ")")
        return self.made("(", value, ")", "**", power[1] or power[2]) if power else value

    def stem(self) -> str:
        start, lexeme = self.position, self.peek()
        if font := self.match(
            rf"\\(?:{FONTS})\s*(?:\{{\s*(\\?(?:[A-Za-z0-9]|\\_)+)\s*\}}|([A-Za-z]))"
        ):
            word = (font[1] or font[2]).replace("\\", "")
            if word[0].isalpha():
                return word
        elif lexeme[1:] in ACCENTS:
            self.take()
            inner = self.argument()
            if len(inner) in (1, 3) and inner[len(inner) // 2].kind == "name":
                first, bar, rest = inner[len(inner) // 2].text.partition("_")
                return first + ACCENTS[lexeme[1:]] + bar + rest
        elif lexeme[1:] in {*GREEK_NAMES, "ell"} and lexeme[0] == "\\" or lexeme in GREEK:
            return GREEK.get(self.take(), lexeme[1:])
        elif run := re.compile(r"[A-Za-z][A-Za-z0-9_]*").match(self.text, self.position):
            called = self.text[run.end() :].lstrip().startswith("(")
            words = (
                {"exp", "Exp", "ln", "log", "sqrt", *REFUSED}
                if self.context.scope.equation
                else {*self.words, *REFUSED, "ln", "Exp"}
            )
            known = (
                n
                for n in (run.group(), run.group().rstrip("_"))
                if n in self.context.names
                or n in ("true", "false", "oo")
                or (called and n in words)
            )
            word = next(known, run.group()[0])
            self.position += len(word)
            return word
        raise self.error(f"unexpected {lexeme[:30]!r}", start)

    def named(self) -> list[Token]:
        start, word, power, star = self.position, self.stem(), list[Token](), False
        if word in ("exp", "Exp", "ln", "log"):
            return self.raised(self.applied(word.lower()))
        label, primed = "", False
        for _ in range(4):
            if self.match(STAR):
                star = True
            elif not primed and self.match(PRIME):
                primed = True
            elif not label and (label := self.label(word)):
                continue
            elif self.match("_"):
                word += "_" + self.subscript()
            elif not power and self.match(r"\^"):
                power = self.made("**", self.argument())
        word, scope = self.spelled(f"{word}_{label}" if label else word), self.context.scope
        if primed and word in scope.states:
            raise self.error(f"{word}' {REFUSED_COMMANDS['dot']}", start)
        if primed:
            first, bar, rest = word.partition("_")
            word = self.spelled(f"{first}prime{bar}{rest}")
        if word.partition("_")[0] == "Delta" and re.match(
            rf"\s*\{{?(?:{'|'.join(re.escape(s[0]) for s in scope.states) or '$^'})",
            self.text[self.position :],
        ):
            raise self.error(
                f"'\\Delta' before a state {DIFFUSION}; if it is a parameter, write \\Delta \\cdot",
                start,
            )
        found = [Token("name", word, start)]
        barred = self.spelled(word.replace("bar", "", 1))
        resolves = not (scope.equation or self.context.keeps_marks)
        if resolves and word not in self.context.names and barred in scope.states:
            star, word = True, barred
        if star and word in scope.states and resolves:
            if word not in self.context.starred:
                raise self.error(
                    f"which equilibrium is meant? Write its name before the state, as in E2.{word}",
                    start,
                )
            found = self.made(self.context.starred[word], ".", word)
        elif star:
            found = [Token("name", self.spelled(word + "_star"), start)]
        elif not scope.equation and (state := self.match(r"\.([A-Za-z]\w*)")):
            found += self.made(".", state[1])
        elif self.peek() == "(":
            found = self.before_bracket(word, start)
        return self.made("(", found, ")", power) if power else self.raised(found)

    def before_bracket(self, word: str, start: int) -> list[Token]:
        """A name and its arguments; or the name alone, if the bracket is a second factor."""
        scope, opening, name = self.context.scope, self.position, [Token("name", word, start)]
        found = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)").match(self.text, opening)
        inside = re.sub(r"[\\\s{}]", "", found[1]) if found else ""
        time = re.escape(self.context.time)
        if word in scope.helpers or word in self.words or word in REFUSED:
            return self.made(name, self.group())
        if re.fullmatch(rf"{time},[a-z]|[a-z](,[a-z])*,{time}", inside) and word in scope.states:
            raise self.error(f"a state that depends on space {DIFFUSION}", start)
        if inside == self.context.time and word in self.context.timed and found:
            self.position = found.end()
            return name
        if (
            inside == self.context.time
            and re.fullmatch(r"(xi|eta|zeta|W|B)(_\w+)?", word)
            and word not in scope.states
        ):
            raise self.error(
                f"'{word}(t)' is noise or explicit time; neither stochastic models nor explicit time are supported",
                start,
            )
        if inside == self.context.time or (
            word in scope.states and re.fullmatch(rf"{time}[-+].*|\d+", inside)
        ):
            return self.made(name, self.group())
        parts = inside.replace(f"({self.context.time})", "").split(",")
        of_states = all(
            part.replace("_", "") in {s.replace("_", "") for s in scope.states} for part in parts
        )
        # Nobody brackets a single letter to multiply by it.
        of_names = len(parts) > 1 or re.fullmatch(r"[A-Za-z](?:_\w|\^\*)?", parts[0])
        powered = found and self.text[found.end() :].lstrip().startswith("^") and len(parts) == 1
        if of_states or (of_names and scope.equation and not powered):
            cause = f"is '{word}' a function here? Define it nearby, as in {word}({inside}) = ...; for a product, write {word} \\cdot (...)"
            raise UndefinedFunction(str(self.error(cause, start)))
        return name


def latex_name(text: str, labelled: bool = False) -> str | None:
    """The one name that `text` spells, if it does. With `labelled`, a raised letter is a label."""
    plain = re.fullmatch(r"[\s{]*([A-Za-z]\d+)[\s}]*", text)
    try:
        found = [
            t
            for t in _Converter(
                text, Context(Scope(equation=True), exponents=() if labelled else None)
            ).sequence()
            if t.text not in "()"
        ]
    except InputError:
        return plain[1] if plain else None
    return (
        found[0].text
        if len(found) == 1 and found[0].kind == "name" and found[0].text not in RESERVED - {"t"}
        else None
    )


def parse_latex(text: str, context: Context) -> Node:
    stream = _Converter(text, context).sequence()
    return parse_tokens(text, [*stream, Token("end", "", len(text))], context.scope)
