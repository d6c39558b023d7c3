// The second half of an ant: it finds the cheapest place for each stop in its hand.
// A warp's lanes price a route's places side by side.
#pragma once

#include "routes.cuh"

constexpr int NEAR_ROUTES = 16;  // the neighbours whose routes are tried: more find little

constexpr i64 TAGS = 1 << 16;
constexpr int PLACES = TAGS / (ABSENT + 1);

// What a place costs, tagged with its route and its place in that.
struct Bid {
    i64 key;

    DEVICE bool found() const { return key != ENDLESS; }
    DEVICE int route() const { return (u16)key / PLACES; }
    DEVICE int place() const { return (u16)key % PLACES; }
};

template <class Team>
struct Recreate {
    Routes<Team>& routes;
    // Some stops fit only together. So this lets one take a forbidden arc, or be late on its own,
    // for the next to mend.
    const bool daring;
    const Team team = routes.team;
    const Region& region = routes.region;

    // Those that the ant has changed, an empty one, and those that pass nearby or else all.
    DEVICE u64 routes_with_room(int stop, bool all) const {
        const u64 unused = routes.empty & ~routes.touched;
        u64 tried = ~unused;
        if (!all) {
            const u16* near = region.near(stop);
            tried = routes.touched;
            for (int k = team.lane(); k < NEAR_ROUTES; k += team.size()) {
                tried |= bit(routes.garage.route_of[near[k]]);
            }
            tried = team.reduce(tried, Or());
        }
        return (tried | (unused & -unused)) & at_least(team, routes.garage.rooms,
                                                       region.extent.vehicles,
                                                       roughly(region[stop].demand));
    }

    DEVICE Bid cheapest(int stop, u64 among) const {
        const i64 demand = region[stop].demand, bar = (daring ? -FIXED : BARRED / 2) * TAGS;
        const Objective& objective = routes.objective;
        const bool weighed = objective.weight;
        i64 best = weighed ? ENDLESS : bar;
        for_each_bit(among, [&](int r) {
            if (routes[r].room < demand) return;
            const i64 key = cheapest_in(r, stop, weighed ? bar : best);
            if (!weighed) {
                best = key;
            } else if (key < bar) {
                const i64 length = routes[r].length, price = (key & -TAGS) / TAGS;
                const i64 more = objective(length + price) - objective(length) - price;
                best = lesser(best, key + more * TAGS);
            }
        });
        best = team.reduce(best, Min());
        return {weighed || best < bar ? best : ENDLESS};
    }

    // This lane's least key, or else the bar.
    DEVICE i64 cheapest_in(int r, int stop, i64 bar) const {
        const int row = routes[r].row, edges = routes[r].edges;
        const u16* list = routes.stops(row);
        const int *from = region.inward + stop * region.size,
                  *to = region.prices + stop * region.size;
        const int* prices = routes.prices(row);
        const auto key = [&](i64 p) {
            return (from[list[p]] + to[list[p + 1]] - prices[p]) * TAGS + (r * PLACES + p);
        };
        if (!region.rules.timed || (daring && edges == 1)) {
            ROLLED
            for (i64 p = team.lane(); p < edges; p += team.size()) {
                bar = lesser(bar, key(p));
            }
            return bar;
        }
        const Clocks clocks = routes.clocks(row);
        const Span& own = region[stop].span;
        int p = team.size() == 1 ? clocks.first_place_after(own.ready, edges) : team.lane();
        ROLLED
        for (; p < edges && clocks.head(p).reaches(0, own); p += team.size()) {
            if (key(p) < bar && region.rules.in_time(clocks.head(p), region.travel(list[p], stop),
                                                     own, region.travel(stop, list[p + 1]),
                                                     clocks.tail(edges - p - 1))) {
                bar = key(p);
            }
        }
        return bar;
    }

    // With `blinks`, the next best if there is one.
    DEVICE Bid choose(int stop, u64 among, bool blinks) const {
        Bid best = {ENDLESS};
        int *hidden = nullptr, real = 0;
        for (;;) {
            const Bid bid = cheapest(stop, among);
            if (hidden) alone(team, [&] { *hidden = real; });
            if (bid.found()) best = bid;
            if (hidden || !blinks || !bid.found()) return best;
            hidden = routes.prices(routes[bid.route()].row) + bid.place(), real = *hidden;
            alone(team, [&] { *hidden = FIXED; });
        }
    }
};
