"""Runs a function of columns once on placeholders, and from then on only the arithmetic that its answer needs.

For a small batch, accounts and finance spend their time in Python and on figures that nobody reads. The record has
neither. It makes the same NumPy calls on the same numbers, so its answer is the same to the last bit.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike

from noria.base.arrays import Array

_NEUTRAL: dict[Callable[..., Any], int] = {np.add: 0, np.subtract: 0, np.multiply: 1, np.divide: 1}
_ELEMENTWISE = (np.where, np.interp, np.clip, np.round)
_OF_THE_SHAPE = (np.ndim, np.zeros_like, np.ones_like, np.full_like)


class _Unrecordable(Exception):
    """The function did more with a column than work on each of its entries: it branched on it, for one."""


class Replay:
    """The calls that a function made."""

    def __init__(self, function: Callable[..., Sequence[Any]], tables: Iterable[Iterable[str]]) -> None:
        made: dict[tuple, _Column] = {}
        inputs = [{name: _Column(made, None, (), np.ones(1)) for name in table} for table in tables]
        with np.errstate(all="ignore"):
            answers = [_plain(answer) for answer in function(*inputs)]
        needed = {id(answer): answer for answer in answers}
        for column in reversed(made.values()):
            if id(column) in needed:
                needed |= {id(arg): arg for arg in column.args}
        places = {identity: place for place, identity in enumerate(needed)}
        self._constants = [None if isinstance(it, _Column) else it for it in needed.values()]
        self._inputs = [
            (places[id(it)], number, name)
            for number, table in enumerate(inputs)
            for name, it in table.items()
            if id(it) in needed
        ]
        self._calls: list[tuple] = [
            (places[id(it)], it.function, *(places[id(arg)] for arg in it.args), None, None)[:5]
            for it in made.values()
            if id(it) in needed
        ]
        self._answers = [places[id(answer)] for answer in answers]

    def __call__(self, tables: Sequence[Mapping[str, Array]], count: int) -> Array:
        """A row for each column that the function returns."""
        held: Any = self._constants.copy()
        for place, number, name in self._inputs:
            held[place] = tables[number][name]
        with np.errstate(all="ignore"):  # A division is made before the test that would have spared it.
            for place, function, first, second, third in self._calls:
                if third is not None:
                    held[place] = function(held[first], held[second], held[third])
                elif second is not None:
                    held[place] = function(held[first], held[second])
                else:
                    held[place] = function(held[first])
        answers = np.empty((len(self._answers), count))
        for row, place in enumerate(self._answers):
            answers[row] = held[place]
        return answers


def recorded(function: Callable[..., Sequence[Any]], tables: Iterable[Iterable[str]]) -> Replay | None:
    """`function` as it runs on one design, whose arguments are `tables` of columns by name; `None` if it branches.

    It must work alike for any number of designs, and change nothing outside itself.
    """
    try:
        return Replay(function, tables)
    except _Unrecordable:
        return None


def floats(values: ArrayLike) -> Array:
    """`np.asarray`, for code that may be recorded."""
    return values if isinstance(values, _Column) else np.asarray(values, dtype=float)  # type: ignore[return-value]


class _Column(NDArrayOperatorsMixin):
    """Stands for a value for each design. Its `sample` has the type that those values will have."""

    ndim, shape = 1, (1,)

    def __init__(self, made: dict[tuple, "_Column"], function: Any, args: tuple, sample: np.ndarray) -> None:
        self.made, self.function, self.args, self.sample = made, function, args, sample

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **options: Any) -> Any:
        if method != "__call__" or set(options) not in (set(), {"out", "where"}):
            self._refuse()
        found = self._record(ufunc, args)
        return self._record(np.where, (options["where"], found, *options["out"])) if options else found

    def __array_function__(self, function: Any, types: Any, args: tuple, options: dict) -> Any:
        if function in _OF_THE_SHAPE and args[0] is self:
            return function(self.sample, *args[1:], **options)
        if function not in _ELEMENTWISE or options:
            self._refuse()
        return self._record(function, args)

    def _record(self, function: Any, given: tuple) -> Any:
        is_table = function in (np.interp, np.round)
        args: tuple = (given[0], *map(np.asarray, given[1:])) if is_table else tuple(map(_plain, given))
        sample = function(*(arg.sample if isinstance(arg, _Column) else arg for arg in args))
        if function in (np.add, np.multiply) and not isinstance(args[0], _Column):
            args = args[::-1]
        is_neutral = (
            function in _NEUTRAL and not isinstance(args[1], _Column) and args[1] == _NEUTRAL[function]
        )
        if is_neutral and args[0].sample.dtype == sample.dtype:
            return args[0]
        key = (function, *(id(it) if isinstance(it, _Column) else (it.dtype, it.tobytes()) for it in args))
        return self.made.setdefault(key, _Column(self.made, function, args, sample))

    def __len__(self) -> int:
        return 1

    def __getitem__(self, rows: Any) -> "_Column":
        return self if isinstance(rows, slice) and rows == slice(None) else self._refuse()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise _Unrecordable

    __array__ = __bool__ = __float__ = __getattr__ = __iter__ = __setitem__ = _refuse


def _plain(value: Any) -> Any:
    """A column, or else what is the same for all designs as a number without axes, which NumPy takes quickest."""
    if isinstance(value, _Column):
        return value
    array = np.asarray(value)
    if array.shape not in ((), (1,)):
        raise _Unrecordable
    return array.reshape(()).astype(bool if array.dtype == bool else float)
