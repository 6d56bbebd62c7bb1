"""Each word of the statement language, defined once: arguments, meaning, English and LaTeX."""

from __future__ import annotations

from collections.abc import Container, Iterator

from ...language.kinds import Kind
from ...language.syntax import ARITHMETIC, ELEMENTARY, Node
from . import counting, cycles, dynamics, flow, kinds, linearisation, near_equilibrium, sensitivity
from .word import Argument, Predicate, Term, Topic, Word

VOCABULARY: dict[str, Word] = {
    word.name: kinds.for_every_kind(word)
    for module in (linearisation, sensitivity, counting, flow, near_equilibrium, dynamics, cycles)
    for word in module.WORDS
} | {word.name: word for word in kinds.WORDS}
# Every name that is a function before a bracket.
FUNCTIONS = frozenset((*ARITHMETIC, *VOCABULARY))
# These are functions even in a file that has another use for the name. The list is closed: any other word gives way.
_INSISTENT = frozenset((
    *ELEMENTARY, "jacobian", "trace", "det", "eigenvalues", "charpoly", "lyapunov_coefficient", "count", "exists",
    "all_equilibria", "possible", "rate", "limit", "stable", "unstable", "saddle", "node", "focus", "center", "hopf",
    "supercritical", "subcritical", "fold", "transcritical", "bogdanov_takens", "globally_stable", "limit_cycle",
    "unique_limit_cycle", "positive", "bounded", "persistent",
))  # fmt: skip


def functions_beside(names: Container[str]) -> frozenset[str]:
    """The names that are functions in a file whose own names are these."""
    return frozenset(key for key in FUNCTIONS if key in _INSISTENT or key not in names)


def words_on(*topics: Topic) -> tuple[str, ...]:
    return tuple(key for key, word in VOCABULARY.items() if word.topic in topics)


COUNTING = words_on(Topic.COUNTING)
BIFURCATIONS = words_on(Topic.BIFURCATION)
LOCAL_PREDICATES = words_on(Topic.TYPE, Topic.BIFURCATION)
ORBIT_WORDS = words_on(Topic.ORBITS)
ORBIT_PREDICATES = tuple(key for key in ORBIT_WORDS if isinstance(VOCABULARY[key], Predicate))
GLOBAL_WORDS = words_on(Topic.ORBITS, Topic.ALL_SOLUTIONS)
PERSISTENCE = ("persistent", "permanent")
LIMITS = tuple(k for k, w in VOCABULARY.items() if (Argument.ALONG_SOLUTION,) in w.takes)
BORDERED = tuple(key for key, w in VOCABULARY.items() if isinstance(w, Predicate) and w.bordered)


def word_of(node: Node) -> Word | None:
    return VOCABULARY.get(node.text) if node.op == "call" else None


def refusal(node: Node, kind: Kind) -> str | None:
    """Why this word, or this value of a solution, cannot be used of a kind of model."""
    word = word_of(node)
    if (word or node.op == "at") and not kinds.has_meaning(word, kind):
        what = f"the word '{node.text}'" if word else f"the solution {node.text}(t)"
        return f"{what} is not supported for {kind.noun}"
    return None


def term_of(node: Node) -> Term | None:
    word = word_of(node)
    return word if isinstance(word, Term) else None


def spoken_of(node: Node, equilibria: Container[str]) -> list[str]:
    """The named equilibria that `node` is about. To count one, or to ask what is possible, is not."""
    if node.op == "name":
        return [node.text] if node.text in equilibria else []
    inner = () if node.is_call(*words_on(Topic.COUNTING, Topic.LOGIC)) else node.args
    return list(dict.fromkeys(key for arg in inner for key in spoken_of(arg, equilibria)))


def own_parts(node: Node) -> Iterator[Node]:
    """Every part of `node`, but not what stands inside `possible`, which is a statement of its own."""
    yield node
    for arg in () if node.is_call("possible") else node.args:
        yield from own_parts(arg)
