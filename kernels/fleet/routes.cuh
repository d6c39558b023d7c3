// A source's routes, as arrays that an ant scans from end to end.
//
// Each route has two rows. An ant's first change to it goes into the other row, so to undo the ant
// is to look at the old rows again. A third row holds the route of the source's best plan.
#pragma once

#include "clocks.cuh"
#include "rows.cuh"

constexpr int ROWS_FOR_A_ROUTE = 3;

// A load in 32 bits, for a first look at many routes.
DEVICE int roughly(i64 load) { return (int)(load >> 30); }

struct Route {
    i64 room;  // for more load
    i64 length;
    int row;
    int edges;  // one more than its stops
};

// What a route counts for. Where the longest is the objective, length beyond a goal weighs more.
struct Objective {
    i64 goal;
    int weight;  // or 0

    DEVICE i64 operator()(i64 length) const {
        return length + weight * greater(length - goal, 0LL);
    }
};

struct Garage {
    Route now[ABSENT + 1];
    Route kept[ABSENT + 1];  // before this ant
    int rooms[ABSENT + 1];   // of the routes as they are now, roughly
    int best_edges[ABSENT + 1];
    u8 route_of[MOST_NODES];  // these two also tell of the time before this ant
    u16 place_of[MOST_NODES];
};

template <class Team>
struct Routes {
    const Team team;
    const Region& region;
    Garage& garage;
    u16* all_stops;   // [rows][stride]: START, the stops and END
    int* all_prices;  // [rows][stride]: of the edge that leaves each
    i64* all_clocks;  // [rows][CLOCKS][stride]
    const int stride;
    const Objective objective;
    u64 touched = 0;  // by this ant
    u64 empty = 0;    // before this ant
    i64 energy = 0;   // what they count for together

    DEVICE Route& operator[](int r) const { return garage.now[r]; }
    DEVICE u16* stops(int row) const { return all_stops + row * stride; }
    DEVICE int* prices(int row) const { return all_prices + row * stride; }
    DEVICE Clocks clocks(int row) const {
        return {all_clocks + row * CLOCKS * stride * region.rules.timed, stride,
                region.rules.max_duration < NO_LIMIT};
    }
    DEVICE int other_row(int r) const { return garage.kept[r].row ^ 1; }
    DEVICE int best_row(int r) const { return 2 * region.extent.vehicles + r; }

    DEVICE void put(int r, const Route& route) const {
        garage.now[r] = route, garage.rooms[r] = roughly(route.room);
    }

    DEVICE void take_over() {
        const int vehicles = region.extent.vehicles;
        share(team, 0, ABSENT + 1, [&](int r) { put(r, garage.kept[r] = {-1, 0, 2 * r, 1}); });
        share(team, 0, region.size, [&](int stop) { garage.route_of[stop] = ABSENT; });
        for (int r = 0; r < vehicles; ++r) {
            const bool used = r < region.extent.routes;
            const int first = used ? region.first_of(r) : 0;
            const int edges = used ? region.first_of(r + 1) - first + 1 : 1;
            share(team, 0, edges + 1, [&](int p) {
                stops(other_row(r))[p] = (u16)(p == 0 ? START : p == edges ? END : first + p - 1);
            });
            measure(r, edges);
        }
        keep();
    }

    // Takes the stops in the route's other row as the route.
    DEVICE void measure(int r, int edges) {
        const int row = other_row(r);
        const u16* stop = stops(row);
        i64 length = 0, load = 0;
        share(team, 0, edges, [&](int p) {
            length +=
                (prices(row)[p] = region.price(stop[p], stop[p + 1])) + region[stop[p]].hidden;
            load += region[stop[p]].demand;
        });
        const i64 room = region.rules.capacity - team.reduce(load, Sum());
        set(r, {room, team.reduce(length, Sum()), row, edges}, 0, edges);
    }

    // Puts a stop into the edge that leaves place p.
    DEVICE void insert(int r, int p, int stop) {
        const Route old = garage.now[r];
        const int row = other_row(r);
        if (row != old.row) copy_row(row, old);
        u16* list = stops(row);
        int* price = prices(row);
        const int there = region.inward[stop * region.size + list[p]];
        const int onward = region.price(stop, list[p + 1]);
        const i64 length = old.length + there + onward - price[p];
        move_up(team, list + p + 2, price + p + 2, list + p + 1, price + p + 1, old.edges - p);
        alone(team, [&] { list[p + 1] = (u16)stop, price[p] = there, price[p + 1] = onward; });
        set(r, {old.room - region[stop].demand, length, row, old.edges + 1}, p + 1, p + 1);
    }

