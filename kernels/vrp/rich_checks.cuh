// Whether a rich fleet's route is feasible: by its rows, and where need be by its schedule.
#pragma once

#include "rich_route.cuh"
#include "schedule.cuh"

struct Timing {
    i64 duration;  // NO_LIMIT if the route is infeasible
    i64 service;
};

// Of the route with the edit applied. Any duration up to `enough` ends the search for the least.
OUTLINE Timing timing_of(const Rows& rows, Route route, Edit edit, i64 enough) {
    const Region& region = rows.region;
    const Vehicle& vehicle = region.vehicles[route.vehicle];
    const Arcs arcs = region.arcs(vehicle);
    const Visits visits{region, arcs, rows.stops(route.row), edit, route.edges + edit.added()};
    Schedule schedule{visits, vehicle};
    return {schedule.least_duration(enough), schedule.service};
}

DEVICE bool has_schedule(const Rows& rows, const Route& route, const Edit& edit) {
    const i64 limit = lesser(rows.region.vehicles[route.vehicle].type.max_duration, NO_LIMIT - 1);
    return timing_of(rows, route, edit, limit).duration <= limit;
}

OUTLINE bool seems_feasible(const Rows& rows, const Route& route) {
    return RichRoute{rows, route}.seems_feasible();
}

// Makes a measured route's cost exact, and returns whether it is feasible.
OUTLINE bool settle(const Rows& rows, Route& route) {
    if (!seems_feasible(rows, route)) return false;
    const RichRoute rich{rows, route};
    if (route.edges == 1 || !rich.needs_schedule()) return true;
    const VehicleType& type = rich.type;
    const i64 limit = lesser(type.max_duration, NO_LIMIT - 1), least = rich.totals[DURATION];
    const Timing timing = timing_of(rows, route, {}, type.duration_cost > 0 ? least : limit);
    if (timing.duration > limit) return false;
    if (!HAS<TIME_COSTS>) return true;
    route.cost += (i64)(type.duration_cost * (double)(timing.duration - least) +
                        type.service_cost * (double)(timing.service - rich.totals[SERVICE]));
    return true;
}
