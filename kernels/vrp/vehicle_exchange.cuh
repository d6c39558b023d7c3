// A part of the ruin in a mixed fleet: a ruined route exchanges its vehicle for an unused one, or
// for that of another ruined route. The stops that the new vehicle cannot take are removed too.
#pragma once

#include "removed.cuh"
#include "trial.cuh"

struct VehicleExchange {
    Trial& trial;
    RemovedCustomers& removed;
    const int route;
    int other = UNASSIGNED;
    const Plan& plan = trial.plan;
    const Region& region = trial.region;

    DEVICE bool is_on() const { return other != UNASSIGNED; }

    // Call this before the gaps are closed. It returns the other route, as a set.
    DEVICE u64 prepare(u64 ruined, int place, Rng& rng) {
        const int kind = region.vehicles[plan[route].vehicle].kind;
        u64 others = 0;
        for_each_bit(plan.empty && rng.below(3) ? plan.empty : ruined, [&](int r) {
            others |= (u64)(region.vehicles[plan[r].vehicle].kind != kind) << r;
        });
        if (!others) return 0;
        other = lowest_wide_bit(one_of(others, rng));
        shed(plan[route], plan[other].vehicle, place);
        shed(plan[other], plan[route].vehicle, 1 + rng.below(plan[other].edges));
        return bit(other);
    }

    // Removes the stops that the vehicle may not serve, and then those from `place` on until the
    // rest fit.
    DEVICE void shed(const Route& from, int vehicle, int place) const {
        const Row<u16> stops = trial.rows.stops(from.row);
        i64 excess = -capacity_of(region, region.vehicles[vehicle]);
        ROLLED
        for (int p = 1; p < from.edges; ++p) {
            if (!(region.rich_stops[stops[p]].vehicles & bit(vehicle))) removed.take(stops[p]);
            if (!removed.holds(stops[p])) excess += region[stops[p]].demand;
        }
        for (int i = 0; i < from.edges - 1 && excess > 0; ++i) {
            const int stop = stops[1 + (place + i) % (from.edges - 1)];
            if (!removed.holds(stop)) excess -= region[stop].demand;
            removed.take(stop);
        }
    }

    // Call this once the gaps are closed, and before the routes are measured.
    DEVICE void apply() const {
        if (!is_on()) return;
        give(trial.own(route), plan[other].vehicle);
        give(trial.own(other), plan[route].vehicle);
    }

    DEVICE void give(Route& to, u16 vehicle) const {
        const Row<u16> stops = trial.rows.stops(to.row);
        to.vehicle = vehicle;
        stops[0] = (u16)region.vehicles[vehicle].start;
        stops[to.edges] = (u16)region.vehicles[vehicle].end;
    }
};
