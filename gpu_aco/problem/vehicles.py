"""How a caller describes vehicles and their routes. docs/fleets.md states the rules."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from numpy.typing import ArrayLike

from gpu_aco.problem.metrics import Floats

Window = tuple[float, float]  # earliest, latest
GivenWindow = tuple[float | None, float | None]


class Default(IntEnum):
    """A node that the caller did not name. None would mean that there is no such node."""

    DEPOT = -1
    START = -2


@dataclass(frozen=True, kw_only=True)
class Break:
    """A driver's rest. It starts within one of its windows, or at any time if it has none."""

    duration: float
    windows: Sequence[GivenWindow] = ()
    max_load: float | Sequence[float] | None = None  # that may be on board meanwhile
    name: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """How a kind of vehicle travels. What is None is as for the rest of the fleet."""

    distances: ArrayLike | None = field(default=None, repr=False)  # (n, n)
    durations: ArrayLike | None = field(default=None, repr=False)  # (n, n)
    speed: float | None = None  # in the unit of `with_fleet`'s


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleType:
    """A number of like vehicles. Each drives at most one route. A limit of None is no limit."""

    name: str = ""
    count: int | None = 1
    start: int | None = Default.DEPOT  # with None, a route starts at its first stop
    end: int | None = Default.START  # with None, it ends at its last
    capacity: float | Sequence[float] | None = None  # for each load dimension
    shift: GivenWindow | None = None  # the earliest start and the latest end

    fixed_cost: float = 0  # of each vehicle that is used
    distance_cost: float = 1  # for each unit of the problem's length
    duration_cost: float = 0  # for each unit of time from the route's start to its end
    driving_cost: float = 0  # for each unit of travel time
    service_cost: float = 0  # for each unit of setup and service at stops

    max_distance: float | None = None
    max_duration: float | None = None
    max_driving: float | None = None
    max_stops: int | None = None

    profile: Profile | None = None
    speed_factor: float = 1  # divides the travel times
    # (n,) each, in place of the fleet's.
    service_times: ArrayLike | None = field(default=None, repr=False)
    setup_times: ArrayLike | None = field(default=None, repr=False)

    skills: Collection[Hashable] = ()
    breaks: Sequence[Break] = ()  # in the order in which they are taken
    reloads: Sequence[int] = ()  # the depots at which it may begin another trip
    max_reloads: int | None = None


@dataclass(frozen=True)
class Route:
    """One vehicle's part of a plan. A depot among its visits is a reload."""

    vehicle_type: int  # an index into `Fleet.types`
    visits: list[int]


# What `with_fleet` makes of the types above: the same fields, each in one form.


@dataclass(frozen=True, kw_only=True)
class CheckedBreak(Break):
    windows: tuple[Window, ...]  # at least one, sorted and disjoint
    max_load: tuple[float, ...] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class CheckedProfile(Profile):
    distances: Floats | None = field(repr=False)
    durations: Floats | None = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class CheckedType(VehicleType):
    capacity: tuple[float, ...] = ()
    shift: Window = (0.0, float("inf"))
    profile: CheckedProfile | None = None
    service_times: Floats | None = field(default=None, repr=False)
    setup_times: Floats | None = field(default=None, repr=False)
    skills: frozenset[Hashable] = frozenset()
    breaks: tuple[CheckedBreak, ...] = ()
    reloads: tuple[int, ...] = ()
