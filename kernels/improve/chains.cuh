// Local search for TSP and ATSP: chains of sequential 3-opt moves, after Lin and Kernighan.
//
// A chain removes the edge (t1, t2). Each move then adds (t2, t3), removes (t3, t4), adds
// (t4, t5) and removes (t5, t6), where t3 and t5 come from neighbour lists. If closing with
// (t6, t1) gains, the chain ends. Otherwise the most promising move is made on trial, and the
// chain goes on from (t1, t6). One move covers 2-opt, or-opt and the segment swap. The swap
// reverses nothing, and is the only move made on a directed problem.
#pragma once

#include "../common/costs.cuh"
#include "neighbours.cuh"
#include "pieces.cuh"

constexpr int MAX_DEPTH = 32;
constexpr int JOIN_ABOVE = 24;  // pieces

// A move, by its nodes and by the offsets of t3 and t5 from t2, counted away from t1.
struct Move {
    enum Shape { NONE, FLIP, TWO_FLIPS, SWAP, FLIP_EACH };

    i64 gain;  // without the closing edge, unless it is closed
    int shape, offset3, offset5, t3, t4, t5, t6;
    bool closed;
};

struct ChainSearch {
    PieceTour& tour;
    const Costs& costs;
    const Neighbours& neighbours;
    int depth;  // moves in a chain; 0 allows 2-opt only
    Agenda agenda;

    int t1, origin, way;  // t2 has the rank `origin`, and offsets rise as ranks do by `way`
    int path[4 * MAX_DEPTH + 1], moves;  // t2, t3, t4 and t5 of each move on trial

    DEVICE ChainSearch(PieceTour& tour, const Costs& costs, const Neighbours& neighbours, int depth)
        : tour(tour), costs(costs), neighbours(neighbours), depth(depth) {}

    DEVICE int offset(Place place) const {
        const int apart = (place.rank - origin) * way;
        return apart < 0 ? apart + tour.n : apart;
    }

    DEVICE bool was_added(int a, int b) const {
        bool found = false;
        for (int i = 0; i < 4 * moves; i += 2) {
            found |= (path[i] == a && path[i + 1] == b) || (path[i] == b && path[i + 1] == a);
        }
        return found;
    }

    DEVICE i64 cost(int a, int b) const { return neighbours.weighted(costs, a, b); }

    // The first move that closes with a gain, else the one that leaves the most to spend.
    OUTLINE Move best_move(int t2, i64 gain0, bool may_go_on) const {
        const int n = tour.n;
        Move best{};
        for (int i = 0; i < neighbours.count; ++i) {
            const i64 gain1 = gain0 - neighbours.cost(t2, i);
            if (gain1 <= 0) break;
            const int t3 = neighbours.node(t2, i);
            const Place place3 = tour.locate(t3);
            const int o3 = offset(place3);
            if (o3 == n - 1 || (o3 == 1 && !costs.directed)) continue;
            for (int side4 = costs.directed ? 1 : -1; side4 <= (depth ? 1 : -1); side4 += 2) {
                const int t4 = tour.beside(place3, side4 * way);
                if (costs.is_fixed(t4, t3)) continue;
                const i64 gain2 = gain1 + cost(t4, t3);
                if (side4 < 0 && gain2 > cost(t4, t1)) {
                    return {gain2 - cost(t4, t1), Move::FLIP, o3, 0, t3, t4, t3, t4, true};
                }
                for (int j = 0; j < (depth ? neighbours.count : 0); ++j) {
                    const i64 gain3 = gain2 - neighbours.cost(t4, j);
                    if (gain3 <= 0) break;
                    const int t5 = neighbours.node(t4, j);
                    const Place place5 = tour.locate(t5);
                    const int o5 = offset(place5);
                    // Which of t5's two edges may go, so that one tour remains.
                    bool back, forth;
                    if (side4 < 0) {
                        back = o5 > o3 && o5 < n - 1, forth = o5 < o3 - 2;
                    } else {
                        back = o5 < o3 && o5 > 0 && !costs.directed, forth = o5 < o3;
                    }
                    for (int side6 = back ? -1 : 1; side6 <= (forth ? 1 : -1); side6 += 2) {
                        const int t6 = tour.beside(place5, side6 * way);
                        if (costs.is_fixed(t6, t5)) continue;
                        const i64 gain4 = gain3 + cost(t6, t5), closed = gain4 - cost(t6, t1);
                        const int shape = side4 < 0   ? Move::TWO_FLIPS
                                          : side6 > 0 ? Move::SWAP
                                                      : Move::FLIP_EACH;
                        if (closed > 0) return {closed, shape, o3, o5, t3, t4, t5, t6, true};
                        if (may_go_on && gain4 > best.gain && gain4 > neighbours.cost(t6, 0) &&
                            !was_added(t3, t4) && !was_added(t5, t6)) {
                            best = {gain4, shape, o3, o5, t3, t4, t5, t6, false};
                        }
                    }
                }
            }
        }
        return best;
    }

