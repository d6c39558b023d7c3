// Chains of stops, joined end to end, and the check that a vehicle can drive one as its route.
#pragma once

#include "fleet.cuh"

// A chain's totals, as seen from one of its ends.
struct Chain {
    TimeSegment segment;
    i64 load;
    int other_end;
    int size;  // 0 if no vehicle can drive it
};

struct PlainVehicle {
    Fleet fleet;
    Constraints constraints;

    DEVICE Chain alone(int stop) const {
        return {fleet.segments[stop], fleet.demands[stop], stop, 1};
    }

    // A chain that ends at a, and then one that begins at b, seen from the end of the second.
    DEVICE Chain joined(const Chain& first, int a, int b, const Chain& second) const {
        const i64 load = first.load + second.load;
        if (load > constraints.capacity || fleet.forbids(a, b)) return {};
        if (!constraints.timed) return {{}, load, first.other_end, first.size + second.size};
        const i64 travel = fleet.travel(a, b);
        if (!first.segment.reaches(travel, second.segment)) return {};
        return {first.segment.then(travel, second.segment), load, first.other_end,
                first.size + second.size};
    }

    // The chain, which ends at `tail` or is empty, with one more stop.
    DEVICE Chain extended(const Chain& chain, int tail, int stop) const {
        return chain.size ? joined(chain, tail, stop, alone(stop)) : alone(stop);
    }

    // Whether the chain, which ends at `tail`, is a feasible route.
    DEVICE bool can_drive(const Chain& chain, int tail) const {
        const int depot = fleet.depot, head = chain.other_end, end = fleet.end();
        return chain.size && chain.load <= constraints.capacity && !fleet.forbids(depot, head) &&
               !fleet.forbids(tail, end) &&
               (!constraints.timed ||
                constraints.in_time(fleet.segments[depot], fleet.travel(depot, head), chain.segment,
                                    fleet.travel(tail, end), fleet.segments[end]));
    }
};
