// Local search for TSP and ATSP: chains of sequential 3-opt moves, after Lin and Kernighan.
//
// A chain removes the edge (t1, t2), which leaves a path from t2 to t1. A node's offset is its
// place on that path. A move adds (t2, t3), removes (t3, t4), adds (t4, t5) and removes (t5, t6),
// where t3 and t5 are candidates. That leaves a path from t6 to t1:
//
//   FLIP        t2 >>> t4 | t3 ... t1                t4 <<< t2 t3 ... t1       (2-opt; t6 is t4)
//   TWO_FLIPS   the same, and then once more from t4
//   SWAP        t2 >A> t5 | t6 >B> t3 | t4 ... t1    t6 >B> t3 t2 >A> t5 t4 ... t1
//   FLIP_EACH   t2 >A> t6 | t5 >B> t3 | t4 ... t1    t6 <A< t2 t3 <B< t5 t4 ... t1
//
// If closing with (t6, t1) gains, the chain is made. Otherwise it goes on from the move that
// leaves the most to spend. SWAP reverses nothing, and is the only move of a directed problem.
#pragma once

#include "trial_path.cuh"

struct Move {
    enum Shape { NONE, FLIP, TWO_FLIPS, SWAP, FLIP_EACH };

    i64 gain;  // without the closing edge, unless it is closed
    int turn;  // when one lane alone would have come to it
    int shape, offset3, offset5, t3, t4, t5, t6;
    bool closed;
};

// A Graph has `directed`, `count` candidates `near(node, i)` with ascending `near_weight(node, i)`,
// `weight(a, b)`, `is_fixed(a, b)` and `starts_no_chain(a, b)`. A node that is its own candidate
// has none in that place. `surplus(gain, a, b)` is gain - weight(a, b), where that is positive.
template <class Team, class Graph, class Tour>
struct Descent {
    typedef TrialPath<Team, Tour> Path;

    const Team& team;
    const Graph& graph;
    const Tour& tour;
    ChainLog& log;
    int depth;        // moves in a chain, up to MAX_DEPTH; 0 allows 2-opt only
    int forward = 1;  // -1 while a directed tour lies backward in its array
    int looks = 0;    // at nodes, so far

    // The lanes share out the choices of t3, t4 and t5, eight lanes to each t3.
    DEVICE Move best_own_move(const Path& path, int t1, int t2, i64 gain0, bool may_go_on) const {
        const int n = tour.n, count = graph.count, across = lesser(team.size(), 8);
        const int sides = across > 1 && !graph.directed ? 2 : 1, fifths = across / sides;
        const int first_side = graph.directed || team.lane() % across >= fifths ? 1 : -1;
        Move best{};
        for (int i = team.lane() / across; i < count; i += team.size() / across) {
            const i64 gain1 = gain0 - graph.near_weight(t2, i);
            if (gain1 <= 0) break;
            const int t3 = graph.near(t2, i), o3 = path.offset(t3);
            if (o3 == n - 1 || o3 <= !graph.directed) continue;
            for (int side4 = first_side; side4 <= (depth ? 1 : -1); side4 += 2 * sides) {
                const int t4 = path.node_at(o3 + side4), turn = (2 * i + (side4 > 0)) * 256;
                if (graph.is_fixed(t4, t3)) continue;
                const i64 gain2 = gain1 + graph.weight(t4, t3);
                if (const i64 closed = side4 < 0 ? graph.surplus(gain2, t4, t1) : 0; closed > 0) {
                    return {closed, turn, Move::FLIP, o3, 0, t3, t4, t3, t4, true};
                }
                for (int j = team.lane() % fifths; j < (depth ? count : 0); j += fifths) {
                    const i64 gain3 = gain2 - graph.near_weight(t4, j);
                    if (gain3 <= 0) break;
                    const int t5 = graph.near(t4, j), o5 = path.offset(t5);
                    // Which of t5's two edges may go, so that one path remains.
                    const bool back =
                        side4 < 0 ? o5 > o3 && o5 < n - 1 : o5 < o3 && o5 > 0 && !graph.directed;
                    const bool forth = o5 < (side4 < 0 ? o3 - 2 : o3);
                    for (int side6 = back ? -1 : 1; side6 <= (forth ? 1 : -1); side6 += 2) {
                        const int t6 = path.node_at(o5 + side6);
                        if (graph.is_fixed(t6, t5)) continue;
                        const i64 gain4 = gain3 + graph.weight(t6, t5);
                        const i64 closed = graph.surplus(gain4, t6, t1);
                        const int shape = side4 < 0   ? Move::TWO_FLIPS
                                          : side6 > 0 ? Move::SWAP
                                                      : Move::FLIP_EACH;
                        if (closed > 0) {
                            return {closed, turn + 1 + j, shape, o3, o5, t3, t4, t5, t6, true};
                        }
                        if (may_go_on && gain4 > best.gain && gain4 > graph.near_weight(t6, 0) &&
                            !path.has_added_either(t3, t4, t5, t6)) {
                            best = {gain4, turn + 1 + j, shape, o3, o5, t3, t4, t5, t6, false};
                        }
                    }
                }
            }
        }
        return best;
    }

