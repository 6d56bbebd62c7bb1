"""A proof as JSON, and back. Reading builds well-typed data and nothing else; the kernel then judges it."""

from __future__ import annotations

import pkgutil
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache, reduce
from importlib import import_module
from operator import or_
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from ..algebra.encoding import SIGN_NAMES, SIGNS, Reader, Writer
from ..algebra.formula import Atom, Formula, Junction, all_of, any_of, constant, product_atom
from ..algebra.poly import Rat, Var
from ..kernel import theorems
from ..kernel.cases import Rejected
from ..kernel.proofs import Proof
from ..kernel.theorems.theorem import Theorem

PROOF_FORMAT = 1


def _written(value: Any, writer: Writer) -> Any:
    if isinstance(value, Var):
        return writer.label(value)
    if isinstance(value, Rat):
        return writer.text(value)
    if isinstance(value, Atom):
        return {
            "product": [writer.text(Rat(p)) for p in value.factors],
            "is": SIGN_NAMES[value.signs],
        }
    if isinstance(value, Junction):
        parts = [_written(part, writer) for part in value.parts]
        return {"all" if value.is_and else "any": parts} if parts else value.is_and
    if isinstance(value, tuple):
        return [_written(entry, writer) for entry in value]
    if is_dataclass(value):
        given = (f.name for f in fields(value) if getattr(value, f.name) != f.default)
        return {"kind": type(value).__name__} | {
            key: _written(getattr(value, key), writer) for key in given
        }
    return value.value if isinstance(value, Enum) else value


def proof_as_json(proof: Proof) -> dict[str, Any]:
    """Raises OutOfReach if it holds a number that has no exact description."""
    writer = Writer()
    written = _written(proof, writer)
    return {"format": PROOF_FORMAT, **written, "names": writer.table}


@cache
def _kinds(hint: Any) -> dict[str, type]:
    """The classes that may stand where `hint` is declared."""
    if isinstance(hint, UnionType):
        return {
            key: kind
            for part in get_args(hint)
            if part is not NoneType
            for key, kind in _kinds(part).items()
        }
    for module in pkgutil.iter_modules(theorems.__path__) if hint is Theorem else ():
        import_module(f"{theorems.__name__}.{module.name}")
    below = {key: kind for sub in hint.__subclasses__() for key, kind in _kinds(sub).items()}
    return below or {hint.__name__: hint}


_hints = cache(get_type_hints)


def _formula(data: Any, reader: Reader) -> Formula:
    if isinstance(data, bool):
        return constant(data)
    if "product" in data:
        return product_atom(map(reader.value, data["product"]), SIGNS[data["is"]])
    join, parts = (all_of, data["all"]) if "all" in data else (any_of, data["any"])
    return join(_formula(part, reader) for part in parts)


def _read(hint: Any, data: Any, reader: Reader) -> Any:
    options = get_args(hint) if isinstance(hint, UnionType) else (hint,)
    if NoneType in options:
        rest = reduce(or_, (option for option in options if option is not NoneType))
        return None if data is None else _read(rest, data, reader)
    if hint is Rat or hint is Var:
        return reader.value(data) if hint is Rat else reader.variable(data)
    if hint is Formula:
        return _formula(data, reader)
    if get_origin(hint) is tuple and isinstance(data, list):
        entries = get_args(hint)
        hints = [entries[0]] * len(data) if entries[-1] is Ellipsis else entries
        return tuple(_read(h, entry, reader) for h, entry in zip(hints, data, strict=True))
    if type(data) in options and not (type(data) is int and data < 0):
        return data
    if isinstance(hint, type) and issubclass(hint, Enum):
        return hint(data)
    kind = _kinds(hint)[data["kind"]]
    hints_of = _hints(kind)
    return kind(
        **{key: _read(hints_of[key], entry, reader) for key, entry in data.items() if key != "kind"}
    )


def proof_from_json(data: Any) -> Proof:
    """Raises Rejected unless `data` is a proof that this release can read."""
    try:
        if data["format"] != PROOF_FORMAT:
            raise Rejected("its proof is in a format that this release does not know")
        body = {key: entry for key, entry in data.items() if key not in ("format", "names")}
        proof: Proof = _read(Proof, body, Reader(data["names"]))
    except MALFORMED:
        raise Rejected("its proof is malformed") from None
    return proof


# What data of the wrong form can raise, whether it is being read or being judged.
MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)
