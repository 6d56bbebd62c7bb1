"""Check that a statement uses known names and that its parts fit together."""

from __future__ import annotations

from ..errors import InputError, suggestion
from ..kernel.words import FUNCTIONS, refusal, term_of, word_of
from ..kernel.words.word import Argument, Term
from ..language.records import Spec
from ..language.syntax import ENTRYWISE, EXTREMES, IMPLICATIONS, PI, Node, name
from ..language.validation import quoted

# The shape of a number is (); of a list, (n,); of a matrix, (n, m); of a condition, None.
Shape = tuple[int, ...] | None


def _describe(shape: Shape) -> str:
    if not shape:
        return "a condition" if shape is None else "a number"
    return (
        f"a list of {shape[0]}" if len(shape) == 1 else f"a {' by '.join(map(str, shape))} matrix"
    )


def require(node: Node, spec: Spec, wanted: Shape) -> None:
    found = shape_of(node, spec)
    if found != wanted:
        raise InputError(
            f"{quoted(node)} is {_describe(found)}, where {_describe(wanted)} is needed"
        )


def _equilibrium(node: Node, spec: Spec) -> None:
    names = dict(spec.equilibria)
    if node.op != "name" or node.text not in names:
        hint = suggestion(node.text, names) or "; name it under [equilibria]"
        raise InputError(f"{quoted(node)} is not a named equilibrium{hint}")


def _quantity(node: Node, spec: Spec) -> tuple[int, ...]:
    shape = shape_of(node, spec)
    if shape is None:
        raise InputError(f"{quoted(node)} is a condition, where a quantity is needed")
    return shape


def shape_of(node: Node, spec: Spec) -> Shape:
    """The shape of a node whose abbreviations are written out. Raises InputError on a misfit."""
    op, args = node.op, node.args
    if cause := refusal(node, spec.kind):
        raise InputError(cause)
    if op == "name":
        if node.text in dict(spec.equilibria):
            return (len(spec.states),)
        if node.text not in spec.taken | {"t", "oo", "pi"}:
            hint = suggestion(node.text, spec.taken) or "; a further constant goes under 'symbols'"
            raise InputError(f"unknown name '{node.text}'{hint}")
        return ()
    if op == "coord":
        _equilibrium(args[0], spec)
        if node.text not in spec.states:
            raise InputError(
                f"in {quoted(node)}, '{node.text}' is not a state{suggestion(node.text, spec.states)}"
            )
        return ()
    if op == "call":
        return () if node == PI else _shape_of_call(node, spec)
    if op in ("and", "or", "not", "bool", *IMPLICATIONS):
        for arg in args:
            require(arg, spec, None)
        return None
    if op == "index":
        return _shape_of_entry(node, spec)
    shapes = [_quantity(arg, spec) for arg in args]
    distinct = list(dict.fromkeys(shapes))
    if op == "compare" and not {"==", "!=", "~="} & {*node.text.split()}:
        distinct = [shape for shape in distinct if shape] or [()]
    if op == "compare" and _fits_fixed_total(node, shapes, spec):
        return None
    if op == "mul" and sum(map(bool, shapes)) == 1:
        return max(shapes)
    if len(distinct) > 1:
        raise InputError(f"{quoted(node)} mixes {' with '.join(map(_describe, distinct))}")
    if op in ("mul", "inv", "pow") and distinct != [()]:
        raise InputError(f"in {quoted(node)}, a list or matrix can only be multiplied by a number")
    if op == "list":
        return (len(args), *distinct[0])
    return None if op == "compare" else distinct[0] if distinct else ()


def _shape_of_entry(node: Node, spec: Spec) -> Shape:
    whole, *places = node.args
    shape = _quantity(whole, spec)
    if whole.beneath_entrywise.is_call("eigenvalues"):
        raise InputError("eigenvalues come in no fixed order; compare the whole list")
    fits = all(
        p.op == "num" and p.text.isdigit() and 1 <= int(p.text) <= n
        for p, n in zip(places, shape, strict=False)
    )
    if len(places) > len(shape) or not fits:
        raise InputError(f"{quoted(node)} is not an entry of {_describe(shape)} (count from 1)")
    return shape[len(places) :]


def _fits_fixed_total(node: Node, shapes: list[tuple[int, ...]], spec: Spec) -> bool:
    """Whether a list that a fixed total shortens is compared with a shorter list."""
    fixing = (part for part in spec.expand(spec.assume).conjuncts if part.text == "==")
    if len(shapes) != 2 or not any({*part.names} & {*spec.states} for part in fixing):
        return False
    return any(
        (term := term_of(side.beneath_entrywise))
        and term.shrinks
        and len(other) == 1
        and other < own
        for side, own, other in zip(node.args, shapes, shapes[::-1], strict=True)
    )


def _argument(kind: Argument, arg: Node, node: Node, spec: Spec) -> None:
    if kind in (Argument.EQUILIBRIUM, Argument.EQUILIBRIA):
        _equilibrium(arg, spec)
    elif kind is Argument.PARAMETER:
        if arg not in map(name, spec.parameters):
            raise InputError(
                f"{quoted(arg)} is not a parameter{suggestion(arg.text, spec.parameters)}"
            )
    elif kind is Argument.VARYING:
        if arg.follows_solution:
            raise InputError(
                f"in {quoted(node)}, a solution cannot be differentiated in a parameter"
            )
    elif not node.is_call(*ENTRYWISE):
        require(arg, spec, None if kind is Argument.CONDITION else ())
    if kind is Argument.ALONG_SOLUTION and any(key in spec.states for key in arg.names):
        raise InputError(
            f"in {quoted(node)}, write each state as a function of time, as in limit(x(t))"
        )


def _shape_of_call(node: Node, spec: Spec) -> Shape:
    if node.text not in FUNCTIONS:
        raise InputError(f"unknown function '{node.text}'{suggestion(node.text, FUNCTIONS)}")
    if node.is_call(*EXTREMES):
        shapes = [_quantity(arg, spec) for arg in node.args]
        if len(shapes) < 2 and not any(shapes):
            raise InputError(
                f"in {quoted(node)}, '{node.text}' takes a list, or two or more numbers"
            )
        return ()
    word = word_of(node)
    forms = word.takes if word else ((Argument.QUANTITY,),)
    kinds = next((form for form in forms if len(form) == len(node.args)), None)
    if (Argument.EQUILIBRIA,) in forms:
        kinds = (Argument.EQUILIBRIA,) * len(node.args)
    if kinds is None:
        counts = " or ".join(str(len(form)) for form in forms)
        raise InputError(f"in {quoted(node)}, '{node.text}' takes {counts} argument(s)")
    for kind, arg in zip(kinds, node.args, strict=True):
        _argument(kind, arg, node, spec)
    if node.is_call(*ENTRYWISE):
        return _quantity(node.args[0], spec)
    return word.shape(len(spec.states)) if isinstance(word, Term) else None if word else ()
