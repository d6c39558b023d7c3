// The recreate phase of a move: greedy insertion with blinks. It finds the cheapest feasible place
// for each removed stop.
#pragma once

#include "trial.cuh"

constexpr int NEAR_ROUTES = 16;  // how many neighbours' routes are tried; more gain little

constexpr i64 TAGS = 1 << 16;
constexpr int PLACES = TAGS / (UNASSIGNED + 1);

// An insertion as one sortable number: its price, then its route and its place in the low bits.
struct Insertion {
    i64 key;

    DEVICE bool found() const { return key != ENDLESS; }
    DEVICE int route() const { return (u16)key / PLACES; }
    DEVICE int place() const { return (u16)key % PLACES; }
};

// Which routes a move tries, besides one empty route.
enum Reach { TOUCHED_ROUTES, ROUTES_NEARBY, ALL_ROUTES };

// How one stop is inserted.
struct Attempt {
    Reach reach;
    // Some stops fit only together. This lets an insertion use a forbidden arc, or be late in a
    // route of its own, so that a later insertion can make the route feasible.
    bool allow_infeasible;
    bool opens;   // whether it prefers an unused vehicle
    bool blinks;  // whether it skips the best place
};

// The routes that pass near a stop.
DEVICE u64 routes_near(const Plan& plan, int stop) {
    const u16* near = plan.region.near(stop);
    u64 routes = 0;
    unrolled<NEAR_ROUTES>([&](int k) { routes |= bit(plan.state.route_of[near[k]]); });
    return routes;
}

// The cheapest detour, with its place in the low bits. Most of a move's time goes here. With
// symmetric costs, one place's edge from the stop is the next place's edge to it.
template <bool DIRECTED>
DEVICE i64 least_detour(const Rows& rows, const Route& route, const Price* from, const Price* to) {
    struct Way {
        UnsignedPrice there, onward, saved;
    };
    const Row<u16> list = rows.stops(route.row);
    const Row<Price> prices = rows.prices(route.row);
    // Adding FORBIDDEN keeps every price positive.
    UnsignedPrice least = ~(UnsignedPrice)0, last = from[RICH ? list[0] : START];
    int place = 0;
    scan(
        route.edges,
        [&](int p) {
            return Way{DIRECTED ? (UnsignedPrice)from[list[p]] : 0, (UnsignedPrice)to[list[p + 1]],
                       (UnsignedPrice)prices[p]};
        },
        [&](int p, Way way, int inside) {
            const UnsignedPrice price =
                ((DIRECTED ? way.there : last) + way.onward + FORBIDDEN - way.saved) | ~inside;
            place = price < least ? p : place, least = lesser(least, price), last = way.onward;
        });
    return ((i64)least - FORBIDDEN) * TAGS + place;
}

struct Recreate {
    Trial& trial;
    const Attempt attempt;
    const bool allow_infeasible = attempt.allow_infeasible;
    const Plan& plan = trial.plan;
    const Rows& rows = trial.rows;
    const Region& region = trial.region;

    // Returns whether it found a place.
    DEVICE bool insert(int stop) const {
        const u64 routes = routes_with_capacity(stop, attempt.reach);
        const u64 preferred = attempt.opens ? routes & trial.unused() : 0;
        const Insertion best = choose(stop, preferred ? preferred : routes, attempt.blinks);
        if (best.found()) trial.insert(best.route(), best.place(), stop);
        return best.found();
    }

    DEVICE u64 routes_with_capacity(int stop, Reach reach) const {
        const i64 demand = region[stop].demand;
        u64 found = 0;
        for_each_bit(trial.touched,
                     [&](int r) { found |= (u64)(trial.own(r).residual_capacity >= demand) << r; });
        if (trial.spare_rows() < 2) return found;  // the best place and a blink need a row each

        const u64 unused = trial.unused();
        found |= unused & -unused;
        if (reach == TOUCHED_ROUTES) return found;
        const u64 others = reach == ROUTES_NEARBY ? routes_near(plan, stop) : ~0ULL;
        return found |
               (others & ~unused & ~trial.touched &
                at_least(plan.state.residuals, region.extent.vehicles, coarse_load(demand)));
    }

    DEVICE Insertion cheapest(int stop, u64 among) const {
        const i64 demand = region[stop].demand,
                  limit = (allow_infeasible ? -FIXED : FORBIDDEN / 2) * TAGS;
        const RouteCost& route_cost = plan.route_cost;
        const bool weighted = route_cost.weight;
        i64 best = weighted ? ENDLESS : limit;
        const auto try_route = [&](int r, const Route& route) INLINED {
            if (route.residual_capacity < demand) return;
            const i64 key = cheapest_in(route, r, stop, weighted ? limit : best);
            if (!weighted) {
                best = key;
            } else if (key < limit) {
                const i64 price = (key & -TAGS) / TAGS;
                const i64 more = route_cost(route.cost + price) - route_cost(route.cost) - price;
                best = lesser(best, key + more * TAGS);
            }
        };
        for_each_bit(among & trial.touched, [&](int r) INLINED { try_route(r, trial.own(r)); });
        for_each_bit(among & ~trial.touched, [&](int r) INLINED { try_route(r, plan[r]); });
        return {weighted || best < limit ? best : ENDLESS};
    }

    // The key of the cheapest insertion into this route, or `limit` if none is cheaper.
    DEVICE i64 cheapest_in(const Route& route, int r, int stop, i64 limit) const {
        const int edges = route.edges;
        const Row<u16> list = rows.stops(route.row);
        const Row<Price> prices = rows.prices(route.row);
        const Price *from = region.inward + stop * region.size,
                    *to = region.prices + stop * region.size;
        const auto key = [&](int p) {
            return (from[list[p]] + to[list[p + 1]] - prices[p]) * TAGS + (r * PLACES + p);
        };
        if (edges == 1 && (allow_infeasible || !region.constraints.timed))
            return lesser(limit, key(0));
        if (!region.constraints.timed) {
            const i64 least = region.constraints.directed
                                  ? least_detour<true>(rows, route, from, to)
                                  : least_detour<false>(rows, route, from, to);
            return lesser(limit, least + r * PLACES);
        }
        const RouteTimes times = rows.route_times(route.row);
        const TimeSegment& own = region[stop].segment;
        ROLLED
        for (int p = times.first_place_after(own.ready, edges);
             p < edges && times.prefix(p).reaches(0, own); ++p) {
            if (key(p) < limit &&
                region.constraints.in_time(times.prefix(p), region.travel(list[p], stop), own,
                                           region.travel(stop, list[p + 1]),
                                           times.suffix(edges - p - 1))) {
                limit = key(p);
            }
        }
        return limit;
    }

    // The cheapest insertion. A blink hides that place, and takes the next best if there is one.
    DEVICE Insertion choose(int stop, u64 among, bool blinks) const {
        Insertion best = {ENDLESS};
        Price *hidden = nullptr, real = 0;
        for (;;) {
            const Insertion insertion = cheapest(stop, among);
            if (hidden) *hidden = real;
            if (insertion.found()) best = insertion;
            if (hidden || !blinks || !insertion.found()) return best;
            hidden = &rows.prices(trial.writable(insertion.route()).row)[insertion.place()];
            real = *hidden, *hidden = FIXED;
        }
    }
};
