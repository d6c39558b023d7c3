// A rich fleet's route: its totals and its cost.
//
// Each rule keeps what it needs in the route's rows: times in route_times.cuh, loads in
// route_loads.cuh, and sums in the row of totals. Those check an insertion in O(1). Where they may
// be too optimistic, schedule.cuh makes the exact check.
#pragma once

#include "route.cuh"
#include "route_loads.cuh"

// The fields that follow those of the times. The loads' come last.
enum RichField { TOTALS_FIELD, RELEASE_FIELD, RICH_FIELDS };
// The entries of the row of totals.
enum Total {
    DISTANCE,
    DRIVING,
    SERVICE,
    DURATION,
    STOP_COUNT,
    RELOAD_COUNT,
    REASSIGNED,
    IS_FAULTY,  // whether it breaks a rule that the time segments do not cover
    TOTALS
};

constexpr double COSTLIEST_ROUTE = 0x1p52;

DEVICE bool is_reload(const Region& region, int stop) {
    return HAS<RELOADS> && region.rich_stops[stop].is_depot;
}

// The most that a route can deliver in the first load dimension.
DEVICE i64 capacity_of(const Region& region, const Vehicle& vehicle) {
    if (HAS<RELOADS> && vehicle.type.reloads) return NO_LIMIT / 2;
    return *region.rich.capacity(vehicle.number);
}
DEVICE i64 capacity_of(const Region& region, const Route& route) {
    return RICH ? capacity_of(region, region.vehicles[route.vehicle]) : region.constraints.capacity;
}

// What an insertion adds to a route.
struct Detour {
    i64 distance;
    i64 driving;
};

struct RichRoute {
    const Rows& rows;
    const Route route;
    const Region& region = rows.region;
    const RichFleet& rich = region.rich;
    const Vehicle& vehicle = region.vehicles[route.vehicle];
    const VehicleType& type = vehicle.type;
    const Arcs arcs = region.arcs(vehicle);
    const int edges = route.edges;
    const Row<u16> stops = rows.stops(route.row);
    const Row<Price> prices = rows.prices(route.row);
    const RouteTimes times = rows.route_times(route.row);
    const Row<i64> totals = field(TOTALS_FIELD);
    const Row<i64> releases = field(RELEASE_FIELD);  // of the trip of each edge

    DEVICE Row<i64> field(int field) const {
        return rows.field(route.row, rows.shape.time_fields + field);
    }

    DEVICE RouteLoads loads() const {
        return {field(RICH_FIELDS), times.apart, region.rich.dimensions,
                region.rich.capacity(vehicle.number)};
    }

    // These three make it a `Path` for RouteTimes.
    DEVICE TimeSegment start() const { return released(type.leaving, 0); }
    DEVICE i64 travel(int p) const { return edges > 1 ? arcs.travel(stops[p], stops[p + 1]) : 0; }
    DEVICE TimeSegment visit(int p) const {
        if (p == edges) return type.arriving;
        const Stop& stop = region[stops[p]];
        return is_reload(region, stops[p]) && !stop.hidden ? released(stop.segment, p)
                                                           : stop.segment;
    }

    DEVICE TimeSegment released(const TimeSegment& loading, int p) const {
        if (!rich.has<RELEASES>()) return loading;
        return {loading.busy, greater(loading.ready, releases[p] + loading.busy), loading.due};
    }

    // The prefix that ends at place p, with its last trip released by this time and by the stops
    // up to p, but not by those after it.
    DEVICE TimeSegment prefix_released(int p, i64 release) const {
        int first = p;
        for (; first > 0 && !is_reload(region, stops[first]); --first)
            release = greater(release, region.rich_stops[stops[first]].release);
        TimeSegment segment = first ? region[stops[first]].segment : type.leaving;
        if (release > segment.due) return impossible();
        segment.ready = greater(segment.ready, release + segment.busy);
        if (first) segment = times.prefix(first - 1).then(travel(first - 1), segment);
        for (int q = first; q < p; ++q) {
            if (!segment.reaches(travel(q), visit(q + 1))) return impossible();
            segment = segment.then(travel(q), visit(q + 1));
        }
        return segment;
    }

    // The latest release of the stops that follow place p in its trip.
    DEVICE i64 release_after(int p) const {
        i64 release = 0;
        for (int q = p + 1; !is_reload(region, stops[q]); ++q)
            release = greater(release, region.rich_stops[stops[q]].release);
        return release;
    }

    DEVICE i64 cost() const {
        if (edges == 1) return 0;
        double sum = type.distance_cost * (double)totals[DISTANCE];
        if (rich.has<TIME_COSTS>()) {
            sum += type.driving_cost * (double)totals[DRIVING] +
                   type.duration_cost * (double)totals[DURATION];
            sum += type.service_cost * (double)totals[SERVICE];
        }
        return type.fixed_cost + (i64)lesser(sum, COSTLIEST_ROUTE) +
               totals[REASSIGNED] * region.rich.reassignment_cost;
    }

    DEVICE bool may_reload() const {
        return rich.has<RELOADS>() && edges > 1 && totals[RELOAD_COUNT] < type.max_reloads;
    }

