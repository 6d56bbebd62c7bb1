"""Generated input for the benchmark of speed."""

import random
import re
from pathlib import Path

from predprey_sym.readers.loading import BUNDLED, read_document

EXAMPLE = Path(__file__).parent.parent / "examples" / "satiation.tex"


def renamed_papers(folder, copy):
    """The bundled papers under names of their own, so that no cache can answer for another copy."""
    (own := folder / f"copy-{copy}").mkdir()
    for number, path in enumerate(sorted(BUNDLED.rglob("*.toml"))):
        names = "|".join(read_document(path).spec.parameters)
        renamed = re.sub(rf"\b({names})\b", rf"\1_{copy}", path.read_text())
        (own / f"{number}.toml").write_text(renamed)
    return own


def large_models():
    chain = {"x1": "x1*(r - b*x1 - a1*x2)"}
    chain |= {
        f"x{i}": f"x{i}*(c{i}*x{i - 1} - d{i}" + (f" - a{i}*x{i + 1})" if i < 6 else ")")
        for i in range(2, 7)
    }
    rng = random.Random(8)
    rows = {
        i: " - ".join(f"{1 if i == j else rng.randint(5, 60) / 100}*x{j}" for j in range(1, 9))
        for i in range(1, 9)
    }
    return {
        "food chain of 6": chain,
        "dense community of 8": {
            f"x{i}": f"x{i}*({rng.randint(8, 12) / 10} - {row})" for i, row in rows.items()
        },
    }


def long_paper(pages):
    """Each page has prose, and the example's statements. Every fourth starts another system."""
    opening, _, body = EXAMPLE.read_text().partition(r"\section{The model}")
    model, _, results = body.replace(r"\end{document}", "").partition(r"\section{Equilibria}")
    prose = (
        "Field counts of hares over many winters show how food and cover set their numbers. " * 27
    )
    parts = [opening]
    for page in range(pages):
        own = rf"\section{{Part {page}}}" + model * (page % 4 == 0) + f"{prose}\n{results}"
        parts.append(re.sub(r"K|(?<=\{)model", rf"\g<0>_{{{page // 4}}}", own))
    return "".join(parts) + r"\end{document}"
