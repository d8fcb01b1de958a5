"""The master problem: the sizes, their ties and limits, and the planes found so far below the running cost."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from noria.base.arrays import Array
from noria.base.errors import Problem
from noria.cases.schema.equipment import PriceCurve
from noria.cases.schema.sizes import ends
from noria.cases.schema.storage import Store
from noria.dispatch.accounts import accounts
from noria.dispatch.designs import Designs
from noria.dispatch.lp import Advice, Program
from noria.dispatch.operation import uniform_operation
from noria.sizing.evaluate import Evaluator
from noria.sizing.search.exact.ownership import overheads
from noria.sizing.search.exact.products import products_of
from noria.sizing.search.parts import ARRANGEMENT
from noria.sizing.space import OpenSize

Linear = dict[str, float]
"""A factor for each variable, by name. The name `ONE` stands for the constant."""

ONE = "1"
_TIES = ("c_rate", "hours")
_MOST_LEVELS = 100_000
"""A size with more steps than this is treated as continuous, which only lowers the bound."""
_FAILED = Problem(
    "--method", "Check that the ranges leave room for the limits on capital, land, power and stored water."
)


class Master:
    """Its variables are every size that dispatch or a price depends on, and whether each part is built."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._space = evaluator, evaluator.space
        self._ranges: dict[str, tuple[float, float]] = {ONE: (1.0, 1.0)}
        self._whole: set[str] = set()
        self._rows: list[tuple[Linear, float, float]] = []
        self._planes: list[Linear] = []
        self._shells: list[str] = []
        self._products = products_of(evaluator)
        self._stretches: dict[str, tuple[str, float, float]] = {}
        """For the share of each stretch of a price curve that is bought: the size, and the stretch's ends."""
        self._add_sizes()
        self.capital = {path: self._add_purchase(path) for path in evaluator.case.components()}
        """What buying each part costs."""
        self._add_limits()

    def add_plane(self, plane: Linear) -> None:
        """Record that the objective is nowhere below `plane`."""
        self._planes.append(plane)

    def allows(self, point: Linear) -> bool:
        """Whether a design keeps the limits that follow from its sizes alone."""
        return all(
            sum(factor * point[name] for name, factor in line.items()) <= most for line, most in self._limits
        )

    def lowest(self, scale: float, gap: float) -> tuple[float, Linear]:
        """A bound below the planes at every design, and the design that comes nearest to it."""
        program = self._program(scale, gap)
        program.set_columns("objective", cost=1)
        solution = program.solve()
        return solution.bound * scale, self._point(solution.values)

    def nearest(self, centre: Linear, level: float, scale: float, like: Linear | None = None) -> Linear:
        """The design nearest to `centre` at which the planes allow the objective to be as low as `level`.

        If it is to have the whole numbers of the design `like`, finding it is only an LP.
        """
        program = self._program(scale, 0.1)
        program.set_columns("objective", upper=level / scale)
        if like:
            program.integer[:] = False
            for name in self._whole:
                program.set_columns(name, round(like[name]), round(like[name]))
        names = [name for name in self._sizes if self._ranges[name][1] > self._ranges[name][0]]
        columns = np.array([program.columns[name].start for name in names])
        at = np.array([centre[name] / self._unit(name) for name in names])
        # The greatest move plus the mean one stands in for the straight-line distance.
        moves = program.add_columns("moves", len(names), cost=1 / len(names))
        for sign in (1, -1):
            rows = program.add_rows(f"moves {sign}", len(names), lower=sign * at)
            program.add_terms(rows, moves)
            program.add_terms(rows, columns, sign)
        greatest = program.add_rows("greatest", len(names), lower=0)
        program.add_terms(greatest, program.add_columns("greatest", 1, cost=1))
        program.add_terms(greatest, moves, -1)
        return self._point(program.solve().values)

    def point_of(self, row: Array) -> Linear:
        """The variables of the design whose open sizes are `row`."""
        sizes = {path: float(column[0]) for path, column in self._evaluator.designs(row).sizes.items()}
        # Only here: the solver's own points keep a capacity without power, or no plane would ever rule it out.
        sizes |= {f"open {each.path}": sizes[each.path] for each in self._products}
        sizes |= {f"{path}.capacity_kwh": 0.0 for path in self._shells if not sizes[f"{path}.power_kw"]}
        return self._completed(
            sizes | {f"open {path}": value for path, value in zip(self._space.paths, row, strict=True)}
        )

    def row_of(self, point: Linear) -> Array:
        """The allowed design nearest to `point`."""
        row = []
        for each in self._products:
            point = point | {f"open {it}": x for it, x in each.factors(point[f"open {each.path}"]).items()}
        for size in self._space.sizes:
            store, _, key = size.path.rpartition(".")
            if key not in _TIES:
                row.append(point[f"open {size.path}"])
                continue
            pair = [point[f"{store}.discharge_kw"], point[f"{store}.capacity_kwh"]]
            over, under = pair if key == "c_rate" else pair[::-1]
            row.append(over / under if under > 0 else size.high)
        return self._space.snap(row)[0]

    def design_of(self, point: Linear) -> Designs:
        return Designs(1, {name: np.full(1, point[name]) for name in self._sizes})

    def _add_sizes(self) -> None:
        """Each size is linear in one that was written, or is held between two such lines by an open tie."""
        plant, sizes = self._evaluator.plant, self._space.sizes
        ties = np.array([size.path.rpartition(".")[2] in _TIES for size in sizes], dtype=bool)
        low, high = np.reshape([(size.low, size.high) for size in sizes], (-1, 2)).T
        corners = self._evaluator.designs(
            [low, high, np.where(ties, low, high), np.where(ties, high, low)]
        ).sizes
        for path, part in plant.case.components().items():
            self._ranges |= {
                f"{path}.{key}": (corners[f"{path}.{key}"].min(), corners[f"{path}.{key}"].max())
                for key in part.unit_costs()
            }
        self._sizes = [name for name in self._ranges if name != ONE]
        factors = {factor.path for each in self._products for factor in (each.count, each.unit)}
        direct = [size for size in np.array(sizes, dtype=object)[~ties] if size.path not in factors]
        for size in (*direct, *(each.size for each in self._products)):
            self._add_choice(size)
            path, _, key = size.path.rpartition(".")
            if key not in ARRANGEMENT and path not in self._stores:
                name = size.path if size.path in self._sizes else f"{path}.capacity_kw"
                self._equal(name, {f"open {size.path}": self._ranges[name][1] / (size.high or 1)})
        for path, store in self._stores.items():
            self._add_ties(path, store)

    @cached_property
    def _stores(self) -> dict[str, Store]:
        """The parts whose powers and capacity may be tied to one another."""
        return {path: part for path, part in self._evaluator.plant.parts.items() if isinstance(part, Store)}

    def _add_choice(self, size: OpenSize) -> None:
        name = f"open {size.path}"
        self._ranges[name] = (size.low, size.high)
        if size.choices:
            picks = {self._add_whole(f"{name} is {value}", 1): value for value in size.choices}
            self._equal(name, picks)
            self._equal(ONE, dict.fromkeys(picks, 1.0))
        elif size.step and size.levels and size.levels <= _MOST_LEVELS:
            self._equal(name, {ONE: size.low, self._add_whole(f"{name} steps", size.levels - 1): size.step})

    def _add_ties(self, path: str, store: Store) -> None:
        given = store.sizes()
        capacity, charge, discharge = (
            f"{path}.{key}" for key in ("capacity_kwh", "charge_kw", "discharge_kw")
        )
        least, most = self._ranges[capacity]
        if least > 0 and self._ranges[f"{path}.power_kw"][0] == 0:
            # Without power it is not built and costs nothing, though its capacity is written as more than zero.
            self._shells.append(path)
            self._ranges[capacity] = (0, most)
            written = {f"open {capacity}": -1.0} if f"open {capacity}" in self._ranges else {ONE: -most}
            self._rows.append(({capacity: 1, **written}, -np.inf, 0))
            self._rows.append(({capacity: 1, f"built {path}": -most, **written}, -most, np.inf))
        for name in (charge, discharge) if path in self._shells else (capacity, charge, discharge):
            key = name.rpartition(".")[2]
            key = key if key in given or name == capacity else "power_kw"
            if f"open {path}.{key}" in self._ranges:
                self._equal(name, {f"open {path}.{key}": 1.0})
            elif key not in given and name == charge:
                self._equal(charge, {discharge: 1.0})
        for key, over, under in (("c_rate", discharge, capacity), ("hours", capacity, discharge)):
            if key in given:
                least, most = ends(given[key])
                self._rows += [({over: 1, under: -least}, 0, np.inf), ({over: 1, under: -most}, -np.inf, 0)]
        self._rows += [({f"{path}.power_kw": 1, name: -1}, 0, np.inf) for name in (charge, discharge)]

    def _add_purchase(self, path: str) -> Linear:
        part = self._evaluator.case.components()[path]
        capital = {f"{path}.{key}": cost.capex for key, cost in part.unit_costs().items()}
        if part.capex_curve and (rated := part.rated()):
            capital |= self._add_curve(f"{path}.{rated.key}", part.capex_curve)
        if not (part.capex_fixed or path in self._shells):
            return capital
        built = self._add_whole(f"built {path}", 1)
        self._rows += [({name: 1, built: -self._ranges[name][1]}, -np.inf, 0) for name in capital]
        return capital | {built: part.capex_fixed}

    def _add_curve(self, size: str, curve: PriceCurve) -> Linear:
        """A stretch of the curve can be bought only once that before it is, however much cheaper it is."""
        top = self._ranges[size][1]
        corners = np.unique(np.minimum([0, *curve.size, top], top))
        names = [f"stretch {at} of {size}" for at in range(len(corners) - 1)]
        for name, (low, high) in zip(names, pairwise(corners), strict=True):
            self._ranges[name], self._stretches[name] = (0, 1), (size, low, high)
        for before, name in pairwise(names):
            reached = self._add_whole(f"{name} is reached", 1)
            self._rows += [({name: 1, reached: -1}, -np.inf, 0), ({reached: 1, before: -1}, -np.inf, 0)]
        self._equal(size, dict(zip(names, np.diff(corners), strict=True)))
        return dict(zip(names, np.diff(curve.cost(corners)), strict=True))

    def _add_limits(self) -> None:
        plant, count = self._evaluator.plant, len(self._sizes)
        each_alone = Designs(count, dict(zip(self._sizes, np.eye(count), strict=True)))
        books = accounts(plant, each_alone, uniform_operation(plant, count)).values()
        land = np.zeros(count) + sum(account.land_m2 for account in books)
        fixed, shares = overheads(self._evaluator)
        limited = {
            "finance.capital": {
                name: price * (1 + shares[path].initial_capital)
                for path, prices in self.capital.items()
                for name, price in prices.items()
            },
            "site.renewable_kw": {f"{source.path}.capacity_kw": 1.0 for source in plant.renewables},
            "site.land_m2": dict(zip(self._sizes, land, strict=True)),
        }
        if plant.demand_m3:
            limited["water.storage_days"] = {
                f"{path}.volume_m3": (1 - tank.min_level) / plant.highest_daily_m3
                for path, tank in plant.tanks.items()
            }
        self._limits = []
        for limit in (limit for limit in self._evaluator.limits if limit.field in limited):
            sign = -1 if limit.is_floor else 1
            line = {name: sign * factor for name, factor in limited[limit.field].items()}
            spent = fixed.initial_capital * (limit.field == "finance.capital")
            self._limits.append((line, sign * (limit.value - spent)))
        self._rows += [(line, -np.inf, most) for line, most in self._limits]

    def _add_whole(self, name: str, most: int) -> str:
        self._ranges[name] = (0, most)
        self._whole.add(name)
        return name

    def _equal(self, name: str, value: Linear) -> None:
        self._rows.append(({**value, name: -1.0}, 0, 0))

    def _unit(self, name: str) -> float:
        """What the solver counts as 1 of a variable: its whole range, so that tolerances suit any plant."""
        return 1.0 if name in self._whole else self._ranges[name][1] or 1.0

    def _program(self, scale: float, gap: float) -> Program:
        program = Program(Advice(_FAILED, _FAILED), gap=gap)
        program.set_options(mip_feasibility_tolerance=1e-9, primal_feasibility_tolerance=1e-9)
        program.tune_branching(few_integers=True)
        for name, (least, most) in self._ranges.items():
            program.add_columns(
                name, 1, least / self._unit(name), most / self._unit(name), integer=name in self._whole
            )
        objective = program.add_columns("objective", 1, lower=-np.inf)
        units = np.array([self._unit(name) for name in self._ranges])

        def matrix(lines: list[Linear]) -> Array:
            return (
                np.reshape([[line.get(name, 0) for name in self._ranges] for line in lines], (-1, len(units)))
                * units
            )

        if self._rows:
            lines, lower, upper = zip(*self._rows, strict=True)
            factors = matrix(list(lines))
            largest = np.maximum(np.abs(factors).max(axis=1), 1e-12)
            rows = program.add_rows("sizes", len(lines), lower / largest, upper / largest)
            program.add_terms(rows[:, None], np.arange(len(units)), factors / largest[:, None])
        planes = program.add_rows("planes", len(self._planes), lower=0)
        program.add_terms(planes[:, None], np.arange(len(units)), -matrix(self._planes) / scale)
        program.add_terms(planes, objective)
        return program

    def _point(self, values: Array) -> Linear:
        point = {}
        for (name, (least, most)), value in zip(self._ranges.items(), values, strict=False):
            point[name] = float(np.clip(value * self._unit(name) if value > 1e-8 else 0, least, most))
        return self._completed(point)

    def _completed(self, point: Linear) -> Linear:
        """Set the variables that the solver may leave slack to what the sizes imply."""
        for path in self._stores:
            point[f"{path}.power_kw"] = max(point[f"{path}.{key}"] for key in ("charge_kw", "discharge_kw"))
        for name, (size, low, high) in self._stretches.items():
            point[name] = float(np.clip((point[size] - low) / (high - low), 0, 1))
        for path, prices in self.capital.items():
            point[f"built {path}"] = float(any(point[name] > 0 for name in prices if name in self._sizes))
        return point | {ONE: 1.0}
