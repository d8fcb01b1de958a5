"""One design, as amounts in each step: what is wanted, what is on offer, and what each part can do."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema.network import POWER, WATER, Converter, Pool, Rating, Source, Store, Supply
from noria.dispatch.connection import on_call
from noria.dispatch.designs import Designs, volumes
from noria.dispatch.optimal.model import Amount
from noria.dispatch.plant import Plant, Switched


@dataclass(frozen=True)
class DispatchInputs:
    """All amounts are kWh or m³ in a step, and each is linear in the sizes."""

    plant: Plant
    design: Designs
    wear_prices: Mapping[str, float] = field(default_factory=dict)
    """By a store's path: a cost on each kWh of its charge and of its discharge, in the solver's money."""
    in_detail: bool = True
    """Whether its steps will be shown. A design that is only priced may take any of its optima."""
    holds_water: bool = True
    """Whether the reserve of water is set aside. That is not linear in the sizes."""
    expected: Mapping[str, Array] = field(default_factory=dict)
    """The flows of an earlier schedule, at which a tariff that is not convex is planned."""

    def costs(self, of_any_design: Mapping[str, Amount]) -> dict[str, Amount]:
        """The cost of each variable. That of a running unit is given for each kWh or m³ of its size."""
        costs = dict(of_any_design)
        for unit in self.plant.network.of(Switched):
            for name in {f"{unit.path}.on", f"{unit.path}.cut_short"} & costs.keys():
                costs[name] = costs[name] * self.each(unit)
        for path, price in self.wear_prices.items():
            for name in (f"{path}.charge_kwh", f"{path}.discharge_kwh"):
                costs[name] = costs[name] + price
        return costs

    def size(self, path: str, key: str) -> float:
        return float(self.design.of(path, key)[0])

    def demand(self, bus: str) -> Array:
        """The load of a bus."""
        buses, axis = self.plant.network.buses, self.plant.axis
        return np.full(axis.steps, buses[bus].load * axis.step_hours if bus in buses else 0.0)

    def load(self, bus: str) -> Array:
        """The same, with what it takes to serve all the load of the other buses."""
        others = (it for it in self.plant.network.buses.values() if bus in it.draws)
        return sum((self.demand(it.name) * it.draws[bus] for it in others), self.demand(bus))

    def given(self, bus: str) -> Array:
        """What the weather gives to a bus."""
        outputs = list(map(self.output, self.plant.network.of(Source, bus)))
        return reduce(np.add, outputs) if outputs else np.zeros(self.plant.axis.steps)

    def output(self, source: Source) -> Array:
        return source.on_offer * (self._rated(source.size) * self.plant.axis.step_hours)

    @cached_property
    def demand_kwh(self) -> Array:
        return self.demand(POWER)

    @cached_property
    def demand_m3(self) -> Array:
        return self.demand(WATER)

    @cached_property
    def load_kwh(self) -> Array:
        return self.load(POWER)

    @cached_property
    def renewable_kwh(self) -> Array:
        return self.given(POWER)

    @cached_property
    def surplus_kwh(self) -> Array:
        """The renewable output that the demand for electricity leaves."""
        passed = sum(self.passed(bus, self.given(bus)) for bus in self.plant.network.links)
        return np.maximum(self.renewable_kwh + passed - self.demand_kwh, 0)

    def passed(self, bus: str, kwh: Array) -> Array:
        """What reaches the AC bus of so much on a DC bus."""
        out, _ = self.plant.network.links[bus]
        return np.minimum(kwh / -out.factors[bus], self.most(out))

    @cached_property
    def stable_kwh(self) -> Array:
        """What generators and stores must give: Perković et al. (2016), Eq. 28."""
        share = self.plant.case.dispatch.stable_fraction
        return self.renewable_kwh * (share / (1 - share))

    @cached_property
    def reserve_kwh(self) -> Array:
        reserve = self.plant.case.dispatch.reserve
        of_load = self.demand_kwh * (reserve.load if reserve else 0.0)
        return sum((self.output(source) * source.reserve_share for source in self.plant.renewables), of_load)

    def volumes(self, pool: Pool) -> dict[str, float]:
        """The fields of its `Volumes`. The reserve of water is never drawn, so it counts as `dead`."""
        sizes = {key: float(column[0]) for key, column in vars(volumes(pool, self.design)).items()}
        wanted = self.plant.water_reserve_m3 * (self.holds_water and pool.bus == WATER)
        for key in ("cyclic", "given_start"):
            held = min(wanted, sizes[key])
            sizes[key], sizes["usable"], wanted = sizes[key] - held, sizes["usable"] - held, wanted - held
            sizes["dead"] += held
        return sizes

    def rated(self, element: Supply | Converter) -> float:
        """Its flow in a step at full load."""
        return self._rated(element.limit) * self.plant.axis.step_hours

    def most(self, element: Supply | Converter) -> Amount:
        """The same, as far as it is on call."""
        return on_call(
            self.rated(element), element.highest if isinstance(element, Switched) else element.availability
        )

    def units(self, unit: Switched) -> int:
        return round(float(self.design.units(unit)[0]))

    def each(self, unit: Switched) -> float:
        """The kWh of one genset, or the m³ of one train, at full load."""
        return self.rated(unit) / self.units(unit)

    def charge_kwh(self, store: Store) -> Amount:
        return self._rated(store.charge_limit) * self.plant.axis.step_hours * store.availability

    def discharge_kwh(self, store: Store) -> Amount:
        return self._rated(store.discharge_limit) * self.plant.axis.step_hours * store.availability

    def capacity_kwh(self, store: Store) -> float:
        return self._rated(store.capacity)

    def floor_kwh(self, store: Store) -> float:
        return self.capacity_kwh(store) * store.min_level

    def _rated(self, rating: Rating) -> float:
        return rating.factor * (1.0 if rating.size is None else float(self.design.sizes[rating.size][0]))
