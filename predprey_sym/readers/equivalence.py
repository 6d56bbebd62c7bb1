"""Whether two printings give the same system, however each is written."""

from __future__ import annotations

import cmath
import math
from random import Random

from ..language.records import Spec
from ..language.syntax import Node

# Different formulas agree this closely at two random points only by design.
_TOLERANCE, _TRIALS = 1e-11, 2
_FUNCTIONS = {"exp": cmath.exp, "log": cmath.log, "sqrt": cmath.sqrt, "acos": cmath.acos}


def _value(node: Node, trial: int) -> complex:
    if node.op == "name":
        return Random(f"{trial} {node.text}").uniform(0.5, 1.5)
    if node.op == "num":
        return float(node.value)
    parts = [_value(arg, trial) for arg in node.args]
    match node.op:
        case "sum":
            return sum(parts)
        case "mul":
            return math.prod(parts)
        case "neg":
            return -parts[0]
        case "inv":
            return 1 / parts[0]
        case "pow":
            return parts[0] ** parts[1]
    return _FUNCTIONS[node.text](parts[0])


def same_system(one: Spec, other: Spec) -> bool:
    if {*one.states} != {*other.states} or one.parameters != other.parameters:
        return False
    if one.kind != other.kind:
        return False
    theirs = dict(zip(other.states, other.equations, strict=True))
    try:
        return all(
            node == theirs[state]
            or cmath.isclose(_value(node, k), _value(theirs[state], k), rel_tol=_TOLERANCE)
            for state, node in zip(one.states, one.equations, strict=True)
            for k in range(_TRIALS)
        )
    except (ArithmeticError, ValueError, KeyError):
        return False
