"""An earlier plan is mended until it keeps today's rules."""

from gpu_aco.previous.plans import feasible_part
from gpu_aco.problem.plans import routes_in
from tests.problem.simulation import is_feasible, random_fleet, random_routes


def test_only_routes_that_break_a_rule_lose_stops():
    mended = 0
    for seed in range(100):
        problem, random = random_fleet(seed)
        old = random_routes(problem, random)[:3]
        new = routes_in(problem, feasible_part(problem, old))
        assert is_feasible(problem, new)
        assert all(route in new for route in old if is_feasible(problem, [route]))
        mended += sorted(new) != sorted(old)
    assert mended > 20
