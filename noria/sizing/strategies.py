"""One design's running cost under load following, the predictive controller and perfect foresight."""

from dataclasses import replace
from typing import Any

import numpy as np

from noria.dispatch.designs import Designs
from noria.dispatch.merit.settings import settings_of
from noria.dispatch.plant import Plant
from noria.sizing.life.year import Year

_STRATEGIES: dict[str, dict[str, Any]] = {
    "load_following": {"engine": "merit", "strategy": "load_following", "set_point": 0.0},
    "predictive": {"engine": "merit", "strategy": "predictive", "set_point": 0.0},
    "perfect_foresight": {
        "engine": "optimal",
        "strategy": "load_following",
        "horizon_hours": None,
        "look_ahead_hours": 0,
        "forecast": None,
    },
}
_FIELDS = {
    "running_cost": "dispatch.objective",
    "unmet_kwh": "energy.unmet_kwh",
    "unmet_m3": "water.unmet_m3",
    "discharge_kwh": "energy.discharge_kwh",
}


def strategies(plant: Plant, design: Designs) -> tuple[list[dict[str, Any]], list[str]]:
    """A row for each, and one more if the case runs in another way; and the warnings of the optimiser."""
    from noria.dispatch.optimal.inputs import DispatchInputs
    from noria.dispatch.optimal.wear import wear_of

    dispatch, runs = plant.case.dispatch, dict(_STRATEGIES)
    if dispatch.horizon_hours if dispatch.engine == "optimal" else dispatch.strategy == "cycle_charging":
        best = runs.pop("perfect_foresight")
        own = "rolling_horizon" if dispatch.engine == "optimal" else "cycle_charging"
        runs |= {own: {}, "perfect_foresight": best}
    rows: list[dict[str, Any]] = []
    # The optimiser pays to spare a battery. Without that wear in the cost, the others would seem to beat it.
    wear = wear_of(DispatchInputs(plant, design))
    for name, keys in runs.items():
        case = plant.case.model_copy(update={"dispatch": dispatch.model_copy(update=keys)})
        books = Year(replace(plant, case=case), 1).run(design, {}, in_full=False)
        rows.append(
            {"strategy": name} | {key: float(books.columns[field][0]) for key, field in _FIELDS.items()}
        )
        flows = books.operation.flows
        passed = [flows[f"{path}.charge_kwh"][0] + flows[f"{path}.discharge_kwh"][0] for path in wear.paths]
        rows[-1]["running_cost"] += float(wear.cost(np.array(passed)))
    worst, least = rows[0]["running_cost"], rows[-1]["running_cost"]
    for row in rows:
        has_gap = worst - least > 1e-6 * abs(worst)
        row["gap_recovered"] = (worst - row["running_cost"]) / (worst - least) if has_gap else None
    return rows, books.operation.warnings


def controller_settings(plant: Plant, design: Designs) -> dict[str, float]:
    """The settings in force that bear on this plant, if the controller runs it or is compared."""
    dispatch = plant.case.dispatch
    if not (dispatch.compare_strategies or (dispatch.engine, dispatch.strategy) == ("merit", "predictive")):
        return {}
    is_charged = bool(plant.grid.demand_charges)
    bears = {
        "peak_target": is_charged,
        "peak_reserve": is_charged or 0 < plant.grid.import_limit_kw < np.inf,
    }
    found = settings_of(plant, design).items()
    return {f"dispatch.controller.{key}": float(np.ravel(it)[0]) for key, it in found if bears.get(key, True)}
