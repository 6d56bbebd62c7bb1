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


@dataclass(frozen=True, eq=False)
class Language:
    first_index: int
    solvers: Mapping[str, Solver]
    # The orders of arguments by which a model is known, if the file calls no solver.
    signatures: tuple[str, ...]
    constants: Mapping[str, str]
    # Each function that is read, with its key in `library.FUNCTIONS`.
    functions: Mapping[str, str]
    # Constants that only a module has.
    members: Mapping[str, str] = field(default_factory=dict)
    no_numbers: tuple[str, ...] = ()
    # These take the problem that a solver has made.
    runners: tuple[str, ...] = ()
    # Two variables may hold the same array, so that a change to one changes both.
    shares_arrays: bool = False
    # An inner function assigns to the variables of the function round it.
    shares_variables: bool = False


def _functions(listed: str) -> dict[str, str]:
    """Each is `name`, or `name=key`."""
    common = "exp log sqrt log10 log2 log1p expm1 sinh cosh tanh sum prod"
    pairs = (word.partition("=") for word in f"{common} {listed}".split())
    return {word: key or word for word, _, key in pairs}


_DESOLVE = Solver("y times func parms", "time state", "func", "y", "parms")
_ODE45 = Solver("odefun tspan y0 options", "time state", "odefun", "y0")
_JULIA_OUT_OF_PLACE = "state parameters time"
JULIA_IN_PLACE = f"rates {_JULIA_OUT_OF_PLACE}"

PYTHON = Language(
    first_index=0,
    solvers={
        "odeint": Solver("func y0 t args", "state time", "func", "y0", "args"),
        "solve_ivp": Solver(
            "fun t_span y0 method t_eval dense_output events vectorized args",
            "time state",
            "fun",
            "y0",
            "args",
        ),
    },
    signatures=("time state", "state time"),
    constants={
        "pi": "pi",
        "nan": "unset",
        **dict.fromkeys(("np", "numpy", "math", "scipy", "integrate"), "module"),
    },
    functions=_functions(
        """square array asarray copy deepcopy float float64=float int len range arange=range zip enumerate append
        list=as.list tuple=as.list tolist=as.list dict SimpleNamespace=dict get values items update partial zeros ones full zeros_like
        empty=zeros empty_like=similar eye identity=eye diag pow=^ power=^ matmul=@ dot=@ multiply=* divide=/ T='
        transpose=' shape size reshape flatten ravel concatenate hstack=concatenate"""
    ),
    members={"e": "euler", "newaxis": "nothing"},
    shares_arrays=True,
)
R = Language(
    first_index=1,
    solvers=dict.fromkeys(("ode", "lsoda", "lsode", "lsodes", "lsodar", "vode", "radau", "rk", "rk4", "euler"), _DESOLVE),
    signatures=("time state",),
    constants={"pi": "pi", "NULL": "nothing", "TRUE": "true", "FALSE": "false", **dict.fromkeys(("NA", "NA_real_", "NaN"), "unset")},
    functions=_functions(
        """c list=record data.frame=record as.list unlist=c unname=flatten as.numeric=flatten as.vector=flatten drop=flatten invisible=float
        setNames length=numel numeric=zeros vector rep seq=sequence seq_len seq_along matrix diag t=' cbind=row rbind"""
    ),
    no_numbers=("Inf",),
)  # fmt: skip
MATLAB = Language(
    first_index=1,
    solvers=dict.fromkeys(("ode45", "ode23", "ode78", "ode89", "ode113", "ode15s", "ode23s", "ode23t", "ode23tb"), _ODE45)
    | {"lsode": Solver("fcn x0 t", "state time", "fcn", "x0")},
    signatures=("time state", "state time"),
    constants={"pi": "pi", "e": "euler", "NaN": "unset", "nan": "unset", "true": "true", "false": "false"},
    functions=_functions(
        """coth sech csch power=^ transpose=' double=float dot=inner mod=% strcmp=== struct deal=record num2cell=as.list
        zeros ones eye diag size numel length reshape vertcat=rows horzcat=row"""
    ),
    no_numbers=("Inf", "inf", "eps", "i", "j", "rand", "randn"),
    shares_variables=True,
)  # fmt: skip
JULIA = Language(
    first_index=1,
    solvers={"ODEProblem": Solver("f u0 tspan p", _JULIA_OUT_OF_PLACE, "f", "u0", "p")}
    | dict.fromkeys(("SteadyStateProblem", "CoupledODEs", "ContinuousDynamicalSystem"), Solver("f u0 p", _JULIA_OUT_OF_PLACE, "f", "u0", "p")),
    signatures=(JULIA_IN_PLACE, _JULIA_OUT_OF_PLACE),
    constants={"pi": "pi", "π": "pi", "ℯ": "euler", "NaN": "unset", "nothing": "nothing", "true": "true", "false": "false"},
    functions=_functions(
        """coth sech csch abs2 float Float64=float transpose=' dot=inner mod=% copy deepcopy collect=copy vec=flatten
        zeros ones fill zero=zeros_like similar size length=numel reshape eachindex=seq_along zip enumerate push!=append
        Dict=pairs vcat=rows SVector=c MVector=c LVector=c ComponentArray=c ComponentVector=c ODEFunction=first"""
    ),
    no_numbers=("Inf", "im"),
    runners=("solve", "remake"),
    shares_arrays=True,
    shares_variables=True,
)  # fmt: skip

_DELAY = "solves a delay equation, and delay equations are not supported in code"
_NOISE = "solves an equation with noise, and stochastic models are not supported"
OTHER_SOLVERS = {
    **dict.fromkeys(("dede", "dde23", "ddesd", "ddensd", "DDEProblem", "ddeint", "jitcdde"), _DELAY),
    **dict.fromkeys(("SDEProblem", "RODEProblem", "JumpProblem", "itoint", "stratint"), _NOISE),
    **dict.fromkeys(("DiscreteProblem", "DeterministicIteratedMap"), "iterates a discrete map; from code, only differential equations are read"),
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
    """source sys.source load attach list2env assign eval evalc evalin assignin exec run include globals locals vars
    import*""".split()  # noqa: SIM905
)
# NumPy's functions leave their arguments alone, apart from these.
OVERWRITING_ARRAYS = frozenset(
    ("copyto", "put", "place", "putmask", "fill_diagonal", "shuffle", "at", "setattr")
)
