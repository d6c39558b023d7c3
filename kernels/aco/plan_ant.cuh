// An ant that builds a fleet's whole plan, one route after another.
//
// A stop is feasible if the route could go on to it and end there. The depot is feasible if the
// route has a stop, and the vehicles that are left could carry the demand that is left. With
// nothing feasible the route ends too, and what the last vehicle leaves is unassigned.
//
// To test every stop at every step would be slow. So the ant first chooses among all unvisited
// stops, and only if that one is infeasible does it choose again, among the feasible. With weights
// W and F in the two sets, a feasible arc of weight w has probability w/W + (W-F)/W * w/F = w/F.
#pragma once

#include "ant.cuh"
#include "plan_limits.cuh"

// The route that an ant is on.
struct OpenRoute {
    Chain chain;   // of size 0 at the depot
    double slack;  // the capacity that this route and the later ones may leave unused
    int vehicles;  // that are left, with this one; 0 once the plan is complete
    int node;
};

struct PlanMemory {
    OpenRoute* routes;  // [ants]: where they lie between launches
    u32* feasible;      // [ants][stride]
};

// Its `ant.open` holds the unvisited stops, and the depot while that is feasible.
template <class AntTeam>
struct PlanAnt {
    const Precedences none = {};
    const Ant<AntTeam> ant;
    const PlanLimits& limits;
    OpenRoute& saved;
    u32* feasible;
    OpenRoute route = {};

    DEVICE PlanAnt(AntTeam team, const PlanLimits& limits, const AntMemory& memory,
                   const PlanMemory& own, Rows plans, i64 index)
        : ant(team, limits.vehicle.fleet.costs, none, memory, plans, index),
          limits(limits),
          saved(own.routes[index]),
          feasible(own.feasible + index * memory.stride) {}

    DEVICE void begin(const AntMemory& memory, int step) {
        if (step > 1) {
            ant.resume(step);
            route = saved;
        } else {
            ant.reset(memory);
            ant.visit(limits.depot(), 0);
            route = {{}, limits.slack, limits.vehicles, limits.depot()};
        }
    }

    DEVICE void end(int step, int entries, i64& length) const {
        ant.team.sync();  // every lane has read the saved route
        if (step < entries) ant.pause();
        if (ant.team.lane() == 0) saved = route;
        if (ant.team.lane() == 0 && step == entries) length = limits.length(ant.tour, entries);
        ant.team.sync();
    }

    DEVICE bool is_feasible(int node) const {
        const PlainVehicle& vehicle = limits.vehicle;
        return node == limits.depot() ||
               vehicle.can_drive(vehicle.extended(route.chain, route.node, node), node);
    }

    DEVICE void find_feasible() const {
        const u32 own = ant.team.size() == 1 ? ~0u : 1u << ant.team.lane();
        for (int w = 0; w < (ant.costs.n + 31) / 32; ++w) {
            u32 bits = 0;
            for (u32 rest = ant.open[w] & own; rest; rest &= rest - 1) {
                bits |= is_feasible(32 * w + lowest_bit(rest)) ? rest & -rest : 0;
            }
            bits = ant.team.reduce(bits, Sum());
            if (ant.team.lane() == 0) feasible[w] = bits;
        }
        ant.team.sync();
    }

    // `choose(known, nodes, random)` gives `known`, unless that is NO_NODE. Then it gives one of
    // the nodes, if there is any. Every ant calls it twice, so that a warp can scan for its
    // threads.
    template <class Choose>
    DEVICE int next_node(Random random, Choose choose) const {
        int next = choose(route.vehicles ? NO_NODE : limits.depot(), ant.open, random);
        if (next == NO_NODE) next = limits.depot();
        if (!is_feasible(next)) find_feasible(), next = NO_NODE;
        next = choose(next, feasible, random.branch(2));
        return next == NO_NODE ? limits.depot() : next;
    }

    DEVICE double unused_capacity() const {
        return (double)(limits.vehicle.constraints.capacity - route.chain.load);
    }

    // With `may_return`, the depot is open even if the route could go on.
    DEVICE void visit(int node, int step, bool may_return) {
        const int depot = limits.depot();
        if (node == depot) {
            const int left = route.chain.size ? route.vehicles - 1 : 0;
            route = {{}, route.slack - unused_capacity(), left, depot};
        } else {
            route.chain = limits.vehicle.extended(route.chain, route.node, node), route.node = node;
        }
        ant.visit(node, step);
        may_return &= node != depot && route.vehicles > 1 && unused_capacity() <= route.slack;
        if (ant.team.lane() == 0) {
            u32& word = ant.open[depot >> 5];
            word = (word & ~(1u << (depot & 31))) | (u32)may_return << (depot & 31);
        }
        ant.team.sync();
    }
};
