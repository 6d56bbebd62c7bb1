"""What tells the languages apart once they are parsed, and how each calls its solvers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Solver:
    """`formals` are the solver's first arguments; `model` names the roles in the model's."""

    formals: str
    model: str
    function: str
    start: str
    parameters: str = ""


@dataclass(frozen=True)
class Language:
    name: str
    first_index: int
    solvers: Mapping[str, Solver]
    # The orders of arguments by which a model is known, if the file calls no solver.
    signatures: tuple[str, ...]
    constants: Mapping[str, str]
    # Two variables may hold the same array, so that a change to one changes both.
    shares_arrays: bool = False
    # An inner function assigns to the variables of the function round it.
    shares_variables: bool = False
    # Library functions whose name means something else in another language.
    synonyms: Mapping[str, str] = field(default_factory=dict)


_DESOLVE = Solver("y times func parms", "time state", "func", "y", "parms")
_ODE45 = Solver("odefun tspan y0 options", "time state", "odefun", "y0")
_PROBLEM = Solver("f u0 tspan p", "state parameters time", "f", "u0", "p")
JULIA_IN_PLACE = "rates state parameters time"
_UNSET = dict.fromkeys(("NaN", "nan"), "unset")

PYTHON = Language(
    "Python", 0,
    {"odeint": Solver("func y0 t args", "state time", "func", "y0", "args"),
     "solve_ivp": Solver("fun t_span y0 method t_eval dense_output events vectorized args", "time state", "fun", "y0", "args")},
    ("time state", "state time"),
    {"pi": "pi", **_UNSET, **dict.fromkeys(("np", "numpy", "math", "scipy", "integrate"), "module")},
    shares_arrays=True,
    synonyms={"e": "euler", "newaxis": "nothing", "list": "as.list", "tuple": "as.list", "dict": "record", "empty_like": "similar",
              "empty": "zeros", "pow": "^", "power": "^", "matmul": "@", "dot": "@", "multiply": "*", "divide": "/", "T": "'",
              "SimpleNamespace": "record", "hstack": "concatenate", "deepcopy": "copy", "float64": "float", "identity": "eye"},
)  # fmt: skip
R = Language(
    "R", 1,
    dict.fromkeys(("ode", "lsoda", "lsode", "lsodes", "lsodar", "vode", "radau", "rk", "rk4", "euler"), _DESOLVE),
    ("time state",),
    {"pi": "pi", "NA": "unset", "NA_real_": "unset", "NULL": "nothing", **_UNSET, "TRUE": "true", "FALSE": "false"},
    synonyms={"list": "record", "t": "'", "numeric": "zeros", "length": "numel", "as.numeric": "flatten", "as.vector": "flatten",
              "unname": "flatten", "unlist": "c", "invisible": "float", "seq": "sequence", "seq_len": "up to"},
)  # fmt: skip
MATLAB = Language(
    "MATLAB", 1,
    dict.fromkeys(("ode45", "ode23", "ode78", "ode89", "ode113", "ode15s", "ode23s", "ode23t", "ode23tb"), _ODE45)
    | {"lsode": Solver("fcn x0 t", "state time", "fcn", "x0")},
    ("time state", "state time"),
    {"pi": "pi", "e": "euler", **_UNSET, "true": "true", "false": "false"},
    shares_variables=True,
    synonyms={"power": "^", "transpose": "'", "double": "float", "num2cell": "as.list", "dot": "inner"},
)  # fmt: skip
JULIA = Language(
    "Julia", 1,
    {"ODEProblem": _PROBLEM}
    | dict.fromkeys(("SteadyStateProblem", "CoupledODEs", "ContinuousDynamicalSystem"), Solver("f u0 p", _PROBLEM.model, "f", "u0", "p")),
    (JULIA_IN_PLACE, "state parameters time"),
    {"pi": "pi", "π": "pi", "ℯ": "euler", "nothing": "nothing", **_UNSET, "true": "true", "false": "false"},
    shares_arrays=True, shares_variables=True,
    synonyms={"length": "numel", "zero": "zeros_like", "transpose": "'", "dot": "inner", "Float64": "float", "collect": "copy",
              "eachindex": "seq_along", "ODEFunction": "first argument", "Dict": "pairs", "push!": "append", "deepcopy": "copy",
              **dict.fromkeys(("SVector", "MVector", "ComponentArray", "ComponentVector", "LVector", "vcat"), "c")},
)  # fmt: skip

_DELAY = "solves a delay equation, and delay equations are not supported"
_NOISE = "solves an equation with noise, and stochastic models are not supported"
OTHER_SOLVERS = {
    **dict.fromkeys(("dede", "dde23", "ddesd", "ddensd", "DDEProblem", "ddeint", "jitcdde"), _DELAY),
    **dict.fromkeys(("SDEProblem", "RODEProblem", "JumpProblem", "itoint", "stratint"), _NOISE),
    **dict.fromkeys(("DiscreteProblem", "DeterministicIteratedMap"), "iterates a discrete map; only differential equations are supported"),
    **dict.fromkeys(("ode15i", "daspk", "DAEProblem"), "solves an implicit system, and algebraic constraints are not supported"),
    **dict.fromkeys(("ode.1D", "ode.2D", "ode.3D", "pdepe"), "solves a model in space, and partial differential equations are not supported"),
    **dict.fromkeys(("fde12", "fde_pi12_pc", "FODEProblem", "FDEsolver"), "solves a fractional equation, and fractional orders are not supported"),
    "SecondOrderODEProblem": "solves an equation of higher order; write it as a first-order system",
}  # fmt: skip
_EVENT = "an event may change or stop the solution; events and piecewise terms are not supported"
OTHER_OPTIONS = {
    **dict.fromkeys(("events", "rootfun", "rootfunc", "callback"), _EVENT),
    **dict.fromkeys(("mass", "mass_matrix"), "a mass matrix is not supported; solve for the derivatives"),
    "forcings": "a forcing depends on time itself; explicit time is not supported",
}  # fmt: skip
# Calls that only show or check something. All others are followed, or refused.
HARMLESS = frozenset(
    """print println printf fprintf sprintf disp display show cat message warning warn stop error raise
    assert stopifnot throw flush.console clc clear clearvars close figure clf hold grid box axis format
    tic toc drawnow shg pause subplot plot legend xlabel ylabel title rng pkg syms colorbar""".split()  # noqa: SIM905
)
# Calls that may give any variable a new value.
OVERWRITING = frozenset(
    """source sys.source load attach list2env assign eval evalc evalin assignin exec run include globals
    import*""".split()  # noqa: SIM905
)
# NumPy's functions leave their arguments alone, apart from these.
OVERWRITING_ARRAYS = frozenset(
    ("copyto", "put", "place", "putmask", "fill_diagonal", "shuffle", "at", "setattr")
)
