"""The operators and library functions that a model may use. Any other call is unknown."""

from __future__ import annotations

import inspect
import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, lru_cache, partial, reduce
from typing import Any

import numpy as np

from ...language.parser import MOST_LEAVES
from ...language.syntax import PI, Node, negated, number
from .. import elementary
from ..assembly import MOST_DEPTH
from .arrays import Arrays, unassigned
from .languages import JULIA, MATLAB, OTHER_OPTIONS, PYTHON, Language, R
from .symbols import is_open
from .values import (
    Array,
    Closure,
    Library,
    Unknown,
    Unreadable,
    Value,
    WrongSize,
    checked_shape,
    formula,
    known,
)

Function = Callable[..., Value]
FUNCTIONS: dict[str, Function] = {}
# The value of a parameter that is left open on purpose, as NaN.
UNSET = Unknown(Unreadable("this is not a number"), is_constant=True)
CONSTANTS: dict[str, Value] = {
    "pi": PI, "euler": elementary.applied("exp", number(1)), "unset": UNSET, "nothing": None,
    "true": True, "false": False, "all": slice(None), "module": Library(""),
}  # fmt: skip


_signature = cache(inspect.signature)


def apply(arrays: Arrays, word: str, given: list[Value], named: dict[str, Value]) -> Value:
    function = FUNCTIONS[word]
    try:
        _signature(function).bind(arrays, *given, **named)
    except TypeError:
        raise Unreadable(f"'{word}' is not read with these arguments") from None
    return function(arrays, *given, **named)


def named(language: Language, word: str, *given: Value) -> Library:
    return Library(word, language.functions.get(word, ""), given)


def _known_as(*words: str) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        FUNCTIONS.update(dict.fromkeys(words, function))
        return function

    return register


@lru_cache(maxsize=4096)
def _depth(node: Node) -> int:
    return 1 + max(map(_depth, node.args), default=0)


def _bounded(node: Node) -> Node:
    if node.size > MOST_LEAVES or _depth(node) > MOST_DEPTH:
        raise Unreadable(
            f"written out, this is too large (the limits are {MOST_LEAVES:,} symbols and {MOST_DEPTH} levels)"
        )
    return node


_ARITHMETIC = {
    "+": (elementary.plus, operator.add),
    "-": (elementary.minus, operator.sub),
    "*": (elementary.times, operator.mul),
    "/": (elementary.over, None),
    "^": (elementary.raised, None),
}


def _scalar(sign: str, a: Value, b: Value) -> Value:
    on_formulas, on_counts = _ARITHMETIC[sign]
    if on_counts and isinstance(a, int) and isinstance(b, int) and max(abs(a), abs(b)) < 2**32:
        return on_counts(a, b)
    left, right = formula(a), formula(b)
    # A zero of a matrix is no term at all.
    if sign == "*" and number(0) in (left, right):
        return 0
    return _bounded(on_formulas(left, right))


def _is_list(arrays: Arrays, value: Value) -> bool:
    return arrays.language is PYTHON and isinstance(value, Array) and not value.is_numeric


def _arithmetic(sign: str, arrays: Arrays, a: Value, b: Value, /) -> Value:
    if _is_list(arrays, a) and _is_list(arrays, b) and sign == "+":
        return Array.of([*a.entries, *b.entries], is_numeric=False)
    for items, count in ((a, b), (b, a)):
        if sign == "*" and _is_list(arrays, items) and not isinstance(count, Array):
            (times,) = checked_shape([arrays.whole(count, "length")])
            return Array.of(items.entries * times, is_numeric=False)
    return arrays.entrywise(partial(_scalar, sign), a, b)


def _of_one(word: str, arrays: Arrays, value: Value, /) -> Value:
    return arrays.entrywise(lambda x: _bounded(elementary.applied(word, formula(x))), value)


def _related(relation: Function, arrays: Arrays, a: Value, b: Value, /) -> bool:
    if any(isinstance(x, str) or x is None for x in (known(a), known(b))):
        if relation not in (operator.eq, operator.ne) or is_open(a) or is_open(b):
            raise Unreadable("this condition depends on a value that is not known")
        return bool(relation(a, b))
    if isinstance(a, bool) and arrays.language is JULIA:
        raise Unreadable("a chain of comparisons is not read; join them with &&")
    for entry in (*arrays.flat(a), *arrays.flat(b)):
        arrays.constant(entry, "condition")
    return bool(relation(arrays.constant(a, "condition"), arrays.constant(b, "condition")))


