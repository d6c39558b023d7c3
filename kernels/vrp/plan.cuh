// A replica's plan for its region. Moves only read it. Between steps the whole team updates it.
#pragma once

#include "rich_checks.cuh"

// A load cut down to 32 bits, which is enough to rule out most routes quickly.
DEVICE int coarse_load(i64 load) { return (int)(load >> 30); }

// The part of a plan that lies in the team's shared memory.
struct PlanState {
    Route routes[UNASSIGNED + 1];
    int residuals[UNASSIGNED + 1];  // each route's residual capacity, as a `coarse_load`
    int best_edges[UNASSIGNED + 1];
    i64 best_costs[RICH ? MOST_VEHICLES : 1];
    u8 best_vehicles[RICH ? MOST_VEHICLES : 1];
    u8 route_of[MOST_NODES];
    u16 place_of[MOST_NODES];
    u16 unassigned[MOST_NODES];
    u16 absences[MOST_NODES];  // SISR's absence counters: how often each stop was unassigned
};

// What the host learns of a route, besides its stops.
struct RouteRecord {
    i64 cost;
    int size;
    int type;
};

// With reloads, a plan may come back with up to twice as many visits.
constexpr int GROWTH = HAS<RELOADS> ? 2 : 1;
constexpr i64 PRIORITY_WEIGHT = 1 << 20;  // more than any number of stops, or their absences

struct Plan {
    const Rows rows;
    PlanState& state;
    const RouteCost route_cost;
    const Region& region = rows.region;
    u64 empty = 0;   // a bit for each unused route
    i64 energy = 0;  // the sum of the routes' costs, which annealing minimises
    int unassigned = 0;
    int required = 0;  // of the unassigned stops, those that are not optional
    i64 priority = 0;  // their sum
    i64 prizes = 0;    // of the others

    DEVICE const Route& operator[](int r) const { return state.routes[r]; }

    DEVICE void load_region(Block team) {
        const int vehicles = region.extent.vehicles;
        share(team, 0, region.size, [&](int stop) {
            state.route_of[stop] = UNASSIGNED, state.place_of[stop] = state.absences[stop] = 0;
        });
        share(team, vehicles, UNASSIGNED + 1, [&](int r) { state.residuals[r] = -1; });
        share(team, 0, vehicles, [&](int r) {
            const bool used = r < region.extent.routes;
            const int first = used ? region.first_of(r) : 0;
            const int edges = used ? region.first_of(r + 1) - first + 1 : 1;
            const Row<u16> stops = rows.stops(rows.of_route(r));
            stops[0] = RICH ? region.vehicles[r].start : START;
            stops[edges] = RICH ? region.vehicles[r].end : END;
            for (int p = 1; p < edges; ++p) locate(stops[p] = (u16)(first + p - 1), r, p);
            Route route = {0, 0, rows.of_route(r), (u16)edges, (u16)r};
            route = RICH ? measured(rows, route) : rows.measure(route.row, edges);
            if (RICH) settle(rows, route);
            put(r, route);
        });
        for (int r = 0; r < vehicles; ++r) energy += route_cost(state.routes[r].cost);
        empty = bit(vehicles) - bit(region.extent.routes);
        list_unassigned(team);
    }

    DEVICE void locate(int stop, int r, int p) const {
        state.route_of[stop] = (u8)r, state.place_of[stop] = (u16)p;
    }
    DEVICE void put(int r, const Route& route) const {
        state.routes[r] = route, state.residuals[r] = coarse_load(route.residual_capacity);
    }

    // Replaces each of the `changed` routes with `successor(r)`. If the bit UNASSIGNED is set too,
    // the set of unassigned stops may have changed.
    template <class Successor>
    DEVICE void apply(Block team, u64 changed, Successor successor) {
        const u64 routes = changed & ~bit(UNASSIGNED);
        for_each_bit(changed == routes ? 0 : routes, [&](int r) {
            const Route& old = state.routes[r];
            share(team, 1, old.edges, [&](int p) {
                const int stop = rows.stops(old.row)[p];
                if (!RICH || stop >= region.first_stop()) locate(stop, UNASSIGNED, 0);
            });
        });
        for_each_bit(routes, [&](int r) {
            const Route route = successor(r);
            const int row = state.routes[r].row;
            energy += route_cost(route.cost) - route_cost(state.routes[r].cost);
            empty = route.edges == 1 ? empty | bit(r) : empty & ~bit(r);
            if (RICH) copy_fields(team, rows, row, route);
            share(team, 0, route.edges + 1, [&](int p) {
                const int stop = rows.stops(row)[p] = rows.stops(route.row)[p];
                if (stop >= region.first_stop()) locate(stop, r, p);
                if (p < route.edges) rows.prices(row)[p] = rows.prices(route.row)[p];
                if (!RICH && region.constraints.timed)
                    rows.route_times(row).copy(p, rows.route_times(route.row));
            });
            if (team.lane() == 0)
                put(r, {route.residual_capacity, route.cost, row, route.edges, route.vehicle});
        });
        team.sync();
        if (changed != routes) list_unassigned(team);
    }

