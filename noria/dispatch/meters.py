"""What every engine returns for the bills: amounts and peaks by month and period, as far as a tariff needs them."""

from collections.abc import Mapping

import numpy as np

from noria.base.arrays import Array
from noria.base.tariff import Tariff
from noria.cases.schema.network import POWER
from noria.dispatch.lanes.memory import Meter
from noria.dispatch.lanes.values import Amount, maximum
from noria.dispatch.plant import Plant

SERVED = "served"
"""The meter of a grid that supplied all the electricity served, by which that is valued."""


def meters_of(plant: Plant, flows: Mapping[str, Amount]) -> dict[str, Meter]:
    """The meters of each tariff, as `grid.bought` or `water_supply.main.bought`."""
    tariff, meters = plant.grid.tariff, dict[str, Meter]()
    if tariff.is_monthly or tariff.needs_peaks:
        meters |= meters_for(tariff, "grid", *traded(plant, flows))
        if is_worth_its_bill(plant):
            meters |= meters_for(tariff, SERVED, served_kwh(plant, flows), 0.0)
    for flow, own in plant.supply_tariffs.items():
        meters |= meters_for(own, flow, flows[flow], 0.0)
    return meters


def meters_for(
    tariff: Tariff, name: str, bought: Amount, sold: Amount, in_full: bool = False
) -> dict[str, Meter]:
    """The meters that a tariff's yearly bill needs or, `in_full`, all that its monthly bills show."""
    meters, month, periods = dict[str, Meter](), tariff.month, tariff.periods
    count = periods.price.shape[1]
    if tariff.needs_peaks or in_full:
        window, within = tariff.windows
        windows = within.shape[1]
        meters["peaks"] = Meter(bought, month * windows + window, (12, windows), keeps_highest=True)
    if tariff.is_monthly or in_full:
        meters["bought"] = Meter(bought, month * count + periods.of_step, (12, count))
        if np.isnan(periods.price).any():
            meters["cost"] = Meter(bought * tariff.price, month, (12,))
    if tariff.nets or in_full:
        meters["sold"] = Meter(sold, month * count + periods.of_step, (12, count))
    if tariff.has_minimum or in_full:
        meters["earned"] = Meter(sold * tariff.sell, month, (12,))
    return {f"{name}.{key}": meter for key, meter in meters.items()}


def readings(meters: Mapping[str, Meter]) -> dict[str, Array]:
    """What meters on the steps of one design read."""
    return {name: meter.reading() for name, meter in meters.items()}


def is_worth_its_bill(plant: Plant) -> bool:
    """Whether the electricity served has no price, and is valued at what the grid alone would charge for it."""
    # In some year, if not in this one: a ratchet remembers an idle year too.
    is_wanted = plant.case.demand.electricity_kw or plant.case.deferrable
    return bool(is_wanted) and "economics.electricity_price" not in plant.inputs.series


def served_kwh(plant: Plant, flows: Mapping[str, Amount]) -> Amount:
    buses = plant.network.buses[POWER], *plant.network.deferred
    return sum(bus.load * plant.axis.step_hours - flows[bus.unmet] for bus in buses)


def traded(plant: Plant, flows: Mapping[str, Amount]) -> tuple[Amount, Amount]:
    """The kWh that the grid bills as bought, and as sold."""
    bought, sold = flows["grid.import_kwh"], flows["grid.export_kwh"]
    if plant.grid.tariff.metering != "buy_all_sell_all":
        return bought, sold
    load, terms = consumption(plant)
    used = load + sum(flows[name] * factor for name, factor in terms.items())
    # What a store takes beyond the plant's own output is bought, as the demand is.
    metered = maximum(used, bought - sold)
    return metered, metered - (bought - sold)


def consumption(plant: Plant) -> tuple[Array | float, dict[str, Array | float]]:
    """The electricity that the site uses in a step: a load, and what a unit of each flow adds to it."""
    network = plant.network
    load = network.buses[POWER].load + sum(
        bus.load * bus.draws.get(POWER, 0.0) for bus in network.buses.values()
    )
    users = [name for name, bus in network.buses.items() if bus.carrier != POWER or name in network.served]
    terms = {name: -factor for name, factor in network.taken_by(*users).items()}
    return load * plant.axis.step_hours, terms | {"unmet_kwh": -1.0}