    // The first move that closes, else the first of those that leave the most to spend.
    DEVICE Move best_of_lanes(Move own) const {
        if (team.size() == 1) return own;
        if (!team.ballot(own.shape != Move::NONE)) return own;
        const bool counts =
            team.ballot(own.closed) ? own.closed : own.gain == team.reduce(own.gain, Max());
        const int first = team.reduce(counts ? own.turn * 32 + team.lane() : 1 << 30, Min());
        const auto its = [&](auto x) { return team.from_lane(x, first % 32); };
        return {
            its(own.gain), 0,           its(own.shape), its(own.offset3), its(own.offset5),
            its(own.t3),   its(own.t4), its(own.t5),    its(own.t6),      its((int)own.closed) > 0};
    }

    static DEVICE void try_out(Path& path, const Move& move) {
        const int o3 = move.offset3, o5 = move.offset5;
        if (move.shape == Move::FLIP || move.shape == Move::TWO_FLIPS) {
            path.flip(0, o3 - 1);
            if (move.shape == Move::TWO_FLIPS) path.flip(0, o5 < o3 ? o3 - 2 - o5 : o5 - 1);
            return;
        }
        const int middle = move.shape == Move::SWAP ? o5 + 1 : o5;
        path.flip(0, middle - 1);
        path.flip(middle, o3);
        if (move.shape == Move::SWAP) path.flip(0, o3);
    }

    // Returns the gain, and activates the nodes whose edges it has changed.
    template <class Flags>
    DEVICE i64 chain(int t1, int way, Flags active) {
        Path path(team, tour, log, t1, way);
        int t2 = path.node_at(0);
        if (graph.is_fixed(t2, t1) || graph.starts_no_chain(t2, t1)) return 0;
        i64 gain = graph.weight(t2, t1);
        while (true) {
            const bool may_go_on = path.moves + 1 < depth;
            const Move move = best_of_lanes(best_own_move(path, t1, t2, gain, may_go_on));
            if (move.shape == Move::NONE) return 0;
            team.sync();  // every lane has finished reading the log of the chain before
            try_out(path, move);
            path.add(t2, move.t3, move.t4, move.t5);
            t2 = move.t6, gain = move.gain;
            if (move.closed) break;
        }
        if (team.lane() == 0) {
            active[t1] = active[t2] = 1;
            for (int i = 0; i < path.moves; ++i) {
                const ChainLog::Added added = log.added[i];
                active[added.a] = active[added.b] = active[added.c] = active[added.d] = 1;
            }
        }
        forward *= path.make();
        return gain;
    }

    // Looks at the nodes from `first` to before `end` that are active, and returns the gain.
    template <class Flags>
    DEVICE i64 sweep(Flags active, int first, int end) {
        i64 gain = 0;
        for (int node = first; node < end; ++node) {
            const u32 ahead = team.ballot(node + team.lane() < end && active[node + team.lane()]);
            node += ahead ? lowest_bit(ahead) : team.size() - 1;
            if (!ahead) continue;
            team.sync();
            if (team.lane() == 0) active[node] = 0;
            ++looks;
            for (int side = 0; side <= !graph.directed; ++side) {
                gain += chain(node, side ? forward : -forward, active);
            }
            team.sync();
        }
        return gain;
    }

    // Call this before anything else reads the tour.
    DEVICE void settle() {
        if (forward < 0) reverse(team, tour, 0, tour.n);
        forward = 1;
    }
};
