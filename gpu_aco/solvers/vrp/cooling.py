"""The cooling schedule: the temperature falls geometrically as `progress` goes from 0 to 1."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.vrp.plan import Plan

# Temperatures are in units of the usual leg between two stops. A hotter start changes more of the
# first plan, and needs longer to converge.
_HOT = 2.0
_COLD = 0.025
_MOVES_FOR_FULL_HEAT = 1000  # per stop; with fewer, the start falls as their square root
# The moves of one cooling cycle, per stop and times √n. A longer cycle gains less than a restart,
# above all in small plans, whose restarts differ most.
_MOVES_PER_CYCLE = 1000
# With moves for so many cycles, the objective "total" has a population. The first cycles give its
# founders, and each later one is short, and cools a child of two members.
_POPULATION_FROM = 4
_FOUNDING = 0.7  # the founders' share of the time
# More and shorter founders would lose more than their children gain.
_FOUNDERS_PER_CYCLE, _MOST_FOUNDERS = 0.8, 16
_CHILD_START, _CHILD_ROUNDS = 0.4, 16  # the progress at which a child begins, and its rounds
_COOL = 0.06  # where a population's cycles end, since it keeps the best of each part of a plan
COMBINES_FROM = 0.7  # the progress from which plans are cool enough to have parts worth keeping
_MILDER = 0.5  # for every other cycle, since full heat can destroy a good first plan
WARM_START = 0.55  # the progress at which a user's plan begins; less changes more of it
COUNT_ABSENCES_UP_TO = 0.8  # the progress up to which absence counters grow
FLEET_MINIMISATION = 0.4  # the progress up to which routes are dropped, where that may pay
# A route of optional stops is hard to open one stop at a time, and easy to thin out. So prizes
# begin at a multiple of their worth, which falls to 1 by this progress.
FIRST_PRIZE_WEIGHT, _TRUE_PRIZES_FROM = 1.6, 0.7
_FIRST_CYCLE = 4  # iterations
# With the objective "longest", a route's length beyond a goal weighs more. The goal begins at an
# even share of the total or at the farthest stop's round trip, which puts all vehicles to work. It
# rises to just below the longest route.
_WEIGHT = 8  # a higher weight gives routes that are more even, and longer
_WEIGHT_GROWTH = 7  # in a rich fleet, where another vehicle may add much to the total cost
_HOTTER = 3.0  # the weight makes changes larger, so the temperature rises too


class AnnealingParameters(NamedTuple):
    """The struct of that name in kernels/vrp/replica.cuh, but in costs instead of prices."""

    temperature: float
    counts_absences: bool
    goal: float = 0
    weight: int = 0
    prize_weight: float = 1
    only_inserts: bool = False


class Cooling:
    def __init__(self, first_plan: Plan, leg: float, moves_per_stop: float, budget: Budget) -> None:
        self._leg = leg
        instance, self._farthest = first_plan.instance, 0
        if instance.fleet.is_plain:
            trips = Plan(instance, first_plan.stops, np.ones_like(first_plan.stops)).lengths
            self._farthest = int(trips.max(where=trips < instance.scale.barred, initial=0))
        self._minimises_fleet = instance.fleet.objective == "vehicles"
        self._moves, self._budget, self._began = moves_per_stop, budget, budget.seconds()
        self._moves_per_cycle = _MOVES_PER_CYCLE * math.sqrt(first_plan.instance.n)
        self._rounds_on_the_clock, self._cycles, self._spent, self._hot = 0, 1, 0.0, _HOT
        self.cycle = 0  # counts only where cooling follows the clock
        self._may_breed, self.has_population = instance.fleet.objective == "total", False
        self._child_rounds = 0  # since the last founder, with the present one
        self.follows_the_clock = budget.iterations is None and budget.time_limit is not None

    def begin_round(self, iteration: int, work: int) -> None:
        if self.follows_the_clock:
            # The first round is rather cold, so that it soon improves on the first plan.
            rounds = self._rounds_on_the_clock / max(self.time_spent(), 1e-9)
            if self._rounds_on_the_clock * self._moves <= _MOVES_FOR_FULL_HEAT:
                self._plan_cycles(rounds * self._moves / self._moves_per_cycle)
            self._rounds_on_the_clock += 1
            self._advance()
        elif self._budget.iterations is None:
            self._spent = work / self._budget.effort
            rounds = (iteration - 1) / max(self._spent, 1e-9)
        else:
            # A resume with a higher count must give the same result as an unbroken run, so the
            # schedule cannot depend on the count. It cools in cycles, each twice as long as the
            # last.
            shifted = iteration - 1 + _FIRST_CYCLE
            rounds = 1 << (shifted.bit_length() - 1)
            self._spent = (shifted - rounds) / (rounds - 1)
        self._hot = _HOT * math.sqrt(min(max(rounds, 1) * self._moves / _MOVES_FOR_FULL_HEAT, 1))
        self._hot *= _MILDER if self.cycle % 2 and not self.cools_a_child else 1

    def _plan_cycles(self, whole_cycles: float) -> None:
        self._cycles = max(1, int(whole_cycles))
        self.has_population = self._may_breed and whole_cycles >= _POPULATION_FROM
        if self.has_population:
            self._cycles = min(round(_FOUNDERS_PER_CYCLE * whole_cycles), _MOST_FOUNDERS)

    def _advance(self) -> None:
        self.cycle = min(int(self._cycles_spent()), self._cycles - 1)
        if self.has_population and self._cycles_spent() >= self._cycles:
            self.cycle = self._cycles + self._child_rounds // _CHILD_ROUNDS
            self._child_rounds += 1

    @property
    def cools_a_child(self) -> bool:
        return self.cycle >= self._cycles

    def share_of_parents(self) -> float:
        """It falls to 0 as the time ends, so that the last children are of the best members."""
        return (1 - self.time_spent()) / (1 - _FOUNDING)

    def spent(self) -> float:
        """How much of the present cycle has passed, from 0 to 1."""
        if not self.follows_the_clock:
            return self._spent
        if self.cools_a_child:
            done = (self._child_rounds - 1) % _CHILD_ROUNDS / (_CHILD_ROUNDS - 1)
            return _CHILD_START + (1 - _CHILD_START) * done
        return min(self._cycles_spent() - self.cycle, 1)

    def _cycles_spent(self) -> float:
        return self._cycles * self.time_spent() / (_FOUNDING if self.has_population else 1)

    def time_spent(self) -> float:
        assert self._budget.time_limit is not None
        whole = max(self._budget.time_limit - self._began, 1e-9)
        return min((self._budget.seconds() - self._began) / whole, 1)

    def annealing(
        self, progress: float, plan: Plan, minimises_fleet: bool = False
    ) -> AnnealingParameters:
        if minimises_fleet:
            return AnnealingParameters(self._leg * _HOT, True)
        if self._minimises_fleet and not plan.objective.unassigned:
            progress = max(0, progress - FLEET_MINIMISATION) / (1 - FLEET_MINIMISATION)
        cold = _COOL if self.has_population else _COLD
        # Rounded, since the last digits of a power differ between platforms.
        temperature = self._leg * float(np.float32(self._hot * (cold / self._hot) ** progress))
        # If demand exceeds the fleet, absence counters would let heavy stops displace light ones.
        counts_absences = plan.may_serve_all and progress < COUNT_ABSENCES_UP_TO
        if plan.instance.fleet.objective != "longest":
            weight = 1 + (FIRST_PRIZE_WEIGHT - 1) * max(0, 1 - progress / _TRUE_PRIZES_FROM)
            return AnnealingParameters(temperature, counts_absences, prize_weight=weight)
        temperature *= _HOTTER
        least = max(int(plan.lengths.sum()) / plan.instance.vehicles, self._farthest)
        goal = least + progress * progress * max(0, plan.objective.length - temperature - least)
        growth = 0 if plan.instance.fleet.is_plain else _WEIGHT_GROWTH * progress**2
        return AnnealingParameters(temperature, counts_absences, goal, int(_WEIGHT * (1 + growth)))
