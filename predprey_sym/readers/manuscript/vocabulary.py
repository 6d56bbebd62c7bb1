"""The phrases that the reader knows. A new one is a line here, and a sentence in the tests.

A phrase is a pattern over lower-case words with single spaces; § is a formula and ¶ a reference.
In a meaning, @ is the equilibrium that is spoken of, and Varied the parameter that moves.
 The longest match wins, then the first.
"""

from __future__ import annotations

import re
from enum import Enum, auto
from functools import lru_cache

from ..clauses import split_at


class Kind(Enum):
    # What is asserted: after a verb; as a verb; as a noun in a frame; after "has"; of all solutions.
    PROPERTY, VERB_PROPERTY, NOUN_PROPERTY = auto(), auto(), auto()
    BIFURCATION, CYCLE, GLOBAL, CONVERGES, CONSERVED = auto(), auto(), auto(), auto(), auto()
    # A formula that is a result by itself; a trend in words, which becomes one; the size of an oscillation.
    RESULT, TREND, MEASURE = auto(), auto(), auto()
    # A result for which the statement language has no word.
    WORDLESS = auto()
    # Who it is asserted of.
    DESCRIPTION, PRONOUN, SYSTEM, SOLUTIONS, POINT = auto(), auto(), auto(), auto(), auto()
    EIGENVALUES, JACOBIAN = auto(), auto()
    # What brings in a hypothesis.
    IF, WEAK_IF, SUPPOSE, OTHERWISE, REVERSED = auto(), auto(), auto(), auto(), auto()
    IMPLIES, WHICH_CASE = auto(), auto()
    STANDING, MUST, CONDITION_NOUN, HOLDS, COMPARES = auto(), auto(), auto(), auto(), auto()
    # What joins or divides clauses.
    BE, HAS, AMOUNT, NOT, AND, OR, BUT, THEN = (auto() for _ in range(8))
    COMMA, COLON, OPEN, CLOSE, BECAUSE, ASIDE, THAT_IS, WHERE, AT = (auto() for _ in range(9))
    RESPECTIVELY, ALWAYS, GIVEN_VALUES, STARTS = auto(), auto(), auto(), auto()
    # What keeps a sentence from being read: no assertion; another's; a condition in words.
    HEDGE, REPORTED, VAGUE, CONTRARY = auto(), auto(), auto(), auto()
    FILLER, UNKNOWN = auto(), auto()
    # Formulas, before and after they are told apart.
    FORMULA, REFERENCE, CITATION, CONDITION, VALUE, EXPRESSION, EQUALITY, OTHER = (
        auto() for _ in range(8)
    )


_POINT = r"(?:equilibri(?:um|a|ums)(?: (?:point|state|solution)s?)?|(?:steady|stationary) (?:state|point|solution)s?|(?:fixed|critical|rest|singular) points?)"
_SORTS = {
    "interior": r"interior|positive|co ?exist(?:ence|ing|ent)|endemic|non ?trivial|internal|inner",
    "origin": r"trivial|extinction|extinct|null|zero",
    "edge": r"axial|boundary|semi ?trivial|(?:predator|disease|infection) free|prey only|predator extinction",
    "named": r"(?:[a-z]+ (?:free|only)|first|second|third|fourth|last|other)",
}
_ASYMPTOTIC = r"asymptotic(?:al)?(?:ly)?"
_SYSTEM = r"(?:(?:model|dynamical|nonlinear|non linear) )?(?:system|model)(?: of (?:differential )?equations?)?"
_ORBIT = r"(?:periodic (?:orbit|solution)|closed (?:orbit|trajector[a-z]+))s?"
_ATTRACTS = rf"(?: (?:which|that) is (?:globally |orbitally |{_ASYMPTOTIC} )*stable(?: with respect to the set §)?)?"
_START = r"(?:start|initiat|begin|originat)(?:e|s|es|ing|ning)?"


def _trend(prefix: str) -> str:
    verb = rf"(?:strictly |monotonically )?{prefix}creases(?: strictly| monotonically)?"
    adjective = (
        rf"is (?:an? )?(?:strictly |monotonic(?:ally)? |monotone )*{prefix}creasing(?: function)?"
    )
    return rf"{verb} (?:with respect to|with increasing|with|in|as(?= § increases))|{adjective} (?:with respect to|with|in|of)"


