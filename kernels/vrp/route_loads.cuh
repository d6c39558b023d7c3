// The loads along a route, in each dimension. They check an insertion in O(1).
#pragma once

#include "region.cuh"
#include "rows.cuh"

// For each edge: its load, and the greatest load of its trip up to it and from it on.
enum LoadField { ON_BOARD, PEAK_BEFORE, PEAK_AFTER, LOAD_FIELDS };

struct RouteLoads {
    Row<i64> loads;  // of the first field
    int apart;       // the distance from one field's row to the next's
    int dimensions;
    const i64* capacity;

    DEVICE i64& at(int field, int d, int p) const {
        return Row<i64>{loads.first + (i64)(d * LOAD_FIELDS + field) * apart}[p];
    }

    // Returns whether all loads are within the capacity.
    DEVICE bool set(const Region& region, Row<u16> stops, int edges) const {
        const auto begins_trip = [&](int p) {
            return p == 0 || (HAS<RELOADS> && region.rich_stops[stops[p]].reloads);
        };
        bool kept = true;
        ROLLED
        for (int d = 0; d < dimensions; ++d) {
            i64 to_deliver = 0, picked_up = 0, peak = 0;
            ROLLED
            for (int p = edges - 1; p >= 0; --p) {
                at(ON_BOARD, d, p) = to_deliver;
                to_deliver = begins_trip(p) ? 0 : to_deliver + region.loads(stops[p])[d].delivery;
            }
            ROLLED
            for (int p = 0; p < edges; ++p) {
                picked_up += region.loads(stops[p])[d].pickup;
                if (begins_trip(p)) picked_up = peak = 0;
                at(PEAK_BEFORE, d, p) = peak = greater(peak, at(ON_BOARD, d, p) += picked_up);
                kept &= peak <= capacity[d];
            }
            peak = 0;
            ROLLED
            for (int p = edges - 1; p >= 0; --p) {
                at(PEAK_AFTER, d, p) = peak = greater(peak, at(ON_BOARD, d, p));
                if (begins_trip(p)) peak = 0;
            }
        }
        return kept;
    }

    template <class Peak>
    DEVICE bool all_within(Peak peak) const {
        bool kept = true;
        ROLLED
        for (int d = 0; d < dimensions; ++d) kept &= peak(d) <= capacity[d];
        return kept;
    }

    // Whether a stop with these loads fits into the edge that leaves place p.
    DEVICE bool fit(int p, const Load* stop) const {
        return all_within([&](int d) {
            return greater(at(PEAK_BEFORE, d, p) + stop[d].delivery,
                           at(PEAK_AFTER, d, p) + stop[d].pickup);
        });
    }

    // Whether the stop's delivery may be on board from the trip's start up to that edge.
    DEVICE bool bring(int p, const Load* stop) const {
        return all_within([&](int d) { return at(PEAK_BEFORE, d, p) + stop[d].delivery; });
    }

    // Whether a pair with this pickup may be on board on that edge.
    DEVICE bool carry(int p, const Load* stop) const {
        return all_within([&](int d) { return at(ON_BOARD, d, p) + stop[d].pickup; });
    }

    // Without pickups, whether a stop fits into the first or second part of a trip that a new
    // reload splits on that edge.
    DEVICE bool fit_a_part(int p, const Load* stop, bool is_first) const {
        return all_within([&](int d) {
            const i64 rest = at(ON_BOARD, d, p);
            return stop[d].delivery + (is_first ? at(PEAK_BEFORE, d, p) - rest : rest);
        });
    }

    // Whether the two trips around the reload at place p fit as one.
    DEVICE bool fit_without(int p) const {
        return all_within([&](int d) {
            return greater(at(PEAK_BEFORE, d, p - 1) + at(ON_BOARD, d, p),
                           at(PEAK_AFTER, d, p) + at(ON_BOARD, d, p - 1));
        });
    }
};
