// The constraints on a fleet's routes, in the integers of gpu_aco/solvers/common/instance/fleet.py.
// rich_fleet.cuh has those that a plain fleet lacks.
#pragma once

#include "../common/math.cuh"
#include "rules.cuh"

constexpr i64 NO_LIMIT = 1LL << 61;  // on a load or a time

// A price is a cost that is scaled down to PRICE_BITS, so that moves can work in 32 bits. Beside a
// very remote stop the other arcs would be left too few bits, so wide.cu is a build with 64.
constexpr int NARROW_PRICE_BITS = 26, WIDE_PRICE_BITS = 40;
#ifdef WIDE_PRICES
typedef i64 Price;
typedef u64 UnsignedPrice;
#else
typedef int Price;
typedef u32 UnsignedPrice;
#endif
constexpr int PRICE_BITS = sizeof(Price) > sizeof(int) ? WIDE_PRICE_BITS : NARROW_PRICE_BITS;
constexpr Price FORBIDDEN = (Price)4 << PRICE_BITS;  // the price of a forbidden arc

DEVICE i64 rounded_up(double x) { return (i64)x + ((double)(i64)x < x); }

// The times of consecutive visits. If they begin at t, which must be at most `due`, they end at
// max(t + busy, ready). Two segments concatenate in O(1).
struct TimeSegment {
    i64 busy;  // travel and service
    i64 ready;
    i64 due;

    DEVICE bool reaches(i64 travel, const TimeSegment& next) const {
        return ready + travel <= next.due;
    }
    DEVICE i64 duration() const { return greater(busy, ready - due); }

    DEVICE TimeSegment then(i64 travel, const TimeSegment& next) const {
        return {busy + travel + next.busy, greater(ready + travel + next.busy, next.ready),
                lesser(due, next.due - travel - busy)};
    }
};

// A segment that reaches nothing in time.
DEVICE TimeSegment impossible() { return {0, NO_LIMIT, 0}; }

struct Constraints {
    i64 capacity;
    i64 max_duration;  // for a rich fleet, 0 if durations have a limit or a cost, or else NO_LIMIT
    int timed;
    int directed;
    int reversible;  // whether a stretch of stops is the same in both directions, times included

    // Whether these three segments, with this travel between them, make a route that is on time.
    DEVICE bool in_time(const TimeSegment& first, i64 there, const TimeSegment& middle, i64 onward,
                        const TimeSegment& last) const {
        const TimeSegment both = first.then(there, middle);
        return first.reaches(there, middle) && both.reaches(onward, last) &&
               both.then(onward, last).duration() <= max_duration;
    }
};
