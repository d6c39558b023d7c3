// Joins a subtour to the rest by the cheapest exchange of two edges.
//
//     subtour   a ---- b          a      b
//                           ->    |      |         c is a candidate of a
//     the rest  c ---- d          c      d
#pragma once

#include "e_set.cuh"

struct Join {
    i64 cost;
    int a, b, c, d;  // ends
    int turn;        // when one lane alone would have come to it
};

// A candidate edge (a, c) that leaves the subtour.
struct Opening {
    int turn;
    u16 p;  // the position of a
    u16 q;  // of c
    u16 piece;
    u16 other_piece;
};

constexpr int MOST_OPENINGS = 64;   // that wait for a lane
constexpr int TURNS_PER_NODE = 64;  // one for each candidate

// Only a join that costs less than `budget` is found.
template <class Team>
struct JoinSearch {
    const Intermediate<Team>& tour;
    const Region& region;
    Subtour subtour;
    i64 budget;
    Opening* openings;

    // Returns false if neither this candidate nor a later one of its node is within the budget.
    DEVICE bool try_opening(Opening opening, Join& best) const {
        const int p = opening.p, q = opening.q, a = tour.parent.order[p], c = tour.parent.order[q];
        int b_ends[2], b[2];
        i64 savings[2];
#pragma unroll
        for (int side = 0; side < 2; ++side) {
            b_ends[side] = tour.linked_to(2 * p + side, opening.piece);
            b[side] = tour.node_at(b_ends[side]);
            const bool stays = region.is_fixed(a, b[side]) || (region.directed && !side);
            savings[side] = stays ? -ENDLESS / 4 : region.weight(a, b[side]);
        }
        const i64 added = region.near_weight(a, opening.turn % TURNS_PER_NODE);
        if (added - greater(savings[0], savings[1]) >= budget) return false;
        for (int c_side = 0; c_side <= !region.directed; ++c_side) {
            const int d_end = tour.linked_to(2 * q + c_side, opening.other_piece);
            const int d = tour.node_at(d_end);
            if (region.is_fixed(d, c)) continue;
            const i64 opened = added - region.weight(d, c);
#pragma unroll
            for (int side = 0; side < 2; ++side) {
                if (added - savings[side] >= budget) continue;
                const i64 cost = opened - savings[side] + region.weight(d, b[side]);
                if (cost > best.cost || (cost == best.cost && opening.turn >= best.turn)) continue;
                best = {cost, 2 * p + side, b_ends[side], 2 * q + c_side, d_end, opening.turn};
            }
        }
        return true;
    }

    // A lane for each node of the subtour. Few candidates leave it, so a warp lists those first,
    // and tries them once each lane has one.
    DEVICE Join cheapest() const {
        const Team& team = tour.team;
        const Pieces& pieces = tour.pieces;
        const Individual& parent = tour.parent;
        Join best{budget};
        int listed = 0, entry = subtour.first - 1, piece = 0, first = 0, size = 0;
        const auto try_listed = [&]() {
            team.sync();
            ROLLED
            for (int i = team.lane(); i < listed; i += team.size()) try_opening(openings[i], best);
            team.sync();
            listed = 0;
        };
        const int end = pieces.begins[subtour.end];
        for (int base = pieces.begins[subtour.first]; base < end; base += team.size()) {
            const int k = lesser(base + team.lane(), end - 1);
            if (k >= pieces.begins[entry + 1]) {
                while (k >= pieces.begins[entry + 1]) ++entry;
                piece = pieces.route[entry] / 2;
                first = tour.first_of(piece), size = tour.size_of(piece);
            }
            int p = first + k - pieces.begins[entry];
            p -= p < parent.n ? 0 : parent.n;
            const int a = parent.order[p];
            for (int i = 0; i < region.count; ++i) {
                const int q = parent.position[region.near(a, i)];
                const bool is_apart = (u32)(q - first) >= (u32)size && k == base + team.lane();
                const int other_piece = is_apart ? tour.piece_at(q) : piece;
                const bool leaves = is_apart && !tour.is_in(subtour, other_piece);
                const Opening opening{k * TURNS_PER_NODE + i, (u16)p, (u16)q, (u16)piece,
                                      (u16)other_piece};
                if (team.size() == 1) {
                    if (leaves && !try_opening(opening, best)) break;
                    continue;
                }
                const u32 votes = team.ballot(leaves);
                if (leaves)
                    openings[listed + count_bits(votes << 1 << (31 - team.lane()))] = opening;
                listed += count_bits(votes);
                if (listed > MOST_OPENINGS - team.size()) try_listed();
            }
        }
        if (listed) try_listed();
        const i64 least = team.reduce(best.cost, Min());
        const int lane =
            team.reduce(best.cost == least ? best.turn * 32 + team.lane() : 1 << 30, Min()) % 32;
        const auto its = [&](int x) { return team.from_lane(x, lane); };
        return {least, its(best.a), its(best.b), its(best.c), its(best.d)};
    }
};