_RELATIONS = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
FUNCTIONS |= {sign: partial(_arithmetic, sign) for sign in _ARITHMETIC}
FUNCTIONS |= {word: partial(_of_one, word) for word in elementary.OF_ONE_ARGUMENT}
FUNCTIONS |= {sign: partial(_related, relation) for sign, relation in _RELATIONS.items()}


def truth(arrays: Arrays, value: Value) -> bool:
    return value is not None and bool(arrays.constant(value, "condition"))


@_known_as("not")
def _not(arrays: Arrays, value: Value, /) -> bool:
    return not truth(arrays, value)


FUNCTIONS["&"] = lambda arrays, a, b, /: truth(arrays, a) and truth(arrays, b)
FUNCTIONS["|"] = lambda arrays, a, b, /: truth(arrays, a) or truth(arrays, b)


@_known_as("%")
def _remainder(arrays: Arrays, a: Value, b: Value, /) -> int:
    top, bottom = (arrays.whole(x, "remainder") for x in (a, b))
    if top < 0 or bottom <= 0:
        raise Unreadable("this remainder is not supported")
    return top % bottom


@_known_as("//")
def _floor_quotient(arrays: Arrays, a: Value, b: Value, /) -> int:
    return math.floor(arrays.constant(_scalar("/", a, b), "rounding"))


@_known_as("int")
def _truncated(arrays: Arrays, value: Value, /) -> int:
    return int(arrays.constant(value, "rounding"))


@_known_as("negative")
def _negative(arrays: Arrays, value: Value, /) -> Value:
    return arrays.entrywise(lambda x: -x if isinstance(x, int) else negated(formula(x)), value)


@_known_as("log")
def _logarithm(arrays: Arrays, value: Value, /, base: Value = None) -> Value:
    if base is None:
        return _of_one("log", arrays, value)
    if isinstance(base, Array) and arrays.language is PYTHON:
        raise Unreadable("NumPy writes its result into a second argument, which is not read")
    value, base = (base, value) if arrays.language is JULIA else (value, base)
    return _arithmetic("/", arrays, _of_one("log", arrays, value), _of_one("log", arrays, base))


@_known_as("float")
def _unchanged(arrays: Arrays, value: Value, /) -> Value:
    return UNSET if isinstance(value, str) and value.lower() == "nan" else value


@_known_as("first")
def _first(arrays: Arrays, value: Value, /, **options: Value) -> Value:
    refuse_options(options)
    return value


def refuse_options(options: Mapping[str, Value]) -> None:
    for key, value in options.items():
        if key in OTHER_OPTIONS and value is not None:
            raise Unreadable(OTHER_OPTIONS[key])


def _total(sign: str, entries: list[Value]) -> Value:
    return reduce(partial(_scalar, sign), entries, int(sign == "*"))


def _vector(arrays: Arrays, value: Value) -> list[Value]:
    if is_open(known(value)):
        raise Unreadable("the length of this is not known; give it a value")
    cells = arrays.cells(value)
    if cells.ndim == 2 and (arrays.language is PYTHON or 1 not in cells.shape):
        raise Unreadable("this is read for a vector, and not for a matrix")
    return arrays.flat(value)


def _over_all(sign: str, arrays: Arrays, value: Value, /, *others: Value) -> Value:
    if others and arrays.language is not R:
        raise Unreadable("a sum or a product is read with one argument")
    return _total(sign, [entry for part in (value, *others) for entry in _vector(arrays, part)])


FUNCTIONS["sum"], FUNCTIONS["prod"] = partial(_over_all, "+"), partial(_over_all, "*")


@_known_as("no matrix")
def _no_matrix(arrays: Arrays, value: Value, /) -> Value:
    if isinstance(value, Array) and value.cells.ndim == 2:
        raise Unreadable("without a dot this is a function of the whole matrix, which is not read")
    return value


@_known_as("inner")
def _inner(arrays: Arrays, a: Value, b: Value, /) -> Value:
    left, right = _vector(arrays, a), _vector(arrays, b)
    if len(left) != len(right):
        raise WrongSize("the sizes of these arrays do not match")
    return _total("+", list(map(partial(_scalar, "*"), left, right)))


