// The visits of a rich fleet's route, one by one: hidden ones too, and with an edit applied.
#pragma once

#include "region.cuh"
#include "rows.cuh"

// A change to a route: up to two insertions, or the removal of a reload.
struct Edit {
    int first = START;  // a stop or reload that goes into the edge that leaves `first_place`
    int first_place = 0;
    int second = START;  // another, behind the first
    int second_place = 0;
    int dropped = 0;  // a place

    DEVICE int added() const { return (first != START) + (second != START) - (dropped > 0); }

    // The stop at place p of the changed route.
    DEVICE int stop_at(Row<u16> stops, int p) const {
        if (dropped) return stops[p + (p >= dropped)];
        if (first == START || p <= first_place) return stops[p];
        if (p == first_place + 1) return first;
        if (second == START || p <= second_place + 1) return stops[p - 1];
        return p == second_place + 2 ? second : stops[p - 2];
    }
};

struct Visits {
    const Region& region;
    const Arcs& arcs;
    const Row<u16> stops;
    const Edit& edit;
    const int edges;  // of the changed route
    int place = 0;
    int stop = stops[0];  // the latest active one
    int hidden = 0;       // how many visits ago that was
    int node = region[stop].node;
    i64 travel = 0;  // to this visit

    DEVICE bool is_over() const { return place == edges; }
    DEVICE bool ends_trip() const { return is_over() || region.rich.node_rules[node].is_depot; }

    DEVICE void advance() {
        const int next = edit.stop_at(stops, place + 1);
        if (region.extent.hides && region[stop].hidden) {
            const int at = region.position(stop) + ++hidden;
            node = region.decomposition.stops[at], travel = region.hidden_travel[at];
            if (at < region.position(next)) return;
        } else {
            node = region[next].node,
            travel = region.constraints.timed ? arcs.travel(stop, next) : 0;
        }
        ++place, stop = next, hidden = 0;
    }
};
