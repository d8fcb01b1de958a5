"""What follows in each step from an engine's decisions: money, starts, and the origin of each kWh.

It is written once for both engines, over arrays of steps or over the values that the merit order records.
"""

from collections.abc import Collection

import numpy as np

from noria.cases.schema.network import Store
from noria.dispatch.lanes.memory import peak_rises, previous
from noria.dispatch.lanes.values import Amount, clip, inverse, maximum, minimum
from noria.dispatch.meters import served_kwh, traded
from noria.dispatch.operation import priced_by_step
from noria.dispatch.plant import Plant


def booked(
    plant: Plant,
    decided: dict[str, Amount],
    forces_fuel: bool = True,
    forces_discharge: bool = True,
    left_out: Collection[str] = (),
) -> dict[str, Amount]:
    """The `decided` flows, with all the others of `flow_names`.

    An engine that never forces a generator or a store to give more than is wanted may say so, which saves
    tracing where that went. The counts that are `left_out` are not worked out.
    """
    tariff, axis, flows = plant.grid.tariff, plant.axis, dict(decided)
    for name, factors in plant.ratios.items():
        flows[name] = sum(flows[decided] * factor for decided, factor in factors.items())
    if plant.case.grid:
        bought, sold = traded(plant, flows)
        flows["grid.purchases"], flows["grid.sales"] = bought * tariff.price, sold * tariff.sell
    if "grid.peak_kw" not in left_out:
        rises = peak_rises(flows["grid.import_kwh"], np.zeros(axis.steps, int))
        flows["grid.peak_kw"] = rises * (1 / axis.step_hours)
    worth = plant.inputs.series.get("economics.electricity_price", tariff.price)
    flows["served_worth"] = served_kwh(plant, flows) * worth
    for unit in (*plant.generators, *plant.desalination):
        if (name := f"{unit.path}.starts") not in left_out:
            hours = flows[f"{unit.path}.hours"]
            flows[name] = maximum(hours - previous(hours, axis.steps), 0.0) / axis.step_hours
    for name, price in priced_by_step(plant).items():
        flows[f"{name}.cost"] = flows[name] * price
    if forces_fuel or forces_discharge:
        flows |= _origins(plant, flows, forces_discharge)
    return flows


def _origins(plant: Plant, flows: dict[str, Amount], forces_discharge: bool) -> dict[str, Amount]:
    """Wind and sun serve the loads first, then the stores, then export. Other output takes what is left of each."""
    charges = {store.path: flows[store.charge] for store in plant.stores}
    for bus, (
        _,
        back,
    ) in plant.network.links.items():  # Behind an inverter, only what came through it counts.
        paths = [store.path for store in plant.network.of(Store, bus)]
        share = minimum(
            flows[back.flow] * back.factors[bus] * inverse(sum(charges[path] for path in paths)), 1.0
        )
        charges |= {path: charges[path] * share for path in paths}
    charge, curtailed = sum(charges.values()), flows["curtailed_kwh"]
    fuel = sum(flows[unit.flow] for unit in plant.generators) + flows["grid.import_kwh"]
    discharge = sum(flows[store.discharge] for store in plant.stores) if forces_discharge else 0.0
    dumped_fuel = minimum(curtailed, fuel)
    origins = {"dumped_fuel_kwh": dumped_fuel}
    other_charge = clip(fuel + discharge - flows["grid.export_kwh"] - curtailed, 0.0, charge)
    fuel_charge = minimum(other_charge, fuel - dumped_fuel) if forces_discharge else other_charge
    if forces_discharge:
        origins["dumped_discharge_kwh"] = minimum(curtailed - dumped_fuel, discharge)
    for path, own in charges.items():
        share = own * inverse(charge) if len(charges) > 1 else 1.0
        origins[f"{path}.fuel_charge_kwh"] = fuel_charge * share
        origins[f"{path}.recharge_kwh"] = (other_charge - fuel_charge) * share
    return origins