@_known_as("@")
def _matrix_product(arrays: Arrays, a: Value, b: Value, /) -> Value:
    left, right = arrays.cells(known(a)), arrays.cells(known(b))
    if arrays.language in (PYTHON, R) and (is_open(a) or is_open(b)):
        raise Unreadable("the size of this matrix is not known; give it a value")
    if 1 in (left.size, right.size):
        return arrays.entrywise(partial(_scalar, "*"), a, b)
    if arrays.language is JULIA and left.ndim == 1:
        left = left.reshape(-1, 1)
    rows, columns = np.atleast_2d(left), np.atleast_2d(right.T)
    shape = checked_shape([*left.shape[:-1], *right.shape[1:]])
    products = [_inner(arrays, Array(row), Array(column)) for row in rows for column in columns]
    return arrays.wrapped(Array.of(products).cells.reshape(shape))


@_known_as("matrix /")
def _matrix_quotient(arrays: Arrays, a: Value, b: Value, /) -> Value:
    return _arithmetic("/", arrays, a, formula(b))


@_known_as("matrix ^")
def _matrix_power(arrays: Arrays, a: Value, b: Value, /) -> Value:
    return _scalar("^", a, b)


@_known_as("'")
def _transposed(arrays: Arrays, value: Value, /) -> Value:
    cells = arrays.cells(known(value))
    if is_open(value):
        return value
    is_column = cells.ndim == 1 and arrays.language is not PYTHON
    return arrays.wrapped(cells.reshape(1, -1) if is_column else cells.T)


@_known_as("record")
def _record(arrays: Arrays, /, *entries: Value, **named: Value) -> Array:
    return Array.of([*entries, *named.values()], [""] * len(entries) + [*named], False)


@_known_as("frozen")
def _frozen(arrays: Arrays, array: Array, /) -> Array:
    array.is_tuple = True
    return array


@_known_as("dict")
def _dict(arrays: Arrays, base: Value = None, /, **named: Value) -> Value:
    if base is not None and not (
        isinstance(known(base), Array) and (base.names or not base.entries)
    ):
        raise Unreadable("a dict is read only from names and values")
    if base and base.doubt:
        raise Unreadable(base.doubt.cause, base.doubt.place)
    return _record(arrays, **(dict(base.items()) if base else {}) | named)


@_known_as("struct")
def _struct(arrays: Arrays, /, *entries: Value) -> Value:
    names = entries[::2]
    if len(entries) % 2 or not all(isinstance(key, str) for key in names):
        raise Unreadable("the keys of this record are not all text")
    return _record(arrays, **dict(zip(names, entries[1::2], strict=True)))


@_known_as("pairs")
def _pairs(arrays: Arrays, /, *pairs: Value) -> Value:
    return _struct(arrays, *(x for pair in pairs for x in arrays.sequence(pair)))


@_known_as("c")
def _combined(arrays: Arrays, /, *parts: Value, **named: Value) -> Array:
    items: list[tuple[str, Value]] = []
    for key, part in (*(("", part) for part in parts if part is not None), *named.items()):
        if isinstance(part, Array) and part.names and not key:
            items += part.items()
        else:
            entries = arrays.flat(part)
            many = bool(key) and len(entries) > 1
            items += [(key + str(k) * many, entry) for k, entry in enumerate(entries, 1)]
    is_numeric = not any(isinstance(entry, Array) for _, entry in items)
    return Array.of((entry for _, entry in items), [key for key, _ in items], is_numeric)


FUNCTIONS["rows"] = lambda arrays, /, *rows: arrays.joined(rows, 0)
FUNCTIONS["row"] = lambda arrays, /, *parts: arrays.joined(parts, 1)
FUNCTIONS["rbind"] = lambda arrays, /, *rows: _transposed(
    arrays, arrays.joined([Array.of(_vector(arrays, row)) for row in rows], 1)
)
FUNCTIONS["vector literal"] = lambda arrays, /, *entries: Array.of(
    entries, is_numeric=not any(isinstance(entry, Array) for entry in entries)
)


@_known_as("concatenate")
def _concatenated(arrays: Arrays, parts: Value, /) -> Array:
    return Array.of(entry for part in arrays.sequence(parts) for entry in _vector(arrays, part))


def _conversion(convert: Callable[[Arrays, Array], Array]) -> Function:
    return lambda arrays, x, /: convert(arrays, x) if isinstance(known(x), Array) else x


def _as_list(arrays: Arrays, array: Array) -> Array:
    names = array.names if arrays.language is R else None
    return Array.of(arrays.sequence(array), names or (), is_numeric=False)


