// The time segments of a route's prefixes and suffixes, which check an insertion in O(1).
#pragma once

#include "region.cuh"
#include "rows.cuh"

// Time windows need only the first two fields. A maximum duration needs the others too.
enum TimeField {
    PREFIX_READY,
    SUFFIX_DUE,
    PREFIX_BUSY,
    PREFIX_DUE,
    SUFFIX_BUSY,
    SUFFIX_READY,
    TIME_FIELDS
};

// The visits and travel times along a row of a plain fleet's stops.
struct PlainPath {
    const Stop* data;
    const i64* times;
    int size;
    Row<u16> stops;

    DEVICE PlainPath(const Region& region, Row<u16> stops)
        : data(region.stops), times(region.times), size(region.size), stops(stops) {}

    DEVICE const TimeSegment& start() const { return data[START].segment; }
    DEVICE const TimeSegment& visit(int p) const { return data[stops[p]].segment; }
    DEVICE i64 travel(int p) const { return times[stops[p] * size + stops[p + 1]]; }
};

// Prefix i ends i places after START, and suffix i begins i places before END. So an insertion does
// not move the prefixes before it or the suffixes after it.
struct RouteTimes {
    Row<i64> times;  // of the first field
    int apart;       // the distance from one field's row to the next's
    bool limited;    // whether routes have a maximum duration

    DEVICE i64& at(int field, int i) const { return Row<i64>{times.first + field * apart}[i]; }

    DEVICE TimeSegment prefix(int i) const {
        if (!limited) return {0, at(PREFIX_READY, i), NO_LIMIT};
        return {at(PREFIX_BUSY, i), at(PREFIX_READY, i), at(PREFIX_DUE, i)};
    }

    DEVICE TimeSegment suffix(int i) const {
        if (!limited) return {0, 0, at(SUFFIX_DUE, i)};
        return {at(SUFFIX_BUSY, i), at(SUFFIX_READY, i), at(SUFFIX_DUE, i)};
    }

    DEVICE void copy(int i, const RouteTimes& other) const {
        at(PREFIX_READY, i) = other.at(PREFIX_READY, i);
        at(SUFFIX_DUE, i) = other.at(SUFFIX_DUE, i);
        for (int field = PREFIX_BUSY; limited && field < TIME_FIELDS; ++field)
            at(field, i) = other.at(field, i);
    }

    // Updates the segments after the stops at places `first` to `last` have changed. `path` gives
    // the `visit` at each place, and the `travel` on the edge that leaves it.
    template <class Path>
    DEVICE void set(const Path& path, int edges, int first, int last) const {
        limited ? walk<true>(path, edges, first, last) : walk<false>(path, edges, first, last);
    }

    template <bool LIMITED, class Path>
    DEVICE void walk(const Path path, int edges, int first, int last) const {
        TimeSegment segment = first ? prefix(first - 1) : path.start();
        ROLLED
        for (int p = first; p <= edges; ++p) {
            if (p) segment = segment.then(path.travel(p - 1), path.visit(p));
            at(PREFIX_READY, p) = segment.ready;
            if (LIMITED) at(PREFIX_BUSY, p) = segment.busy, at(PREFIX_DUE, p) = segment.due;
        }
        segment = last < edges ? suffix(edges - last - 1) : path.visit(edges);
        ROLLED
        for (int p = last, i = edges - last; p >= 0; --p, ++i) {
            if (i)
                segment = (RICH && !p ? path.start() : path.visit(p)).then(path.travel(p), segment);
            at(SUFFIX_DUE, i) = segment.due;
            if (LIMITED) at(SUFFIX_BUSY, i) = segment.busy, at(SUFFIX_READY, i) = segment.ready;
        }
    }

    template <class Path>
    DEVICE bool are_kept(const Path& path, int edges, i64 max_duration) const {
        bool kept = prefix(edges).duration() <= max_duration;
        ROLLED
        for (int p = 0; p < edges; ++p)
            kept &= prefix(p).reaches(path.travel(p), path.visit(p + 1));
        return kept;
    }

    // The first place whose suffix can begin as late as `time`, or else the last place.
    DEVICE int first_place_after(i64 time, int edges) const {
        int longest = 0;
        for (int left = edges; left > 1; left -= left / 2) {
            longest += at(SUFFIX_DUE, longest + left / 2) >= time ? left / 2 : 0;
        }
        return edges - 1 - longest;
    }
};
