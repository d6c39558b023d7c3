"""What planning again has changed, in words."""

from collections import Counter
from collections.abc import Sequence

from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet.replanning import DONE, NEW, ON_BOARD, UNDER_WAY
from gpu_aco.problem.fleet.times import clock
from gpu_aco.view.rounding import counted, rounded
from gpu_aco.view.routes import Route, name_of


def lines_of(routes: Sequence[Route]) -> list[str]:
    """The counts, and then a line for each stop that is new, has moved or is cancelled."""
    problem, replanning = routes[0].problem, routes[0].replanning
    if replanning is None:
        return []
    count, now = Counter(replanning.statuses.values()), replanning.now
    lines = [
        f"At {clock(now, fleet_of(problem).time_unit)}: {counted(count[DONE], 'stop')} done, "
        f"{count[UNDER_WAY]:,} under way, {count[ON_BOARD]:,} on board, {count[NEW]:,} new, "
        f"{len(replanning.cancelled):,} cancelled, {len(replanning.moves):,} moved",
        f"Stops change vehicle only to make room, or to save {rounded(replanning.min_gain)} each",
    ]
    for route in routes:
        new = (step.node for step in route.steps if step.status == NEW)
        lines += (f"{name_of(problem, node or 0)}: new, on {route.name}" for node in new)
    for stop, before, after in replanning.moves:
        lines.append(f"{name_of(problem, stop)}: moved from {before} to {after}")
    return lines + [f"{name}: cancelled" for name in replanning.cancelled]
