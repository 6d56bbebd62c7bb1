"""A few lines of plain SymPy that reproduce a refutation without this package."""

from __future__ import annotations

import builtins
import keyword
from collections.abc import Iterator

from ..audit.results import Observation, Outcome
from ..kernel.judge import REFUTED
from ..kernel.words import LOCAL_PREDICATES, ORBIT_PREDICATES
from ..language.kinds import ODE
from ..language.syntax import ARITHMETIC, ELEMENTARY, EXTREMES, PI, Node, name
from ..language.text import as_text
from ..language.validation import entries, printed_last, printed_number

_OURS = frozenset(
    (
        "sp",
        "mp",
        "f",
        "J",
        "at",
        "N",
        "X",
        "rate",
        "flow",
        "settle",
        "spectrum",
        "equilibria",
        "product",
        "end",
        "left",
        "right",
        "roots",
        *dir(builtins),
    )
)
_ON_AXIS = "any(abs(z.real) < 1e-9 for z in roots)"
_TESTS = {
    "stable": "all(z.real < 0 for z in roots)",
    "unstable": "any(z.real > 0 for z in roots)",
    "saddle": "min(z.real for z in roots) < 0 < max(z.real for z in roots)",
    "node": "all(z.imag == 0 and z.real*roots[0].real > 0 for z in roots)",
    "focus": "any(z.imag != 0 and z.real != 0 for z in roots)",
}
_MOVING = """def moving(at_point, k):  # the derivative along a branch of equilibria
    V = sp.S(at_point(dict(zip(X, X))))
    return sum((V.diff(x)*v for x, v in zip(X, -J.LUsolve(f.diff(k)))), V.diff(k))"""
_SPECTRUM = """def spectrum(M):  # eigenvalues, with repeats
    factors = M.subs(at).charpoly().sqf_list()[1]
    return sp.Matrix([z for p, n in factors for z in p.nroots(maxsteps=999)*n])"""
_EQUILIBRIA = """def equilibria():  # each coordinate by elimination, then the combinations at rest
    from itertools import product
    above, below = zip(*(sp.fraction(sp.cancel(g)) for g in f.subs(at)))
    system, options = [*above, 1 - t*sp.prod(below)], []
    for last in X:
        basis = sp.groebner(system, t, *sorted(X, key=lambda v: v == last), order="grevlex")
        if not basis.is_zero_dimensional:
            return sp.solve(list(f.subs(at)), list(X), dict=True)
        options.append({root.evalf(40) for root in sp.real_roots(basis.fglm("lex")[-1])})
    points = (dict(zip(X, point)) for point in product(*options))
    return [p for p in points if sp.Matrix(above).subs(p).norm() < 1e-20 < abs(sp.prod(below).subs(p))]"""
_FLOW = """def flow(T):  # the solution at time T, by Taylor series
    speed = sp.lambdify([X], list(f.subs(at)), "mpmath")
    return mp.odefun(lambda _, x: speed(x), 0, [mp.mpf(N(x)) for x in {start}])(mp.mpf(N(T)))"""
_SETTLE = """def settle():  # the state in the long run, by implicit steps that follow the solution
    speed, slope = (sp.lambdify([X], g.subs(at), "mpmath") for g in (f, J))
    x = mp.matrix([mp.mpf(N(v)) for v in {start}])
    for k in range(1, 3001):
        h, v = 0.02*min(1, 1/mp.norm(slope(x))) * (1 + (k/500)**4), speed(x)
        x += mp.lu_solve(mp.eye(len(X)) - h*slope(x), h*v)
    return list(x)"""


