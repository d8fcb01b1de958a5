"""Gensets and trains in the dispatch problem: how many run, their starts, and their minimum run."""

import numpy as np
from numpy.typing import ArrayLike

from noria.base.arrays import Array
from noria.dispatch.optimal.inputs import DispatchInputs
from noria.dispatch.optimal.model import LinearModel
from noria.dispatch.plant import Desalination, Generator, Plant

Unit = Generator | Desalination


def start_cost(plant: Plant, unit: Unit) -> float:
    """What a start adds to the objective."""
    dispatch = plant.case.dispatch
    return unit.spec.start_cost if dispatch.commitment and not dispatch.weights else 0.0


def remembers(plant: Plant, unit: Unit) -> bool:
    """Whether it matters in one step how many units ran in the step before."""
    return bool(start_cost(plant, unit)) or unit.min_run_steps > 1 or bool(getattr(unit, "flush", None))


def has_curve(unit: Unit) -> bool:
    return isinstance(unit, Desalination) and len(unit.loads) > 2


def is_committed(plant: Plant, unit: Unit) -> bool:
    """Whether the number of running units is a decision."""
    dispatch = plant.case.dispatch
    idles = isinstance(unit, Generator) and unit.cost_per_kw_hour and not dispatch.weights
    return dispatch.commitment and bool(unit.min_load or idles or has_curve(unit) or remembers(plant, unit))


def all_units(plant: Plant) -> list[Unit]:
    return [*plant.generators, *plant.desalination]


def committed_units(plant: Plant) -> list[Unit]:
    return [unit for unit in all_units(plant) if is_committed(plant, unit)]


def pays_by_hours_or_starts(plant: Plant) -> bool:
    """Whether two schedules of equal output can differ in cost, by how long or how often their units run."""
    by_the_hour = any(unit.cost_per_kw_hour or unit.spec.life_hours for unit in plant.generators)
    return by_the_hour or any(unit.spec.start_cost for unit in all_units(plant))


def fewest(output: ArrayLike, most_of_one: ArrayLike) -> Array:
    """The number of units that `output` takes. Rounding noise starts none."""
    share = (1 - 1e-7) / np.where(np.greater(most_of_one, 0), most_of_one, np.inf)
    return np.maximum(np.ceil(np.multiply(output, share) - 1e-9), 0.0)


def add_running(
    model: LinearModel, inputs: DispatchInputs, unit: Unit, least: ArrayLike, most: ArrayLike
) -> str:
    """Add the number of running units. Equal units need no names: whichever has run longest stops first."""
    path = unit.path
    on = model.count(f"{path}.on", least, most)
    if not remembers(inputs.plant, unit):
        return on
    model.remembered.append(on)
    starts = model.count(f"{path}.starts", 0, inputs.units(unit), whole=False)
    model.row(starts, {starts: 1, on: -1}, lower=0)
    model.extend(starts, {on: 1}, lag=1)
    if unit.min_run_steps > 1:
        # A window may inherit a run for which it has no power: only such a run can be cut short.
        row, cut = f"{path}.run", model.count(f"{path}.cut_short", 0, 0, whole=False)
        model.row(row, {on: 1, starts: -1, cut: 1}, lower=0)
        outages = np.cumsum(unit.highest == 0)
        for lag in range(1, min(unit.min_run_steps, model.steps)):
            unbroken = outages == np.append(np.zeros(lag), outages[:-lag])
            model.extend(row, {starts: -1.0 * unbroken if outages[-1] else -1.0}, lag=lag)
    return on
