"""The words for maps, delays, fractional orders and diffusion. Their criteria are in `kernel/kinds/`.

A word has a meaning for such a model only if it is listed here or there, so a new word starts without.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from ...algebra.formula import Truth
from ...algebra.poly import NONNEG, POS
from ...errors import OutOfReach
from ...language.arithmetic import SIGNS
from ...language.kinds import ODE, Kind
from ...language.syntax import ARITHMETIC, Node
from ...language.validation import quoted
from ..kinds import MODES, modes
from ..kinds.delays import DelayModes
from .word import Argument, Piece, Predicate, Term, Topic, Word, either

if TYPE_CHECKING:
    from ..meaning import Meaning

F = TypeVar("F", bound=Callable[..., Any])
_OF_EQUILIBRIA = ("count", "exists", "all_equilibria", "possible")
_OF_JACOBIAN = ("jacobian", "trace", "det", "eigenvalues", "charpoly")


def has_meaning(word: Word | None, kind: Kind) -> bool:
    """None stands for the value of a solution."""
    own = MODES.get(type(kind))
    if own is None:
        return word not in WORDS
    return word is not None and word.name in (
        *_OF_EQUILIBRIA,
        *own.words,
        *(_OF_JACOBIAN if own.has_jacobian else ()),
    )


def _asked(at: Meaning, node: Node) -> Any:
    near = modes(at.site(node))
    if node.text not in near.words:
        raise OutOfReach(f"the word '{node.text}' is not supported for {at.system.spec.kind.noun}")
    return getattr(near, node.text)(*(arg.text for arg in node.args[1:]))


def _truth(at: Meaning, node: Node, wanted: bool) -> Truth:
    near = modes(site := at.site(node))
    if site.name in at.bordered and node.text in near.bordered:
        found = near.off_border(node.text)[not wanted]
    else:
        found = either(_asked(at, node), wanted)
    if not found.exact:
        at.obstacles.append(f"the characteristic roots do not settle {quoted(node)} in every case")
    return Truth(found.surely & near.smooth, found.maybe | ~near.smooth)


def _pieces(at: Meaning, node: Node) -> list[Piece]:
    smooth = modes(at.site(node)).smooth
    return [Piece(guard & smooth, value) for guard, value in _asked(at, node)[0]]


def _exists(at: Meaning, node: Node) -> Truth:
    smooth, found = modes(at.site(node)).smooth, _asked(at, node)[1]
    return Truth(found.surely & smooth, found.maybe | ~smooth)


def _against_critical_delay(at: Meaning, node: Node, wanted: bool) -> Truth | None:
    (term, bound), relation = node.args, node.text
    near = modes(at.site(term))
    assert isinstance(near, DelayModes)
    if relation not in SIGNS or not at.system.spec.is_plain(bound) or near.moves_with_delay:
        return None
    if bound.mentions(*ARITHMETIC) or any(n.op in ("imag", "pow", "list") for n in bound.walk()):
        # Such a bound may not be real.
        return None
    above = near.outlasts(at.real(bound), POS if relation in (">", "<=") else NONNEG)
    found = either(above, wanted == (relation[0] == ">"))
    return Truth(found.surely & near.smooth, found.maybe | ~near.smooth)


def _by_kind(ordinary: Any, otherwise: F) -> Any:
    return lambda at, *rest: (ordinary if at.system.spec.kind == ODE else otherwise)(at, *rest)


def for_every_kind(word: Word) -> Word:
    """A word of ordinary differential equations, with the meaning that other kinds give it."""
    if not any(word.name in own.words for own in MODES.values()):
        return word
    if isinstance(word, Predicate):
        return replace(word, truth=_by_kind(word.truth, _truth))
    assert isinstance(word, Term)
    return replace(
        word, pieces=_by_kind(word.pieces, _pieces), exists=_by_kind(word.exists, _exists)
    )


def _predicate(
    name: str, topic: Topic, phrase: str, english: str, crosses: bool = False
) -> Predicate:
    alone, latex = (Argument.EQUILIBRIUM,), rf"#1 \text{{ is {phrase}}}"
    crossed = latex + r"|\text{, crossed as } #2 \text{ varies}"
    return Predicate(
        name=name, topic=topic, english=english, truth=_truth, bordered=name == "source",
        takes=(alone, (*alone, Argument.PARAMETER))[: 1 + crosses], latex=(latex, crossed)[: 1 + crosses],
        denied=latex.replace(" is ", " is not "),
    )  # fmt: skip


def _term(name: str, latex: str, english: str) -> Term:
    return Term(
        name=name, topic=Topic.LINEARISATION, english=english, latex=(latex,), pieces=_pieces, exists=_exists
    )  # fmt: skip


WORDS = (
    _predicate("source", Topic.TYPE, "a source", "For a map: every multiplier is outside the unit circle"),
    _predicate("flip", Topic.BIFURCATION, "a flip point",
               "For a map: a simple multiplier -1 is alone on the circle; and it crosses as `k` varies", True),
    _predicate("neimark_sacker", Topic.BIFURCATION, "a Neimark-Sacker point",
               "For a map: a simple complex pair is alone on the circle; and it crosses as `k` varies", True),
    _predicate("turing", Topic.TYPE, "Turing unstable",
               "With diffusion: every eigenvalue of the kinetics has a negative real part, and some admitted mode grows"),
    _predicate("borderline", Topic.TYPE, "on the border of stability",
               "For all four: a root is on the edge of the stable region and, but for a map, none is beyond it. It names a border that is too long to print"),
    replace(_term("critical_delay", r"\tau_{c}(#1)", "With a delay: the least one with a root on the imaginary axis, or `oo`"),
            counted=_against_critical_delay),
    _term("critical_order", r"q_{c}(#1)", "With a fractional order: 2/pi times the least size of the argument of an eigenvalue"),
    _term("wavenumber", r"k_{c}(#1)", "With diffusion: that of the one neutral mode, at the onset of a Turing instability"),
)  # fmt: skip