class _Script:
    def __init__(self, outcome: Outcome) -> None:
        self.spec, self.witness = outcome.claim.spec, dict(outcome.witness or ())
        self.tolerance = outcome.claim.tolerance
        self.points = list(
            dict.fromkeys(key.partition(".")[0] for key in self.witness if "." in key)
        )
        self.taken = {*self.spec.taken, *self.points, "t"}
        self.helpers: dict[str, None] = {}
        self.start = f"[{', '.join(self.code(self.witness.get(f'{x}(0)', name('t'))) for x in self.spec.states)}]"

    def safe(self, word: str) -> str:
        if not keyword.iskeyword(word) and word not in _OURS and not word.startswith("__"):
            return word
        while (word := "v" * word.startswith("__") + word + "_") in self.taken:
            pass
        return word

    def code(self, node: Node) -> str:
        return as_text(node.rewritten(self._python))

    def _python(self, node: Node) -> Node | None:
        op, args, states = node.op, node.args, self.spec.states
        if op == "mul" and args[0].op == "num" or op == "pow" and args[0].op == "num":
            return node.with_args(
                [
                    name(
                        f'sp.S("{args[0].text}")'
                        if not args[0].text.isdigit()
                        else f"sp.S({int(args[0].text)})"
                    )
                    if any(a.op == "inv" for a in args) or op == "pow"
                    else args[0].rewritten(self._python),
                    *(a.rewritten(self._python) for a in args[1:]),
                ]
            )
        if op in ("num", "imag"):
            digits = str(int(node.text)) if node.text.isdigit() else f'sp.Rational("{node.text}")'
            return name(digits if op == "num" else f"({digits}*sp.I)")
        if op == "name" and node.text in self.points:
            return name(f"X.subs({self.safe(node.text)})")
        if op == "name":
            return name(self.safe(node.text) if node.text in self.taken else f"sp.{node.text}")
        if op == "coord":
            return name(f"{self.safe(args[0].text)}[{self.safe(node.text)}]")
        if op == "at":
            if args[0].text == "0":
                return name(f"sp.S({self.code(self.witness[f'{node.text}(0)'])})")
            self.helpers[_FLOW] = None
            return name(f"sp.S(flow({self.code(args[0])})[{states.index(node.text)}])")
        if op == "list":
            return name(f"sp.Matrix({self._rows(node)})")
        if op == "index":
            return name(
                f"{self.code(args[0])}[{', '.join(str(int(a.text) - 1) for a in args[1:])}]"
            )
        return name(self._call(node)) if op == "call" else None

    def _rows(self, node: Node) -> str:
        return (
            f"[{', '.join(map(self._rows, node.args))}]" if node.op == "list" else self.code(node)
        )

    def _call(self, node: Node) -> str:
        word = node.text
        if node == PI:
            return "sp.pi"
        if word in EXTREMES:
            parts = ", ".join(f"N({self.code(arg)})" for arg in node.args)
            return f"sp.{word.title()}(*sp.flatten([{parts}]))"
        if word in ARITHMETIC:
            function, inner = (
                f"sp.{'Abs' if word == 'abs' else word}",
                node.args[0].beneath_entrywise,
            )
            is_list = (
                inner.op == "list"
                or inner.text in self.points
                or inner.is_call("jacobian", "eigenvalues", "charpoly")
            )
            argument = self.code(node.args[0])
            return f"{argument}.applyfunc({function})" if is_list else f"{function}({argument})"
        if word == "diff":
            return self._derivative(node)
        if word == "rate":
            self.helpers["rate = lambda V: (sp.Matrix([V]).jacobian(X)*f)[0] + sp.diff(V, t)"] = (
                None
            )
            return f"rate({self.code(node.args[0])})"
        if word == "limit":
            self.helpers[_SETTLE] = None
            settled = node.args[0].rewritten(
                lambda n: name(n.text) if n.op == "at" and "t" in n.names else None
            )
            return f"sp.S({self.code(settled)}).subs(zip(X, end))"
        matrix = f"J.subs({self.safe(node.args[0].text)})" if node.args else "J"
        forms = {"jacobian": matrix, "trace": f"{matrix}.trace()", "det": f"{matrix}.det()"}
        forms["charpoly"] = f"sp.Matrix({matrix}.subs(at).charpoly().all_coeffs())"
        forms["eigenvalues"] = f"spectrum({matrix})"
        if word == "eigenvalues":
            self.helpers[_SPECTRUM] = None
        if word not in forms:
            raise NotImplementedError
        return forms[word]

    def _derivative(self, node: Node) -> str:
        """The state stands for the equilibrium, until the implicit function theorem has been used."""
        points = [self.safe(key) for key in self.points if key in node.names]
        quantity, parameter = map(self.code, node.args)
        if node.mentions("eigenvalues", "charpoly") or (
            points and (points[1:] or {*self.spec.states} & {*node.names, *self.spec.assume.names})
        ):
            raise NotImplementedError
        if not points:
            return f"sp.diff({quantity}, {parameter})"
        self.helpers[_MOVING] = None
        return f"moving(lambda {points[0]}: {quantity}, {parameter}).subs({points[0]})"

    def opening(self) -> Iterator[str]:
        spec = self.spec
        names = [
            *spec.states,
            *spec.parameters,
            *(s for s in spec.symbols if s in self.witness),
            "t",
        ]
        yield f'{", ".join(map(self.safe, names))} = sp.symbols("{" ".join(names)}")'
        yield f"X = sp.Matrix([{', '.join(map(self.safe, spec.states))}])"
        yield "f = sp.Matrix([" + ",\n               ".join(map(self.code, spec.equations)) + "])"
        yield "J = f.jacobian(X)"
        values = [(key, node) for key, node in self.witness.items() if key in names]
        plain = [pair for pair in values if pair[0] not in (*spec.states, "t")]
        yield f"at = {self._dictionary(plain)}"
        moving = (
            f".subs({self._dictionary([pair for pair in values if pair not in plain])})"
            if len(plain) < len(values)
            else ""
        )
        yield f"N = lambda value: sp.S(value).subs(at){moving}.evalf(25)"
        for point in self.points:
            yield f"{self.safe(point)} = {self._dictionary([(x, self.witness[f'{point}.{x}']) for x in spec.states])}"
            yield f"assert N(f.subs({self.safe(point)})).norm() < 1e-15  # {point} is an equilibrium"

    def _dictionary(self, pairs: list[tuple[str, Node]]) -> str:
        return "{" + ", ".join(f"{self.safe(key)}: {self.code(node)}" for key, node in pairs) + "}"

    def _comparison(self, seen: Observation) -> Iterator[str]:
        relation = seen.leaf.text
        left, right = printed_last(*seen.leaf.args) if relation == "~=" else seen.leaf.args
        sides = [f"N({self.code(side)})" for side in (left, right)]
        yield from ["end = settle()"] if seen.leaf.mentions("limit") else []
        yield from (f"left = {sides[0]}", f"right = {sides[1]}", 'print(left, "against", right)')
        listed = any(side.op == "list" for side in (left, right))
        unordered = any(side.beneath_entrywise.is_call("eigenvalues") for side in (left, right))
        gap = "(left - right).norm()" if listed else "abs(left - right)"
        if unordered:
            gap = "max(min(abs(a - b) for a in p) for p, q in ((left, right), (right, left)) for b in q)"
        if relation in ("==", "!=") and seen.holds == (relation == "!="):
            yield f"assert {gap} > 1e-20" if "oo" not in seen.leaf.names else "assert left != right"
        elif relation == "~=" and not seen.holds and self.tolerance is None:
            units = [digits[0][1] for digits in map(printed_number, entries(right)) if digits]
            yield f"assert {gap} >= {float(min(units, default=0)) / 2:g}  # half a unit of the last printed digit"
        elif relation not in ("==", "!=", "~=") and not listed and not unordered:
            yield f"assert {'' if seen.holds else 'not '}(sp.im(left - right) == 0 and (left - right).round(20) {relation} 0)"

    def _predicate(self, seen: Observation) -> Iterator[str]:
        leaf = seen.leaf
        if leaf.is_call(*LOCAL_PREDICATES, *ORBIT_PREDICATES) and leaf.args:
            yield f"roots = [complex(z) for z in {self._call(Node('call', leaf.args[:1], 'eigenvalues'))}]"
            yield 'print("eigenvalues:", roots)'
            if leaf.text in _TESTS:
                yield f"assert {'' if seen.holds else 'not '}({_TESTS[leaf.text]})" + (
                    f" or {_ON_AXIS}" if seen.holds else ""
                )
        if "other" in self.points and not leaf.is_call(*LOCAL_PREDICATES):
            yield f'print("a further equilibrium:", other, "with eigenvalues", {self._call(Node("call", (name("other"),), "eigenvalues"))}.T)'
        elif leaf.mentions("exists", "count"):
            yield from self._counted(leaf)

    def _counted(self, leaf: Node) -> Iterator[str]:
        label = next(n.args[0].text for n in leaf.walk() if n.is_call("exists", "count"))
        if found := [p for p in self.points if p.partition("_")[0] == label.partition("_")[0]]:
            yield f'print("equilibria that meet the condition of {label}:", {", ".join(map(self.safe, found))})'
        else:
            formulas = (*self.spec.equations, *self.witness.values())
            rational = not any(
                n.is_call(*ELEMENTARY) or (n.op == "pow" and not n.args[1].text.isdigit())
                for node in formulas
                for n in node.walk()
            )
            self.helpers |= {_EQUILIBRIA: None} if rational else {}
            listing = (
                "equilibria()" if rational else "sp.solve(list(f.subs(at)), list(X), dict=True)"
            )
            yield f'print("all equilibria:", {listing})  # none is {label}'

    def lines(self, seen: Observation) -> list[str]:
        leaf = seen.leaf
        try:
            body = list(
                self._comparison(seen)
                if leaf.op == "compare" and not leaf.mentions("count")
                else self._predicate(seen)
            )
        except NotImplementedError:
            body = (
                list(
                    self._predicate(
                        Observation(Node("call", (name(self.points[0]),), "hopf"), True)
                    )
                )
                if self.points
                else []
            )
        shown = as_text(leaf)
        return [
            f"# {'true' if seen.holds else 'false'} here: {shown if len(shown) < 80 else shown[:77] + '...'}",
            *body,
        ]


def reproduction(outcome: Outcome) -> str | None:
    if outcome.verdict != REFUTED or outcome.witness is None or outcome.claim.spec.kind != ODE:
        return None
    script = _Script(outcome)
    body = [line for seen in outcome.observations for line in script.lines(seen)]
    helpers = [helper.replace("{start}", script.start) for helper in script.helpers]
    imports = "import sympy as sp" + (
        ", mpmath as mp" if any("mp." in helper for helper in helpers) else ""
    )
    return "\n".join([imports, *script.opening(), *helpers, *body]) + "\n"