    DEVICE int boundary(int offset) const {
        return tour.around(way > 0 ? origin + offset : origin - offset + 1);
    }

    // Reverses the offsets from `begin` to just before `end`.
    DEVICE void reverse(int begin, int end) {
        tour.mirror(boundary(way > 0 ? begin : end), end - begin);
    }

    // Each shape leaves t6 (or t4) at offset 0, ready for the next move.
    OUTLINE void make(const Move& move) {
        const int o3 = move.offset3, o5 = move.offset5;
        tour.cut_before(boundary(0));
        if (move.shape == Move::FLIP || move.shape == Move::TWO_FLIPS) {
            tour.cut_before(boundary(o3));
            reverse(0, o3);
            if (move.shape == Move::FLIP) return;
            const int end = o5 < o3 ? o3 - 1 - o5 : o5;
            tour.cut_before(boundary(end));
            return reverse(0, end);
        }
        const int middle = move.shape == Move::SWAP ? o5 + 1 : o5;
        tour.cut_before(boundary(middle));
        tour.cut_before(boundary(o3 + 1));
        reverse(0, middle);
        reverse(middle, o3 + 1);
        if (move.shape == Move::SWAP) reverse(0, o3 + 1);
    }

    // Returns the gain. With none, the tour is as it was.
    DEVICE i64 chain(int t2) {
        PieceTable before;
        i64 gain = cost(t2, t1);
        for (moves = 0; tour.has_room(3); ++moves) {
            const Move move = best_move(t2, gain, moves + 1 < depth);
            if (move.shape == Move::NONE) break;
            if (moves == 0 && !move.closed) before.copy(tour);
            make(move);
            int* nodes = path + 4 * moves;
            nodes[0] = t2, nodes[1] = move.t3, nodes[2] = move.t4, nodes[3] = move.t5;
            t2 = nodes[4] = move.t6, gain = move.gain;
            if (move.closed) {
                agenda.add(t1);
                for (int i = 0; i <= 4 * moves + 4; ++i) agenda.add(path[i]);
                if (tour.count > JOIN_ABOVE) tour.join(costs.directed);
                return gain;
            }
        }
        if (moves > 0) tour.copy(before);
        return 0;
    }

    // Tries the edges at one node, or only those that the source does not have.
    DEVICE i64 improve_at(int node, bool only_new) {
        t1 = node;
        for (way = -1; way <= (costs.directed ? -1 : 1); way += 2) {
            const Place place = tour.locate(t1);
            const int t2 = tour.beside(place, way);
            const int apart = tour.source.position[t2] - place.position;
            if (only_new && (apart == -1 || (apart == 1 && !costs.directed))) continue;
            if (costs.is_fixed(t2, t1)) continue;
            origin = tour.around(place.rank + way);
            if (const i64 gain = chain(t2)) return gain;
        }
        return 0;
    }
};
