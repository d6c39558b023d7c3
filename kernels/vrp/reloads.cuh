// Takes reloads out of a trial's route. Reloads come in with a stop, in rich_recreate.cuh.
#pragma once

#include "trial.cuh"

// Whether the reload at place p may go. One that ends a fixed edge may not.
DEVICE bool is_free_reload(const Region& region, Row<u16> stops, int p) {
    return is_reload(region, stops[p]) && !region[stops[p]].hidden && !region[stops[p - 1]].hidden;
}

DEVICE void drop_place(Row<u16> stops, Route& route, int place) {
    ROLLED
    for (int p = place; p < route.edges; ++p) stops[p] = stops[p + 1];
    --route.edges;
}

// The route is not measured yet.
DEVICE void drop_empty_trips(Trial& trial, int r) {
    Route& route = trial.own(r);
    const Region& region = trial.region;
    const Row<u16> stops = trial.rows.stops(route.row);
    for (int p = route.edges - 1; p > 0; --p) {
        const bool is_empty = is_reload(region, stops[p - 1]) || is_reload(region, stops[p + 1]);
        if (is_empty && is_free_reload(region, stops, p)) drop_place(stops, route, p);
    }
}

// Joins any two trips that fit as one, unless the direct way is longer.
OUTLINE void drop_needless_reloads(Trial& trial, int r) {
    Route& route = trial.own(r);
    const Row<u16> stops = trial.rows.stops(route.row);
    for (int p = route.edges - 2; p > 1; --p) {
        if (!is_free_reload(trial.region, stops, p)) continue;
        const RichRoute rich{trial.rows, route};
        const Price direct = rich.arcs.price(stops[p - 1], stops[p + 1]);
        if (direct == FORBIDDEN || direct > rich.prices[p - 1] + rich.prices[p]) continue;
        if (!rich.loads().fit_without(p) ||
            !has_schedule(trial.rows, route, {START, 0, START, 0, p}))
            continue;
        drop_place(stops, route, p);
        trial.measure(r);
    }
}