    DEVICE bool reassigns(const RichStop& stop) const {
        return stop.preferred >= 0 && stop.preferred != vehicle.number;
    }

    // Fills in the rows from the stops. The cost may be too low until the route is settled.
    DEVICE Route measured() const {
        const bool timed = region.constraints.timed;
        i64 distance = prices[0] = edges > 1 ? arcs.price(stops[0], stops[1]) : 0;
        i64 driving = rich.has<TIME_COSTS>() ? travel(0) : 0, service = 0, demand = 0;
        int count = 0, reloads = 0, reassigned = 0;
        bool kept = prices[0] != FORBIDDEN;
        u64 vehicles = bit(route.vehicle);
        ROLLED
        for (int p = 1; p < edges; ++p) {
            const Stop& stop = region[stops[p]];
            const RichStop& more = region.rich_stops[stops[p]];
            const Price price = prices[p] = arcs.price(stops[p], stops[p + 1]);
            distance += price + stop.hidden, demand += stop.demand, count += more.count;
            reassigned += more.reassigned + reassigns(more);
            kept &= price != FORBIDDEN, vehicles &= more.vehicles;
            if (HAS<RELOADS>) reloads += more.reloads;
            if (rich.has<TIME_COSTS>())
                driving += travel(p) + more.driving, service += more.service;
        }
        const i64 residual =
            capacity_of(region, vehicle) - (HAS<RELOADS> && type.reloads ? 0 : demand);
        kept &= vehicles && residual >= 0 && distance <= type.max_distance &&
                count <= type.max_stops && reloads <= type.max_reloads &&
                driving <= type.max_driving;
        if (rich.has<LOADS>()) kept &= loads().set(region, stops, edges);
        if (rich.has<RELEASES>()) kept &= set_releases();
        if (timed) times.set(*this, edges, 0, edges);
        totals[DISTANCE] = distance, totals[DRIVING] = driving, totals[SERVICE] = service;
        totals[DURATION] = timed && edges > 1 ? times.prefix(edges).duration() : 0;
        totals[STOP_COUNT] = count, totals[RELOAD_COUNT] = reloads, totals[REASSIGNED] = reassigned;
        totals[IS_FAULTY] = !kept;
        return {residual, cost(), route.row, route.edges, route.vehicle};
    }

    // Updates the rows after one stop was put into the edge that left place p. The route must have
    // had no fault, and the insertion must be `Placement::is_simple`.
    DEVICE Route measured_after(int p, const Detour& added) const {
        const Stop& stop = region[stops[p + 1]];
        const RichStop& more = region.rich_stops[stops[p + 1]];
        prices[p] = arcs.price(stops[p], stops[p + 1]);
        prices[p + 1] = arcs.price(stops[p + 1], stops[p + 2]);
        totals[DISTANCE] += added.distance, totals[DRIVING] += added.driving;
        totals[SERVICE] += more.service, totals[REASSIGNED] += reassigns(more);
        ++totals[STOP_COUNT];
        if (rich.has<LOADS>()) loads().set(region, stops, edges);
        if (rich.has<RELEASES>()) set_releases();
        if (region.constraints.timed) times.set(*this, edges, p + 1, p + 1);
        if (region.constraints.timed) totals[DURATION] = times.prefix(edges).duration();
        const i64 demand = HAS<RELOADS> && type.reloads ? 0 : stop.demand;
        return {route.residual_capacity - demand, cost(), route.row, route.edges, route.vehicle};
    }

    // Returns whether each trip is released before its depot closes.
    DEVICE bool set_releases() const {
        bool kept = true;
        for (int first = 0, end; first < edges; first = end) {
            i64 release = 0;
            for (end = first + 1; end < edges; ++end) {
                const RichStop& stop = region.rich_stops[stops[end]];
                if (HAS<RELOADS> && stop.reloads) break;
                release = greater(release, stop.release);
            }
            for (int p = first; p < end; ++p) releases[p] = release;
            const Stop& depot = region[stops[first]];
            kept &= depot.hidden || release <= (first ? depot.segment : type.leaving).due;
        }
        return kept;
    }

    DEVICE bool seems_feasible() const {
        return edges == 1 ||
               (!totals[IS_FAULTY] &&
                (!region.constraints.timed || times.are_kept(*this, edges, type.max_duration)));
    }

    // Whether the rows may be too optimistic.
    DEVICE bool needs_schedule() const {
        return rich.has<SCHEDULES>() || ((rich.has<LOADS>() || rich.has<RELEASES>()) &&
                                         region.extent.hides && !region.constraints.reversible);
    }
};

OUTLINE Route measured(const Rows& rows, const Route& route) {
    return RichRoute{rows, route}.measured();
}

// Copies a route's fields into another row.
template <class Team>
DEVICE void copy_fields(Team team, const Rows& rows, int row, const Route& route) {
    const int count = greater(route.edges + 1, (int)TOTALS);
    ROLLED
    for (int f = 0; f < rows.shape.fields; ++f) {
        const Row<i64> from = rows.field(route.row, f), to = rows.field(row, f);
        for (int p = team.lane(); p < count; p += team.size()) to[p] = from[p];
    }
}
