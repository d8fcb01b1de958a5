"""Designs that differ in the duty of their membranes: the flux, recovery or blend that is chosen, and the age.

An operating map is data to the engines, so each duty is a plant of its own, and a batch is shared out among them.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from noria.base.arrays import Array
from noria.cases.schema.membranes import AGE
from noria.dispatch.plant import Desalination, Plant, plant_from, profiles_of

Rows = NDArray[np.intp] | slice
Sizes = Mapping[str, Array]


def duty_paths(plant: Plant) -> list[str]:
    """The sizes that set a duty. Only the years of a project's life have an age."""
    return [
        f"desalination.{name}.{key}"
        for name, part in plant.case.desalination.items()
        for key in (*part.choices, *[AGE] * bool(part.ageing_keys))
    ]


def by_duty(plant: Plant, sizes: Sizes) -> Iterator[tuple[Rows, Plant]]:
    """The rows of the designs that share a duty, with the plant that runs at it."""
    columns = {path: sizes[path] for path in duty_paths(plant) if path in sizes}
    if not columns:
        yield slice(None), plant
        return
    left = np.ones(len(next(iter(columns.values()))), bool)
    while left.any():
        duty = {path: float(column[left.argmax()]) for path, column in columns.items()}
        rows = np.flatnonzero(np.all([columns[path] == value for path, value in duty.items()], axis=0))
        left[rows] = False
        yield rows, plant_at(plant, duty)


def plant_of(plant: Plant, design: Sizes) -> Plant:
    """The plant at the duty of a single design."""
    return next(by_duty(plant, design))[1]


def plant_at(plant: Plant, duty: Mapping[str, float]) -> Plant:
    """The plant at a `duty`, which is given by path."""
    label = tuple(duty.items())
    if label not in plant.at_duties:
        parts = dict(plant.case.desalination)
        for path, value in label:
            _, name, key = path.split(".")
            parts[name] = parts[name].model_copy(update={key: value})
        case = plant.case.model_copy(update={"desalination": parts})
        plant.at_duties[label] = plant_from(case, plant.inputs, profiles_of(plant))
    return plant.at_duties[label]


def for_each_design(
    plant: Plant, sizes: Sizes, path: str, work: Callable[[Desalination, Rows], Mapping[str, Array | float]]
) -> dict[str, Array]:
    """The columns that `work` gives for the desalination plant at `path`, with each design at its own duty."""
    columns, zero = dict[str, Array](), np.zeros(len(sizes[f"{path}.capacity_m3_per_day"]))
    for rows, running in by_duty(plant, sizes):
        for name, values in work(next(it for it in running.desalination if it.path == path), rows).items():
            if isinstance(rows, slice):
                columns[name] = zero + values
            else:
                columns.setdefault(name, zero.copy())[rows] = values
    return columns


def membrane_counts(unit: Desalination, sizes: Sizes, rows: Rows) -> dict[str, Array]:
    """The vessels and the elements of all trains, where the plant has a projection."""
    if unit.process.map is None:
        return {}
    trains = sizes[f"{unit.path}.trains"][rows] if f"{unit.path}.trains" in sizes else 1.0
    vessels = trains * unit.process.map.vessels(sizes[f"{unit.path}.capacity_m3_per_day"][rows] / trains)
    return {"vessels": vessels, "elements": vessels * unit.spec.elements_per_vessel}
