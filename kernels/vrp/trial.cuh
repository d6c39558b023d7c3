// A move's trial plan, which copies a route when it first changes it and reads all others from the
// replica. So many moves can work on one plan at once, and a rejected move has nothing to undo.
#pragma once

#include "plan.cuh"

constexpr int MOST_TOUCHED = 16;  // the most routes that a move changes; each needs a row

// What an accepted move proposes to its replica.
struct Proposal {
    u64 claimed;                 // the routes that it wants to replace
    Route routes[MOST_TOUCHED];  // in the order of their numbers
};

struct Trial {
    const Plan& plan;
    Proposal& proposal;
    const int move;  // its index in the batch
    const Rows& rows = plan.rows;
    const Region& region = plan.region;
    u64 touched = 0;
    i64 change = 0;  // in energy

    DEVICE const Route& operator[](int r) const { return touched & bit(r) ? own(r) : plan[r]; }
    DEVICE Route& own(int r) const { return proposal.routes[bits_below(touched, r)]; }
    DEVICE int spare_rows() const { return rows.shape.rows_per_move - count_wide_bits(touched); }
    DEVICE u64 unused() const { return plan.empty & ~touched; }

    // Gives the route a row, which the caller fills.
    DEVICE Route& touch(int r) {
        const int before = count_wide_bits(touched), slot = bits_below(touched, r);
        ROLLED
        for (int i = before; i > slot; --i) proposal.routes[i] = proposal.routes[i - 1];
        Route& route = proposal.routes[slot] = plan[r];
        route.row = rows.of_move(move, before), touched |= bit(r);
        return route;
    }

    DEVICE Route& writable(int r) {
        if (touched & bit(r)) return own(r);
        const Route& old = plan[r];
        const int row = touch(r).row;
        move_up(rows.stops(row), rows.prices(row), rows.stops(old.row), rows.prices(old.row),
                old.edges + 1);
        ROLLED
        for (int i = 0; !RICH && region.constraints.timed && i <= old.edges; ++i) {
            rows.route_times(row).copy(i, rows.route_times(old.row));
        }
        return own(r);
    }

    // Measures a route again after its stops have been rewritten.
    DEVICE void measure(int r) {
        Route& route = own(r);
        change -= plan.route_cost(route.cost);
        route = RICH ? measured(rows, route) : rows.measure(route.row, route.edges);
        change += plan.route_cost(route.cost);
    }

    // Puts a stop into the edge that leaves place p.
    DEVICE void insert(int r, int p, int stop) {
        Route& route = writable(r);
        const Route old = route;
        const Row<u16> list = rows.stops(old.row);
        const Row<Price> price = rows.prices(old.row);
        const Price there = region.inward[stop * region.size + list[p]];
        const Price onward = region.price(stop, list[p + 1]);
        const i64 length = old.cost + there + onward - price[p];
        move_up(list + (p + 2), price + (p + 2), list + (p + 1), price + (p + 1), old.edges - p);
        list[p + 1] = (u16)stop, price[p] = there, price[p + 1] = onward;
        route = {old.residual_capacity - region[stop].demand, length, old.row,
                 (u16)(old.edges + 1)};
        change += plan.route_cost(length) - plan.route_cost(old.cost);
        if (region.constraints.timed)
            rows.route_times(old.row).set(PlainPath(region, list), old.edges + 1, p + 1, p + 1);
    }

    // The same for a rich fleet, whose routes are measured anew.
    DEVICE void insert(int r, const Edit& edit) {
        const Route old = (*this)[r];
        Route& route = touched & bit(r) ? own(r) : touch(r);
        const Row<u16> from = rows.stops(old.row), to = rows.stops(route.row);
        route.edges += edit.added();
        ROLLED
        for (int p = route.edges; p >= 0; --p) to[p] = (u16)edit.stop_at(from, p);
        measure(r);
    }

    // Whether some route has gained or lost stops or load.
    DEVICE bool is_inter_route() const {
        bool found = false;
        for_each_bit(touched, [&](int r) {
            found |= own(r).residual_capacity != plan[r].residual_capacity ||
                     own(r).edges != plan[r].edges || (RICH && own(r).vehicle != plan[r].vehicle);
        });
        return found;
    }

    // Stops at the depot cost nothing in a vehicle of their own, and would spread over the fleet.
    DEVICE bool opens_a_free_route() const {
        bool found = false;
        for_each_bit(touched & plan.empty,
                     [&](int r) { found |= own(r).edges > 1 && !own(r).cost; });
        return found;
    }

    DEVICE bool is_feasible() const {
        bool kept = true;
        for_each_bit(touched, [&](int r) { kept &= rows.is_feasible(own(r)); });
        return kept;
    }

    // The same for a rich fleet. It also makes the routes' costs exact, which may raise them.
    DEVICE bool settle_routes() {
        bool kept = true;
        for_each_bit(touched, [&](int r) {
            change -= plan.route_cost(own(r).cost);
            kept = kept && settle(rows, own(r));
            change += plan.route_cost(own(r).cost);
        });
        return kept;
    }
};