def _copied(array: Array, copies: dict[Array, Array], is_deep: bool) -> Array:
    """The methods of a copy belong to the copy."""
    if array not in copies:
        copies[array] = made = array.copy()
        for index, entry in np.ndenumerate(made.cells):
            if isinstance(entry, Closure) and entry.given[:1] == (array,):
                made.cells[index] = replace(entry, given=(made, *entry.given[1:]))
            elif isinstance(entry, Array) and is_deep:
                made.cells[index] = _copied(entry, copies, is_deep)
    return copies[array]


FUNCTIONS["copy"] = _conversion(lambda arrays, x: _copied(x, {}, is_deep=False))
FUNCTIONS["deepcopy"] = _conversion(lambda arrays, x: _copied(x, {}, is_deep=True))
FUNCTIONS["array"] = _conversion(lambda arrays, x: Array(arrays.cells(x).copy()))
FUNCTIONS["asarray"] = _conversion(lambda arrays, x: Array(arrays.cells(x)))
FUNCTIONS["as.list"] = _conversion(_as_list)
FUNCTIONS["flatten"] = _conversion(lambda arrays, x: Array.of(arrays.flat(x)))
FUNCTIONS["ravel"] = _conversion(lambda arrays, x: Array(arrays.cells(x).ravel()))


@_known_as("values")
def _values(arrays: Arrays, record: Value, /) -> Array:
    return Array.of(arrays.as_array(record).entries, is_numeric=False)


@_known_as("get")
def _get(arrays: Arrays, record: Value, key: Value, default: Value = None, /) -> Value:
    if not isinstance(known(record), Array) or not isinstance(key, str):
        raise Unreadable("this record, or its key, is not known")
    if record.doubt and key not in (record.names or ()):
        raise Unreadable(record.doubt.cause, record.doubt.place)
    return dict(record.items()).get(key, default)


@_known_as("items")
def _items(arrays: Arrays, record: Value, /) -> Value:
    return _record(arrays, *(_record(arrays, *item) for item in _dict(arrays, record).items()))


@_known_as("merged")
def _merged(arrays: Arrays, /, *records: Value) -> Value:
    return _record(arrays, **{k: v for record in records for k, v in _dict(arrays, record).items()})


@_known_as("partial")
def _partly_called(arrays: Arrays, function: Value, /, *given: Value, **named: Value) -> Closure:
    if not isinstance(known(function), Closure):
        raise Unreadable("'partial' is read only for a function of this file")
    own: Closure = function
    return replace(own, given=(*own.given, *given), named=own.named | named)


@_known_as("setNames")
def _with_names(arrays: Arrays, value: Value, names: Value, /) -> Array:
    array, words = arrays.as_array(value), arrays.flat(known(names))
    if len(words) != array.cells.size or not all(isinstance(word, str) for word in words):
        raise WrongSize("there is not one name for each entry")
    return Array(array.cells.copy(), words, array.is_numeric)


def _shape(arrays: Arrays, sizes: tuple[Value, ...]) -> list[int]:
    return [arrays.whole(n, "size") for size in sizes for n in arrays.flat(known(size))]


def _filled(filler: Value, arrays: Arrays, /, *sizes: Value) -> Value:
    shape = _shape(arrays, sizes)
    shape *= 2 if arrays.language is MATLAB and len(shape) == 1 else 1
    return arrays.wrapped(np.full(checked_shape(shape), filler, dtype=object))


def _dimensions(arrays: Arrays, value: Value) -> tuple[int, ...]:
    if is_open(known(value)):
        raise Unreadable("the length of this is not known; give it a value")
    array = arrays.as_array(value)
    return tuple(array.cells.shape)


FUNCTIONS["zeros"], FUNCTIONS["ones"] = partial(_filled, 0), partial(_filled, 1)
FUNCTIONS["vector"] = lambda arrays, mode="", length=0: _filled(0, arrays, length)
FUNCTIONS["fill"] = lambda arrays, value, /, *sizes: _filled(value, arrays, *sizes)
FUNCTIONS["full"] = lambda arrays, size, value, /: _filled(value, arrays, size)
FUNCTIONS["zeros_like"] = lambda arrays, x, /: _filled(0, arrays, *_dimensions(arrays, x))
FUNCTIONS["similar"] = lambda arrays, x, /: _filled(unassigned(), arrays, *_dimensions(arrays, x))
FUNCTIONS["len"] = lambda arrays, x, /: _dimensions(arrays, x)[0]
FUNCTIONS["numel"] = lambda arrays, x, /: math.prod(_dimensions(arrays, x))
FUNCTIONS["length"] = lambda arrays, x, /: max(_dimensions(arrays, x)) * bool(arrays.flat(x))
FUNCTIONS["shape"] = lambda arrays, x, /: _record(arrays, *_dimensions(arrays, x))


