"""Lets the wear of batteries steer dispatch, for the cycles that shorten their life.

A battery that would die of age first cycles for nothing, so its wear costs `price` × max(0, cycles − allowance).
That ties the whole year together. Each solver is therefore given a plain price on what passes through the
battery, and the price is searched for here, by Dantzig and Wolfe's decomposition.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema.storage import Battery
from noria.dispatch.operation import NOISE
from noria.dispatch.optimal.inputs import DispatchInputs
from noria.dispatch.optimal.prices import Prices
from noria.dispatch.optimal.rolling import horizon_of
from noria.dispatch.optimal.schedule import Schedule, cost_of

_EXACT_SOLVES = 40
_ROUGH_SOLVES = 5
"""With unit commitment or a rolling horizon no price is sure to be exact, and each solve is slow."""


class Wear(NamedTuple):
    """For each battery that cycles can wear out, in kWh of charge plus discharge over the run."""

    paths: list[str]
    allowance_kwh: Array
    price: Array
    """For each kWh beyond the allowance, in the solver's money."""

    def passed_kwh(self, schedule: Schedule) -> Array:
        flows = schedule.amounts
        return np.array(
            [(flows[f"{it}.charge_kwh"] + flows[f"{it}.discharge_kwh"]).sum() for it in self.paths]
        )

    def cost(self, passed_kwh: Array) -> Array:
        return np.maximum(passed_kwh - self.allowance_kwh, 0) @ self.price


def wear_of(inputs: DispatchInputs, scale: float = 1.0) -> Wear:
    plant, paths, lines = inputs.plant, [], []
    economics = plant.case.economics
    for store in plant.stores:
        spec, capacity = store.spec, inputs.capacity_kwh(store)
        if isinstance(spec, Battery) and spec.life_cycles and capacity and not plant.case.dispatch.weights:
            sized = (cost.capex * inputs.size(store.path, key) for key, cost in spec.unit_costs().items())
            curved = float(spec.capex_curve.cost(np.array(capacity))) if spec.capex_curve else 0.0
            replacement = (spec.capex_fixed + curved + sum(sized)) * spec.replacement_fraction
            # Without salvage, life that is left at the project's end is worth nothing.
            years = min(spec.life_years or np.inf, np.inf if economics.salvage else economics.years)
            life_kwh = 2 * capacity * spec.life_cycles
            if replacement:
                paths.append(store.path)
                lines.append((life_kwh * plant.axis.years / years, scale * replacement / life_kwh))
    return Wear(paths, *np.array(lines).reshape(-1, 2).T)


def minding_wear(
    solve: Callable[[DispatchInputs], Schedule], inputs: DispatchInputs, prices: Prices
) -> Schedule:
    """The dispatch whose running cost and wear are least together. Where no allowance is passed, one solve."""
    wear, found = wear_of(inputs, prices.scale), [solve(inputs)]
    if not wear.paths or (wear.passed_kwh(found[0]) <= wear.allowance_kwh).all():
        return found[0]
    charged, costs = [0 * wear.price], [cost_of(inputs, prices, found[0].amounts)]
    passed, rough = [wear.passed_kwh(found[0])], _is_switched(found[0]) or horizon_of(inputs.plant)
    while True:
        shares, price = _best_mix(wear, np.array(costs), np.array(passed))
        at_price = np.array(costs) + np.array(passed) @ price
        repeated = any(np.allclose(price, earlier, rtol=1e-9, atol=0) for earlier in charged)
        if repeated or len(found) == (_ROUGH_SOLVES if rough else _EXACT_SOLVES):
            break
        schedule = solve(replace(inputs, wear_prices=dict(zip(wear.paths, price, strict=True))))
        cost, through = cost_of(inputs, prices, schedule.amounts), wear.passed_kwh(schedule)
        found, charged, costs, passed = (
            [*found, schedule],
            [*charged, price],
            [*costs, cost],
            [*passed, through],
        )
        if not rough and cost + through @ price >= at_price.min() - NOISE * (passed[0] @ wear.price):
            shares = np.append(shares, 0.0)
            break
    if not any(map(_is_switched, found)) and (mixed := _mixed(inputs, found, shares)):
        return mixed
    totals = np.array(costs) + wear.cost(np.array(passed))
    best = found[int(totals.argmin())]
    if horizon_of(inputs.plant) or not all(map(_is_switched, found)):
        return best

    def bound() -> float:
        """Whatever the price, its optimum less the price of the allowance is a bound. The last is the closest."""
        last, price = found[-1], charged[-1]
        least = last.bound() if last.bound else costs[-1] + passed[-1] @ price - last.excess
        return float(least - wear.allowance_kwh @ price - wear.cost(wear.passed_kwh(best)))

    return replace(best, bound=bound, timed_out=any(each.timed_out for each in found))


def _is_switched(schedule: Schedule) -> bool:
    return schedule.gap is not None or schedule.bound is not None


def _best_mix(wear: Wear, costs: Array, passed: Array) -> tuple[Array, Array]:
    """The cheapest shares of the dispatches found so far, and the price of wear at which they are so."""
    from noria.dispatch.lp import Program
    from noria.dispatch.optimal.window import ADVICE

    program, kwh = Program(ADVICE), passed.max() / 1e3
    shares = program.add_columns("shares", len(costs), cost=(costs - costs.min()) / kwh)
    program.add_terms(program.add_rows("whole", 1, 1, 1), shares)
    rows = program.add_rows("allowances", len(wear.paths), upper=wear.allowance_kwh / kwh)
    program.add_terms(rows, shares[:, None], passed / kwh)
    program.add_terms(rows, program.add_columns("beyond", len(rows), cost=wear.price), -1)
    solution = program.solve()
    return np.maximum(solution["shares"], 0), np.clip(-solution.dual("allowances"), 0, wear.price)


def _mixed(inputs: DispatchInputs, found: list[Schedule], shares: Array) -> Schedule | None:
    """A mean of linear dispatches is a dispatch too, unless it runs opposed flows at once."""
    used = [(share / shares.sum(), each) for share, each in zip(shares, found, strict=True) if share > 0]
    amounts = {
        name: np.sum([share * each.amounts[name] for share, each in used], axis=0)
        for name in found[0].amounts
    }
    pairs = [("grid.import_kwh", "grid.export_kwh")] * (
        {"grid.import_kwh", "grid.export_kwh"} <= amounts.keys()
    )
    pairs += [(out.flow, back.flow) for out, back in inputs.plant.network.links.values()]
    for store in inputs.plant.stores:
        pairs += [(f"{store.path}.charge_kwh", f"{store.path}.discharge_kwh")] * (not store.separate_machines)
    for first, second in pairs:
        if np.minimum(amounts[first], amounts[second]).max() > NOISE * amounts[first].max():
            return None
    starts = {
        name: sum(share * each.start_levels[name] for share, each in used) for name in found[0].start_levels
    }
    return replace(found[0], amounts=amounts, start_levels=starts)