    DEVICE void list_unassigned(Block team) {
        unassigned = 0;
        ROLLED
        for (int first = region.first_stop(); first < region.size; first += team.size()) {
            const int stop = first + team.lane();
            const bool is_unassigned = stop < region.size && state.route_of[stop] == UNASSIGNED &&
                                       !(HAS<RELOADS> && region.rich_stops[stop].is_depot);
            const int at = unassigned + team.sum_before(is_unassigned);
            if (is_unassigned) state.unassigned[at] = (u16)stop;
            unassigned += (int)team.reduce((i64)is_unassigned, Sum());
        }
        team.sync();
        required = unassigned;
        if (region.rich.has<PRIZES>()) weigh_unassigned(team);
    }

    DEVICE void weigh_unassigned(Block team) {
        i64 count = 0, priorities = 0, lost = 0;
        share(team, 0, unassigned, [&](int i) {
            const RichStop& stop = region.rich_stops[state.unassigned[i]];
            if (stop.prize != REQUIRED) lost += stop.prize;
            if (stop.prize == REQUIRED) ++count, priorities += stop.priority;
        });
        required = (int)team.reduce(count, Sum());
        priority = team.reduce(priorities, Sum()), prizes = team.reduce(lost, Sum());
    }

    template <class Combine>
    DEVICE i64 costs(Combine combine) const {
        i64 all = 0;
        for (int r = 0; r < region.extent.vehicles; ++r) all = combine(all, state.routes[r].cost);
        return all;
    }

    DEVICE void save_as_best(Block team, u64 changed) const {
        for_each_bit(changed, [&](int r) {
            const Route route = state.routes[r];
            if (team.lane() == 0) state.best_edges[r] = route.edges;
            if (RICH && team.lane() == 0)
                state.best_costs[r] = route.cost, state.best_vehicles[r] = (u8)route.vehicle;
            share(team, 0, route.edges + 1,
                  [&](int p) { rows.stops(rows.of_best(r))[p] = rows.stops(route.row)[p]; });
        });
    }

    // Writes the plan's stops, hidden ones included, then -1 for each unassigned one.
    DEVICE void write_out(Block team, int* nodes, RouteRecord* records /* [MOST_VEHICLES] */,
                          bool best) const {
        const Extent& extent = region.extent;
        int count = 0;
        for (int r = 0; r < extent.vehicles; ++r) {
            const Row<u16> stop = rows.stops(best ? rows.of_best(r) : rows.of_route(r));
            const int before = count, edges = best ? state.best_edges[r] : state.routes[r].edges;
            ROLLED
            for (int first = 1; first < edges; first += team.size()) {
                const int p = first + team.lane();
                const bool is_terminal = RICH && p < edges && stop[p] < region.first_stop();
                const int from = p < edges && !is_terminal ? region.position(stop[p]) : 0;
                const bool hides = p < edges && region.price(stop[p], stop[p + 1]) == FIXED;
                const int run = hides ? region.position(stop[p + 1]) - from : p < edges;
                const int length = greater(run, -run), at = count + team.sum_before(length);
                ROLLED
                for (int i = 0; i < length; ++i) {
                    nodes[at + i] = is_terminal
                                        ? region[stop[p]].node
                                        : region.decomposition.stops[from + (run > 0 ? i : -i)];
                }
                count += (int)team.reduce((i64)length, Sum());
            }
            if (team.lane() == 0) records[r] = record_of(r, count - before, best);
        }
        share(team, extent.vehicles, MOST_VEHICLES, [&](int r) { records[r] = {}; });
        share(team, count, GROWTH * (extent.end - extent.first), [&](int i) { nodes[i] = -1; });
    }

    DEVICE RouteRecord record_of(int r, int size, bool best) const {
        if (!RICH) return {0, size, 0};
        const int vehicle = best ? state.best_vehicles[r] : state.routes[r].vehicle;
        return {best ? state.best_costs[r] : state.routes[r].cost, size,
                region.vehicles[vehicle].number};
    }
};
