"""The flows, once it is settled which units run. The store and the tank are solved in turn, each exactly."""

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema.network import WATER, Supply
from noria.dispatch.operation import NOISE
from noria.dispatch.optimal import one_store_kernel as kernel
from noria.dispatch.optimal.formulation import pool_level
from noria.dispatch.optimal.inputs import DispatchInputs
from noria.dispatch.optimal.one_store import best_levels, run_store
from noria.dispatch.optimal.onoff.passes import Path
from noria.dispatch.optimal.onoff.peaks import keep_under
from noria.dispatch.optimal.onoff.stage import OVER, SLACK, UNDELIVERED, Tariff, most_bought
from noria.dispatch.optimal.onoff.step import Stage
from noria.dispatch.optimal.schedule import Schedule, cost_of, peaks_of
from noria.dispatch.optimal.supplies import IMPORT, UNSOLD, cheapest_first
from noria.dispatch.optimal.units import all_units, committed_units, has_curve
from noria.dispatch.optimal.water import schedules

_ROUNDS = 2


class Flows:
    """The flows of one design along one path."""

    def __init__(
        self, inputs: DispatchInputs, tariff: Tariff, stage: Stage, path: Path, tank_start: float
    ) -> None:
        self._inputs, self._tariff, self._stage, self._path = inputs, tariff, stage, path
        plant, self._tank_start = inputs.plant, tank_start
        counts = {
            unit.path: line.astype(float) for unit, line in zip(all_units(plant), path.running, strict=False)
        }
        self._running = {unit.path: counts[unit.path] for unit in committed_units(plant)}
        self._amount = tariff.power.amounts(inputs, self._running).copy()
        self._load = inputs.load_kwh + self._amount[UNSOLD]
        self._amount[IMPORT] = most_bought(inputs, self._load)
        self._amount[SLACK] = self._load + stage.store.charge + stage.water.power[-1] * path.running[-1]

    def schedule(self, peaks: Array) -> Schedule | None:
        """The cheapest found, or `None` if these units cannot keep the levels."""
        inputs, store, gain = self._inputs, self._stage.store, self._path.gain_kwh
        charge = np.where(gain > 0, gain / store.charge_efficiency, gain * store.discharge_efficiency)
        found, made = [], self._path.made_m3
        for _ in range(_ROUNDS if inputs.plant.has_water and store.capacity else 1):
            keep_under(inputs.plant, self._amount, peaks)
            water, kwh, made = self._water(charge, made)
            both, charge, kept = self._power(water, kwh)
            found += [both] * kept
            peaks = np.maximum(peaks, peaks_of(inputs.plant, both.amounts["grid.import_kwh"]))
        return min(found, key=lambda it: cost_of(inputs, self._tariff.prices, it.amounts), default=None)

    def _power(self, water: Schedule, water_kwh: Array) -> tuple[Schedule, Array, bool]:
        """The whole schedule, the store's net charge, and whether it does without power from nowhere."""
        inputs, power, amount = self._inputs, self._tariff.power, self._amount
        amount[UNDELIVERED] = 0.0
        bus = kernel.Bus(self._load + water_kwh, power.price, amount, power.order)
        taken, stored = run_store(inputs, self._tariff.prices.costs, bus)
        flows = power.flows(inputs, amount, taken, self._running)
        flows["grid.import_kwh"] = taken[IMPORT] + taken[OVER]
        for path, on in self._running.items():
            flows |= {f"{path}.on": on, f"{path}.starts": np.maximum(np.diff(on, prepend=0), 0)}
        schedule = Schedule(flows | stored.amounts | water.amounts, stored.start_levels | water.start_levels)
        store, levels = self._stage.store, stored.amounts.values()
        sound = taken[SLACK].max() <= NOISE * amount[SLACK].max()
        for (charge, discharge, after), start in zip(
            [levels] * bool(levels), stored.start_levels.values(), strict=True
        ):
            gained = charge * store.charge_efficiency - discharge / store.discharge_efficiency
            sound &= (
                np.abs(after - np.append(start, after[:-1]) * store.kept - gained).max()
                <= NOISE * store.capacity
            )
        return schedule, taken[-2] - taken[-1], bool(sound)

    def _water(self, charge: Array, made: Array) -> tuple[Schedule, Array, Array]:
        """With the store's flows held: the water side's schedule, what it adds to the load, and the water made."""
        inputs, water = self._inputs, self._stage.water
        plant, delivery = inputs.plant, inputs.plant.delivery_kwh_per_m3
        if not plant.has_water:
            return Schedule({}, {}), 0 * made, made
        least, price, more, undelivered = self._making(self._load + charge, made)
        # What is cheaper to make and spill than to leave unmade is made in any case.
        forced = price < -water.spill_cost
        least, more = least + (more * forced).sum(axis=0), more * ~forced
        unmet = undelivered / delivery if delivery else undelivered
        prices = np.vstack([np.full(len(least), -water.spill_cost), price, self._tariff.water_price])
        amounts = np.vstack([least, more, water.supplies.amount])
        amounts[-1] -= unmet
        bus = kernel.Bus(water.demand - unmet, prices, amounts, cheapest_first(prices))
        level = pool_level(inputs, plant.pools[0], self._tariff.prices.costs)
        if level.least_gain or level.most_gain:
            level = level._replace(empty=self._tank_start)
        tank = kernel.Reservoir(0.0, water.usable, np.inf, np.inf, 1.0, 1.0, 1.0, 0.0, 0.0, level.worth)
        levels = best_levels(plant, bus, tank, level) if water.usable else np.zeros(len(least) + 1)
        taken = kernel.draw(bus, tank, levels)
        made = least + taken[1 : 1 + len(more)].sum(axis=0)
        flows: dict[str, Array] = {}
        for (name, _), lot in zip(self._tariff.water_lots, taken[1 + len(more) : -2], strict=True):
            flows[name] = flows.get(name, 0.0) + lot
        unmet = unmet + flows["water.unmet_m3"]
        flows |= {"water.level_m3": levels[1:], "water.unmet_m3": unmet, "water.spilled_m3": least - taken[0]}
        kwh = self._kwh(made)
        for unit in plant.desalination:
            flows[f"{unit.path}.produced_m3"] = made
            flows |= {f"{unit.path}.energy_kwh": kwh} if has_curve(unit) else {}
            if (planned := schedules(inputs).get(unit.path)) is not None:
                bought = sum(flows[supply.flow] for supply in plant.network.of(Supply, WATER))
                replaced = np.minimum(planned - made, bought * (unit.spec.operation == "on_demand"))
                flows[f"{unit.path}.cut_m3"] = planned - made - replaced
        return Schedule(flows, {level.column: levels[0]}), kwh - unmet * delivery, made

    def _making(self, load: Array, made: Array) -> tuple[Array, Array, Array, Array]:
        """The trains' least output; lines of prices and amounts for more; and the delivery left without power."""
        stage, power, amount, trains = self._stage, self._tariff.power, self._amount, self._path.running[-1]
        water, order = stage.water, self._tariff.power.order.T
        amount[UNDELIVERED] = water.demand * self._inputs.plant.delivery_kwh_per_m3
        offered = np.take_along_axis(amount, order, axis=0)
        above = np.empty(amount.shape)
        np.put_along_axis(above, order, offered.cumsum(axis=0), axis=0)
        least, most = (
            trains * stage.units.lowest[-1],
            np.minimum(trains * stage.units.highest[-1], water.most),
        )
        slopes = np.diff(water.power, axis=0) / np.maximum(np.diff(water.corners), 1e-300)[:, None]
        if (
            np.diff(slopes, axis=0) < 0
        ).any():  # On a curve that is not convex, the trains stay on their piece.
            piece = np.searchsorted(water.corners[1:-1], made / np.maximum(trains, 1))
            least = np.clip(trains * water.corners[piece], least, most)
            most = np.clip(trains * water.corners[piece + 1], least, most)
        usable = (power.price < power.price[UNDELIVERED]) | (not self._inputs.plant.delivery_kwh_per_m3)
        lines = (self._tariff.firm & (amount > 0).any(axis=1)).nonzero()[0]
        prices, amounts = [np.empty((0, len(load)))], [np.empty((0, len(load)))]
        for piece, slope in enumerate(slopes if water.corners[-1] else []):
            low, high = (
                load + self._kwh(np.clip(trains * water.corners[piece + k], least, most)) for k in (0, 1)
            )
            high = np.minimum(high, load + water.most_kwh)
            kwh = np.minimum(above[lines], high) - np.maximum(
                np.where(lines[:, None], (above - amount)[lines], -np.inf), low
            )
            amounts.append(np.maximum(kwh, 0) * usable[lines] / slope)
            prices.append(water.price + power.price[lines] * slope)
        lacking = load + self._kwh(least) - above[UNDELIVERED] + amount[UNDELIVERED]
        undelivered = np.clip(lacking * (lacking > NOISE * np.abs(load)), 0, amount[UNDELIVERED])
        return least, np.vstack(prices), np.vstack(amounts), undelivered

    def _kwh(self, made: Array) -> Array:
        """The electricity of the running trains for that output."""
        water, trains = self._stage.water, self._path.running[-1]
        kwh = np.zeros(len(made))
        for k in range(len(water.corners) - 1 if water.corners[-1] else 0):
            low, high = water.corners[k : k + 2]
            kwh += np.clip((made - trains * low) / (high - low), 0, trains) * (
                water.power[k + 1] - water.power[k]
            )
        return kwh
