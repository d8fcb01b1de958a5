"""What a result says of each membrane plant: its projection in full, and the design limits that it breaks."""

import itertools
from typing import Any

import numpy as np

from noria.cases.schema.membranes import AGE
from noria.cases.schema.sizes import ends
from noria.cases.schema.water_checks import asks_for_quality, unknown_tds
from noria.dispatch.designs import Designs
from noria.dispatch.duties import plant_at, plant_of
from noria.dispatch.guidelines import design_warnings
from noria.dispatch.physics.membrane import Stream
from noria.dispatch.plant import Desalination, Plant
from noria.dispatch.projection import chosen_element, coefficients, rating_bar
from noria.results.numbers import number

PALATABLE_MG_L = 600


def of_design(plant: Plant, design: Designs, hourly: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The field `projections` and the warnings, for the plants that one design builds."""
    running, found, warnings = plant_of(plant, design.sizes), [], list[str]()
    for unit in running.desalination:
        capacity, trains = float(design.of(unit.path, "capacity_m3_per_day")[0]), int(design.units(unit)[0])
        if capacity:
            output = hourly[f"{unit.path}.output_m3_per_h"]
            loads = (
                output
                / np.maximum(hourly.get(f"{unit.path}.trains_running", 1), 1)
                / (capacity / trains / 24)
            )
            warnings += design_warnings(unit, capacity / trains, float(loads[loads > 1e-6].min(initial=1)))
            found += [_projection(running, unit, capacity, trains)] if unit.process.map else []
    return {"projections": found} if found else {}, warnings


def quality_warnings(plant: Plant, highest_mg_l: float | None) -> list[str]:
    """Water that is hardly fit to drink where no limit is set, and a TDS that cannot be put to use."""
    if highest_mg_l is None:
        places = unknown_tds(plant.parts) if asks_for_quality(plant.parts) else []
        return [f"{place}: is not given, so the TDS in the tanks cannot be worked out." for place in places]
    if highest_mg_l <= PALATABLE_MG_L or plant.case.limits.max_permeate_mg_l:
        return []
    return [
        f"The water's TDS reaches {number(highest_mg_l, 'mg/L', 3)}, and drinking water tastes good only below about "
        f"{PALATABLE_MG_L}. Set limits.max_permeate_mg_l to what is allowed here."
    ]


def of_case(plant: Plant) -> tuple[dict[str, Any], list[str]]:
    """The same before any search: at the largest capacity and the lowest of each list, with a row for each duty."""
    found, warnings = [], list[str]()
    for unit in plant.desalination:
        part = plant.case.desalination[unit.path.partition(".")[2]]
        (least, capacity), (fewest, trains) = ends(part.capacity_m3_per_day), ends(part.trains or 1)
        is_open = (least, fewest) != (capacity, trains)
        if not part.choices:
            warnings += design_warnings(unit, None if is_open else capacity / trains)
        if unit.process.map and capacity:
            duties = [
                dict(zip(part.choices, it, strict=True)) for it in itertools.product(*part.choices.values())
            ]
            rows = [_duty(plant, unit.path, duty) for duty in duties if duty]
            found.append(
                _projection(plant, unit, capacity, int(trains)) | {"is_open": is_open, "duties": rows}
            )
    return {"projections": found} if found else {}, warnings


def _duty(plant: Plant, path: str, duty: dict[str, float]) -> dict[str, Any]:
    running = plant_at(plant, {f"{path}.{key}": value for key, value in duty.items()})
    unit = next(it for it in running.desalination if it.path == path)
    figures = unit.process.details | {"kwh_per_m3": unit.process.kwh_per_m3}
    return duty | figures | {"design_warnings": len(list(design_warnings(unit, None)))}


def _projection(plant: Plant, unit: Desalination, capacity: float, trains: int) -> dict[str, Any]:
    """At full load and the mean feed. Flows are those of all trains."""
    table, spec, g_kg = unit.process.map, unit.spec, unit.process.feed_g_kg
    assert table and g_kg and isinstance(spec.blend_share, int | float)
    found, full, element = table.projection, len(table.loads) - 1, chosen_element(spec, g_kg)
    whole, new, count = found.whole, coefficients(unit.path, element), int(table.vessels(capacity / trains))
    scale = table.vessels_per_m3_day * capacity

    def stream(it: Stream, factor: float = scale) -> dict[str, float]:
        m3_h, g_l, bar = (float(np.broadcast_to(amount, whole.feed.bar.shape)[full]) for amount in it)
        return {"m3_per_h": m3_h * factor, "bar": bar, "mg_l": 1000 * g_l}

    feed, product = stream(whole.feed), capacity / 24
    later = [max(round(count * share), 1) for share in found.layout.shares[1:]]
    aged = spec.oldest_age(plant.case.economics.years)
    return {
        "path": unit.path,
        "capacity_m3_per_day": capacity,
        "recovery": spec.recovery,
        "kwh_per_m3": unit.process.kwh_per_m3,
        **unit.process.details,
        "energy_recovery": spec.energy_recovery,
        "area_m2": new.area_m2,
        "permeability_l_m2_h_bar": new.permeability,
        "salt_permeability_l_m2_h": new.salt_permeability,
        "rating_bar": rating_bar(spec, element),
        "trains": trains,
        "elements_per_vessel": spec.elements_per_vessel,
        "elements": count * trains * spec.elements_per_vessel,
        "raw": {**feed, "m3_per_h": product * (1 + table.brine_m3_per_m3), "bar": 0.0},
        "blend": {**feed, "m3_per_h": product * spec.blend_share, "bar": 0.0},
        "product": {
            "m3_per_h": product,
            "bar": 0.0,
            "mg_l": table.details.get("product_mg_l", table.details["permeate_mg_l"]),
        },
        "stages": [
            {
                "vessels": vessels,
                **{name: stream(getattr(stage, name)) for name in ("feed", "permeate", "brine")},
            }
            for vessels, stage in zip([count - sum(later), *later], found.stages, strict=True)
        ],
        "by_element": [
            {
                "stage": stage,
                "position": position,
                "pressure_bar": stream(it.feed)["bar"],
                "feed_m3_per_h": stream(it.feed, 1)["m3_per_h"],
                "feed_mg_l": stream(it.feed)["mg_l"],
                "flux_l_m2_h": stream(it.permeate, 1000 / new.area_m2)["m3_per_h"],
                "recovery": float(it.permeate.m3_h[full] / it.feed.m3_h[full]),
                "polarisation": float(it.polarisation[full]),
                "permeate_mg_l": stream(it.permeate)["mg_l"],
            }
            for stage, elements in enumerate(found.vessels, 1)
            for position, it in enumerate(elements, 1)
        ],
        "by_load": [
            {
                "load": load,
                "pressure_bar": float(whole.feed.bar[at]),
                "kwh_per_m3": float(table.mean_kwh_per_m3[at]),
                "permeate_mg_l": float(1000 * whole.permeate.g_l[at]),
            }
            for at, load in enumerate(table.loads)
        ],
        "aged": _duty(plant, unit.path, {AGE: aged}) if aged else None,
    }
