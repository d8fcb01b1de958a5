"""Each field of a result, with its label, unit and rounding. In a unit, ¤ stands for the case's currency.

A field is found by the end of its path, so `npv` serves `finance.npv` and `options.RO.npv`, and the longer
`savings.npv` overrules it. What a part gives or takes is labelled with the part, in its `FLOWS`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from noria.results.numbers import in_currency, number, significant

_SOLD = {"water": "m³", "electricity": "kWh", "heat": "kWh"}
_COUNTED = ("units", "turbines", "gensets", "trains", "starts")


class Term(NamedTuple):
    """How one field is named and written."""

    label: str
    unit: str = ""
    digits: int = 4
    """The least number of significant digits."""
    size: float = 1
    """How much of the stored value makes one `unit`."""
    grows: bool = True
    """Whether large values go over to MWh, GWh or millions."""
    most_digits: int | None = None
    """The significant digits to round to, where the rest are not known."""

    def text(self, value: float | None, currency: str = "") -> str:
        """One value with its unit."""
        unit, (figure,) = self.column([value], currency)
        unit = unit.removesuffix("s") if figure == "1" and unit in _COUNTED else unit
        return figure if figure == "–" else f"{figure} {unit}".strip()

    def column(self, values: Sequence[float | None], currency: str = "") -> tuple[str, list[str]]:
        """The unit that suits all of `values`, and each of them in it."""
        unit, size, digits = self.unit, self.size, self.digits
        amounts = [abs(value) for value in values if value] if self.grows else []
        largest = max(amounts, default=0)
        if unit == "kWh" and largest >= 1e4:
            unit, size = ("GWh", 1e6) if largest >= 1e7 else ("MWh", 1e3)
        elif unit in ("¤", "¤/year") and largest >= 1e7:
            unit, size, digits = f"million {unit}", 1e6, digits + 1
        # Rounding takes away the noise of the solvers and of the division.
        shown = [None if value is None else round(value / size, 8) for value in values]
        if self.most_digits:
            # Decimals are rounded as they are written, and rounding twice could move the last.
            digits, most = min(digits, self.most_digits), self.most_digits
            shown = [
                significant(value, most) if value and abs(value) >= 10**most else value for value in shown
            ]
        return in_currency(unit, currency), [number(value, digits=digits) for value in shown]


def share(label: str, digits: int = 3) -> Term:
    """A fraction, which is shown as a percentage."""
    return Term(label, "%", digits, 0.01)


FIELDS = {
    # Money
    "npc": Term("Net present cost", "¤"),
    "equipment_npc": Term("Present cost of equipment", "¤"),
    "npv": Term("Net present value", "¤"),
    "capital": Term("Capital", "¤"),
    "total_capital": Term("Capital of all stages", "¤"),
    "capital_paid": Term("Capital, as paid", "¤"),
    "life.cost": Term("Price", "¤"),
    "npc_p10": Term("Net present cost in a good year's weather (P10)", "¤"),
    "npc_p90": Term("Net present cost in a bad year's weather (P90)", "¤"),
    "annual_cost": Term("Annual cost", "¤/year"),
    "coe": Term("Cost of energy (LCOE)", "¤/kWh"),
    "renewable_coe": Term("Cost of the wind and sun used", "¤/kWh"),
    "heat_cost": Term("Cost of heat (LCOH)", "¤/kWh"),
    "water_cost": Term("Cost of water (LCOW)", "¤/m³"),
    "water_price": Term("Selling price of water", "¤/m³"),
    "water_added_cost": Term("Cost that the water adds", "¤/m³"),
    "water_capital": Term("Capital for water", "¤"),
    "real_rate": share("Real discount rate"),
    "irr": share("Internal rate of return"),
    "profitability_index": Term("Profitability index", "", 3),
    "payback_years": Term("Payback", "years", 3),
    "discounted_payback_years": Term("Discounted payback", "years", 3),
    "coe_part": Term("Its part of the LCOE", "¤/kWh", 3),
    "heat_cost_part": Term("Its part of the LCOH", "¤/kWh", 3),
    "water_cost_part": Term("Its part of the LCOW", "¤/m³", 3),
    # Savings, bills and the investor
    "savings.baseline_npc": Term("Net present cost of the baseline", "¤"),
    "savings.npv": Term("NPV of the saving", "¤"),
    "savings.irr": share("IRR of the saving"),
    "savings.capital": Term("Capital beyond the baseline's", "¤"),
    "savings.first_year": Term("Saved in year 1", "¤"),
    "savings.baseline_first_year": Term("Today's bill (the baseline's running costs in year 1)", "¤"),
    "savings.payback_years": Term("Simple payback", "years", 3),
    "savings.fuel": Term("Fuel avoided a year", "units"),
    "savings.co2_kg": Term("CO₂ avoided a year", "t", size=1e3),
    "alternative.fuel": Term("Fuel a year", "units"),
    "bill.total": Term("Bill", "¤"),
    "investor.equity": Term("Equity", "¤"),
    "investor.loan": Term("Loan", "¤"),
    "investor.grant": Term("Grant", "¤"),
    "investor.npv": Term("Investor's NPV", "¤"),
    "investor.irr": share("Investor's IRR (nominal)"),
    "investor.target_irr": share("Target IRR (nominal)"),
    "investor.min_dscr": Term("Minimum debt service cover (DSCR)", "", 3),
    "investor.water_price": Term("Water price for the target IRR", "¤/m³"),
    "investor.heat_price": Term("Heat price for the target IRR", "¤/kWh"),
    "investor.electricity_price": Term("Electricity price for the target IRR", "¤/kWh"),
    **{
        f"at_{product}_price.min_dscr": Term(f"Minimum DSCR at the {product} price for the target", "", 3)
        for product in _SOLD
    },
    "investor.debt_fraction": share("Share of the capital borrowed"),
    "investor.lender_min_dscr": Term("Minimum DSCR at the yield that sizes the debt", "", 3),
    "investor.llcr": Term("Loan life cover (LLCR)", "", 3),
    **{
        f"{product}_{key}": Term(f"{label} for {product}", unit or f"¤/{per}")
        for product, per in _SOLD.items()
        for key, label, unit in (
            ("capacity_charge", "Capacity charge", ""),
            ("capacity_payment", "Capacity payment", "¤/year"),
            ("output_charge", "Output charge", ""),
        )
    },
    "uses.capital": Term("Capital", "¤"),
    "uses.construction_interest": Term("Interest during construction", "¤"),
    "uses.fees": Term("Lender's fees", "¤"),
    "uses.debt_reserve": Term("Debt service reserve", "¤"),
    "uses.replacement_reserve": Term("Reserve for replacements", "¤"),
    "yields.p50_kwh": Term("P50", "kWh"),
    "yields.p90_kwh": Term("P90, one year", "kWh"),
    "yields.p99_kwh": Term("P99, one year", "kWh"),
    "yields.p90_ten_years_kwh": Term("P90, mean of ten years", "kWh"),
    "yields.p99_ten_years_kwh": Term("P99, mean of ten years", "kWh"),
    "downside.min_dscr": Term("Minimum DSCR", "", 3),
    "downside.llcr": Term("LLCR", "", 3),
    "downside.irr": share("Equity IRR"),
    "downside.npv": Term("Equity NPV", "¤"),
    "downside.paid_in": Term("Equity paid in", "¤"),
    **{
        f"cost_recovery.{product}.{level}": Term(f"{product.title()} tariff that covers {what}", f"¤/{per}")
        for product, per in _SOLD.items()
        for level, what in (
            ("running", "running costs"),
            ("with_replacements", "those and replacements"),
            ("full", "everything"),
        )
    },
    "cost_recovery.grant": Term("Grant that the case's tariffs need", "¤"),
    "cost_recovery.grant_fraction": share("That grant, as a share of the capital"),
    "cost_recovery.yearly_subsidy": Term("Subsidy that they need besides", "¤/year"),
    "statement.fees": Term("Lender's fees", "¤"),
    "statement.replacement_deposits": Term("Deposits for replacements", "¤"),
    "statement.cash_for_debt": Term("Cash for debt service (CFADS)", "¤"),
    "statement.lender_cash_for_debt": Term("CFADS in the sizing case", "¤"),
    "statement.lender_dscr": Term("DSCR in the sizing case", "", 3),
    "statement.written_off_share": share("Share of the initial capital written off"),
    "statement.later_purchases": Term("Later purchases", "¤"),
    "statement.to_equity": Term("To equity", "¤"),
    "statement.dscr": Term("DSCR", "", 3),
    # The present costs of a part, in the order in which they are shown
    "costs.capital": Term("Capital", "¤"),
    "costs.replacement": Term("Replacement", "¤"),
    "costs.om": Term("O&M", "¤"),
    "costs.fuel": Term("Fuel", "¤"),
    "costs.purchases": Term("Purchases", "¤"),
    "costs.sales": Term("Sales", "¤"),
    "costs.salvage": Term("Salvage", "¤"),
    # Electricity
    "demand_kwh": Term("Demand", "kWh"),
    "served_kwh": Term("Served", "kWh"),
    "water_kwh": Term("For water", "kWh"),
    "energy.heat_kwh": Term("For heat", "kWh"),
    "energy.deferrable_kwh": Term("Of the demand, to deferrable loads", "kWh"),
    "energy.inverter_loss_kwh": Term("Lost in hybrid inverters", "kWh"),
    "renewable_kwh": Term("Wind and sun available", "kWh"),
    "energy.charge_kwh": Term("Into stores", "kWh"),
    "energy.discharge_kwh": Term("From stores", "kWh"),
    "generator_kwh": Term("From generators", "kWh"),
    "grid_import_kwh": Term("Bought from the grid", "kWh"),
    "grid_export_kwh": Term("Sold to the grid", "kWh"),
    "curtailed_kwh": Term("Excess electricity", "kWh"),
    "unmet_kwh": Term("Unmet", "kWh"),
    "shed_kwh": Term("Shed in outages", "kWh"),
    "unmet_hours": Term("Time with a shortage", "h", 3),
    "unmet_events": Term("Spells of shortage", "", 3),
    "longest_unmet_hours": Term("Longest spell", "h", 3),
    "backup_level": share("Back-up state of charge", 2),
    "energy.unmet_fraction": share("Electricity unmet"),
    "renewable_fraction": share("Renewable fraction"),
    "demand_share": share("Wind and sun over demand"),
    "ceep_fraction": share("Critical excess"),
    "curtailed_fraction": share("Wind and sun curtailed"),
    "capacity_shortage_fraction": share("Capacity shortage"),
    "co2_kg": Term("CO₂", "t", size=1e3),
    "land_m2": Term("Land", "ha", size=1e4),
    "dispatch.objective": Term("Objective of the dispatch"),
    # Water
    "demand_m3": Term("Demand", "m³"),
    "water.produced_m3": Term("Made", "m³"),
    "water.power_m3": Term("For electrolysers", "m³"),
    "water.spilled_m3": Term("Overflowed", "m³"),
    "storage_days": Term("Tank volume, in days of the highest demand", "days", 3),
    "lowest_reserve_days": Term("Lowest contents, in days of the mean demand", "days", 3),
    "lowest_reserve_m3": Term("Lowest usable contents", "m³", 3),
    "mean_reserve_m3": Term("Mean usable contents", "m³", 3),
    "highest_reserve_m3": Term("Highest usable contents", "m³", 3),
    "usable_m3": Term("Usable volume", "m³"),
    "unmet_m3": Term("Unmet", "m³"),
    "water.unmet_fraction": share("Water unmet"),
    # Heat
    "heat.demand_kwh": Term("Heat demand", "kWh"),
    "heat.served_kwh": Term("Heat served", "kWh"),
    "heat.water_kwh": Term("Heat for distillation", "kWh"),
    "heat.solar_kwh": Term("Solar heat available", "kWh"),
    "heat.recovered_kwh": Term("Waste heat available", "kWh"),
    "heat.boiler_kwh": Term("From boilers and heat pumps", "kWh"),
    "heat.dumped_kwh": Term("Excess heat", "kWh"),
    "heat.unmet_kwh": Term("Heat unmet", "kWh"),
    "heat.unmet_fraction": share("Heat unmet"),
    # Security of supply
    "spare_kw": Term("Power to spare, with the largest unit out", "kW", 3),
    "spare_m3_per_day": Term("Capacity to spare, with the largest train out", "m³/day", 3),
    "survival.min_hours": Term("Survival from the worst start", "h", 2),
    "survival.p10_hours": Term("Survival from nine starts in ten", "h", 2),
    "survival.median_hours": Term("Median survival", "h", 2),
    "survival.mean_hours": Term("Mean survival", "h", 3),
    "survival.horizon_hours": Term("Longest outage tried", "h", 3),
    "lole_hours": Term("Loss of load (LOLE)", "h a year", 3),
    "fresh.lole_hours": Term("Loss of load on fresh draws", "h a year", 3),
    "water.lole_hours": Term("Time without enough water", "h a year", 3),
    "eens_kwh": Term("Energy not served (EENS)", "kWh", 3),
    "reliability.unmet_m3": Term("Water not served", "m³", 3),
    "reliability.water.unmet_m3": Term("Water not served", "m³", 3),
    "reliability.events": Term("Spells of shortage a year", "", 3),
    "reliability.years": Term("Years of failures simulated"),
    "lole_hours_se": Term("Standard error of the loss of load", "h a year", 2),
    "eens_kwh_se": Term("Standard error of the energy not served", "kWh", 2),
    "unmet_m3_se": Term("Standard error of the water not served", "m³", 2),
    "events_se": Term("Standard error of the spells", "", 2),
    "shed_kwh_se": Term("Standard error of what is shed", "kWh", 2),
    # A part
    "count": Term("Number of turbines", "turbines"),
    "sets": Term("Number of gensets", "gensets"),
    "trains": Term("Number of trains", "trains"),
    "starts": Term("Starts"),
    "condition": share("Share of the nameplate that works"),
    "cycles": Term("Full cycles"),
    "start_level_kwh": Term("Charge at the start", "kWh"),
    "end_level_kwh": Term("Charge at the end", "kWh"),
    "fuel": Term("Fuel burnt", "units"),
    "kwh_per_m3": Term("Specific energy", "kWh/m³"),
    "heat_kwh_per_m3": Term("Specific heat demand", "kWh/m³"),
    "gain_output_ratio": Term("Gain output ratio (GOR)", "", 3),
    "kwh_per_m2": Term("Yield", "kWh/m²"),
    "brine_m3_per_day": Term("Brine at full output", "m³/day"),
    "brine_g_kg": Term("TDS of the brine", "g/kg"),
    "brine_osmotic_bar": Term("Osmotic pressure of the brine", "bar"),
    "pressure_bar": Term("Feed pressure", "bar", 3),
    "rating_bar": Term("Pressure rating", "bar", 3),
    "flux_l_m2_h": Term("Mean flux", "L/m²h", 3),
    "projection.recovery": share("Recovery"),
    "permeate_mg_l": Term("TDS of the permeate at full load", "mg/L", 3),
    "product_mg_l": Term("TDS of the blend at full load", "mg/L", 3),
    "mean_product_mg_l": Term("Mean TDS of its water", "mg/L", 3),
    "water.mean_mg_l": Term("Mean TDS", "mg/L", 3),
    "water.highest_mg_l": Term("Highest TDS in the tanks", "mg/L", 3),
    "water.tds_mg_l": Term("TDS in the tanks", "mg/L", 3),
    "elements": Term("Membrane elements"),
    "vessels": Term("Pressure vessels"),
    "membrane_age_years": Term("Mean age of the membranes", "years", 2),
    "calcite_index": Term("Saturation index of calcium carbonate in the brine", "", 2),
    "gypsum_saturation": share("Gypsum in the brine, of saturation"),
    "silica_saturation": share("Silica in the brine, of saturation"),
    "recovery_without_antiscalant": share("Highest recovery without antiscalant"),
    "highest_safe_recovery": share("Highest recovery with antiscalant"),
    "head_m": Term("Head at full flow", "m", 3),
    "pump_kw": Term("Power of the pump", "kW", 3),
    "pond_m2": Term("Area of the pond", "m²", 3),
    "pond_mm_per_year": Term("Its evaporation less rain", "mm a year", 3),
    "pond_used_share": share("Share of that which the brine takes"),
    "pond_swing_m": Term("Seasonal swing of its level", "m", 2),
    "least_pressure_bar": Term("Least feed pressure", "bar"),
    "highest_pressure_bar": Term("Highest feed pressure", "bar"),
    "served_worth": Term("Value of the electricity served", "¤"),
    "purchases": Term("Purchases", "¤"),
    "sales": Term("Sales", "¤"),
    "demand_charges": Term("Demand charges", "¤"),
    "fixed_charges": Term("Fixed charges", "¤"),
    "minimum_charges": Term("Up to the minimum bill", "¤"),
    "taxes": Term("Taxes and levies", "¤"),
    "peak_kw": Term("Highest import", "kW"),
    # A search
    "search.gap": share("Gap to the optimum", 2),
    "dispatch.mip_gap": share("Gap of the dispatch", 2),
    "dispatch.strategies.running_cost": Term("Running cost", "¤"),
    "dispatch.strategies.gap_recovered": share("Share of the gap recovered", 2),
    "dispatch.strategies.discharge_kwh": Term("From the stores", "kWh"),
    "dispatch.strategies.unmet_kwh": Term("Unmet electricity", "kWh"),
    "dispatch.strategies.unmet_m3": Term("Unmet water", "m³"),
    "dispatch.gap_scope": Term("Gap proved for"),
    # A screening
    "rank": Term("Rank"),
    "below_reference": Term("Below the reference by", "¤/m³", 3),
    "electricity_cost": Term("Cost of wind or PV", "¤/kWh", 3),
    "options.capacity_m3_per_day": Term("Plant", "m³/day"),
    "renewable_kw": Term("Wind and PV", "kW"),
    "turbines": Term("Turbines"),
    "generator_kw": Term("Generator", "kW"),
    "store_kwh": Term("Store", "kWh", grows=False),
    "need_kwh": Term("Needed", "kWh"),
    "renewable_used_kwh": Term("Of it, used", "kWh"),
    "store_loss_kwh": Term("Lost in store", "kWh"),
    "water_m3": Term("Fresh water made", "m³"),
    "renewable_water_m3": Term("Made by wind or PV", "m³"),
    "exploitation_factor": share("Exploitation factor"),
    "water_cost_by_part.desalination": Term("Desalination", "¤/m³", 3),
    "water_cost_by_part.tanks": Term("Tanks", "¤/m³", 3),
    "water_cost_by_part.renewable": Term("Wind or PV", "¤/m³", 3),
    "water_cost_by_part.backup": Term("Back-up", "¤/m³", 3),
    "water_cost_by_part.heat": Term("Heat", "¤/m³", 3),
    "water_cost_by_part.project": Term("Project costs", "¤/m³", 3),
    "water_cost_by_part.sales": Term("Electricity sold", "¤/m³", 3),
    # An Energy Tower
    "synergy": share("Gain from combining"),
    "income": Term("Income", "¤/year"),
    "capital_charge": Term("Capital charges", "¤/year"),
    "energy_cost": Term("Energy bought", "¤/year"),
    "om_cost": Term("O&M", "¤/year"),
    "net_profit": Term("Net profit", "¤/year"),
    "simple_irr": share("IRR without replacements"),
    "gross_kwh": Term("Gross output", "kWh"),
    "pumping_kwh": Term("Pumping", "kWh"),
    "net_kwh": Term("Net output", "kWh"),
    "seawater_m3": Term("Sea water taken", "m³"),
    "mean_spray_m3_s": Term("Mean spray", "m³/s", 3),
    "guaranteed_kw": Term("Guaranteed at peak", "MW", 3, 1e3),
    "break_even_water_price.stand_alone": Term("Water breaks even, in a plant of its own", "¤/m³"),
    "break_even_water_price.added": Term("Water breaks even, added to the combination", "¤/m³"),
    "sizes.air_turbines_kw": Term("Air turbines", "MW", 3, 1e3),
    "sizes.reversible_kw": Term("Reversible machines, as pumps", "MW", 3, 1e3),
    "sizes.hydro_turbines_kw": Term("Reversible machines, as turbines", "MW", 3, 1e3),
    "sizes.recovery_turbine_kw": Term("Recovery turbine", "MW", 3, 1e3),
    "sizes.sea_pumps_kw": Term("Sea pumps", "MW", 3, 1e3),
    "sizes.lift_pumps_kw": Term("Lift pumps", "MW", 3, 1e3),
    "sizes.feed_pumps_kw": Term("Feed pumps", "MW", 3, 1e3),
    "sizes.booster_kw": Term("Brine booster", "MW", 3, 1e3),
    "sizes.spray_pumps_kw": Term("Spray pumps", "MW", 3, 1e3),
    "sizes.lower_m3": Term("Lower reservoir", "1,000 m³", 3, 1e3),
    "sizes.upper_m3": Term("Upper reservoir", "1,000 m³", 3, 1e3),
    "sizes.brine_store_m3": Term("Brine reservoir", "1,000 m³", 3, 1e3),
    "sizes.sea_diameter_m": Term("Sea pipe, diameter", "m", 3),
    "sizes.sea_pipe_m3_s": Term("Sea pipe, greatest flow", "m³/s", 3),
    "sizes.spray_diameter_m": Term("Spray pipes, diameter", "m", 3),
    "sizes.spray_pipe_m3_s": Term("Spray pipes, greatest flow", "m³/s", 3),
    "sizes.storage_pipe_m3_s": Term("Storage pipe", "m³/s", 3),
    "sizes.brine_pipe_m3_s": Term("Brine pipe", "m³/s", 3),
    "sizes.desalination_m3_per_day": Term("Desalination plant", "m³/day", 3),
}

METHODS = {
    "ga": "Genetic algorithm",
    "pattern": "Pattern search",
    "anneal": "Simulated annealing",
    "de": "Differential evolution",
    "pso": "Particle swarm",
    "cmaes": "CMA-ES",
    "grid": "Every design on the grid",
    "exact": "Exact, by cutting planes",
    "gwo": "Grey wolf optimiser",
    "hho": "Harris hawks optimisation",
    "abc": "Artificial bee colony",
    "cuckoo": "Cuckoo search",
    "firefly": "Firefly algorithm",
    "harmony": "Harmony search",
}
"""The methods of a search."""


def field_term(path: str) -> Term | None:
    """The entry for the field at `path`: by its longest ending, then by its first and last keys."""
    keys = path.split(".")
    endings = [".".join(keys[start:]) for start in range(len(keys) - 1)]
    return next((FIELDS[key] for key in (*endings, f"{keys[0]}.{keys[-1]}", keys[-1]) if key in FIELDS), None)


def fields_under(table: str) -> list[str]:
    """The keys that have an entry under `table`, in the glossary's order."""
    return [path.removeprefix(f"{table}.") for path in FIELDS if path.startswith(f"{table}.")]
