"""Write the manual's tables of words from their definitions in `predprey_sym/kernel/words`.

Usage: python docs/word_tables.py
"""

import re
from pathlib import Path

from predprey_sym.kernel.words import VOCABULARY, kinds
from predprey_sym.kernel.words.word import Predicate, Term, Word

HERE = Path(__file__).parent
PAGES = (HERE / "claim-files.md", HERE / "kinds.md")
_OF_OTHER_KINDS = {word.name for word in kinds.WORDS}
_ORDINARY = [word for word in VOCABULARY.values() if word.name not in _OF_OTHER_KINDS]
_TABLES = {
    "terms": ("Term | Meaning", [w for w in _ORDINARY if isinstance(w, Term)]),
    "predicates": ("Predicate | Holds when", [w for w in _ORDINARY if isinstance(w, Predicate)]),
    "kinds": ("Word | Meaning", kinds.WORDS),
}


def _row(word: Word) -> str:
    forms = (f"`{word.name}({', '.join(a.value for a in form)})`" for form in word.takes)
    return f"| {', '.join(forms)} | {word.english} |\n"


def current(page: str) -> str:
    """The page with a fresh table under each of its marks."""

    def table(found: re.Match[str]) -> str:
        heads, words = _TABLES[found[2]]
        return f"{found[1]}\n\n| {heads} |\n|---|---|\n{''.join(map(_row, words))}"

    return re.sub(r"(<!-- make words: (\w+) -->)\n\n(?:\|.*\n)*", table, page)


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(current(path.read_text(encoding="utf-8")), encoding="utf-8")