@_known_as("size")
def _size(arrays: Arrays, value: Value, axis: Value = None, /) -> Value:
    shape = Array.of(_dimensions(arrays, value))
    if axis is not None:
        return arrays.get(shape, [axis])
    return math.prod(shape.entries) if arrays.language is PYTHON else arrays.wrapped(shape.cells)


@_known_as("reshape")
def _reshaped(arrays: Arrays, value: Value, /, *sizes: Value) -> Value:
    _dimensions(arrays, value)
    order: Any = "C" if arrays.language is PYTHON else "F"
    try:
        return arrays.wrapped(arrays.cells(value).reshape(_shape(arrays, sizes[:3]), order=order))
    except ValueError:
        raise WrongSize("the array does not have that many entries") from None


@_known_as("matrix")
def _matrix(
    arrays: Arrays, data: Value, nrow: Value = None, ncol: Value = None, byrow: Value = False
) -> Value:
    entries, by_row = _vector(arrays, data), truth(arrays, byrow)
    shape = [-1 if nrow is None else nrow, ncol or (1 if nrow is None else -1)]
    if len(entries) == 1 and -1 not in shape:
        return _filled(entries[0], arrays, *shape)
    result = _reshaped(arrays, Array.of(entries), *(shape[::-1] if by_row else shape))
    return _transposed(arrays, result) if by_row else result


@_known_as("diag")
def _diagonal(arrays: Arrays, value: Value, /) -> Value:
    entries = _vector(arrays, value)
    if len(entries) == 1 and arrays.language is R:
        entries = [1] * checked_shape([arrays.whole(value, "size")])[0]
    result = _filled(0, arrays, len(entries), len(entries))
    for k, entry in enumerate(entries):
        result.cells[k, k] = entry
    return result


FUNCTIONS["eye"] = lambda arrays, n, /: _diagonal(
    arrays, Array.of([1] * checked_shape([arrays.whole(n, "size")])[0])
)


@_known_as("rep")
def _repeated(arrays: Arrays, value: Value, /, times: Value) -> Array:
    return Array.of(_vector(arrays, value) * checked_shape([arrays.whole(times, "length")])[0])


@_known_as("range")
def _range(arrays: Arrays, first: Value, /, *others: Value) -> Value:
    ends = [arrays.whole(x, "loop or range") for x in (first, *others)]
    if len(ends) > 3 or ends[2:] == [0]:
        raise Unreadable("this range cannot be unrolled")
    return _counted(arrays, range(*ends))


def _counted(arrays: Arrays, counts: range) -> Value:
    return arrays.wrapped(Array.of(counts[: checked_shape([len(counts[: 2**31])])[0]]).cells)


@_known_as(":")
def _span(arrays: Arrays, first: Value, second: Value, third: Value = None, /) -> Value:
    given = (first, 1, second) if third is None else (first, second, third)
    start, step, stop = (arrays.whole(x, "loop or range") for x in given)
    step = -1 if arrays.language is R and stop < start and third is None else step
    return _counted(
        arrays, range(start, stop + (1 if step > 0 else -1), step) if step else range(0)
    )


FUNCTIONS["sequence"] = lambda arrays, first, last, /: _span(arrays, first, last)
FUNCTIONS["seq_len"] = lambda arrays, last, /: _span(arrays, 1, 1, last)
FUNCTIONS["seq_along"] = lambda arrays, x, /: _span(arrays, 1, 1, FUNCTIONS["numel"](arrays, x))


@_known_as("slice")
def _slice(arrays: Arrays, /, *ends: Value) -> slice:
    return slice(*(None if end is None else arrays.whole(end, "index") for end in ends[:3]))


@_known_as("zip")
def _zipped(arrays: Arrays, /, *lists: Value) -> Value:
    rows = zip(*map(arrays.sequence, lists), strict=False)
    return _record(arrays, *(_record(arrays, *row) for row in rows))


@_known_as("enumerate")
def _enumerated(arrays: Arrays, value: Value, /) -> Value:
    counted = enumerate(arrays.sequence(value), arrays.language.first_index)
    return _record(arrays, *(_record(arrays, *pair) for pair in counted))
