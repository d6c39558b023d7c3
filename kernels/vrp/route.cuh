// A route, its cost, and the check that it is feasible. Its stops, prices and times lie in rows.
#pragma once

#include "route_times.cuh"

struct Route {
    i64 residual_capacity;
    i64 cost;   // of a plain fleet's route, its length
    int row;    // where its rows begin
    u16 edges;  // one more than its stops
    u16 vehicle;
};

// What a route adds to the energy. With the objective "longest", cost beyond a goal weighs more.
struct RouteCost {
    i64 goal;
    int weight;  // 0 with the objective "total"

    DEVICE i64 operator()(i64 cost) const { return cost + weight * greater(cost - goal, 0LL); }
};

struct Shape {
    int rows;        // how many a replica has
    int stride;      // the entries of each row
    int batch_size;  // the moves of a step
    int rows_per_move;
    int time_fields;  // how many of `TimeField` the constraints need
    int fields;       // those, and a rich fleet's others
};

// The rows of one replica: first those of its moves, then those of its current and best routes.
struct Rows {
    const Region& region;
    u16* all_stops;     // START, the stops and END
    Price* all_prices;  // of the edge that leaves each
    i64* all_fields;    // [fields][rows × stride]
    const Shape shape;

    DEVICE int of_move(int move, int i) const {
        return row_at(i * shape.batch_size + move, shape.stride);
    }
    DEVICE int of_route(int r) const { return row_at(shape.rows - 1 - 2 * r, shape.stride); }
    DEVICE int of_best(int r) const { return row_at(shape.rows - 2 - 2 * r, shape.stride); }

    DEVICE Row<u16> stops(int row) const { return {all_stops + row}; }
    DEVICE Row<Price> prices(int row) const { return {all_prices + row}; }
    DEVICE Row<i64> field(int row, int field) const {
        return {all_fields + (i64)field * shape.rows * shape.stride + row};
    }
    DEVICE RouteTimes route_times(int row) const {
        return {{all_fields + row * region.constraints.timed},
                shape.rows * shape.stride,
                region.constraints.max_duration < NO_LIMIT};
    }

    // Fills in the prices and times of the stops in a row, and returns their route.
    DEVICE Route measure(int row, int edges) const {
        struct Leg {
            Price price;
            i64 hidden, demand;
        };
        const Row<u16> stop = stops(row);
        const Row<Price> price = prices(row);
        i64 length = 0, load = 0;
        scan(
            edges,
            [&](int p) {
                const Stop& from = region[stop[p]];
                return Leg{region.price(stop[p], stop[p + 1]), from.hidden, from.demand};
            },
            [&](int p, const Leg& leg, i64 inside) {
                price[p] = leg.price;
                length += (leg.price + leg.hidden) & inside, load += leg.demand & inside;
            });
        if (region.constraints.timed)
            route_times(row).set(PlainPath(region, stop), edges, 0, edges);
        return {region.constraints.capacity - load, length, row, (u16)edges};
    }

    // A removal can make a route infeasible, if the direct arc is forbidden or slower than the
    // detour was. So every changed route is checked before a move is accepted.
    DEVICE bool is_feasible(const Route& route) const {
        const bool timed = region.constraints.timed;
        if (route.edges == 1 || (!timed && route.cost < FORBIDDEN)) return true;
        bool kept =
            !timed || route_times(route.row).are_kept(PlainPath(region, stops(route.row)),
                                                      route.edges, region.constraints.max_duration);
        ROLLED
        for (int p = 0; p < route.edges; ++p) kept &= prices(route.row)[p] != FORBIDDEN;
        return kept;
    }
};
