"""Years of random failures through the merit order, by chronological Monte Carlo. Each year is a lane."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from noria.base.arrays import Array
from noria.cases.schema.network import POWER
from noria.cases.schema.sizes import ends
from noria.cases.schema.wind import Wind
from noria.dispatch.designs import Designs
from noria.dispatch.lanes.values import Amount, inverse, minimum, where
from noria.dispatch.merit.engine import kernel_sizes
from noria.dispatch.plant import Plant
from noria.dispatch.security.disturbed import Disturbed, units_of
from noria.dispatch.security.draws import BLOCK_YEARS, Packing, units_out
from noria.dispatch.security.survival import carriers_of
from noria.dispatch.shortages import unmet

_TABLE_NUMBERS = 2**20
"""The most numbers in a table, unless one design's block of years needs more."""
_KEPT_NUMBERS = 2**21
"""The most draws that a search keeps for its next designs."""
_FIELDS = {"electricity": ("", "energy", "eens_kwh"), "water": ("water.", "water", "unmet_m3")}


class Tally:
    """The sums from which the mean of each figure and its standard error follow, for each design."""

    def __init__(self, count: int) -> None:
        self.years = np.zeros(count)
        self._sums: dict[str, Array] = {}

    def add(self, rows: NDArray[np.intp], figures: Mapping[str, Array]) -> None:
        """Each of `figures` has a row for each of the designs `rows`, and a column for each year."""
        for name, years in figures.items():
            sums = self._sums.setdefault(name, np.zeros((2, len(self.years))))
            sums[:, rows] += years.sum(axis=1), np.square(years).sum(axis=1)
        self.years[rows] += years.shape[1]

    def mean(self, name: str) -> Array:
        return self._sums[name][0] / self.years

    def error(self, name: str) -> Array:
        spread = np.maximum(self._sums[name][1] / self.years - np.square(self.mean(name)), 0)
        return np.sqrt(spread / np.maximum(self.years - 1, 1))

    @property
    def names(self) -> list[str]:
        return list(self._sums)


class Failures:
    """The plant with its failures. `in_full` adds the figures besides the loss of load, and their causes."""

    def __init__(self, plant: Plant, in_full: bool) -> None:
        self._plant, self._model, steps = plant, Disturbed(plant), plant.axis.steps
        self._parts = plant.case.failing_parts()
        most = {path: getattr(it, it.UNITS, None) or 1 for path, it in self._parts.items()}
        # A farm in kW of whole turbines does not state their number.
        for path, farm in plant.counted.items():
            if path in most and isinstance(farm, Wind) and farm.capacity_kw is not None and farm.unit_size:
                most[path] = ends(farm.capacity_kw)[1] / ends(farm.unit_size)[1]
        self._packings = {
            path: Packing(max(round(ends(most[path])[1]), 1).bit_length(), steps) for path in most
        }
        read = {path: packing.unpacked(self._model.recording) for path, packing in self._packings.items()}
        out = {path: count for path, (_, count) in read.items()}
        disturbed = self._model.without(out)
        flows = self._model.step(disturbed)
        figures = (
            self._figures(disturbed, flows, out) if in_full else {"lole_hours": flows["energy.unmet_hours"]}
        )
        self._program = self._model.program(figures, [cells for cells, _ in read.values()])
        self._numbers = sum(packing.numbers for packing in self._packings.values())
        kept = 0 if in_full else _KEPT_NUMBERS * len(out) // (self._numbers * BLOCK_YEARS)
        self._drawn = lru_cache(kept)(self._draw)

    def run(
        self,
        designs: Designs,
        start_levels: Mapping[str, Array],
        is_fresh: bool = False,
        is_settled: Callable[[Tally], NDArray[np.bool_]] | None = None,
    ) -> Tally:
        """Figures for a year. Fresh draws are others than a search sees. A design that `is_settled` stops early."""
        settings, tally = self._plant.case.reliability, Tally(designs.count)
        levels = self._model.levels(designs, start_levels).reshape(-1, designs.count)
        rows, together = np.arange(designs.count), max(_TABLE_NUMBERS // (self._numbers * BLOCK_YEARS), 1)
        for block, first in enumerate(range(0, settings.years, BLOCK_YEARS)):
            key, years = (settings.seed, int(is_fresh), block), min(BLOCK_YEARS, settings.years - first)
            for some in (rows[at : at + together] for at in range(0, len(rows), together)):
                tally.add(some, self._years(designs.take(some), levels[:, some], key, years))
            rows = rows[~is_settled(tally)[rows]] if is_settled else rows
        return tally

    def _years(self, designs: Designs, levels: Array, key: tuple, years: int) -> dict[str, Array]:
        plant = self._plant
        sizes = {path: np.repeat(column, years) for path, column in kernel_sizes(plant, designs).items()}
        table, row = self._program.table(sizes, designs.count * years), len(levels)
        table[:row] = np.repeat(levels, years, axis=1)
        for path, packing in self._packings.items():
            for at, units in enumerate(np.broadcast_to(units_of(plant, designs, path), designs.count)):
                drawn = self._drawn(path, round(units), key)
                table[row : row + packing.numbers, at * years : (at + 1) * years] = drawn[:, :years]
            row += packing.numbers
        flows = self._program.flows(self._program.run(table))
        return {name: total.reshape(designs.count, years) / plant.axis.years for name, total in flows.items()}

    def _draw(self, path: str, units: int, key: tuple) -> Array:
        return units_out(path, self._parts[path], units, self._plant.axis, self._packings[path], key)

    def _figures(self, plant: Plant, flows: dict[str, Amount], out: dict[str, Amount]) -> dict[str, Amount]:
        """What goes unmet in a step is shared equally among the parts, of those built, that have a unit out."""
        sizes = self._model.designs.sizes
        down = {}
        for path, count in out.items():
            own = [sizes[f"{path}.{key}"] for key in getattr(plant.parts[path], "unit_costs", dict)()]
            down[path] = minimum(count, where(sum(own) > 0, 1.0, 0.0) if own else 1.0)
        share = inverse(sum(down.values()))
        figures = {"shed_kwh": plant.network.buses[POWER].shed * plant.axis.step_hours}
        for name, carrier in (carriers_of(plant) | {"electricity": POWER}).items():
            prefix, table, amount = _FIELDS[name]
            lacking = unmet(plant, flows, carrier) * where(flows[f"{table}.unmet_hours"] > 0, 1.0, 0.0)
            figures |= {
                f"{prefix}lole_hours": flows[f"{table}.unmet_hours"],
                f"{prefix}events": flows[f"{table}.unmet_events"],
                f"{prefix}{amount}": lacking,
            }
            figures |= {f"{amount} {path}": lacking * share * is_down for path, is_down in down.items()}
        return figures
