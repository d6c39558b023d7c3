// Moves on trial. The tour stays as it is, and is seen through the reversals made so far, so a
// chain that comes to nothing costs no time that grows with the tour.
#pragma once

#include "../common/math.cuh"

constexpr int MAX_DEPTH = 8;  // moves in a chain: more gain little

// A Tour has `n`, `order[position]` and `position[node]`. The positions may run round its end.
template <class Team, class Tour>
DEVICE void reverse(const Team& team, const Tour& tour, int first, int length) {
    const int n = tour.n;
    for (int i = team.lane(); i < length / 2; i += team.size()) {
        int p = first + i, q = first + length - 1 - i;
        p -= p < n ? 0 : n, q -= q < n ? 0 : n;
        const int a = tour.order[p], b = tour.order[q];
        tour.order[p] = b, tour.order[q] = a;
        tour.position[b] = p, tour.position[a] = q;
    }
    team.sync();
}

// What a chain has tried so far. A team keeps it in its fast memory, and lane 0 writes it.
struct ChainLog {
    struct alignas(8) Reversal {
        int low, span;  // it reverses the offsets from low to low + span
    };

    // A move adds two edges. Each has its lower end first.
    struct alignas(16) Added {
        int a, b, c, d;

        static DEVICE Added of(int a, int b, int c, int d) {
            return {lesser(a, b), greater(a, b), lesser(c, d), greater(c, d)};
        }

        DEVICE bool has(int low, int high) const {
            return ((a == low) & (b == high)) | ((c == low) & (d == high));
        }
    };

    Reversal reversals[3 * MAX_DEPTH];
    Added added[MAX_DEPTH];
};

// The tour without one edge of t1, as a path that ends in t1.
template <class Team, class Tour>
struct TrialPath {
    const Team& team;
    const Tour& tour;
    ChainLog& log;
    int origin, way;  // offset x lies at the position origin + way * x, before any reversal
    int reversals = 0, moves = 0;

    DEVICE TrialPath(const Team& team, const Tour& tour, ChainLog& log, int t1, int way)
        : team(team), tour(tour), log(log), origin(around(tour.position[t1] + way)), way(way) {}

    // For -n <= x < 2n.
    DEVICE int around(int x) const { return x + (x < 0 ? tour.n : 0) - (x >= tour.n ? tour.n : 0); }

    DEVICE int reflect(int i, int x) const {
        const ChainLog::Reversal reversal = log.reversals[i];
        const int inside = x - reversal.low;
        return (u32)inside <= (u32)reversal.span ? reversal.low + reversal.span - inside : x;
    }

    DEVICE int offset(int node) const {
        int x = (tour.position[node] - origin) * way;
        x += x < 0 ? tour.n : 0;
        ROLLED
        for (int i = 0; i < reversals; ++i) x = reflect(i, x);
        return x;
    }

    DEVICE int node_at(int x) const {
        ROLLED
        for (int i = reversals - 1; i >= 0; --i) x = reflect(i, x);
        return tour.order[around(origin + way * x)];
    }

    DEVICE void flip(int first, int last) {
        if (team.lane() == 0) log.reversals[reversals] = {first, last - first};
        reversals += first < last;
    }

    // Ends a move, which has added the edges (a, b) and (c, d).
    DEVICE void add(int a, int b, int c, int d) {
        if (team.lane() == 0) log.added[moves] = ChainLog::Added::of(a, b, c, d);
        ++moves;
        team.sync();
    }

    DEVICE bool has_added_either(int a, int b, int c, int d) const {
        const ChainLog::Added asked = ChainLog::Added::of(a, b, c, d);
        bool found = false;
        ROLLED
        for (int i = 0; i < moves; ++i) {
            const ChainLog::Added added = log.added[i];
            found |= added.has(asked.a, asked.b) | added.has(asked.c, asked.d);
        }
        return found;
    }

    // Makes the reversals. For a long one it reverses the rest, which gives the same tour
    // backward. Returns -1 if the tour lies backward in the end.
    DEVICE int make() {
        const int first_way = way, n = tour.n;
        for (int i = 0; i < reversals; ++i) {
            const int low = log.reversals[i].low, length = log.reversals[i].span + 1;
            const int high = low + length - 1;
            const int first = around(way > 0 ? origin + low : origin - high);
            if (2 * length <= n) {
                reverse(team, tour, first, length);
                continue;
            }
            reverse(team, tour, around(first + length), n - length);
            origin = around(around(origin + way * low) + way * high), way = -way;
        }
        return way * first_way;
    }
};
