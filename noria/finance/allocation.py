"""How the costs of the power, heat and water sides fall on a kWh, a kWh of heat and a m³.

A side passes its costs on with what it delivers: electricity to heaters and to the water, heat to stills, and
water to an electrolyser. Waste heat is free. So the three unit costs, times what is sold of each, add up to the
annual cost.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from noria.base.replay import floats
from noria.finance.discounting import Array
from noria.finance.prices import per_unit


class Supply(NamedTuple):
    """What a plant gives in a year."""

    served_kwh: Array
    """To the demand for electricity."""
    water_kwh: Array
    """To the water side."""
    renewable_kwh: Array
    """From wind and sun, less what is thrown away or lost in stores."""
    delivered_m3: Array
    heater_kwh: Array | float = 0.0
    """Electricity to the heat side."""
    served_heat_kwh: Array | float = 0.0
    still_heat_kwh: Array | float = 0.0
    power_m3: Array | float = 0.0
    """Water to the power side."""

    def outputs(self) -> dict[str, Array]:
        """All that each side delivers, to its demand and to the other sides."""
        return {
            "power": self.served_kwh + self.water_kwh + self.heater_kwh,
            "heat": np.add(self.served_heat_kwh, self.still_heat_kwh),
            "water": self.delivered_m3 + self.power_m3,
        }


def carried(own: Mapping[str, Array | float], supply: Supply) -> dict[str, Array]:
    """What each side's output carries, of the sides' `own` costs. `supply` is of a levelised year."""
    power, heat, water = (own.get(side, 0.0) for side in ("power", "heat", "water"))
    outputs, has_water = supply.outputs(), supply.delivered_m3 > 0
    to_water = _share(supply.water_kwh, outputs["power"], has_water)
    if "heat" not in own and not np.ndim(supply.heater_kwh) and not np.ndim(supply.power_m3):
        return {"power": floats(power), "heat": np.zeros(()), "water": water + to_water * power}
    # The costs of a side that delivers nothing fall on the water, or else on the other side.
    to_heat = _share(supply.heater_kwh, outputs["power"], ~has_water & (outputs["heat"] > 0))
    to_stills = _share(supply.still_heat_kwh, outputs["heat"], has_water)
    of_water = _share(supply.power_m3, outputs["water"], False)
    back = of_water * to_stills + (
        (outputs["heat"] == 0) & ~has_water
    )  # the heat side's share that power carries
    loop = of_water * to_water + to_heat * back
    power = (power + of_water * water + back * heat) / np.maximum(1 - loop, 1e-12)
    heat = heat + to_heat * power
    return {"power": power, "heat": heat, "water": water + to_water * power + to_stills * heat}


def unit_costs(own: Mapping[str, Array | float], supply: Supply) -> dict[str, Array]:
    """The same for each kWh or m³: NaN for a side that delivers nothing."""
    outputs = supply.outputs()
    return {side: per_unit(cost, outputs[side]) for side, cost in carried(own, supply).items()}


def _share(part: Array | float, whole: Array, otherwise: np.ndarray | bool) -> Array:
    return np.where(whole > 0, part / np.maximum(whole, 1e-300), otherwise)
