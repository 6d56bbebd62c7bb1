"""From equations in placeholders to a document: the last step of every reader of code."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, count

from ...language.records import Document
from ...language.syntax import GREEK, RESERVED, Node, name
from ..assembly import assemble, assignment, located


@dataclass
class Quantity:
    """A state with its start, or a parameter with its value. Its best name comes first."""

    names: list[str]
    value: Node | None
    place: str


@dataclass
class Draft:
    rates: dict[str, Node]
    quantities: dict[str, Quantity]
    warnings: list[str]
    # Abbreviations, each of which is among the quantities too.
    definitions: dict[str, Node] = field(default_factory=dict)

    def document(self, source: str) -> Document:
        names = dict(self._names())
        nodes = {key: name(word) for key, word in names.items()}
        places = {names[key]: quantity.place for key, quantity in self.quantities.items()}

        def written(table: Mapping[str, Node]) -> dict[str, Node]:
            return {names[key]: node.subs(nodes) for key, node in table.items()}

        spec = assemble(written(self.rates), written(self.definitions), places.__getitem__)
        values, start = dict[str, Node](), dict[str, Node]()
        for key, quantity in self.quantities.items():
            is_state = key in self.rates
            if quantity.value and (is_state or names[key] in spec.parameters):
                with located(quantity.place):
                    word, value = assignment(names[key], quantity.value, spec, is_state)
                (start if is_state else values)[word] = value
        spec = spec.narrowed(values=tuple(values.items()), start=tuple(start.items()))
        return Document(source, spec, warnings=tuple(dict.fromkeys(self.warnings)))

    def _names(self) -> Iterator[tuple[str, str]]:
        """Two quantities that want one name both take their next, and at last a number."""
        wishes = {key: list(map(spelled, q.names)) for key, q in self.quantities.items()}
        while True:
            wanted = Counter(names[0] for names in wishes.values())
            yielding = [
                names
                for key, names in wishes.items()
                if wanted[names[0]] > 1 and names[1:] and key not in self.rates
            ]
            if not yielding:
                break
            for names in yielding:
                del names[0]
        taken: set[str] = set()
        for key, (wish, *_) in wishes.items():
            numbered = (f"{wish}_{k}" for k in count(2) if f"{wish}_{k}" not in wanted)
            word = next(word for word in chain([wish], numbered) if word not in taken)
            if word != wish:
                self.warnings.append(
                    f"two things are called '{wish}', so that of {self.quantities[key].place} is read as '{word}'"
                )
            taken.add(word)
            yield key, word


def _letter(sign: str) -> str:
    """Julia's tutorials name their states by pictures of animals."""
    is_picture = unicodedata.category(sign) == "So"
    return unicodedata.name(sign, "_").lower() if is_picture else GREEK.get(sign, sign)


def spelled(word: str) -> str:
    """A name of the statement language for a name in code."""
    letters = "".join(map(_letter, unicodedata.normalize("NFKD", word[:80])))[:80]
    plain = re.sub(
        r"[^A-Za-z0-9_]",
        "_",
        re.sub(r"[\u0300-\u036f]", "", letters.replace("′′", "′").replace("′", "prime")),
    )
    plain = plain if re.match(r"[A-Za-z_]", plain) else f"p{plain}"
    return plain + "_" * (plain in RESERVED)
