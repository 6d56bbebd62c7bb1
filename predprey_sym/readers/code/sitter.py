"""What the two readers on tree-sitter share.

Its grammars are made for editors, and group -a^b or 2x^2 wrongly. So the readers take from it only
the row of operands and operators, and group that with `by_precedence`.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Iterator
from typing import Any

from ...errors import InputError
from .tree import At, Code

_UNSPOKEN = ("comment", "line_comment", "block_comment", "line_continuation")


def syntax_tree(text: str, source: str, language: str) -> Any:
    try:
        import tree_sitter

        grammar = importlib.import_module(f"tree_sitter_{language.lower()}")
    except ImportError:
        raise InputError(
            f"{source}: {language} is read through tree-sitter; run: pip install 'predprey-sym[{language.lower()}]'"
        ) from None
    parser = tree_sitter.Parser(tree_sitter.Language(grammar.language()))
    node = root = parser.parse(f"{text}\n".encode()).root_node
    if not root.has_error:
        return root
    while inner := [child for child in node.children if child.has_error]:
        node = inner[0]
    found = text_of(node).strip().partition("\n")[0][:30]
    near = f" near {found!r}" if found else "; a bracket or an 'end' may be missing"
    raise InputError(
        f"{source}:{node.start_point[0] + 1}: this cannot be parsed as {language}{near}"
    )


def text_of(node: Any) -> str:
    return str(node.text.decode(errors="replace"))


def tokens_of(node: Any) -> list[Any]:
    return [child for child in node.children if child.type not in _UNSPOKEN]


def parts_of(node: Any) -> list[Any]:
    return [child for child in tokens_of(node) if child.is_named]


class Converter:
    def __init__(self, source: str) -> None:
        self.source = source

    def at(self, node: Any) -> At:
        return At(f"{self.source}:{node.start_point[0] + 1}")

    def code(self, node: Any) -> Code:
        raise NotImplementedError

    def each(self, nodes: Iterable[Any]) -> list[Code]:
        return list(map(self.code, nodes))

    def pieces(self, node: Any) -> list[Any] | None:
        """The operands and signs of a node that is an operation."""
        raise NotImplementedError

    def row(self, node: Any) -> Iterator[Any]:
        """The operands and signs of an operation, from left to right."""
        pending = [node]
        while pending:
            inner = self.pieces(piece := pending.pop())
            if inner is None:
                yield piece
            else:
                pending += reversed(inner)
