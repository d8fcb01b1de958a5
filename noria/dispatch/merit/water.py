"""The water side of one step."""

import math

from noria.cases.schema.network import HEAT, WATER, Pool, Supply
from noria.dispatch.designs import Designs, volumes
from noria.dispatch.lanes.values import Amount, Recording, clip, is_always, maximum, minimum, simplest, where
from noria.dispatch.merit.backup import Backup
from noria.dispatch.merit.carrier import Carrier, Pools, most_power
from noria.dispatch.merit.controller import Controller
from noria.dispatch.merit.heat import Heat
from noria.dispatch.merit.stores import Stores
from noria.dispatch.merit.supplies import Supplies
from noria.dispatch.merit.trains import Trains
from noria.dispatch.merit.water_reserve import level_to_hold
from noria.dispatch.merit.wells import Pumping, RawWater
from noria.dispatch.operation import NOISE
from noria.dispatch.plant import Plant
from noria.dispatch.quality import quality_flows
from noria.dispatch.shortages import lowest_water


class Water(Carrier):
    """The plants and fresh wells, in the order in which they are called, and all tanks as one."""

    needs_reserve = True

    def __init__(
        self,
        plant: Plant,
        designs: Designs,
        recording: Recording,
        stores: Stores,
        backup: Backup,
        heat: Heat | None,
        controller: Controller | None,
    ) -> None:
        self._stores, self._backup, self._heat = stores, backup, heat
        self._designs, self._hours, self._pump = designs, plant.axis.step_hours, plant.delivery_kwh_per_m3
        self._plants = [Trains(unit, designs, plant.axis, recording) for unit in plant.desalination]
        supplies, pools = plant.network.of(Supply, WATER), plant.network.of(Pool, WATER)
        fresh, raw = ([it for it in plant.pumps if it.spec.fresh == is_fresh] for is_fresh in (True, False))
        self._raw = [RawWater(it, self._plants, plant, designs, recording) for it in raw]
        steady = sum(unit.spec.operation == "steady" for unit in plant.desalination)
        self._plants[steady:steady] = [
            Pumping(it, designs, plant.axis, recording)
            for it in sorted(fresh, key=lambda it: it.base_kwh_per_m3)
        ]
        self.elements = (*plant.desalination, *fresh, *supplies, *pools)
        self.elements += tuple(element for it in self._raw for element in it.elements)
        self._supplies = Supplies(supplies, plant, designs, stores, backup, recording)
        self.pools = Pools(pools, designs, recording)
        self._volume = self.pools.volume
        self._held = minimum(level_to_hold(plant, designs), self._volume)
        # A supply with no limit can wait for the peak. The others must help to fill the tanks before it.
        can_wait = any(it.limit.size is None for it in supplies)
        self._least = minimum(plant.water_reserve_m3, self._volume) if can_wait else self._held
        self._reserve = maximum(self.pools.reserve, self._held)
        self._plant, self._demand = plant, simplest(plant.demand_m3_per_h * self._hours)
        self._held_back: Amount = 0.0
        self.pools.levels |= {name: level for it in self._raw for name, level in it.pools.levels.items()}
        for trains in self._plants:
            trains.in_store = self.pools.stock * (1 / len(self._plants))
        self._dead = sum(simplest(volumes(pool, designs).dead) for pool in pools)
        self._controller = controller
        if controller:
            controller.tank_m3 = self.pools.stock - self._reserve
        self._drawing = [(each, each.store.draws[WATER]) for each in stores.each if WATER in each.store.draws]
        if heat:
            heat.stills = [trains for trains in self._plants if HEAT in trains.unit.factors]

    @property
    def _level(self) -> Amount:
        """What the tanks would hold after the demand. Below zero, it is demand not yet met."""
        drawn = sum(store.charge * m3_per_kwh for store, m3_per_kwh in self._drawing)
        return self.pools.stock - self._demand - drawn + sum(trains.given for trains in self._plants)

    @property
    def _delivered(self) -> Amount:
        return self._demand + minimum(self._level + self._supplies.most, 0.0) - self._held_back

    @property
    def kwh(self) -> Amount:
        """Electricity to make the water, and to deliver as much of the demand as there is water for."""
        made = sum(trains.kwh for trains in self._plants) + sum(raw.kwh for raw in self._raw)
        return made + self._delivered * self._pump

    def take(self, net_load: Amount) -> Amount:
        self._make(net_load)
        if self._heat:
            self._make_on_paid_heat(self._heat, net_load)
        self._shed(net_load + (self._heat.kwh_for_stills if self._heat else 0.0))
        spare = maximum(self._level + self._supplies.most - self._reserve, 0.0)
        for store, m3_per_kwh in self._drawing:  # A store that takes water to charge has only what is spare.
            store.room = minimum(store.room, spare * (1 / m3_per_kwh))
            spare = spare - store.room * m3_per_kwh
        on_call = most_power(self._stores, self._backup)
        for raw in (it for it in self._raw if not is_always(it.pools.reserve, 0)):
            left = on_call - net_load - self.kwh - (self._heat.kwh_for_stills if self._heat else 0.0)
            raw.fill(raw.pools.reserve, clip(left, 0.0, 1e30))
        return self.kwh

    def absorb_early(self, spare: Amount) -> Amount:
        """Wells fill their raw-water tanks."""
        left = spare
        for raw in (it for it in self._raw if it.pools.levels):
            left = left - raw.fill(raw.pools.volume, left)
        return spare - left

    def _make(self, net_load: Amount) -> None:
        """Run each plant as its `operation` asks, whatever power there is."""
        forced = self._stores.forced + maximum(self._backup.forced, self._backup.firm)
        for trains in self._plants:
            unit, level, surplus = trains.unit, self._level, -(net_load + self.kwh)
            room, heat = self._volume - level, self._heat if HEAT in unit.factors else None
            heated = heat.most_m3(trains, -surplus) if heat else math.inf
            if unit.spec.operation == "steady":
                on_call = unit.highest / (unit.highest.max() or 1)
                wanted = self._designs.of(unit.path, "steady_m3_per_h") * (on_call * self._hours)
            elif unit.spec.operation == "on_demand":
                wanted = self._demand - sum(other.output for other in self._plants)
                wanted = wanted if is_always(self._held, 0) else maximum(wanted, self._held - level)
            elif unit.spec.operation == "renewable_only":
                # While demand is unmet, trains may run at their minimum load even if some of that will not fit.
                room = maximum(room, trains.fewest(-level) * trains.least)
                wanted = trains.at_most(minimum(self._affordable(trains, surplus, level), room))
            elif heat:
                wanted = self._on_free_heat(heat, trains, level, surplus + forced)
            else:
                most = self._affordable(trains, surplus + forced, level, only_to_store=True)
                filling = trains.at_most(minimum(most, room))
                lacking = self._reserve - level
                wanted = maximum(
                    filling, lacking + trains.flush_for(lacking), self._ahead(trains, level, surplus)
                )
            if unit.spec.operation in ("flexible", "on_demand"):
                if heat and unit.spec.operation == "on_demand":
                    free = clip(heat.free_m3(trains), 0.0, maximum(wanted, 0.0))
                    wanted = free + self._supplies.undercut(wanted - free, self._paid_price(heat, trains))
                wanted = self._supplies.left_to_make(trains, wanted, level, room, -surplus - forced)
            trains.run(wanted)
            if heat and (unit.min_load or unit.spec.operation != "flexible"):  # Else it took only free heat.
                trains.limit(heated)
            if unit.spec.operation == "renewable_only" and unit.min_run_steps > 1:
                most = self._affordable(trains, surplus, level)
                trains.cut(trains.output > most + NOISE * trains.rated, most)

    def _ahead(self, trains: Trains, level: Amount, surplus: Amount) -> Amount:
        """What the controller has made now for dearer hours, as far as it may buy the power."""
        if self._controller is None or self._plant.case.grid is None:
            return -math.inf
        lacking = minimum(self._reserve + self._controller.water_to_hold, self._volume) - level
        return trains.at_most(
            minimum(lacking, self._affordable(trains, surplus + self._controller.ceiling, level))
        )

    def _on_free_heat(self, heat: Heat, trains: Trains, level: Amount, surplus: Amount) -> Amount:
        """A still fills the tanks on free heat, and on any power unless membranes would take less of that."""
        most, kwh = minimum(heat.free_m3(trains), self._volume - level), trains.kwh_per_m3
        if any(it not in heat.stills and it.kwh_per_m3 <= kwh for it in self._plants):
            most = minimum(most, self._affordable(trains, surplus, level))
        return trains.at_most(most)

    def _make_on_paid_heat(self, heat: Heat, net_load: Amount) -> None:
        """What the tanks still lack of their reserve, once all other plants have run."""
        for trains in (it for it in heat.stills if it.unit.spec.operation == "flexible"):
            lacking = self._supplies.undercut(self._reserve - self._level, self._paid_price(heat, trains))
            heated = trains.output + maximum(heat.most_m3(trains, net_load + self.kwh), 0.0)
            trains.run(trains.output + maximum(lacking, 0.0))
            trains.limit(heated)

    def _paid_price(self, heat: Heat, trains: Trains) -> Amount:
        """What a m³ costs on heat that is not free, without its electricity."""
        return trains.cost_per_m3 - trains.unit.factors[HEAT] * heat.price

    def _shed(self, net_load: Amount) -> None:
        """Where power is short, give up water bound for the tanks, then water for its users, then its pumping."""
        lacking = net_load + self.kwh - most_power(self._stores, self._backup)
        if is_always(lacking, -math.inf):
            return
        for trains in reversed(self._plants):
            if trains.runs_at_any_rate and not self._pump:
                lacking = lacking - trains.give_up(lacking)
                continue
            before, without = self.kwh, self._level - trains.given
            own = trains.kwh + clip(-(without + self._supplies.most), 0.0, trains.given) * self._pump
            own = own + sum(raw.kwh_for(trains) for raw in self._raw if trains in raw.feeds)
            trains.cut(lacking > 0, self._affordable(trains, own - lacking, without))
            lacking = lacking - (before - self.kwh)
        if self._pump:  # Water that cannot be pumped stays in the tanks.
            self._held_back = clip(lacking * (1 / self._pump), 0.0, self._delivered)

    def settle(self) -> dict[str, Amount]:
        reach = self._level + self._supplies.most
        unmet = (0.0 if is_always(reach, math.inf) else maximum(reach, 0.0) - reach) + self._held_back
        level = maximum(self._level, 0.0 - self._supplies.most) + self._held_back
        has_plant = sum(trains.all_most for trains in self._plants) > 0
        in_place = minimum(self._supplies.in_place, self._demand, self._volume - level)
        # The reserve is bought in place of a plant's water, or where there is no plant to hold it.
        for_reserve = minimum(self._reserve - level, where(has_plant, self._supplies.in_place, math.inf))
        flows = self._supplies.buy(maximum(self._least - level, in_place, for_reserve))
        level = level + sum(flows.values())
        flows |= {"water.unmet_m3": unmet, "water.spilled_m3": self.pools.keep(level)}
        flows |= lowest_water(self._plant, minimum(level, self._volume))
        for trains in self._plants:
            trains.remember()
            path = trains.unit.path
            flows[trains.unit.flow], flows[f"{path}.energy_kwh"] = trains.output, trains.kwh
            flows[f"{path}.hours"] = trains.running * self._hours
            flows[f"{path}.flush_m3"] = trains.flushed
        for raw in self._raw:
            flows |= raw.settle()
        return flows | quality_flows(self._plant, self._designs, flows, self.pools.stock + self._dead)

    def _affordable(self, trains: Trains, kwh: Amount, level: Amount, only_to_store: bool = False) -> Amount:
        """What `kwh` can make from this `level` on. Water that meets unmet demand must be delivered too.

        With `only_to_store` it may be too little where it does not meet that demand, which is then made anyway.
        """

        def within(kwh: Amount, further: Amount) -> Amount:
            stored = trains.affordable(kwh + minimum(level + self._supplies.most, 0.0) * self._pump, further)
            return stored if only_to_store else maximum(stored, trains.affordable(kwh, further + self._pump))

        in_tank = sum(raw.kwh_in_the_tank(trains) for raw in self._raw if trains in raw.feeds)
        pumped = within(kwh + in_tank, trains.feed_kwh_per_m3)
        return pumped if is_always(in_tank, 0) else minimum(pumped, within(kwh, 0.0))
