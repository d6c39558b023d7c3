"""The best plan of a tiny fleet, by trying every route and every way to combine them."""

from collections import Counter
from itertools import combinations, permutations, product

from gpu_aco import Route
from tests.problem.rules.checker import check_route, ranking


def with_reloads(order, depots):
    for between in product([(), *((depot,) for depot in depots)], repeat=len(order) - 1):
        yield [
            order[0],
            *(x for gap, stop in zip(between, order[1:], strict=True) for x in (*gap, stop)),
        ]


def cheapest_routes(tiny):
    """For each set of stops, a list with the (cost, route) of each type that can serve it."""
    found = {}
    for size in range(1, len(tiny.stops) + 1):
        for stops, (index, kind) in product(
            combinations(tiny.stops, size), enumerate(tiny.parts["vehicles"])
        ):
            best = None
            for visits in (
                x for order in permutations(stops) for x in with_reloads(order, kind.reloads)
            ):
                if outcome := check_route(tiny, index, visits, best and best[0]):
                    best = outcome.cost, Route(index, visits)
            if best:
                found.setdefault(frozenset(stops), []).append(best)
    return found


def best_plan(tiny):
    """Its `ranking`, which is the least, and its routes."""
    routes, counts = cheapest_routes(tiny), [kind.count for kind in tiny.parts["vehicles"]]

    def plans(left, used):
        if not left:
            yield []
            return
        yield from plans(left - {min(left)}, used)
        for stops, options in routes.items():
            for cost, route in options if min(left) in stops and stops <= left else ():
                if used[route.vehicle_type] != counts[route.vehicle_type]:
                    for others in plans(left - stops, used + Counter([route.vehicle_type])):
                        yield [(cost, route), *others]

    def rank(plan):
        return ranking(
            tiny, [x for _, route in plan for x in route.visits], [cost for cost, _ in plan]
        )

    best = min(plans(frozenset(tiny.stops), Counter()), key=rank)
    return rank(best), [route for _, route in best]
