"""The equalities in plain text, such as an email."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from .clauses import STRAY_COMMA, Clause, refusal_of, split_at, top_level, without_number
from .formulas import derivative_of
from .pasted import as_plain, with_entry_rates

_LABEL = re.compile(
    r"(?:\(?\d+[.)]\s+|[•*{]\s+|-\s+(?=[^=]*=)|[^=:]*[A-Za-z][^=:]*:(?!=)\s*|(?:where|with|and|let|here)\s+)*",
    re.IGNORECASE,
)
_EQUALS = r":=|=:|≡|(?<![<>!~=])==?"
_CONDITIONAL = re.compile(r"\b(?:if|when|otherwise|else)\b|\?")


def _is_prose(line: str) -> bool:
    if re.fullmatch(r"\s*\(?[\d.]+\)?\s*|[-*_~\s]+|.*[<>≤≥].*", line):
        return True
    if re.fullmatch(r"(?:\w{1,2}\s+)+\w{1,2}", line.strip()):
        return False
    return (
        not re.search(r"[*/^+()²·]|\d[a-z]|\s-\s", line)
        or len(re.findall(r"\b[A-Za-z]{2,}\s+[A-Za-z]{2,}\b", line)) >= 2
    )


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    """Lines without comments, each joined with those that continue it."""
    held, start = "", 0
    for number, raw in enumerate(text.split("\n"), 1):
        line = re.sub(r"^[\s>]*|(?:#|//|^\s*%|\s%\s|^\s*```).*", "", raw).replace("`", "").rstrip()
        unfinished = re.search(r"[-−+*/^·=\\]$", held) or held.count("(") > held.count(")")
        operator_first = (
            re.match(r"[-−–+*/·×](?![-*])", line)
            and not top_level(line, "=")
            and not re.match(r"\W+[A-Z][a-z]{2,}\W*$", line)
        )
        if "=" in held and line and (unfinished or operator_first or line[0] == "="):
            held = f"{held.removesuffix(chr(92))} {line}"
        elif line or "=" not in held:
            yield from [(start, held)] if held else []
            held, start = line, number
    yield from [(start, held)] if held else []


def plain_clauses(text: str) -> Iterator[Clause]:
    unit, lead, last = 0, "", None
    for number, line in _logical_lines(as_plain(with_entry_rates(text))):
        if "=" not in line or re.fullmatch(r"=+", line):
            if last and last.state and number == last.line + 1 and not _is_prose(line):
                yield replace(
                    last,
                    line=number,
                    refusal=f"does {line[:60]!r} continue the equation above? Start it with an operator, or mark it as a comment with '#'",
                )
            unit, lead, last = unit + (not lead), f"{lead} {line}"[-2000:], None
            continue
        for _, _, piece in split_at(line, r"[,;]|\s(?:and|where|with)\s"):
            label = _LABEL.match(piece.strip())
            left, *members = (
                part.strip()
                for _, _, part in split_at(piece.strip()[label.end() if label else 0 :], _EQUALS)
            )
            if not members:
                if last and last.state and _CONDITIONAL.search(piece):
                    yield replace(
                        last,
                        refusal="this equation is piecewise; piecewise terms are not supported",
                    )
                elif last and last.state and re.match(r"\s*[-+\d][^<>≤≥]*$", piece):
                    yield replace(last, refusal=STRAY_COMMA)
                continue
            words = left.split()
            # Prose may run straight into an equation, and a factor may stand before the derivative.
            cuts = [(" ".join(words[:k]), " ".join(words[k:])) for k in range(min(len(words), 40))]
            cuts += [(left.rpartition("*")[0], left.rpartition("*")[2])]
            before, state = next(
                ((b, s) for b, rest in cuts if (s := derivative_of(rest))), ("", None)
            )
            factor = (
                ""
                if re.search(
                    r"\b(?:is|are|by|the|have|be|as|model|system|so|then)\b", before, re.IGNORECASE
                )
                else before.rstrip("*·")
            )
            refusal = refusal_of(left, members[0])
            if state and _CONDITIONAL.search(members[0]):
                refusal = "this equation is piecewise; piecewise terms are not supported"
            if not state and not refusal and re.search(r"/\s*d\s*t\b|\w['′]$", left):
                refusal = f"the left side {left[:40]!r} is not understood; write it as dx/dt or x'"
            last = Clause(
                left,
                tuple(map(without_number, members)),
                number,
                unit,
                lead,
                state,
                factor,
                refusal=refusal,
            )
            yield last
        lead = ""
