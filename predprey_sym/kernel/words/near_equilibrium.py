"""The type of an equilibrium, and its bifurcations. The criteria are in `local` and `algebra.spectrum`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...algebra.formula import FALSE, Formula, Truth, some, zero
from ...algebra.poly import NEG, NONZERO, POS, ZERO
from ...language.syntax import Node
from ...language.validation import quoted
from ..local import Local
from ..sites import Site
from .word import Argument, Predicate, Topic, either

if TYPE_CHECKING:
    from ..meaning import Meaning


_ALONE, _WITH_PARAMETER = (Argument.EQUILIBRIUM,), (Argument.EQUILIBRIUM, Argument.PARAMETER)
_CROSSED, _IN = r"|\text{, crossed as } #2 \text{ varies}", r"|\text{ as } #2 \text{ varies}"
_DIRECTION = "Two branches cross where zero is a simple eigenvalue that passes through zero at non-zero speed (Sotomayor). The other eigenvalues must have negative real parts. The second branch is inside the domain on the {} side if the flow on the centre manifold, taken into the domain, has a {} quadratic term (Castillo-Chavez and Song)."


_CRITERIA = {
    "stable": "An equilibrium is stable if every eigenvalue has a negative real part, and is not if one has a positive real part.",
    "unstable": "An equilibrium is unstable if an eigenvalue has a positive real part, and is not if all real parts are negative.",
    "saddle": "A saddle has eigenvalues on both sides of the imaginary axis.",
    "node": "At a node the eigenvalues are real, and of one sign.",
    "focus": "At a focus there is a complex pair of eigenvalues off the imaginary axis.",
    "center": "Imaginary eigenvalues and an analytic integrating factor make a centre (Reeb).",
    "hopf": "A pair of eigenvalues is imaginary when the last Hurwitz determinant but one (in the plane, the trace) is zero and the product of the pair is positive.",
    "supercritical": "A Hopf point is supercritical if its first Lyapunov coefficient is negative.",
    "subcritical": "A Hopf point is subcritical if its first Lyapunov coefficient is positive.",
    "fold": "At a fold, zero is a simple eigenvalue, and the flow on the centre manifold has a quadratic term.",
    "transcritical": "Two branches cross where zero is a simple eigenvalue, the parameter does not push along its left eigenvector, and the branching equation has two real roots (Sotomayor).",
    "bogdanov_takens": "At a Bogdanov-Takens point, zero is a double eigenvalue with one eigenvector.",
    "forward": _DIRECTION.format("unstable", "negative"),
    "backward": _DIRECTION.format("stable", "positive"),
    "cusp": "At a cusp, zero is a simple eigenvalue, and the flow on the centre manifold has a cubic term and no quadratic one.",
    "pitchfork": "At a pitchfork, zero is a simple eigenvalue, and the flow on the centre manifold has a cubic term and no quadratic one. The parameter does not push along the left eigenvector, and it moves the eigenvalue at non-zero speed (Golubitsky and Schaeffer).",
    "bautin": "A Bautin point is a Hopf point whose first Lyapunov coefficient is zero, and whose second is not.",
}


def _word(
    name: str,
    topic: Topic,
    phrase: str,
    english: str,
    exactly: Callable[[Local, Node], Truth | Formula],
    if_hyperbolic: Callable[[Site], tuple[Truth, Truth]] | None = None,
    takes: tuple[tuple[Argument, ...], ...] = (_ALONE,),
) -> Predicate:
    """`if_hyperbolic` gives where the word holds and where it fails, with the border in neither."""

    def truth(at: Meaning, node: Node, wanted: bool) -> Truth:
        site = at.site(node)
        if if_hyperbolic and site.name in at.bordered:
            found = if_hyperbolic(site.within)[not wanted]
        else:
            result = exactly(at.local(site), node)
            found = either(result if isinstance(result, Truth) else Truth.exactly(result), wanted)
        if not found.exact:
            at.obstacles.append(
                f"the normal forms computed do not settle {quoted(node)} in every degenerate case"
            )
        return Truth(found.surely & site.smooth, found.maybe | ~site.smooth)

    latex = rf"#1 \text{{ {phrase}}}"
    forms = {_ALONE: latex, _WITH_PARAMETER: latex + (_CROSSED if _ALONE in takes else _IN)}
    return Predicate(
        name=name, topic=topic, english=english, truth=truth, bordered=if_hyperbolic is not None,
        takes=takes, latex=tuple(forms[form] for form in takes),
        denied=forms[takes[0]].replace(" is ", " is not "), criterion=_CRITERIA[name],
    )  # fmt: skip


def _sink(site: Site) -> tuple[Truth, Truth]:
    linear, room = site.spectrum, site.has_room
    leaves = linear.hyperbolic & Truth(~linear.stable & room, ~linear.stable)
    return Truth(linear.stable, linear.stable | ~room), leaves


def _saddle(site: Site) -> tuple[Truth, Truth]:
    linear = site.spectrum
    one_sided = Truth.exactly(linear.stable | linear.repelling)
    return linear.hyperbolic & ~one_sided, one_sided


def _hopf(near: Local, node: Node) -> Truth:
    return near.hopf_crossing(node.args[1].text) if node.args[1:] else near.spectrum.hopf


def _transcritical(near: Local, node: Node) -> Truth:
    parameters = [arg.text for arg in node.args[1:]] or near.system.spec.parameters
    found, whole = some(map(near.transcritical, parameters)), near.system.whole
    # A fixed total can be varied too, and is no parameter of the equations.
    if not parameters or (whole.domain.equations and len(node.args) == 1):
        return found | Truth(FALSE, zero(near.spectrum.charpoly[-1]))
    return found


WORDS = (
    _word("stable", Topic.TYPE, "is stable", "`E` is locally asymptotically stable within the domain",
          lambda near, _: near.stable, _sink),
    _word("unstable", Topic.TYPE, "is unstable", "`E` is not Lyapunov stable",
          lambda near, _: near.unstable, lambda site: _sink(site)[::-1]),
    _word("saddle", Topic.TYPE, "is a saddle", "There are real parts of both signs",
          lambda near, _: near.spectrum.saddle, _saddle),
    _word("node", Topic.TYPE, "is a node", "The eigenvalues are real and share a sign",
          lambda near, _: near.spectrum.node),
    _word("focus", Topic.TYPE, "is a focus", "There is a complex pair off the imaginary axis",
          lambda near, _: near.spectrum.focus),
    _word("center", Topic.BIFURCATION, "is a centre", "The dynamics are planar, and all orbits near `E` are closed",
          lambda near, _: near.center),
    _word("hopf", Topic.BIFURCATION, "is a Hopf point",
          "One simple imaginary pair is alone on the axis; and it crosses at non-zero speed as `k` varies",
          _hopf, takes=(_ALONE, _WITH_PARAMETER)),
    _word("supercritical", Topic.BIFURCATION, "is a point of supercritical bifurcation", "`hopf(E)`, with a negative Lyapunov coefficient",
          lambda near, _: near.hopf_with_coefficient(NEG)),
    _word("subcritical", Topic.BIFURCATION, "is a point of subcritical bifurcation", "`hopf(E)`, with a positive Lyapunov coefficient",
          lambda near, _: near.hopf_with_coefficient(POS)),
    _word("fold", Topic.BIFURCATION, "is a fold", "A simple zero eigenvalue has a non-zero quadratic term",
          lambda near, _: near.fold),
    _word("transcritical", Topic.BIFURCATION, "is a transcritical point",
          "Two branches cross at an angle at `E`, as some parameter or `k` varies",
          _transcritical, takes=(_ALONE, _WITH_PARAMETER)),
    _word("bogdanov_takens", Topic.BIFURCATION, "is a Bogdanov-Takens point", "A double zero eigenvalue has one eigenvector",
          lambda near, _: near.bogdanov_takens),
    _word("forward", Topic.BIFURCATION, "is a point of forward bifurcation",
          "`E` is a transcritical point on the boundary, and the other branch is inside the domain where `E` is unstable",
          lambda near, node: near.crossing_inward(node.args[1].text, POS), takes=(_WITH_PARAMETER,)),
    _word("backward", Topic.BIFURCATION, "is a point of backward bifurcation",
          "`E` is a transcritical point on the boundary, and the other branch is inside the domain where `E` is stable",
          lambda near, node: near.crossing_inward(node.args[1].text, NEG), takes=(_WITH_PARAMETER,)),
    _word("pitchfork", Topic.BIFURCATION, "is a pitchfork point", "`cusp(E)`, and a second branch crosses that of `E` as `k` varies",
          lambda near, node: near.pitchfork(node.args[1].text), takes=(_WITH_PARAMETER,)),
    _word("cusp", Topic.BIFURCATION, "is a cusp point", "A simple zero eigenvalue has a cubic term, and no quadratic one",
          lambda near, _: near.cusp),
    _word("bautin", Topic.BIFURCATION, "is a Bautin point", "`hopf(E)`, with the first Lyapunov coefficient zero and the second not",
          lambda near, _: near.hopf_with_coefficient(ZERO, NONZERO)),
)  # fmt: skip