PHRASES: list[tuple[Kind, str, str]] = [
    (Kind.PROPERTY, rf"(?:(?:both )?local(?:ly)? (?:and|as well as) )?global(?:ly)? (?:{_ASYMPTOTIC} )?stable|{_ASYMPTOTIC} globally stable|gas|global attractor|globally attract(?:ive|ing)", "globally_stable(@)"),
    (Kind.PROPERTY, rf"(?:local(?:ly)? |linearly )?(?:{_ASYMPTOTIC}|exponentially) (?:locally )?stable|(?:locally|linearly) stable|las|sink|(?:local )?attractor|attracting", "stable(@)"),
    (Kind.PROPERTY, r"stable", "stable(@)"),
    (Kind.PROPERTY, rf"conditionally (?:local(?:ly)? )?(?:{_ASYMPTOTIC} )?stable", "possible(stable(@))"),
    (Kind.PROPERTY, r"(?:locally |linearly )?(?:un ?stable|instable)", "unstable(@)"),
    (Kind.VERB_PROPERTY, r"loses (?:its )?stability|(?:is showing|shows) (?:un|in)stability", "unstable(@)"),
    (Kind.PROPERTY, r"(?:hyperbolic )?saddle(?: points?|s)?", "saddle(@)"),
    (Kind.PROPERTY, r"(?:(?:im)?proper )?nodes?|nodal", "node(@)"),
    (Kind.PROPERTY, r"focus|foci|spirals?(?: point)?", "focus(@)"),
    (Kind.PROPERTY, r"(?:neutrally stable |stable |neutral |nonlinear )?cent(?:er|re)(?: point| node)?", "center(@)"),
    (Kind.PROPERTY, r"(?:neutrally|marginally) stable|stable but not asymptotically stable", "not stable(@) and not unstable(@)"),
    (Kind.PROPERTY, r"(?:lyapunov|liapunov) stable|stable in the sense of (?:lyapunov|liapunov)", "not unstable(@)"),
    (Kind.PROPERTY, r"source|repell[eo]r|repelling", "unstable(@) and not saddle(@)"),
    (Kind.PROPERTY, r"(?:(?:biological|ecological)(?:ly)? )?(?:feasible|admissible)|(?:biological|ecological)(?:ly)? (?:relevant|meaningful|realistic)", "exists(@)"),
    (Kind.PROPERTY, r"unique", "count(@) == 1"),
    (Kind.VERB_PROPERTY, r"attracts (?:all|every) (?:the )?(?:positive|interior) (?:solutions?|orbits?|trajector(?:y|ies))", "globally_stable(@)"),
    (Kind.VERB_PROPERTY, r"exists?|lies? in the (?:open |closed |first |positive )+(?:quadrant|octant|orthant)", "exists(@)"),
    (Kind.NOUN_PROPERTY, r"existence|feasibility", "exists(@)"),
    (Kind.NOUN_PROPERTY, rf"(?:local |linear )?(?:{_ASYMPTOTIC} )?stability", "stable(@)"),
    (Kind.NOUN_PROPERTY, r"(?:local )?instability", "unstable(@)"),
    (Kind.NOUN_PROPERTY, r"non ?existence|infeasibility", "not exists(@)"),
    (Kind.NOUN_PROPERTY, rf"global (?:{_ASYMPTOTIC} )?stability", "globally_stable(@)"),
    (Kind.BIFURCATION, r"(?:(?:poincar[eé] )?andronov )?hopf(?: (?:bifurcations?|point|type))?", "hopf(@)"),
    (Kind.BIFURCATION, r"super ?critical hopf(?: bifurcation)?|hopf bifurcation is super ?critical", "supercritical(@)"),
    (Kind.BIFURCATION, r"sub ?critical hopf(?: bifurcation)?|hopf bifurcation is sub ?critical", "subcritical(@)"),
    *(
        (Kind.BIFURCATION, rf"{side and side[:-8] + ' ?critical '}(?:{words})(?: \( (?:{words}) \))? bifurcations?", f"{word}(@)" + (side and f" and {side}(@)"))
        for word, words in (("flip", "flip|period doubling"), ("neimark_sacker", "n(?:ei|ai|ie)mark sacker")) for side in ("", "supercritical", "subcritical")
    ),
    (Kind.BIFURCATION, r"(?:turing|diffusion (?:driven|induced)|diffusive) instability", "turing(@)"),
    (Kind.PROPERTY, r"turing unstable|diffusively unstable", "turing(@)"),
    (Kind.BIFURCATION, r"trans ?critical(?: bifurcations?)?", "transcritical(@)"),
    (Kind.BIFURCATION, r"(?:saddle node|fold)(?: bifurcations?)?", "fold(@)"),
    (Kind.BIFURCATION, r"bogdanov takens(?: bifurcation)?", "bogdanov_takens(@)"),
    *((Kind.BIFURCATION, rf"{word}(?: trans ?critical)? bifurcations?|(?:trans ?critical )?bifurcation is {word}", f"{word}(@, Varied)") for word in ("forward", "backward")),
    (Kind.BIFURCATION, r"(?:(?:super|sub) ?critical )?pitch ?fork(?: bifurcations?| point)?", "pitchfork(@, Varied)"),
    (Kind.BIFURCATION, r"cusp (?:bifurcation(?: point)?|point)", "cusp(@)"),
    (Kind.BIFURCATION, r"(?:bautin|generali[sz]ed hopf)(?: \( (?:bautin|generali[sz]ed hopf|gh) \))?(?: (?:bifurcation(?: point)?|point))?", "bautin(@)"),
    *((Kind.MEASURE, rf"(?:with|of) (?:an? |the )?(?:angular )?{word}(?: of| equal to)?(?: about| approximately)?", word) for word in ("period", "frequency")),
    (Kind.TREND, _trend("in"), ">"), (Kind.TREND, _trend("de"), "<"),
    (Kind.TREND, r"(?:is independent of|does not depend (?:up)?on)", "="),
    (Kind.CYCLE, rf"(?:(?:a )?unique|exactly one|only one) (?:globally |orbitally |{_ASYMPTOTIC} |stable |attracting )*limit cycle{_ATTRACTS}", "unique_limit_cycle(@)"),
    (Kind.CYCLE, r"(?:(?:un)?stable )?limit cycles?", "limit_cycle(@)"),
    (Kind.CYCLE, rf"(?:non ?(?:trivial|constant) |(?:un)?stable |positive )*{_ORBIT}", "limit_cycle(@) or center(@)"),
    (Kind.GLOBAL, r"(?:strictly )?positive|non ?negative|(?:positive(?:ly)? |forward )?invariant", "positive()"),
    (Kind.GLOBAL, r"(?:uniformly |ultimately |eventually )*bounded|dissipative", "bounded()"),
    (Kind.GLOBAL, r"(?:strongly )?persistent|persists", "persistent()"),
    (Kind.GLOBAL, r"permanent|uniformly (?:strongly )?persistent", "permanent()"),
    (Kind.WORDLESS, r"weakly persistent|cusp|(?:nilpotent|degenerate) cusp(?: point)?|cusp (?:point )?of (?:co ?dimension|order)|(?:uniformly |ultimately )?bounded (?:above |below )?by|(?:homoclinic|heteroclinic|turing(?: hopf)?|hopf turing|fold flip) bifurcation|chaotic|bi ?stab(?:le|ility)|non ?hyperbolic|(?:go(?:es)?|becomes?|is|are) extinct|dies? out", ""),
    (Kind.CONVERGES, r"(?:converg(?:es?|ing)|tends?|quenching|settles?(?: down)?|go(?:es)?) (?:to|towards?)|approach(?:es)?", ""),
    (Kind.CONSERVED, r"conserved(?: quantity)?|constant of (?:the )?motion|first integral", ""),
    *((Kind.DESCRIPTION, rf"(?:{words})(?: (?:{words}|{_SORTS['interior']}))? (?:{_POINT}|state|point|case)", sort) for sort, words in _SORTS.items()),
    (Kind.DESCRIPTION, r"origin", "origin"), (Kind.DESCRIPTION, r"dfe", "edge"), (Kind.DESCRIPTION, r"eep?", "interior"),
    (Kind.DESCRIPTION, _POINT, ""),
    (Kind.PRONOUN, r"it|this|(?:this|the|that|of) point|this one|which|the latter", ""),
    (Kind.SYSTEM, _SYSTEM, ""),
    (Kind.SOLUTIONS, r"(?:(?:positive|non ?negative) )?(?:solutions?|trajector(?:y|ies)|orbits?)|(?:positive|first|open|non ?negative) (?:quadrant|octant|orthant|cone)", ""),
    (Kind.EIGENVALUES, r"eigen ?values?|(?:characteristic|eigen) roots?", ""),
    (Kind.JACOBIAN, r"jacob[a-z]*n|jacobi|(?:variational|community|stability) matrix|characteristics? (?:equation|polynomial)|lineari[sz]ation", ""),
    (Kind.IF, r"if|when|whenever|provided(?: that)?|providing|(?:as|so) long as|as soon as|(?:in|for) the (?:special )?cases?(?: where| when| that| of)?|in case(?: of)?|on condition that|once", "if"),
    (Kind.IF, r"if and only if|iff|(?:exactly|precisely) (?:when|if)|when and only when|⇔", "iff"),
    (Kind.IF, r"according as|depending on whether", "if"),
    (Kind.IF, r"only (?:if|when|for|provided|in the cases?)", "only if"),
    (Kind.IF, r"unless|except (?:when|if|for)", "unless"),
    (Kind.WEAK_IF, r"for|under|with|given|at|as", "if"),
    (Kind.SUPPOSE, r"(?:suppos(?:e|ing)|assum(?:e|ing|ed))(?: that)?|let|consider(?: the case(?: where| when| that| of)?)?|case", "if"),
    (Kind.OTHERWISE, r"otherwise|else", ""),
    (Kind.WHICH_CASE, r"in the former case", "0"), (Kind.WHICH_CASE, r"in the latter case", "1"),
    (Kind.REVERSED, r"(?:the|this) (?:inequality|condition) (?:is reversed|fails|is violated|does not hold)|the (?:reversed?|opposite) (?:inequality|condition)", ""),
    (Kind.STANDING, r"throughout|henceforth|hereafter|from now on|in what follows|in the (?:sequel|rest|remainder)|always assume", ""),
    (Kind.MUST, r"must|requires?|necessary|needs?", ""),
    (Kind.CONDITION_NOUN, r"(?:(?:following|above|below) )?(?:conditions?|inequalit(?:y|ies)|assumptions?|hypothes[ei]s)", ""),
    (Kind.HOLDS, r"the (?:(?!not|equilibri|stable|unstable)[a-z]+ ){0,3}(?:rates?|capacity|effort|coefficient|constant|level|parameters?)(?: §(?= satisf| is such| are such))? (?:satisf(?:y|ies)|(?:is|are) such that)(?= §)|holds?(?: true)?|(?:is|are|be) (?:satisfied|met|true|fulfilled|valid)|satisfied|both|either", ""),
    (Kind.COMPARES, r"(?:is|are) (?:strictly )?(?:greater|larger|bigger|more|higher) than|exceeds|is above", ">"),
    (Kind.COMPARES, r"(?:is|are) (?:strictly )?(?:less|smaller|lower) than|is below", "<"),
    (Kind.COMPARES, r"equals|is equal to|(?:crosses|passes(?: through)?|reaches)(?: (?:the|a|its))?(?: critical| threshold| bifurcation)*(?: value)?", "=="),
    (Kind.BE, r"is|are|be|being|becomes?|remains?|stays?|turns? (?:out to be|into)|found to be|behaves (?:as|like)|corresponds to", ""),
    (Kind.HAS, r"has|have|admits?|possess(?:es)?|there (?:is|are|exists?)|undergo(?:es)?|exhibits?|experiences?|enters(?: into)?|is (?:surrounded|encircled|enclosed) by|(?:changes|loses|exchanges|switches) (?:its )?stability (?:through|via)|occurs?|takes place|arises?|appears?", ""),
    (Kind.AMOUNT, r"an? unique|the unique|(?:exactly|only|precisely) one", "== 1"),
    *((Kind.AMOUNT, rf"at {side} {word}(?: distinct)?", f"{sign} {n}") for side, sign in (("least", ">="), ("most", "<=")) for n, word in enumerate(("one", "two", "three", "four"), 1)),
    *((Kind.AMOUNT, rf"(?:exactly |only )?{word}(?: distinct| possible)?", f"== {n}") for n, word in enumerate(("two", "three", "four", "five", "six", "seven", "eight"), 2)),
    (Kind.NOT, r"not|never|no|no longer|cannot|can not|could not(?= admit| have (?:any|an?) )|can never|doesn't|isn't|neither|nor|fails? to|false|impossible", ""),
    (Kind.AND, r"and|as well as|&", ""), (Kind.OR, r"or", ""),
    (Kind.BUT, r"but|while|whereas|;|however|on the other hand|conversely", ""),
    (Kind.THEN, r"then|hence|thus|therefore|so|consequently|⇒|in (?:this|that) case|it follows that|this (?:implies|means|shows)(?: that)?", ""),
    (Kind.IMPLIES, r"impl(?:y|ies)|ensures?|guarantees?|leads to", "if"), (Kind.IMPLIES, r"is equivalent to", "iff"),
    (Kind.COMMA, r",", ""), (Kind.COLON, r":|—|–", ""), (Kind.OPEN, r"\(", ""), (Kind.CLOSE, r"\)", ""),
    (Kind.BECAUSE, r"since|because|knowing that", ""),
    (Kind.ASIDE, r"(?:which|that) (?:means|implies|shows|indicates|refers|confirms)|meaning|(?:as )?(?:shown|depicted|illustrated|seen) in|see|whose|with (?:an? |the |its )?(?:(?:one|two) dimensional |local(?:ly)? )?(?:(?:un)?stable|cent(?:er|re)) manifold|having|with (?:the )?(?:corresponding )?eigenvectors?|eigenvectors?", ""),
    (Kind.THAT_IS, r"i\.e\.|that is|(?:or )?equivalently|namely", ""),
    (Kind.WHERE, r"where|here|given by|defined (?:by|as|in)", ""),
    (Kind.AT, r"around|near|about|surrounding", ""),
    (Kind.RESPECTIVELY, r"respectively|resp\.", ""),
    (Kind.ALWAYS, r"always|unconditionally|all|every|only", ""),
    (Kind.GIVEN_VALUES, r"(?:parameter|parametric) (?:values|set)|(?:set|values) of (?:the )?(?:values of )?parameters?|(?:other|remaining|same|these|those|above|rest of the) (?:parameters|values)|the values", ""),
    (Kind.STARTS, rf"(?:positive |non ?negative )?initial (?:conditions?|values?|points?|data|populations?)|{_START}(?: (?:from|at|in|with))?", ""),
    (Kind.HEDGE, r"may|might|could|would|should|can(?= be| have| become| exhibit| undergo| occur)(?! be (?:shown|seen|proved|verified|checked|concluded|noted|observed|easily))|expect(?:ed)?|believe|seems?|suggests?|perhaps|probably|possibly|likely", "modal"),
    (Kind.HEDGE, r"whether|conjecture[ds]?|\?|to (?:show|prove|determine|check|verify|see|decide)|wish|want|said to be|called|open (?:problem|question)", ""),
    (Kind.REPORTED, r"et al\.?|according to|(?:earlier|previous) (?:work|stud(?:y|ies)|authors?)|(?:claimed|reported|showed|asserted|stated) (?:that|in)|the authors?|they (?:show|prove|found|claim)[a-z]*", ""),
    (Kind.VAGUE, r"small(?:er)?|larger?|sufficiently|enough|some|certain|suitable|appropriate|high(?:er)?|low(?:er)?|beyond|increas[a-z]+|decreas[a-z]+|absence|without|until|before|after|close|between|most|almost|sometimes|usually|typically|often|generic(?:ally)?|restricted|subsystem|subspace|lineari[sz]ed|linear system|delay(?:ed)?|diffusion|stochastic|noise|weak(?:ly)?|strong(?:ly)?|except|provided (?:by|in)", ""),
    (Kind.VAGUE, r"(?:region|domain|zone|regime)s? (?:[ivx]{1,3}|\d+|[b-h]|¶|where|in which)|parameter (?:plane|space|region)", ""),
    (Kind.VAGUE, r"there (?:exists?|are|is) (?:an? (?:open )?(?:set|range) of )?(?:parameter values|values of (?:the )?parameters|parameters)", ""),
    (Kind.VAGUE, r"along|directions?|axis", "direction"),
    (Kind.CONTRARY, r"contradiction|contrary|absurd[a-z]*", ""),
    (Kind.FILLER, r"(?:(?:biological|ecological)(?:ly)? )?(?:feasible|admissible|relevant|meaningful) (?:(?:parameter )?values(?: of (?:the |its )?parameters)?|parameters|choices?)|hyperbolic(?= (?:un)?stable| node| focus| sink| source| attractor| repell)", ""),
    (Kind.FILLER, r"small amplitude|(?:the )?roots are (?:purely imaginary|negative|positive)|with (?:respect|regard) to (?:the )?(?:(?:bifurcation|control) )?(?:parameter )?§|(?:with|taking|treating) § as (?:the|a) (?:bifurcation |control )?parameter|as you can (?:probably )?(?:guess|see)|not only|(?:un)?stable (?:manifold|direction|subspace|eigenvector)s?|cent(?:er|re) manifold|positive (?:constants?|parameters?|real parts?|coefficients?)|it (?:is|can be) (?:also )?(?:easily |readily )?(?:clear|easy to (?:see|show|verify|check)|obvious|evident|shown|seen|noted|observed|verified|concluded|proved)(?: that)?|for (?:all|any|every) (?:time|parameter values|(?:positive )?parameters)|in addition|in fact|in particular|in other words|as follows|as expected|(?:according to (?:the )?)?routh hurwitz(?: stability)?(?: criteri(?:on|a)| conditions?| theorem)?|according to ¶|(?:basic )?reproducti(?:on|ve) (?:number|ratio)(?= §)|under the flow(?: of)?|we have|in this paper", ""),
    (Kind.FILLER, r"giving|indicating|indicates|used?|evaluated?|depict(?:s|ed)?|observed|obtained|established|proved?|shown|seen|clear|easy|easily|readily|evident|concluded|verified|computed|calculated|been|analysis|applying|section|paper|respect|mentioned|considered|proposed|denoted|simple|direct|directly|calculation|computation|summari[sz]e|summary|main|statement|illustrates?|numerical(?:ly)?|simulations?", ""),
    (Kind.FILLER, r"the|an?|of|in|on|to|by|from|its|our|we|us|one|can|will|shall|also|now|still|again|indeed|actually|clearly|obviously|evidently|moreover|furthermore|further|finally|similarly|likewise|first|next|that|these|there|does|do|such|each|any|following|follows|point|points|note|notice|remark|observe|recall|conclude|deduce|find|obtain|get|gives|yields|shows?|state|nature|locally|corresponding|above|below|theorem|lemma|proposition|corollary|using|criterion|criteria|result|results|figure|fig\.|table|equations?|eq\.|same|fixed|keeping|taking|choosing|setting|set|parameters?|values?|interior|region|plane|bifurcation|makes|matrix|threshold|critical|[-.'\"*]|\d[\d.]*[a-z]?|[ivx]{1,3}|[b-h]", ""),
]  # fmt: skip


