// What a fleet's ants may build, and the one number by which their plans are ranked.
//
// A plan is a row of n + vehicles entries. Each route begins with the depot, which also fills the
// rest of the row:  D a b D c D D
#pragma once

#include "../common/tours.cuh"
#include "../vrp/chain.cuh"

struct PlanLimits {
    PlainVehicle vehicle;
    double slack;    // the capacity of all vehicles, less the demand of all stops
    i64 incomplete;  // more than the length of any plan
    int dropped_bits;
    int vehicles;
    int longest;  // whether the objective is the longest route

    DEVICE int depot() const { return vehicle.fleet.depot; }

    DEVICE i64 cost(int from, int to) const {
        return vehicle.fleet.cost(from, to == depot() ? vehicle.fleet.end() : to);
    }

    // The objective, plus a penalty for each unassigned stop: `FleetInstance.lengths` on the host.
    DEVICE i64 length(Row plan, int entries) const {
        i64 total = 0, at_depot = 0, most = 0;
        int unassigned = vehicle.fleet.costs.n - 1;
        for (int p = 1; p < entries; ++p) {
            total += cost(plan[p - 1], plan[p]);
            unassigned -= plan[p] != depot();
            if (plan[p] == depot()) most = greater(most, total - at_depot), at_depot = total;
        }
        const i64 objective = longest ? most : total;
        if (!unassigned) return objective;
        const i64 penalty = incomplete + (unassigned - 1) * ((incomplete >> dropped_bits) + 1);
        return penalty + (objective >> dropped_bits);
    }
};
