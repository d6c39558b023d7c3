"""Every node that a tour or a plan passes."""

import numpy as np

from gpu_aco.problem.definition import Definition, network_of
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.fleet.type_table import NO_NODE


def walk_of(problem: Definition, tour: plans.Plan) -> list[int]:
    """The nodes passed, with the way back if it is closed. In a network, they are its nodes."""
    if problem.fleet is None:
        nodes = np.asarray(tour)
        routes = [nodes if problem.open else np.append(nodes, nodes[0])]
    else:
        plan = plans.evaluate(problem, tour)
        # A route that starts where the one before it ends goes on with the same walk.
        goes_on = plan.nodes[plan.firsts[1:]] == plan.nodes[plan.lasts[:-1]]
        goes_on &= plan.nodes[plan.firsts[1:]] != NO_NODE
        plan.nodes[plan.firsts[1:][goes_on]] = NO_NODE
        walks = np.split(plan.nodes, plan.firsts[1:][~goes_on])[: len(plan.firsts)]
        routes = [nodes[nodes != NO_NODE] for nodes in walks]
    network, walk = network_of(problem), []
    for visits in routes:
        if network is None:
            walk += visits.tolist()
        else:
            paths = network.paths(visits.tolist(), problem.costs(visits[:-1], visits[1:]))
            walk += [int(network.stops[visits[0]]), *(node for path in paths for node in path)]
    return walk
