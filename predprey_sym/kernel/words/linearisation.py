"""The Jacobian, and the terms that come from it."""

from __future__ import annotations

from itertools import permutations
from typing import TYPE_CHECKING

from ...algebra.complexes import Complex
from ...algebra.eigenvalues import eigenvalues, has_roots
from ...algebra.extensions import root
from ...algebra.formula import Formula, Truth, all_of, any_of, defined
from ...algebra.matrices import Matrix, determinant
from ...algebra.poly import NIL, total
from ...algebra.spectrum import Spectrum
from ...errors import OutOfReach
from ...language.arithmetic import Value, printed_entries
from ...language.syntax import Node, call
from ...language.validation import quoted
from ..local import local
from .word import Argument, Piece, Term, Topic

if TYPE_CHECKING:
    from ..meaning import Meaning


# Beyond this many, the orders in which printed eigenvalues could be matched are too many to list.
_MOST_MATCHED = 5
_ANYWHERE_OR_AT = ((), (Argument.EQUILIBRIUM,))


def _matrix(at: Meaning, node: Node, within: bool = True) -> Matrix:
    if node.args:
        site = at.smooth_site(node)
        return (site.within if within else site).jacobian
    if node.is_call("det") and at.system.domain.equations:
        raise OutOfReach(f"within a fixed total, {quoted(node)} needs an equilibrium")
    at.needs += [defined(entry) for row in at.system.jacobian for entry in row]
    return at.system.jacobian


def _jacobian(at: Meaning, node: Node) -> Value:
    return [list(map(Complex, row)) for row in _matrix(at, node, within=False)]


def _trace(at: Meaning, node: Node) -> Value:
    return Complex(total(row[i] for i, row in enumerate(_matrix(at, node))))


def _spectrum(at: Meaning, node: Node, size: int | None = None) -> Spectrum:
    """Within any fixed totals, unless a list with as many roots as there are states is asked for."""
    site = at.smooth_site(node)
    spectrum = (site if size == at.system.size else site.within).spectrum
    if size is not None and size != len(spectrum.matrix):
        raise OutOfReach(f"{quoted(node)} does not have the stated length within the fixed totals")
    return spectrum


def _charpoly(at: Meaning, node: Node) -> Value:
    coefficients = _spectrum(at, node).charpoly
    return [Complex(c) for c in (*coefficients, *[NIL] * (at.system.size + 1 - len(coefficients)))]


def _charpoly_against(at: Meaning, node: Node) -> Formula | None:
    left, right = node.args
    if right.op != "list":
        return None
    coefficients = map(Complex, _spectrum(at, left, len(right.args) - 1).charpoly)
    if node.text == "~=":
        return all_of(map(at.near, coefficients, right.args))
    return all_of(
        at.related(a, node.text, b) for a, b in zip(coefficients, at.value(right), strict=True)
    )


def _eigenvalues_against(at: Meaning, node: Node) -> Formula | None:
    left, right = node.args
    if node.text != "==" or (right.mentions(left.text) and not right.is_call(left.text)):
        return None
    stated = at.value(right)
    if not isinstance(stated, list):
        return None
    return has_roots(_spectrum(at, left, len(stated)).charpoly, stated)


def in_any_order(at: Meaning, node: Node) -> Formula:
    """A comparison that has the eigenvalues, or a function of each, on the left."""
    (left, right), relation = node.args, node.text
    stated = at.value(right)
    if not isinstance(stated, list):
        if (
            left == call("re", left.beneath_entrywise)
            and stated == Complex(NIL)
            and relation in ("<", ">")
        ):
            # Routh and Hurwitz need no formula for the roots.
            spectrum = _spectrum(at, left.args[0])
            return spectrum.stable if relation == "<" else spectrum.repelling
        return at.comparison(left, relation, right)
    is_bare = left == left.beneath_entrywise
    roots = eigenvalues(_spectrum(at, left, len(stated))) if is_bare else at.value(left)
    if relation not in ("==", "~=") or len(roots) != len(stated) or len(roots) > _MOST_MATCHED:
        raise OutOfReach(f"the entries of {quoted(left)} cannot be matched with that list")
    if relation == "==":
        table = [[at.related(z, relation, entry) for z in roots] for entry in stated]
    else:
        table = [[at.near(z, shown) for z in roots] for shown in printed_entries(right, len(roots))]
    orders = permutations(range(len(roots)))
    return any_of(all_of(row[j] for row, j in zip(table, order, strict=True)) for order in orders)


def _frequency(at: Meaning, node: Node) -> list[Piece]:
    cases = at.smooth_site(node).within.spectrum.hopf_cases
    return [Piece(truth.surely, root(f.frequency_squared, 2)) for f, truth in cases]


def _is_hopf_point(at: Meaning, node: Node) -> Truth:
    return local(at.site(node)).spectrum.hopf


def _lyapunov_coefficient(at: Meaning, node: Node) -> list[Piece]:
    site = at.smooth_site(node)
    if site.within.system.size < at.system.size:
        raise OutOfReach("within a fixed total only its sign is known; ask supercritical(E)")
    near = local(site)
    return [
        Piece(truth.surely, near.lyapunov_coefficient(f)) for f, truth in near.spectrum.hopf_cases
    ]


WORDS = (
    Term(
        name="jacobian", topic=Topic.LINEARISATION, takes=_ANYWHERE_OR_AT, pointwise=True,
        english="The Jacobian at any state, or at `E`. `jacobian(E)[1, 2]` is one entry, counted from 1",
        latex=("J", "J(#1)"), value=_jacobian, shape=lambda size: (size, size),
    ),
    Term(
        name="trace", topic=Topic.LINEARISATION, takes=_ANYWHERE_OR_AT, pointwise=True,
        english="The trace of the Jacobian",
        latex=(r"\operatorname{tr} J", r"\operatorname{tr} J(#1)"), value=_trace,
    ),
    Term(
        name="det", topic=Topic.LINEARISATION, takes=_ANYWHERE_OR_AT, pointwise=True,
        english="The determinant of the Jacobian", latex=(r"\det J", r"\det J(#1)"),
        value=lambda at, node: Complex(determinant(_matrix(at, node))),
    ),
    Term(
        name="eigenvalues", topic=Topic.LINEARISATION, english="The eigenvalues of the Jacobian, in no order",
        latex=(r"\operatorname{spec} J(#1)",), shape=lambda size: (size,), unordered=True, shrinks=True,
        value=lambda at, node: eigenvalues(_spectrum(at, node)), compared=_eigenvalues_against,
    ),
    Term(
        name="charpoly", topic=Topic.LINEARISATION,
        english="The coefficients of the monic characteristic polynomial, highest power first",
        latex=(r"\chi(#1)",), shape=lambda size: (size + 1,), shrinks=True,
        value=_charpoly, compared=_charpoly_against,
    ),
    Term(
        name="lyapunov_coefficient", topic=Topic.LINEARISATION,
        english="Re c1 at a Hopf point, with a unit eigenvector and not divided by the frequency, as in MatCont",
        latex=(r"\operatorname{Re} c_{1}(#1)",), pieces=_lyapunov_coefficient,
        exists=_is_hopf_point,
    ),
    Term(
        name="frequency", topic=Topic.LINEARISATION, english="The size of the imaginary pair at a Hopf point",
        latex=(r"\omega(#1)",), pieces=_frequency, exists=_is_hopf_point,
    ),
)  # fmt: skip
