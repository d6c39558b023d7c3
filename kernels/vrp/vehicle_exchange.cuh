// How the routes of a mixed fleet change their vehicles.
#pragma once

#include "removed.cuh"
#include "trial.cuh"

// Two touched routes exchange their vehicles. They must then be measured.
DEVICE void exchange_vehicles(Trial& trial, int a, int b) {
    exchange(trial.own(a).vehicle, trial.own(b).vehicle);
    for_each_bit(bit(a) | bit(b), [&](int r) {
        const Route& route = trial.own(r);
        const Row<u16> stops = trial.rows.stops(route.row);
        stops[0] = (u16)trial.region.vehicles[route.vehicle].start;
        stops[route.edges] = (u16)trial.region.vehicles[route.vehicle].end;
    });
}

// Gives a measured route the free vehicle that would drive it at the least cost, judged by its
// load and distance. That is undone if the route then breaks a rule, or costs more.
OUTLINE void choose_vehicle(Trial& trial, int r) {
    const Region& region = trial.region;
    const Route route = trial.own(r);
    if (route.edges == 1) return;
    const RichRoute rich{trial.rows, route};
    const int first = rich.stops[1], last = rich.stops[route.edges - 1];
    const i64 load = capacity_of(region, route) - route.residual_capacity;
    const i64 inner = rich.totals[DISTANCE] - rich.prices[0] - rich.prices[route.edges - 1];
    const u64 allowed = region.rich_stops[first].vehicles & region.rich_stops[last].vehicles;
    const auto estimate = [&](int number) {
        const Vehicle& vehicle = region.vehicles[number];
        if (load > capacity_of(region, vehicle) || !(allowed & bit(number)))
            return 2 * COSTLIEST_ROUTE;
        const i64 ends =
            (i64)rich.arcs.price(vehicle.start, first) + rich.arcs.price(last, vehicle.end);
        return (double)vehicle.type.fixed_cost +
               vehicle.type.distance_cost * (double)(inner + ends);
    };
    double least = estimate(route.vehicle);
    int other = r;
    for_each_bit(trial.touched | (trial.spare_rows() ? trial.unused() : 0), [&](int slot) {
        const double cost = trial[slot].edges == 1 ? estimate(trial[slot].vehicle) : least;
        if (cost < least) least = cost, other = slot;
    });
    if (other == r) return;
    trial.writable(other);
    for (int turn = 0; turn < 2; ++turn) {
        exchange_vehicles(trial, r, other);
        trial.measure(r), trial.measure(other);
        const bool is_better = route.residual_capacity < 0 || trial.own(r).cost < route.cost;
        if (is_better && seems_feasible(trial.rows, trial.own(r))) return;
    }
}

// A part of the ruin: a route exchanges its vehicle for a random unused one, or for that of another
// ruined route. The stops that the new vehicle cannot take are removed too.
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
};
