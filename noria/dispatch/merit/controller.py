"""The predictive strategy. It knows the tariff, the scheduled cuts and the past, and no later weather or demand."""

from functools import cached_property, reduce

import numpy as np

from noria.base.arrays import Array
from noria.dispatch.designs import Designs
from noria.dispatch.lanes.values import Amount, Recording, clip, is_always, maximum, minimum, where
from noria.dispatch.merit.backup import Backup
from noria.dispatch.merit.outlook import Outlook, Span
from noria.dispatch.merit.peaks import Peaks
from noria.dispatch.merit.settings import settings_of
from noria.dispatch.merit.stores import Stores
from noria.dispatch.operation import NOISE
from noria.dispatch.plant import Plant

_NEAR = 0.9
"""A net load above this share of the import limit has come near it."""
_COUNTED_ON = 0.4
"""The share of the charge that could still be taken before the dear hours that is left till then. A peak or
a limit may leave no room for more."""
_RUN_HOURS = 4
"""A start's cost is spread over a run of about this length."""


class Controller:
    """One step. The stores that are not seasonal count as one, and amounts are kWh on the AC bus."""

    def __init__(
        self, plant: Plant, designs: Designs, recording: Recording, stores: Stores, backup: Backup
    ) -> None:
        self._plant, self._designs, self._stores, self._backup = plant, designs, stores, backup
        self._hours, self._set = plant.axis.step_hours, settings_of(plant, designs)
        self._each = [each for each in stores.each if not each.store.is_seasonal]
        self._trip = min(
            (each.store.round_trip * self._link(each.store.bus) ** 2 for each in self._each), default=1.0
        )
        self._stock = sum((each.level - each.floor) * self._link(each.store.bus) for each in self._each)
        self._capacity = sum((each.capacity - each.floor) * self._link(each.store.bus) for each in self._each)
        self._gives = sum(designs.rated(each.store.discharge_limit) for each in self._each) * self._hours
        self._takes = sum(designs.rated(each.store.charge_limit) for each in self._each) * self._hours
        flexible = [
            unit.process.kwh_per_m3 for unit in plant.desalination if unit.spec.operation == "flexible"
        ]
        fixed = [
            it.process.kwh_per_m3 for it in plant.desalination if it.spec.operation in ("steady", "on_demand")
        ]
        self._flexible_kwh_per_m3 = 0.0 if fixed else min(flexible, default=0.0)
        self._outlook = Outlook(plant, plant.delivery_kwh_per_m3 + min(fixed, default=0.0))
        self._peaks = Peaks(plant, recording, self._set["peak_target"])
        self.ceiling = minimum(backup.limit, self._peaks.aim)
        """The most that is bought in this step by choice."""
        self.tank_m3: Amount = 0.0
        """The water in stock that the dear hours can live on."""
        self._target: Amount = 0.0
        self._spendable: Amount = 0.0

    @cached_property
    def water_to_hold(self) -> Amount:
        """The demand of the dearer hours ahead, less what their surplus will make."""
        price = self._with_cuts(self._plant.grid.metered_price)
        making = [it.process.kwh_per_m3 for it in self._plant.desalination]
        kwh_per_m3 = max(making + [it.base_kwh_per_m3 for it in self._plant.pumps]) or 1.0
        need: Amount = 0.0
        for span in reversed(self._outlook.before_the_dear_hours(price, price)[1:]):
            free = minimum(self._net(span), 0.0) * (1 / kwh_per_m3)
            need = maximum(need + (1 + self._set["forecast_margin"]) * span.water_m3 + free, 0.0)
        return need

    def from_stores(self, deficit: Amount, renewable: Amount) -> Amount:
        """What the stores give, or if negative what they take. The grid then has the rest of the `deficit`."""
        stores = self._stores
        self._peaks.see(deficit)
        if not self._each:
            return minimum(deficit, stores.most)
        if self._plant.case.grid is None:
            self._target = self._until_sunrise(deficit)
            self._backup.hold_on(where(self._target > self._stock, deficit + self._lacking, 0.0))
            return minimum(deficit, stores.most)
        keep, self._target = self._levels()
        spare = maximum(self._stock - keep, 0.0)
        if len(self._each) < len(stores.each):
            spare = where(keep > 0, spare, stores.most)
        self._spendable = spare - self._lacking
        if (
            self._plant.grid.tariff.metering == "buy_all_sell_all"
        ):  # They are on the plant's meter, not the load's.
            self._spendable = maximum(self._spendable, -renewable)
        return minimum(deficit, minimum(maximum(self._spendable, deficit - self.ceiling), stores.most))

    def top_up(self, from_stores: Amount, excess: Amount) -> Amount:
        """Off the grid, gensets that run anyway charge the stores to last the night. Returns what that adds."""
        if self._plant.case.grid or is_always(self._target, 0):
            return 0.0
        return self._backup.top_up(
            where(self._target > self._stock, from_stores + self._lacking - excess, 0.0)
        )

    def is_charging(self) -> Amount:
        """Once the levels have moved: whether a genset that runs should stay on."""
        if self._plant.case.grid or is_always(self._target, 0):
            return False
        stock = sum((each.level - each.floor) * self._link(each.store.bus) for each in self._each)
        return stock < self._target * (1 - NOISE)

    def to_sell(self, wanted: Amount) -> Amount:
        """What is sold beyond what the stores cannot take, if they would otherwise give `wanted`."""
        if self._plant.case.grid is None or not self._each:
            return 0.0
        sells_surplus = self._plant.grid.export_price >= self._trip * self._price
        most = where(self._sells, minimum(self._spendable, self._stores.most), minimum(self._spendable, 0.0))
        return where(self._sells | sells_surplus, clip(most - wanted, 0.0, self._backup.export_limit), 0.0)

    def settle(self, bought: Amount) -> None:
        self._peaks.count(bought)

    @property
    def _lacking(self) -> Amount:
        """The charge that would bring the stores to their target."""
        return clip((self._target - self._stock) * (1 / self._trip), 0.0, self._stores.room)

    def _levels(self) -> tuple[Amount, Amount]:
        """The stock that is kept for dearer hours, and the stock that must be bought for them by now."""
        worth = np.where(self._sells, self._plant.grid.export_price, self._price)
        before, *dear = self._outlook.before_the_dear_hours(
            self._price, self._trip * worth - self._wear, self._trip, self._sells
        )
        need = self._need(dear, self._extra(dear))
        net, reserve = self._net(before), self._reserve
        keep = minimum(need + reserve, self._capacity)
        # What can still be charged before the dear hours is left till then, when more is known.
        later = self._takes * (before.steps * (_COUNTED_ON * self._trip))
        return maximum(keep + minimum(net, 0.0), reserve), maximum(keep - later, reserve)

    @property
    def _reserve(self) -> Amount:
        """The stock that is spent only on peaks. Against a mere limit, none is kept until the load has come near it."""
        reserve = self._capacity * self._set["peak_reserve"]
        if self._peaks.are_charged:
            return reserve
        limit = self._plant.grid.import_limit_kw * self._hours
        return where(self._peaks.recent_kwh > _NEAR * limit, reserve, 0.0) if limit < np.inf else 0.0

    def _until_sunrise(self, deficit: Amount) -> Amount:
        """The stock that lasts until the sun takes over, if a genset's idling costs more than storing does."""
        if not self._backup.each:
            return 0.0
        sets = self._backup.each[0]
        idling = (
            sets.rated * sets.unit.cost_per_kw_hour + sets.unit.spec.start_cost * self._hours / _RUN_HOURS
        )
        storing = sets.unit.cost_per_kwh * (1 / self._trip - 1) + self._wear
        if is_always(idling, 0):
            return 0.0
        pays = (idling > deficit * storing) & (self._gives >= deficit)
        spans = self._outlook.until_noon()
        return where(pays, minimum(self._need(spans, self._extra(spans[:2])), self._capacity), 0.0)

    def _need(self, spans: list[Span], extra: Amount) -> Amount:
        """What the stores must hold as the `spans` begin, with an `extra`. It is negative if a surplus is left over.

        A surplus in one span counts towards those after it, and the last can ask for no more than the stores hold.
        """
        first, *middle, last = spans
        need = clip(self._net(last), 0.0, self._capacity)
        for span in reversed(middle):
            need = maximum(need + self._net(span), 0.0)
        need = need + self._net(first._replace(demand_kwh=first.demand_kwh + extra))
        return minimum(need, self._gives * sum(span.steps for span in spans))

    def _extra(self, spans: list[Span]) -> Amount:
        """The margin on the demand of `spans`, and the electricity for the water that the tanks will lack in them."""
        unmade = maximum(sum(span.water_m3 for span in spans) - maximum(self.tank_m3, 0.0), 0.0)
        demand = sum(span.demand_kwh for span in spans)
        return self._set["forecast_margin"] * demand + unmade * self._flexible_kwh_per_m3

    def _net(self, span: Span) -> Amount:
        net: Amount = span.demand_kwh
        for source, output in zip(self._plant.renewables, span.outputs, strict=True):
            net = net - self._designs.rated(source.size) * (output * self._link(source.bus))
        return net

    def _link(self, bus: str) -> float:
        """The share of a kWh on `bus` that reaches the AC bus."""
        link = self._plant.network.links.get(bus)
        return link[1].factors[bus] if link else 1.0

    def _with_cuts(self, price: Array) -> Array:
        """What a kWh costs from the grid or the cheapest genset. A charge on a period's peak is spread over it."""
        plant, month = self._plant, self._plant.axis.month
        for charge in (it for it in plant.grid.demand_charges if not it.steps.all()):
            hours = np.bincount(month, charge.steps, 12) * self._hours
            price = price + charge.steps * (charge.per_kw / np.maximum(hours, self._hours))[month]
        return np.where(self._outlook.is_cut, 10 * np.abs(price).max() + 1e6, price)

    @cached_property
    def _price(self) -> Array:
        return self._with_cuts(self._plant.grid.import_price)

    @cached_property
    def _sells(self) -> Amount:
        """The steps in which selling is the best use of a stored kWh that the day ahead has, and pays."""
        grid = self._plant.grid
        if grid.tariff.nets or not grid.export_limit_kw:
            return np.zeros(len(self._price), bool)
        best = reduce(np.maximum, self._outlook.ahead(np.maximum(self._price, grid.export_price)))
        cheapest = reduce(np.minimum, self._outlook.ahead(self._price))
        return (grid.export_price >= best) & (grid.export_price * self._trip - self._wear > cheapest)

    @cached_property
    def _wear(self) -> float:
        """What a kWh given costs in life, at a cycle a day, of the battery for which that is most."""
        costs = [0.0]
        for spec in (each.store.spec for each in self._each):
            if cycles := getattr(spec, "life_cycles", None):
                beyond = max(1 - cycles / (365 * (spec.life_years or np.inf)), 0.0)
                curve = spec.capex_curve
                price = curve.scale * float(np.mean(curve.price)) if curve else spec.capex_per_kwh
                costs.append(beyond * price * spec.replacement_fraction / cycles)
        return max(costs)
