"""A recorded step, laid out as a table with a column for each design, and run over time."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from ctypes import c_void_p

import numpy as np

from noria.base.arrays import Array
from noria.dispatch.lanes import machine
from noria.dispatch.lanes.memory import Memory, Meter
from noria.dispatch.lanes.source import ALIGNMENT, BLOCK, Layout, source
from noria.dispatch.lanes.stages import STAGES
from noria.dispatch.lanes.values import MASKS, Amount, Recording, Value


class Program:
    """Works out `flows` in each of `steps`, and whatever they and the `levels` depend on, and nothing else.

    A table's rows are the `levels`, the rest of what is remembered, the flows added up, and the sizes.
    """

    def __init__(
        self,
        recording: Recording,
        steps: int,
        flows: Mapping[str, Amount],
        levels: Sequence[Memory],
        traces: bool = False,
        meters: Mapping[str, Meter] | None = None,
    ) -> None:
        self._steps = steps
        self._known = {name: flow for name, flow in flows.items() if not isinstance(flow, Value)}
        scaled = {name: _without_factor(flow) for name, flow in flows.items() if isinstance(flow, Value)}
        outputs = list(dict.fromkeys(value for value, _ in scaled.values()))
        meters = meters or {}
        cells = {name: meter.memory() for name, meter in meters.items() if isinstance(meter.amount, Value)}
        needed = _needed(recording, [*outputs, *(memory.before for memory in (*levels, *cells.values()))])

        rows: dict[Value, int] = {}
        count = 0
        for value in dict.fromkeys([level.before for level in levels] + _of_kind(needed, "remembered")):
            rows[value], count = count, count + value.detail.cells
        self._meters = {name: (rows[it.before], it.cells, meters[name].shape) for name, it in cells.items()}
        self._read = {name: meter.reading() for name, meter in meters.items() if name not in cells}
        self.totals = slice(count, count + len(outputs))
        is_added = np.arange(self.totals.stop) >= count
        for name, (row, length, _) in self._meters.items():
            is_added[row : row + length] = not meters[name].keeps_highest
        self.added, self.carried = np.flatnonzero(is_added), np.flatnonzero(~is_added)
        """The rows that only add up, and those on which later steps can depend."""
        self._flows = {name: (outputs.index(value), factor) for name, (value, factor) in scaled.items()}
        self._known_totals = np.array([np.broadcast_to(flow, steps).sum() for flow in self._known.values()])
        sizes = _of_kind(needed, "size")
        self._sizes = [size.detail for size in sizes]
        self._rows = self.totals.stop + len(sizes)
        # What follows from the sizes alone is worked out before the first step, into rows of its own.
        used = dict.fromkeys([*outputs, *(value.detail.after for value in rows)])
        used |= dict.fromkeys(
            arg for value in needed if value.by_step or value.op in MASKS for arg in value.args
        )
        fixed = [value for value in used if value.by_lane and not value.by_step and value.op not in MASKS]
        for value in dict.fromkeys(sizes + fixed):
            rows[value], count = count + len(outputs), count + 1
        self._width = count + len(outputs)

        series, numbers = _of_kind(needed, "series"), _of_kind(needed, "number")
        by_step = np.column_stack([value.detail for value in series]) if series else np.zeros(1)
        traced = [*outputs, *(level.after for level in levels)] if traces else []
        self._traced = len(traced)
        totals = {} if traces else dict(zip(outputs, range(self.totals.start, self.totals.stop), strict=True))
        self._lanes, self._stages = (2, 1) if traces else (machine.register_lanes(), STAGES)
        layout = Layout(self._lanes, self._stages, needed, rows, self._width, totals, traced)
        self._source = source(layout)
        spare = self._vectors(np.zeros((self._rows, 1)))
        spare[:] = 0  # What it holds is never used, so threads may share it.
        inputs = by_step, np.array([1.0, *(value.detail for value in numbers)]), spare
        self._inputs = [array.ctypes.data_as(c_void_p) for array in inputs]

    def table(self, sizes: Mapping[str, Array], count: int) -> Array:
        """The table before the first step, with every level at zero."""
        table = np.zeros((self._rows, count))
        for row, name in enumerate(self._sizes, self.totals.stop):
            table[row] = sizes[name]
        return table

    def run(self, table: Array, first: int = 0, stop: int | None = None, threads: int = 1) -> Array:
        """The table after the steps from `first` up to `stop`. Threads share out the designs."""
        vectors = self._vectors(table)
        stop = self._steps if stop is None else stop
        # Starting a thread costs about as much as running one block.
        threads = min(threads, table.shape[1] // (2 * BLOCK))
        if threads > 1:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(lambda share: self._call(share, first, stop), np.array_split(vectors, threads)))
        else:
            self._call(vectors, first, stop)
        padded = vectors[:, : self._rows].transpose(1, 0, 2).reshape(self._rows, len(vectors) * self._lanes)
        return padded[:, : table.shape[1]]

    def flows(self, table: Array) -> dict[str, Array]:
        """Each flow added up, from the table after the last step."""
        known = self._known_totals.repeat(table.shape[1]).reshape(len(self._known), table.shape[1])
        flows, first = {name: known[row] for row, name in enumerate(self._known)}, self.totals.start
        for name, (number, factor) in self._flows.items():
            flows[name] = table[first + number] if factor == 1 else table[first + number] * factor
        return flows

    def readings(self, table: Array) -> dict[str, Array]:
        """Each meter's table, with a last axis for the designs."""
        count = table.shape[1]
        found = {name: np.broadcast_to(it, (*it.shape[:-1], count)) for name, it in self._read.items()}
        for name, (row, cells, shape) in self._meters.items():
            found[name] = np.zeros((*shape, count))
            found[name].reshape(-1, count)[:cells] = table[row : row + cells]
        return found

    def trace(self, table: Array) -> tuple[dict[str, Array], Array]:
        """The flows of the first design in each step, and its levels at each step's end."""
        trace = np.empty((self._steps, self._traced))
        self._call(self._vectors(table[:, :1]), 0, self._steps, trace)
        known = {name: np.zeros(self._steps) + flow for name, flow in self._known.items()}
        flows = {name: trace[:, number] * factor for name, (number, factor) in self._flows.items()}
        return known | flows, trace.T[self.totals.stop - self.totals.start :]

    def _vectors(self, table: Array) -> Array:
        """The table as the machine wants it: all rows of a few designs side by side, from a cache line on."""
        lanes = self._lanes
        count = max(-(-table.shape[1] // lanes), self._stages)
        if lacking := count * lanes - table.shape[1]:
            table = np.concatenate([table, np.zeros((self._rows, lacking))], axis=1)
        room = np.empty(count * self._width * lanes + ALIGNMENT // 8)
        vectors = np.ndarray((count, self._width, lanes), float, room, -room.ctypes.data % ALIGNMENT)
        vectors[:, : self._rows] = table.reshape(self._rows, count, lanes).transpose(1, 0, 2)
        return vectors

    def _call(self, vectors: Array, first: int, stop: int, trace: Array | None = None) -> None:
        if vectors.size and first < stop:
            out = 0 if trace is None else trace.ctypes.data
            machine.compiled(self._source)(*self._inputs, vectors.ctypes.data, len(vectors), first, stop, out)


def _without_factor(value: Value) -> tuple[Value, float]:
    """A flow that is a multiple of another need not be added up apart from it."""
    if value.op == "mul" and value.args[1].op == "number":
        inner, factor = _without_factor(value.args[0])
        return inner, factor * value.args[1].detail
    return value, 1.0


def _needed(recording: Recording, wanted: list[Value]) -> list[Value]:
    found: set[Value] = set()
    while wanted:
        value = wanted.pop()
        if value not in found:
            found.add(value)
            wanted += value.args
            if value.op == "remembered":
                wanted += [each for each in (value.detail.after, value.detail.index) if each is not None]
    return [value for value in recording.values.values() if value in found]


def _of_kind(values: Iterable[Value], op: str) -> list[Value]:
    return [value for value in values if value.op == op]
