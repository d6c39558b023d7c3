// A region is a subproblem: some nearby routes, with their own numbering and tables.
//
// Where routes are too long, only the stops around one place are active. Each stretch of the others
// is hidden in a fixed edge, whose two ends are pinned: no move may remove them. The first end
// carries the stretch's load, length and times.
//
//     the plan     depot  a  b  c  d  e  f  g  depot
//     the region   START  2  3  ======== 4  5  END
//
// In a rich fleet, terminals take the place of START and END: a node for nowhere, and one for each
// depot that the region's vehicles use. A terminal inside a route is a reload. The reloads that the
// plan had already are numbered like stops.
#pragma once

#include "rich_fleet.cuh"

constexpr int START = 0, END = 1, FIRST_STOP = 2;
constexpr int PLAIN_NODES = 256, RICH_NODES = 512;
constexpr int MOST_NODES = RICH ? RICH_NODES : PLAIN_NODES;
constexpr u32 KEY_BITS = ~(u32)(MOST_NODES - 1);  // of a sort key; its other bits hold a stop
constexpr u32 PINNED = ~0u;                       // the sort key of a stop that cannot move
constexpr int MOST_VEHICLES = 63;                 // a set of routes is a u64, with a bit for each
constexpr int UNASSIGNED = MOST_VEHICLES;         // the last bit stands for the unassigned stops
constexpr int MOST_NEIGHBOURS = 32;
constexpr Price FIXED = -4 * FORBIDDEN;  // a fixed edge's price, so low that no insertion pays

// The orders in which a move may reinsert stops.
enum Order { HEAVY_FIRST, FAR_FIRST, NEAR_FIRST, URGENT_FIRST, VALUABLE_FIRST, SHUFFLED, ORDERS };

// Where a region lies in the arrays of a `Decomposition`.
struct Extent {
    int first_route;
    int routes;    // one more follows them, which lists the unassigned stops
    int vehicles;  // how many the region may use
    int first;     // its range in `stops`
    int end;
    int steps;  // how many each of its replicas takes
    int hides;  // whether some stops are not active
};

// A plan, region by region.
struct Decomposition {
    const Extent* extents;
    const int* stops;    // route by route
    const int* active;   // the positions in `stops` of the active ones
    const int* firsts;   // where each route begins in `active`
    const int* numbers;  // [n]: each node's place in `active`, or -1
    const int*
        vehicle_types;  // [regions][MOST_VEHICLES]: of its routes, and then of spare vehicles
};

struct Stop {
    TimeSegment segment;
    i64 demand;
    i64 hidden;        // what its fixed edge adds to a length, beyond the price FIXED
    u32 keys[ORDERS];  // a sort key for each order, with the stop in the low bits
    int node;
};

// What a rich fleet adds to a Stop. Amounts include the stretch that is hidden after it.
struct RichStop {
    u64 vehicles;  // a bit for each that may visit it
    i64 release;
    i64 prize;
    i64 priority;
    i64 driving;  // in the hidden stretch
    i64 service;
    int count;  // of stops
    int reloads;
    int reassigned;  // in the hidden stretch
    int open_pairs;
    int preferred;
    int leader;    // the stop that is removed and inserted for it: itself, or its pair's pickup
    int follower;  // the delivery that is inserted with it, or START
    int is_depot;
};

struct Vehicle {
    VehicleType type;
    u64 reloads;  // a bit for each terminal at which it may reload
    int number;   // of its type
    int kind;     // the region's first vehicle that is equal to it
    int start;    // a terminal
    int end;
};

// The prices and travel times of one vehicle.
struct Arcs {
    Price* prices;  // [size][size]
    Price* inward;
    i64* times;
    double time_factor;
    i64 longest_travel;
    int size;

    DEVICE Price price(int from, int to) const { return prices[from * size + to]; }
    DEVICE i64 travel(int from, int to) const { return slowed(times[from * size + to]); }

    DEVICE i64 slowed(i64 time) const {
        if (time_factor == 1) return time;
        return rounded_up(lesser((double)time * time_factor, (double)longest_travel));
    }
};

