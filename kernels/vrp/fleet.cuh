// The whole problem: its nodes' demands and times, and the costs and times of its arcs.
#pragma once

#include "../common/costs.cuh"
#include "constraints.cuh"

// A route leads from the depot to node n, its end. That is the depot again, unless routes are open.
struct Fleet {
    const i64* demands;           // [n + 1]
    const TimeSegment* segments;  // [n + 1]
    const i64* durations;         // [n][n], or null where they follow from the costs
    Costs costs;
    double time_per_cost;
    i64 longest_travel;  // travel times are capped at this, which is beyond every deadline
    i64 forbidden;       // an arc that costs this much is forbidden
    int shift;           // the low bits that a cost loses when it becomes a price
    int depot;
    int open;

    DEVICE int end() const { return costs.n; }

    DEVICE i64 cost(int from, int to) const {
        if (to != end()) return costs(from, to);
        return open || from == depot ? 0 : costs(from, depot);
    }

    DEVICE bool forbids(int from, int to) const {
        return forbidden < NO_LIMIT && cost(from, to) >= forbidden;
    }

    DEVICE Price price(int from, int to) const {
        const i64 exact = cost(from, to);
        return exact >= forbidden ? FORBIDDEN : (Price)lesser(exact >> shift, 1LL << PRICE_BITS);
    }

    DEVICE i64 travel(int from, int to) const {
        if (to == end() && (open || from == depot)) return 0;
        if (durations) return durations[(i64)from * costs.n + (to == end() ? depot : to)];
        return rounded_up(lesser((double)cost(from, to) * time_per_cost, (double)longest_travel));
    }
};
