"""The `Replanning` type: a plan that was made again during its day."""

from dataclasses import dataclass, field
from typing import NamedTuple

from gpu_aco.problem.fleet.itinerary import Itinerary

DONE, UNDER_WAY, ON_BOARD, NEW = "done", "under way", "on board", "new"


class Move(NamedTuple):
    """A stop that changed its vehicle. Vehicles are given by name."""

    stop: int
    before: str
    after: str


@dataclass(frozen=True, kw_only=True)
class Replanning:
    """What a tour alone cannot say: the past keeps its times, and nothing else comes before now."""

    now: float
    min_gain: float  # in cost, for each stop that changed its vehicle
    moves: list[Move]
    cancelled: list[str]  # the names of the previous plan's stops that have gone
    # One of the four words above, or "from" and a vehicle's name. Other stops have none.
    statuses: dict[int, str] = field(repr=False)
    routes: list[Itinerary] = field(repr=False)
    left_out: dict[int, str] = field(repr=False)
