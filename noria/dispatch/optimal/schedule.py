"""A solver's decisions for one design, and the trace that follows from them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema.network import WATER, Pool
from noria.dispatch.bookkeeping import booked
from noria.dispatch.designs import volumes as pool_volumes
from noria.dispatch.meters import meters_of, readings
from noria.dispatch.operation import NOISE, Operation, flow_names, free_counts
from noria.dispatch.optimal.inputs import DispatchInputs
from noria.dispatch.optimal.prices import TIE, Prices
from noria.dispatch.optimal.units import Unit, all_units, fewest, has_curve, remembers
from noria.dispatch.plant import Plant
from noria.dispatch.quality import quality_flows
from noria.dispatch.shortages import counted, lowest_water

Steps = dict[str, Array]


@dataclass(frozen=True)
class Schedule:
    """The value of each variable in each step, by name. A flow that is missing is zero."""

    amounts: dict[str, Array]
    start_levels: dict[str, float]
    gap: float | None = None
    """Where switches were settled: the share of the objective by which it may be above the optimum."""
    timed_out: bool = False
    basis: Any = None
    """Where the whole year was one LP: a warm start for a design nearby."""
    excess: float = 0.0
    """The gap as an amount of the solver's money."""
    bound: Callable[[], float] | None = None
    """In place of a gap: works out a cost, as `cost_of` counts it, that no schedule can beat."""
    solver: str = "compiled"

    def within(self, excess: float, cost: float) -> "Schedule":
        """The same, known to be at most `excess` dearer than the optimum."""
        excess = max(excess, 0.0)
        return replace(self, gap=excess / max(abs(cost), excess, 1e-7), excess=excess)


def cost_of(
    inputs: DispatchInputs, prices: Prices, amounts: dict[str, Array], shortfalls: bool = True
) -> float:
    """What the solver minimises, less what no decision changes."""
    costs, plant = inputs.costs(prices.costs), inputs.plant
    names = [name for name in amounts if name in costs and (shortfalls or name not in prices.last_resorts)]
    cost = sum(float((costs[name] * amounts[name]).sum()) for name in names)
    if plant.grid.demand_charges:
        cost += float((costs["grid.peak_kwh"] * peaks_of(plant, amounts["grid.import_kwh"])).sum())
    return cost


def proved(inputs: DispatchInputs, prices: Prices, schedule: Schedule) -> Schedule:
    """The schedule with its gap, if it has a bound that was left for later."""
    if schedule.bound is None:
        return schedule
    ties = 10 * TIE * (inputs.load_kwh.sum() + sum(map(inputs.rated, inputs.plant.desalination)))
    excess = cost_of(inputs, prices, schedule.amounts) - schedule.bound() - ties
    money = cost_of(inputs, prices, schedule.amounts, shortfalls=False)
    return replace(schedule, bound=None).within(min(excess, 1e300), money)


def peaks_of(plant: Plant, bought: Array, first_step: int = 0) -> Array:
    """For each demand charge, the highest of the purchases in each month."""
    peaks, steps = np.zeros((len(plant.grid.demand_charges), 12)), slice(first_step, first_step + len(bought))
    for line, charge in zip(peaks, plant.grid.demand_charges, strict=True):
        np.maximum.at(line, plant.axis.month[steps], bought * charge.steps[steps])
    return peaks


def trace_of(inputs: DispatchInputs, schedule: Schedule) -> Operation:
    """Work out what the solver does not decide: money, running hours, shortfalls and overflow."""
    plant, nothing = inputs.plant, np.zeros(inputs.plant.axis.steps)
    flows, starts, ends = _steps(inputs, schedule, flow_names(plant), nothing)
    flows = {name: nothing + flow for name, flow in booked(plant, flows).items()}
    return _operation(schedule, flows, starts, ends, readings(meters_of(plant, flows)))


def totals_of(inputs: DispatchInputs, schedule: Schedule, names: list[str]) -> Operation:
    """The flows `names` of `trace_of` added up, without the work that only its steps or its free counts need."""
    plant, nothing = inputs.plant, np.zeros(inputs.plant.axis.steps)
    flows, starts, ends = _steps(inputs, schedule, names, nothing)
    # The origin of each kWh matters only if something gives while a store charges or there is excess.
    takers = [flows["curtailed_kwh"], *(flows[store.charge] for store in plant.stores)]

    def forces(givers: list[str]) -> bool:
        return any(flows[name] @ taker for name in givers if flows[name] is not nothing for taker in takers)

    fuels = ["grid.import_kwh", *(unit.flow for unit in plant.generators)]
    forced = forces(fuels), forces([store.discharge for store in plant.stores])
    flows = booked(plant, flows, *forced, left_out=free_counts(plant))

    def total(flow: Array | float) -> float:
        if flow is nothing:
            return 0.0
        return np.add.reduce(flow) if isinstance(flow, np.ndarray) else flow * len(nothing)

    return _operation(
        schedule,
        dict(zip(names, np.array([total(flows[name]) for name in names])[:, None], strict=True)),
        {name: level[:1].copy() for name, level in starts.items()},  # A view would keep all steps in memory.
        {name: level[-1:].copy() for name, level in ends.items()},
        readings(meters_of(plant, flows)),
    )


