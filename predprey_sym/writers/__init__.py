"""A model as code for another program. Only names and formulas are written, and no free text."""

from __future__ import annotations

from ..errors import InputError, suggestion
from ..language.kinds import ODE
from ..language.records import Spec
from .sbml import as_sbml
from .scripts import as_julia, as_matlab, as_python, as_r
from .xppaut import as_xppaut

_WRITERS = {
    "python": as_python, "r": as_r, "matlab": as_matlab, "julia": as_julia, "xppaut": as_xppaut, "sbml": as_sbml,
}  # fmt: skip


def as_code(spec: Spec, language: str) -> str:
    if language.lower() not in _WRITERS:
        hint = suggestion(language, _WRITERS) or f"; the languages are {', '.join(_WRITERS)}"
        raise InputError(f"no code is written in {language[:40]!r}{hint}")
    if spec.kind != ODE:
        raise InputError(f"writing code is not supported for {spec.kind.noun}")
    return _WRITERS[language.lower()](spec)
