"""The tables around the components: demand, economics, dispatch and limits."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from noria.base.errors import Problem
from noria.base.tables import NonNegative, Number, Positive, Share, Table
from noria.cases.schema.control import Controller, Forecast
from noria.cases.schema.series import PowerSeries, PriceSeries, WaterSeries

Rate = Annotated[float, Field(gt=-0.5, lt=1)]
SECURITY = ("spare_units", "spare_trains", "min_water_reserve_days", "min_survival_hours", "max_lole_hours")
"""The limits that bind a design and never its baseline."""


class Demand(Table):
    """What must be supplied."""

    electricity_kw: PowerSeries = 0
    """[Electricity demand] Demand for electricity, without what the water takes."""
    critical_share: Share = 1
    """[Critical share of the electricity] Share of `electricity_kw` that is served in an outage. The rest is shed,
    and does not count as unmet."""
    water_m3_per_h: WaterSeries = 0
    """[Water demand] Demand for fresh water."""
    heat_kw: PowerSeries | None = None
    """[Heat demand] Demand for heat, without what a still takes."""
    water_delivery_kwh_per_m3: NonNegative = 0
    """[Pumping to users] Electricity to pump each m³ to its users, taken when it is delivered."""

    def products(self) -> list[str]:
        """The products that are in demand."""
        demands = {"water": self.water_m3_per_h, "electricity": self.electricity_kw, "heat": self.heat_kw}
        return [product for product, demand in demands.items() if demand]


class Economics(Table):
    """The terms of the appraisal. All money is constant money."""

    years: Annotated[int, Field(ge=1, le=200)] = 25
    """[Life of the project] Life of the project (the default is HOMER's)."""
    discount_rate: Rate = 0.08
    """Yearly discount rate, before inflation is taken out (the default is HOMER's)."""
    inflation_rate: Rate = 0
    """[Inflation] Yearly inflation."""
    salvage: bool = True
    """[Credit the salvage value] Whether the life left in each part is credited at the project's end."""
    construction: Annotated[list[Share], Field(min_length=1, max_length=20)] | None = None
    """[Capital paid in each year of construction | %] Shares of the initial capital that are paid at the start of
    each year before operation, such as `[0.4, 0.6]`. Without it, all is paid as operation starts."""
    electricity_price: PriceSeries | None = None
    """[Electricity tariff | ¤/kWh] Worth of a kWh served, for NPV, IRR and payback. Without it, the grid's import
    price."""
    water_price: NonNegative | None = None
    """[Water tariff | ¤/m³] Worth of a m³ delivered, for NPV, IRR and payback."""
    heat_price: NonNegative | None = None
    """[Heat tariff | ¤/kWh] Worth of a kWh of heat served, for NPV, IRR and payback."""
    profitability_index: Annotated[float, Field(ge=-1, le=100)] = 0
    """[Profitability index wanted] NPV over capital that the selling price of water must earn."""
    cost_recovery: bool | None = None
    """[Show the cost-recovery tariffs] For a public or village scheme: asks for the tariffs that cover running costs,
    then replacements, then everything, and for the grant that the case's tariffs need."""

    def faults(self) -> Iterator[Problem]:
        yield from self.adding_to_one("construction")


class Weights(Table):
    """Priorities that replace money as what optimal dispatch minimises. Each is for a kWh; brine, for a m³."""

    renewable: Number = 0
    """Renewable output that is used."""
    discharge: Number = 0
    """Discharge of any store."""
    generator: Number = 0
    """Output of any generator."""
    charge: Number = 0
    """Charging of any store."""
    desalination: Number = 0
    """Electricity taken by desalination and its intake."""
    curtailment: Number = 0
    """Excess electricity."""
    grid_import: Number = 0
    """Electricity bought."""
    grid_export: Number = 0
    """Electricity sold."""
    brine_stored: Number = 0
    """Brine that enters a reservoir."""
    brine_spilled: Number = 0
    """Brine that bypasses its reservoir."""


class Reserve(Table):
    """Operating reserve: spare power to hold in each step."""

    load: NonNegative = 0
    """Share of the demand for electricity."""
    wind: Share = 0
    """Share of the available wind output."""
    pv: Share = 0
    """Share of the available PV output."""


class Dispatch(Table):
    """How the plant is run."""

    engine: Literal["merit", "optimal"] = "merit"
    """[Dispatch engine] `merit` is rule-based, in merit order; `optimal` finds the cheapest operation."""
    strategy: Literal["load_following", "cycle_charging", "predictive"] = "load_following"
    """[Dispatch strategy] Merit order: in load following a generator only meets the deficit; in cycle charging it
    also charges the stores. The predictive controller runs stores and tanks by the tariff and a forecast."""
    controller: Controller | None = None
    """[Predictive controller] Its settings."""
    compare_strategies: bool = False
    """[Compare the strategies] Also run the design by load following, the controller and perfect foresight."""
    set_point: Share = 0
    """Cycle charging: a generator stays on until the stores reach this state of charge."""
    solver: Literal["auto", "highs"] = "auto"
    """Optimal dispatch: `auto` takes the compiled solver where it applies; `highs` forces the general one."""
    horizon_hours: Annotated[int, Field(ge=1)] | None = None
    """[Rolling horizon] Optimal dispatch: length of each window. Without it, the whole year is solved at once."""
    look_ahead_hours: Annotated[int, Field(ge=0)] = 0
    """Optimal dispatch: hours past each window that are solved with it and then discarded."""
    forecast: Forecast | None = None
    """Rolling horizon: what each window is planned on. Without it, a window is foreseen exactly."""
    commitment: bool = True
    """[Unit commitment] Whether units are on or off. `false` drops every `min_load`."""
    mip_gap: Share = 1e-4
    """[MIP gap] Optimal dispatch: relative gap at which a unit commitment problem counts as solved."""
    time_limit_s: Positive = 120
    """Optimal dispatch: seconds allowed for each solve."""
    shortage_penalty_per_kwh: Positive | None = None
    """A penalty for each kWh not served. Setting it allows shortages, which are otherwise forbidden. It affects
    dispatch and sizing, and is left out of NPC and LCOE."""
    stable_fraction: Annotated[float, Field(ge=0, lt=1)] = 0
    """Least share of production, curtailed output included, that generators and stores must give."""
    reserve: Reserve | None = None
    """Operating reserve."""
    weights: Weights | None = None
    """Priorities in place of money."""

    def faults(self) -> Iterator[Problem]:
        if self.set_point and self.strategy != "cycle_charging":
            yield Problem("set_point", 'has no effect yet. Add strategy = "cycle_charging".')
        is_controlled = (self.engine, self.strategy) == ("merit", "predictive") or self.compare_strategies
        if self.controller and self.controller.model_fields_set and not is_controlled:
            yield Problem(
                "controller",
                'has no effect yet. Set strategy = "predictive" and engine = "merit", or remove it.',
            )
        if self.compare_strategies and self.weights:
            yield Problem("compare_strategies", "compares money, which weights replace. Remove one of them.")
        if self.forecast and not (self.engine == "optimal" and self.horizon_hours):
            yield Problem(
                "forecast",
                'is for a rolling horizon. Set engine = "optimal" and horizon_hours = 24. The predictive '
                "controller makes its own forecast.",
            )
        elif self.forecast and (self.horizon_hours or 0) + self.look_ahead_hours > 168:
            yield Problem("horizon_hours", "reaches, with any look-ahead, past the 168 that a forecast may.")
        if self.look_ahead_hours and self.horizon_hours is None:
            yield Problem("look_ahead_hours", "needs a rolling horizon to look past. Give horizon_hours.")


class Limits(Table):
    """What a design must keep to."""

    max_unmet_fraction: Share | None = None
    """[Maximum unmet electricity] Share of the demand for electricity left unmet. Without it: 0, or any if
    shortage has a penalty."""
    max_unmet_water_fraction: Share = 0
    """[Maximum unmet water] Share of the demand for water left unmet."""
    max_unmet_heat_fraction: Share = 0
    """[Most heat unmet] Share of the demand for heat left unmet."""
    min_water_storage_days: NonNegative | None = None
    """[Minimum tank volume] Usable volume of the tanks, in days of the year's highest daily demand for water."""
    min_water_reserve_days: Annotated[float, Field(ge=0, le=366)] | None = None
    """[Water always in the tanks] Usable water that the tanks must hold in every step, in days of the mean demand."""
    spare_units: Annotated[int, Field(ge=0, le=10)] | None = None
    """[Spare units] With so many of the largest gensets, battery inverters or the grid out, the others' power must
    cover the peak of the critical demand. A battery counts for what its `backup_level` gives for four hours."""
    spare_trains: Annotated[int, Field(ge=0, le=10)] | None = None
    """[Spare trains] With so many of the largest trains out, the others must make the highest week's demand."""
    min_survival_hours: Annotated[float, Field(ge=0, le=336)] | None = None
    """[Minimum survival] Time for which critical electricity and water must last in an outage, from any start."""
    max_lole_hours: NonNegative | None = None
    """[Maximum loss of load (LOLE) | h a year] Mean hours a year with unmet electricity, under random failures."""
    max_permeate_mg_l: Positive | None = None
    """[Maximum TDS of the water] Highest TDS that the water in the tanks may reach, with all that is blended in."""
    max_capacity_shortage_fraction: NonNegative | None = None
    """[Maximum capacity shortage] Unmet electricity plus missing reserve, over the demand. Without it: as for
    unmet electricity."""
    min_renewable_fraction: Share | None = None
    """[Minimum renewable fraction] Share of the electricity used or sold that came from wind and sun, directly or
    through a store."""
    max_curtailed_fraction: Share | None = None
    """[Maximum curtailment] Share of the available wind and sun that ends as excess electricity."""
    max_ceep_fraction: Share | None = None
    """[Maximum critical excess] Critical excess: excess electricity, over all electricity produced."""
    max_co2_kg: NonNegative | None = None
    """[Maximum CO₂ a year] Emissions in a year."""
    max_capital: NonNegative | None = None
    """[Maximum capital | ¤] Capital of every first purchase, those of later stages included."""
    max_renewable_kw: NonNegative | None = None
    """[Maximum wind and PV] Installed wind and PV power."""
    max_land_m2: NonNegative | None = None
    """[Maximum land] Land taken by wind farms, PV fields and reservoirs."""
    min_dscr: NonNegative | None = None
    """[Minimum debt service cover (DSCR)] Debt service cover that each year of the loan must reach: the cash for
    debt service, over the payment."""