def _operation(schedule: Schedule, flows: Steps, starts: Steps, ends: Steps, meters: Steps) -> Operation:
    gap = None if schedule.gap is None else np.full(1, schedule.gap)
    return Operation(flows, starts, ends, schedule.solver, gap, meters=meters)


def _steps(
    inputs: DispatchInputs, schedule: Schedule, names: list[str], nothing: Array
) -> tuple[Steps, Steps, Steps]:
    """The flows before they are booked, and the levels at the start and at the end of each step."""
    plant = inputs.plant
    flows = {name: schedule.amounts.get(name, nothing) for name in names}
    levels = {
        it.level: np.concatenate(([schedule.start_levels[it.level]], schedule.amounts[it.level]))
        for it in plant.stores
    }
    levels |= {pool.level: _pool_levels(inputs, schedule, pool, flows) for pool in plant.pools}
    starts, ends = ({name: level[part] for name, level in levels.items()} for part in (np.s_[:-1], np.s_[1:]))
    for pool in plant.network.of(Pool, WATER):
        flows |= lowest_water(plant, ends[pool.level] - pool_volumes(pool, inputs.design).dead)
    flows |= counted(plant, flows) if inputs.in_detail else {}
    running = {unit.path: _running(inputs, schedule, unit, flows[unit.flow]) for unit in all_units(plant)}
    for unit in plant.desalination:
        name, kwh = unit.electricity
        flows[f"{unit.path}.energy_kwh"] = schedule.amounts[name] * kwh
        if unit.flush:
            flows[f"{unit.path}.energy_kwh"] += flows[unit.flush] * unit.spec.flush_kwh_per_m3
    if plant.case.dispatch.reserve:
        flows["reserve_shortfall_kwh"] = _hold_reserve(inputs, schedule, flows, starts, running)
    flows |= {f"{path}.hours": runs * plant.axis.step_hours for path, runs in running.items()}
    flows |= quality_flows(plant, inputs.design, flows, starts.get("water.level_m3", 0.0))
    return flows, starts, ends


def _running(inputs: DispatchInputs, schedule: Schedule, unit: Unit, output: Array) -> Array:
    """The solver's number of units where that has consequences, and otherwise the fewest that give the output."""
    if f"{unit.path}.on" in schedule.amounts and (remembers(inputs.plant, unit) or has_curve(unit)):
        return schedule.amounts[f"{unit.path}.on"].copy()
    needed = fewest(output, inputs.each(unit) * unit.most_share)
    return np.minimum(needed, schedule.amounts.get(f"{unit.path}.on", inputs.units(unit)), out=needed)


def _pool_levels(inputs: DispatchInputs, schedule: Schedule, pool: Pool, flows: dict[str, Array]) -> Array:
    """From the start on. The LP does not mind when water is spilled, so that is put off until the tanks are full."""
    volumes, levels = inputs.volumes(pool), schedule.amounts[pool.level]
    if pool.bus == WATER and "water.spilled_m3" in schedule.amounts:
        unspilled = levels + schedule.amounts["water.spilled_m3"].cumsum()
        overflow = np.maximum.accumulate(np.maximum(unspilled - volumes["usable"], 0))
        levels, flows["water.spilled_m3"] = np.maximum(unspilled - overflow, 0), np.diff(overflow, prepend=0)
    return np.append(schedule.start_levels[pool.level], levels) + volumes["dead"]


def _hold_reserve(
    inputs: DispatchInputs,
    schedule: Schedule,
    flows: dict[str, Array],
    starts: dict[str, Array],
    running: dict[str, Array],
) -> Array:
    """Add to `running` the gensets that spin only for the reserve, and return what is still missing."""
    plant, wanted = inputs.plant, inputs.reserve_kwh
    spare = inputs.renewable_kwh - inputs.load_kwh + plant.connection.import_kw * plant.axis.step_hours
    spare += sum(flows[name] * kwh for name, kwh in plant.network.taken_by(WATER).items())
    behind = {bus: inputs.given(bus) for bus in plant.network.links}
    for store in plant.stores:
        stock = starts[store.level] * store.kept_per_step - inputs.floor_kwh(store)
        ready = np.clip(
            stock * store.discharge_efficiency * plant.axis.step_hours, 0, inputs.discharge_kwh(store)
        )
        behind.get(store.bus, spare)[:] += ready
    spare += sum(inputs.passed(bus, kwh) for bus, kwh in behind.items())
    spare += sum(inputs.each(unit) * unit.highest * running[unit.path] for unit in plant.generators)
    for unit in sorted(plant.generators, key=lambda unit: unit.cost_per_kw_hour * inputs.each(unit)):
        most = inputs.each(unit) * unit.highest
        on_call = schedule.amounts.get(f"{unit.path}.on", inputs.units(unit)) - running[unit.path]
        lacking = (wanted - spare) * (wanted - np.maximum(spare, 0) > 10 * NOISE * (most + wanted))
        started = np.minimum(fewest(lacking, most), on_call)
        spare += most * started
        running[unit.path] += started
    return np.maximum(wanted - np.maximum(spare, 0), 0)