// The tables of the regions of one launch. All replicas of a region share them.
struct Subproblems {
    Stop* local_stops;  // [regions][max_nodes]
    u16* local_near;    // [regions][max_nodes][MOST_NEIGHBOURS]: padded with the stop itself
    u8* tables;         // [regions][profiles][1, or 2 if directed][max_nodes][max_nodes], of Price
    i64* timetables;    // [regions][profiles][max_nodes][max_nodes]
    RichStop* rich_stops;     // [regions][max_nodes]
    Load* local_loads;        // [regions][max_nodes][dimensions]
    Vehicle* local_vehicles;  // [regions][MOST_VEHICLES]
    i64* hidden_travel;       // like `Decomposition::stops`: the time to each from the one before
    Decomposition decomposition;
    Constraints constraints;
    RichFleet rich;
    int first_region;
    int max_nodes;  // of a region
};

struct Region {
    const Decomposition& decomposition;
    const Constraints& constraints;
    const RichFleet& rich;
    const Extent extent;
    const int base = decomposition.firsts[extent.first_route] - first_stop();
    const int size = first_of(extent.routes + 1);
    Stop* stops;
    u16* all_near;
    Price* prices;   // [size][size]
    Price* inward;   // their transpose, which is the same table if costs are symmetric
    i64* times;      // [size][size], if the fleet is timed
    int table_size;  // the entries that each table has room for
    RichStop* rich_stops;
    Load* all_loads;
    Vehicle* vehicles;
    i64* hidden_travel;

    DEVICE Region(const Subproblems& subproblems, i64 index)
        : decomposition(subproblems.decomposition),
          constraints(subproblems.constraints),
          rich(subproblems.rich),
          extent(decomposition.extents[index]) {
        const i64 first = (index - subproblems.first_region) * subproblems.max_nodes;
        stops = subproblems.local_stops + first,
        all_near = subproblems.local_near + first * MOST_NEIGHBOURS;
        table_size = subproblems.max_nodes * subproblems.max_nodes;
        const i64 entries = first * subproblems.max_nodes * (RICH ? rich.profile_count : 1);
        prices = (Price*)subproblems.tables + entries * (1 + constraints.directed);
        inward = prices + table_size * constraints.directed;
        times = subproblems.timetables + entries * constraints.timed;
        if (!RICH) return;
        rich_stops = subproblems.rich_stops + first;
        all_loads = subproblems.local_loads + first * rich.dimensions;
        vehicles = subproblems.local_vehicles + (index - subproblems.first_region) * MOST_VEHICLES;
        hidden_travel = subproblems.hidden_travel;
    }

    DEVICE int first_stop() const { return RICH ? rich.terminals : FIRST_STOP; }

    DEVICE int first_of(int route) const {
        return decomposition.firsts[extent.first_route + route] - base;
    }
    DEVICE int position(int stop) const { return decomposition.active[base + stop]; }
    DEVICE const Stop& operator[](int stop) const { return stops[stop]; }
    DEVICE u16* near(int stop) const { return all_near + stop * MOST_NEIGHBOURS; }
    DEVICE Price price(int from, int to) const { return prices[from * size + to]; }
    DEVICE i64 travel(int from, int to) const { return times[from * size + to]; }
    DEVICE Load* loads(int stop) const { return all_loads + stop * rich.dimensions; }

    DEVICE bool is_optional(int stop) const {
        return HAS<PRIZES> && rich_stops[stop].prize != REQUIRED;
    }

    DEVICE Arcs arcs(int profile, double time_factor) const {
        const i64 first = (i64)profile * table_size, skip = first * (1 + constraints.directed);
        return {prices + skip, inward + skip,       times + first * constraints.timed,
                time_factor,   rich.longest_travel, size};
    }
    DEVICE Arcs arcs(const Vehicle& vehicle) const {
        return arcs(vehicle.type.profile, vehicle.type.time_factor);
    }
};