    DEVICE void copy_row(int row, const Route& from) const {
        move_up(team, stops(row), prices(row), stops(from.row), prices(from.row), from.edges + 1);
        if (region.rules.timed)
            share(team, 0, from.edges + 1, [&](int i) { clocks(row).copy(i, clocks(from.row)); });
    }

    // The places from `first` to `last` are new.
    DEVICE void set(int r, const Route& route, int first, int last) {
        energy += objective(route.length) - objective(garage.now[r].length);
        touched |= bit(r);
        alone(team, [&] {
            put(r, route);
            if (region.rules.timed)
                clocks(route.row).set(region, stops(route.row), route.edges, first, last);
        });
    }

    // Each insertion keeps the rules. But a removal can break them, where a detour is quicker
    // than the direct arc, or that is forbidden.
    DEVICE bool keep_the_rules() const {
        bool broken = false;
        for_each_bit(touched, [&](int r) {
            const Route route = garage.now[r];
            if (route.edges == 1) return;
            const u16* stop = stops(route.row);
            const Clocks times = clocks(route.row);
            share(team, 0, route.edges, [&](int p) {
                broken |= prices(route.row)[p] == BARRED;
                if (!region.rules.timed) return;
                broken |= !times.head(p).reaches(region.travel(stop[p], stop[p + 1]),
                                                 region[stop[p + 1]].span);
            });
            if (region.rules.timed)
                broken |= times.head(route.edges).duration() > region.rules.max_duration;
        });
        return !team.ballot(broken);
    }

    template <class Combine>
    DEVICE i64 lengths(Combine combine) const {
        i64 all = 0;
        share(team, 0, region.extent.vehicles,
              [&](int r) { all = combine(all, garage.now[r].length); });
        return team.reduce(all, combine);
    }

    DEVICE void keep() {
        for_each_bit(touched, [&](int r) {
            const Route route = garage.now[r];
            empty = route.edges == 1 ? empty | bit(r) : empty & ~bit(r);
            if (team.lane() == 0) garage.kept[r] = route;
            share(team, 1, route.edges, [&](int p) {
                const int stop = stops(route.row)[p];
                garage.route_of[stop] = (u8)r, garage.place_of[stop] = (u16)p;
            });
        });
        touched = 0;
    }

    DEVICE void undo(i64 energy_before) {
        alone(team, [&] { for_each_bit(touched, [&](int r) { put(r, garage.kept[r]); }); });
        touched = 0, energy = energy_before;
    }

    DEVICE void note_as_best(u64 changed) const {
        for_each_bit(changed, [&](int r) {
            const Route route = garage.now[r];
            if (team.lane() == 0) garage.best_edges[r] = route.edges;
            share(team, 0, route.edges + 1,
                  [&](int p) { stops(best_row(r))[p] = stops(route.row)[p]; });
        });
    }

    // Writes the plan's stops, hidden ones included, then -1 for each absent one.
    DEVICE void hand_in(int* nodes, int* sizes /* [MOST_VEHICLES] */, bool best) const {
        const Extent& extent = region.extent;
        int count = 0;
        for (int r = 0; r < extent.vehicles; ++r) {
            const u16* stop = stops(best ? best_row(r) : garage.now[r].row);
            const int before = count, edges = best ? garage.best_edges[r] : garage.now[r].edges;
            ROLLED
            for (int first = 1; first < edges; first += team.size()) {
                const int p = first + team.lane();
                const int from = p < edges ? region.spot(stop[p]) : 0;
                const bool hides = p < edges && region.price(stop[p], stop[p + 1]) == FIXED;
                const int run = hides ? region.spot(stop[p + 1]) - from : p < edges;
                const int length = greater(run, -run), at = count + team.sum_before(length);
                ROLLED
                for (int i = 0; i < length; ++i) {
                    nodes[at + i] = region.division.stops[from + (run > 0 ? i : -i)];
                }
                count += team.reduce(length, Sum());
            }
            if (team.lane() == 0) sizes[r] = count - before;
        }
        share(team, extent.vehicles, MOST_VEHICLES, [&](int r) { sizes[r] = 0; });
        share(team, count, extent.end - extent.first, [&](int i) { nodes[i] = -1; });
    }
};
