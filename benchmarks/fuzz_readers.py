"""Feed mutated files to a reader, which may raise InputError and nothing else.

Usage: python benchmarks/fuzz_readers.py SUFFIX SECONDS [SEED], with SUFFIX one of toml, txt, tex, md, ode,
R, m, py, jl, xml, wl.
"""

import random
import re
import sys
import tempfile
import time
import traceback
from collections import Counter
from functools import partial
from pathlib import Path

from predprey_sym.errors import InputError
from predprey_sym.readers.code.languages import JULIA, MATLAB, PYTHON, R
from predprey_sym.readers.loading import BUNDLED, read_documents

DATA = Path(__file__).parent.parent / "tests" / "data"
MANUSCRIPTS = (DATA / "traps.tex", DATA.parent.parent / "examples" / "satiation.tex")
_PIECES = r"""( ) [ ] { } ^ ** _ , ; = == ' " . - / \ \\ & $ $$ # % @ ! | < ~= 0 1e400 9**9 2j t x e E1 oo pi
if iff not and true exp( log( sqrt( limit( rate( count( possible( jacobian() x(t) x(0) E2.x [1,2] [[claim]]
\frac \left \right \begin{cases} \end{cases} \dot \sqrt[ \text{ \newcommand{\a}{\a} \over \bar \ln \quad
<- : function end for in while return @ .* ... list( c( zeros( range( lambda None sum( <ci> </ci> <cn>0</cn> <minus/>
x[1..3] f(x)=f(x) par α ² ₁ √ − ∞ ٣ ß"""
PIECES = [*_PIECES.split(), "\n", " "]


def scripts():
    """Each case of scripts.txt: its suffix, its text, and what is expected of it."""
    cases = (c.strip("\n").split("\n") for c in (DATA / "scripts.txt").read_text().split("\n\n\n"))
    return [(suffix, "\n".join(lines), expected) for suffix, *lines, expected in cases]


def samples(suffix):
    if suffix in ("R", "m", "py", "jl", "xml", "wl"):
        own = [text for kind, text, _ in scripts() if kind == ("txt" if suffix == "wl" else suffix)]
        return own + [path.read_text() for path in sorted(DATA.rglob(f"*.{suffix}"))]
    files = [*DATA.rglob(f"*.{suffix}"), *BUNDLED.rglob(f"*.{suffix}")]
    short = [
        path.read_text()[:1500].rpartition("\n\n")[0] or path.read_text() for path in sorted(files)
    ]
    whole = [path.read_text() for path in MANUSCRIPTS] if suffix in ("tex", "md") else []
    return short + whole * (1 + len(short) // 4)


def mutated(text, others, rng):
    parts = re.findall(r"\\?\w+|\s+|.", text)
    for _ in range(rng.choice((1, 1, 2, 4)) * (1 + len(parts) // 300)):
        at, span = rng.randrange(len(parts) + 1), rng.choice((0, 1, 1, 3))
        borrowed = re.findall(r"\\?\w+|\s+|.", rng.choice(others))
        start = rng.randrange(len(borrowed))
        parts[at : at + span] = rng.choice(
            ([], [rng.choice(PIECES)], [rng.choice(PIECES)], borrowed[start : start + 5])
        )
    return "".join(parts)


def mutated_xml(text, others, rng):
    """One value or empty element for another, since nearly any other change breaks the XML."""
    pattern = rng.choice((r'"[^"]*"', r"<[^<>]*/>|<c[in][^<]*</c[in]>"))
    spot = rng.choice(list(re.finditer(pattern, text)))
    spare = [*re.findall(pattern, rng.choice(others)), '"0"', '"NaN"', '""', "<cn>1e400</cn>", ""]
    return text[: spot.start()] + rng.choice(spare) + text[spot.end() :]


def mutated_script(text, others, rng, language):
    """Operands for operands, so that the script still parses and its meaning is what breaks."""
    operand = r"\b(?:[a-zA-Z]\w*(?:\([^()\n]*\)|\[[^][\n]*\])?|\d+)"
    spare = re.findall(operand, text + rng.choice(others))
    for _ in range(rng.choice((1, 1, 2, 3))):
        spot = rng.choice(list(re.finditer(operand, text)))
        given = ", ".join(rng.choices([*spare, spot[0], "0", "-1"], k=rng.randrange(4)))
        new = rng.choice((rng.choice(spare), f"{rng.choice([*language.functions])}({given})"))
        text = text[: spot.start()] + new + text[spot.end() :]
    return text


def mutator(suffix, rng):
    languages = {"R": R, "m": MATLAB, "py": PYTHON, "jl": JULIA}
    if suffix in languages and rng.random() < 0.7:
        return partial(mutated_script, language=languages[suffix])
    return mutated_xml if suffix == "xml" and rng.random() < 0.9 else mutated


def fuzz(suffix, rng, keep_going):
    """Counts of what happened, and one input for each distinct crash."""
    seeds, counts, crashes = samples(suffix), Counter(), {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model.{suffix}"
        while keep_going(counts.total()):
            text = mutator(suffix, rng)(rng.choice(seeds), seeds, rng)
            path.write_text(text, encoding="utf-8")
            try:
                read_documents(path)
                counts["read"] += 1
                seeds += [text] if len(seeds) < 300 and rng.random() < 0.05 else []
            except InputError:
                counts["refused"] += 1
            except Exception as error:
                counts["crashed"] += 1
                place = traceback.extract_tb(error.__traceback__)[-1]
                crashes.setdefault(f"{error!r:.80} at {place.name}:{place.lineno}", text)
    return counts, crashes


if __name__ == "__main__":
    end = time.monotonic() + float(sys.argv[2])
    counts, crashes = fuzz(
        sys.argv[1], random.Random("".join(sys.argv[3:])), lambda _: time.monotonic() < end
    )
    print(sys.argv[1], dict(counts))
    for crash, text in crashes.items():
        print(crash, repr(text), sep="\n  ")
    sys.exit(bool(crashes))
