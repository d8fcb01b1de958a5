"""The elements of which every plant is made. Each kind of part says which of them it becomes.

Users write parts and never elements. The engines, the balances and the hourly table read elements and no parts.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from noria.base.arrays import Array

Carrier = Literal["power", "water", "heat"]
POWER: Carrier = "power"
WATER: Carrier = "water"
HEAT: Carrier = "heat"
"""Each carrier has a main bus of its own name. That of `POWER` is the AC bus."""


class Rating(NamedTuple):
    """A capacity, or a limit for an hour: `factor` times the size at this path, or `factor` alone."""

    size: str | None
    factor: float = 1.0


class Term(NamedTuple):
    """What a unit of a flow gives to a bus. What it takes is negative."""

    bus: str
    flow: str
    factor: Array | float


@dataclass(frozen=True)
class Bus:
    """A balance of one carrier that holds in every step."""

    name: str
    carrier: Carrier
    load: Array | float = 0.0
    """For an hour."""
    unmet: str = ""
    """The flow of the load that is not served, if it has a load."""
    excess: str = ""
    """The flow that is thrown away, if any can be."""
    draws: Mapping[str, float] = field(default_factory=dict)
    """What serving a unit of the load takes from other buses."""
    shed: Array | float = 0.0
    """The demand beyond `load`, which is switched off in an outage."""

    def terms(self) -> Iterator[Term]:
        if self.unmet:
            yield Term(self.name, self.unmet, 1.0)
            yield from (Term(bus, self.unmet, factor) for bus, factor in self.draws.items())
        if self.excess:
            yield Term(self.name, self.excess, -1.0)


@dataclass(frozen=True)
class Element:
    """Anything that stands on a bus."""

    path: str
    spec: Any
    """The part that it comes from."""
    bus: str
    availability: Array | float
    """The share of its limits that is on call in each step."""

    def terms(self) -> Iterator[Term]:
        """Its flows that dispatch decides, as they enter the balances."""
        yield from ()

    def ratios(self) -> dict[str, dict[str, float]]:
        """As `Part.ratios`, by path, for flows whose factors only its physics tells."""
        return {}


@dataclass(frozen=True)
class Supply(Element):
    """Feeds its bus on call, up to a limit. With a `sign` of −1 it takes from the bus, as export does."""

    flow: str
    limit: Rating
    sign: float = 1.0

    def terms(self) -> Iterator[Term]:
        yield Term(self.bus, self.flow, self.sign)


@dataclass(frozen=True)
class Source(Element):
    """A supply that follows the weather. It gives all that it can, and its bus throws away what is not used."""

    size: Rating
    profile: Array
    """Output for each unit of its size, in each step."""

    @cached_property
    def on_offer(self) -> Array:
        """The `profile`, as far as it is available."""
        return self.profile * self.availability


@dataclass(frozen=True)
class Converter(Element):
    """One flow, up to a limit, with a factor for each bus that it feeds or draws on."""

    flow: str
    limit: Rating
    factors: Mapping[str, float]

    def terms(self) -> Iterator[Term]:
        yield from (Term(bus, self.flow, factor) for bus, factor in self.factors.items())


@dataclass(frozen=True)
class Storage(Element):
    """A level that one step leaves to the next."""

    level: str
    kept_per_step: float
    """Share of the level that the standing loss leaves after one step."""


class Vessel(NamedTuple):
    """One tank. Its levels are shares of its volume, and without an initial one the year is cyclic."""

    volume: Rating
    initial_level: float | None = None
    min_level: float = 0.0
    reserve_level: float = 0.0


@dataclass(frozen=True)
class Pool(Storage):
    """Storage that is open to its bus, with no limit or loss on the way in or out. Pools of one `level` merge."""

    vessels: tuple[Vessel, ...]


@dataclass(frozen=True)
class Store(Storage):
    """Storage of electricity, with a limit and a loss in each direction."""

    capacity: Rating
    charge_limit: Rating
    discharge_limit: Rating
    charge_efficiency: float
    discharge_efficiency: float
    min_level: float = 0.0
    initial_level: float | None = None
    separate_machines: bool = False
    brine_from: str | None = None
    """Path of the plant whose brine runs into it."""
    kwh_per_m3: float | None = None
    """Energy stored by a cubic metre in an upper reservoir."""
    draws: Mapping[str, float] = field(default_factory=dict)
    """What each kWh of charge takes from other buses."""
    backup_level: str | None = None
    """Path of the size that gives the share of its capacity which it keeps for outages."""
    is_seasonal: bool = False
    """Whether it is called after the others, and never charged from a generator on purpose."""
    level_unit: str = "kwh"
    """The unit in which its level is reported, which is that of the size in its `capacity`."""

    @property
    def charge(self) -> str:
        return f"{self.path}.charge_kwh"

    @property
    def discharge(self) -> str:
        return f"{self.path}.discharge_kwh"

    @property
    def round_trip(self) -> float:
        return self.charge_efficiency * self.discharge_efficiency

    def terms(self) -> Iterator[Term]:
        yield from (Term(self.bus, self.discharge, 1.0), Term(self.bus, self.charge, -1.0))
        yield from (Term(bus, self.charge, -factor) for bus, factor in self.draws.items())


@dataclass(frozen=True)
class Place:
    """One part of a case whose series have been read: what it needs in order to name its elements."""

    path: str
    spec: Any
    series: Mapping[str, Array]
    step_hours: float
    profile: Any = None
    """The output of a part that follows the weather, for each unit of its size."""
    is_rebuilt: bool = False
    """Whether the plant has been built before, and only its weather or its year differs."""

    def name(self, key: str) -> str:
        """The path of one of its flows, sizes or series."""
        return f"{self.path}.{key}"

    def rating(self, key: str, factor: float = 1.0) -> Rating:
        return Rating(self.name(key), factor)

    def on(self, bus: str) -> tuple[str, Any, str, Array | float]:
        """The first fields of an element on `bus`."""
        return self.path, self.spec, bus, self.series.get(self.name("availability"), 1.0)

    def kept(self, loss_per_hour: float) -> float:
        return float((1 - loss_per_hour) ** self.step_hours)
