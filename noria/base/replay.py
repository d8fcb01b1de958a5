"""Runs a function of columns once on placeholders, and from then on only the arithmetic that its answer needs.

For a small batch, accounts and finance spend their time in Python and on figures that nobody reads. The record has
neither. It makes the same NumPy calls on the same numbers, so its answer is the same to the last bit.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from operator import itemgetter
from typing import Any, Generic, NoReturn, TypeVar

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike

from noria.base.arrays import Array

Answer = TypeVar("Answer")

_NEUTRAL: dict[Callable[..., Any], int] = {np.add: 0, np.subtract: 0, np.multiply: 1, np.divide: 1}
_KEEP_FINITE = (np.add, np.subtract, np.multiply, np.minimum, np.maximum, np.greater)
_ELEMENTWISE = (np.where, np.interp, np.clip)
_OF_THE_SHAPE = (np.ndim, np.zeros_like, np.full_like)


class Replay(Generic[Answer]):
    """`function(count, *tables)`, where a table has columns by name, each with a value for `count` designs.

    It must work alike for any count, change nothing outside itself, and multiply no input that is not finite by zero.
    Its answer may hold columns in lists, dictionaries, named tuples and data classes. If it does more with a column
    than work on each entry, as when it branches on one, it is not recorded, and simply called.
    """

    def __init__(self, function: Callable[..., Answer]) -> None:
        self._function = function
        self.is_recorded: bool | None = None
        """Not known before the first call."""

    def __call__(self, count: int, *tables: Mapping[str, Array]) -> Answer:
        if self.is_recorded is None:
            try:
                self._record(tables)
                self.is_recorded = True
            except _Unrecordable:
                self.is_recorded = False
        if not self.is_recorded:
            return self._function(count, *tables)
        held: list[Any] = [count, *self._constants]
        for place, number, name in self._inputs:
            held[place] = tables[number][name]
        with np.errstate(all="ignore"):  # A division is made before the test that would have spared it.
            for place, function, arguments in self._calls:
                held[place] = function(*arguments(held))
        return held[1]

    def _record(self, tables: tuple[Mapping[str, Array], ...]) -> None:
        made: dict[tuple, _Column] = {}
        count, inputs = _Column(made), [{name: _Column(made) for name in table} for table in tables]
        with np.errstate(all="ignore"):
            answer = _assembled(self._function(1, *inputs), count)
        needed = {id(count): count, id(answer): answer}
        for column in reversed(made.values()):
            if id(column) in needed:
                needed |= {id(arg): arg for arg in column.args}
        places = {identity: place for place, identity in enumerate(needed)}
        self._constants = [None if isinstance(it, _Column) else it for it in needed.values()][1:]
        self._inputs = [
            (places[id(column)], number, name)
            for number, table in enumerate(inputs)
            for name, column in table.items()
            if id(column) in needed
        ]
        self._calls = [
            (places[id(it)], it.function, _getter([places[id(arg)] for arg in it.args]))
            for it in made.values()
            if id(it) in needed
        ]


def floats(values: ArrayLike) -> Array:
    """`np.asarray`, for code that may be recorded."""
    return values if isinstance(values, _Column) else np.asarray(values, dtype=float)  # type: ignore[return-value]


class _Unrecordable(Exception):
    pass


class _Column(NDArrayOperatorsMixin):
    """Stands for an input, or for what `function` makes of `args`. Its `sample` has the type that it will have."""

    ndim, shape = 1, (1,)

    def __init__(self, made: dict[tuple, "_Column"], function: Any = None, args: tuple = ()) -> None:
        self.made, self.function, self.args, self.sample = made, function, args, np.ones(1)
        self.is_finite: bool = function is None or (function in _KEEP_FINITE and all(map(_is_finite, args)))

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **options: Any) -> Any:
        if method != "__call__" or set(options) not in (set(), {"out", "where"}):
            self._refuse()
        found = self._worked(ufunc, args)
        return self._worked(np.where, (options["where"], found, *options["out"])) if options else found

    def __array_function__(self, function: Any, types: Any, args: tuple, options: dict) -> Any:
        if function in _OF_THE_SHAPE and args[0] is self:
            return function(self.sample, *args[1:], **options)
        if function not in _ELEMENTWISE or options:
            self._refuse()
        return self._worked(function, args)

    def _worked(self, function: Any, given: tuple) -> Any:
        is_table = function is np.interp
        args: tuple = (given[0], *map(np.asarray, given[1:])) if is_table else tuple(map(_plain, given))
        sample = function(*(arg.sample if isinstance(arg, _Column) else arg for arg in args))
        if function in (np.add, np.multiply) and not isinstance(args[0], _Column):
            args = args[::-1]
        if function in _NEUTRAL and not isinstance(args[1], _Column):
            if args[1] == _NEUTRAL[function] and args[0].sample.dtype == sample.dtype:
                return args[0]
            if function is np.multiply and args[1] == 0 and args[0].is_finite:
                return sample
        key = (function, *(id(it) if isinstance(it, _Column) else (it.dtype, it.tobytes()) for it in args))
        column = self.made.setdefault(key, _Column(self.made, function, args))
        column.sample = sample
        return column

    def __len__(self) -> int:
        return 1

    def __getitem__(self, rows: Any) -> "_Column":
        return self if isinstance(rows, slice) and rows == slice(None) else self._refuse()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise _Unrecordable

    __array__ = __bool__ = __float__ = __getattr__ = __iter__ = __setitem__ = _refuse


def _is_finite(value: Any) -> bool:
    return value.is_finite if isinstance(value, _Column) else bool(np.isfinite(value))


def _plain(value: Any) -> Any:
    """A column, or else what is the same for all designs as a number without axes, which NumPy takes quickest."""
    if isinstance(value, _Column):
        return value
    array = np.asarray(value)
    if array.shape not in ((), (1,)):
        raise _Unrecordable
    return array.reshape(()).astype(bool if array.dtype == bool else float)


def _assembled(found: Any, count: _Column) -> Any:
    """The call that makes `found` anew from the columns in it, or itself if it holds none."""
    kind: Any = type(found)
    make: Any
    if isinstance(found, np.ndarray) and found.ndim:
        make, parts = np.full, (count, _plain(found))
    elif isinstance(found, dict):
        make, parts = lambda *values: dict(zip(found, values, strict=True)), tuple(found.values())
    elif isinstance(found, list | tuple):
        make, parts = kind if hasattr(found, "_fields") else lambda *values: kind(values), tuple(found)
    elif is_dataclass(kind):
        make, parts = kind, tuple(getattr(found, field.name) for field in fields(kind))
    else:
        return found
    parts = tuple(_assembled(part, count) for part in parts)
    if not any(isinstance(part, _Column) for part in parts):
        return found
    return count.made.setdefault((len(count.made),), _Column(count.made, make, parts))


def _getter(places: list[int]) -> Callable[[list], Any]:
    return itemgetter(*places) if len(places) > 1 else itemgetter(slice(places[0], places[0] + 1))