def _longest_first(pattern: str) -> str:
    """An alternation takes the first that matches, so those of more words must lead."""
    options = sorted((text for _, _, text in split_at(pattern, r"\|")), key=lambda p: -p.count(" "))
    return "|".join(options)


# One group for each phrase, all tried at the same place in one call.
_EVERY_PHRASE = re.compile(
    "".join(rf"(?:(?=({_longest_first(p)})(?: |$))|)" for _, p, _ in PHRASES)
)
assert _EVERY_PHRASE.groups == len(PHRASES)
ASSERTING = (
    Kind.PROPERTY, Kind.VERB_PROPERTY, Kind.BIFURCATION, Kind.CYCLE, Kind.GLOBAL, Kind.CONVERGES, Kind.WORDLESS,
    Kind.RESULT,
)  # fmt: skip
# No phrase has more words.
LONGEST_PHRASE = 18


@lru_cache(maxsize=5000)
def phrase_at(words: str) -> tuple[Kind, str, str]:
    """The kind, text and meaning of the longest phrase with which `words` start."""
    found = _EVERY_PHRASE.match(words)
    assert found
    spans = found.regs[1:]
    if (longest := max(spans))[1] <= 0:
        return Kind.UNKNOWN, words.partition(" ")[0], ""
    kind, _, meaning = PHRASES[spans.index(longest)]
    return kind, words[: longest[1]], meaning
