// An AB-cycle alternates between edges that only parent A has and edges that only parent B has. EAX
// removes the former from A, and adds the latter.
//
//      a ---- b          a      b          ---- an edge of A only
//      :      :    ->    |      |           :   an edge of B only
//      d ---- c          d      c
#pragma once

#include "population.cuh"

constexpr int AB_CYCLES = 32;  // that are traced at once, one by each lane of a warp
// Good tours of a large region differ in a few long cycles, and never agree unless those are
// walked. In a small region, long walks cost more than they find.
constexpr int SHORT_WALK = 130, LONG_WALK = 510, NODES_PER_STEP = 20;

DEVICE int most_steps(int nodes) {
    return lesser(greater(nodes / NODES_PER_STEP & -2, SHORT_WALK), LONG_WALK);
}

// A part of a walk. Steps from its even entries follow A, and go forward if costs are directed.
struct AbCycle {
    int first, last;  // entries with the same node. No cycle has first == last.

    DEVICE int exchanges() const { return (last - first) / 2; }
};

// An AB-cycle removes A's edge (b, a), and adds (b, c).
struct Exchange {
    int a, b, c;

    // `walk` has the nodes that the tracing of the cycle has passed.
    static DEVICE Exchange of(const u16* walk, AbCycle cycle, int number) {
        const int i = cycle.first + (cycle.first & 1) + 2 * number;
        return {walk[i + 1], walk[i], walk[(i > cycle.first ? i : cycle.last) - 1]};
    }
};

constexpr int STILL_OPEN = -1;  // as the last entry of a walk that has not come back

struct AbTracer {
    const Region& region;
    const Individual& parent_a;
    const Individual& parent_b;
    u16* walk;

    // The first of `span` nodes at which the tours differ, else -1.
    DEVICE int first_difference(int node, int span) const {
        for (const int end = lesser(node + span, parent_a.n); node < end; ++node) {
            const u32 difference = parent_a.links[node] ^ parent_b.links[node];
            if (region.directed ? difference & 0xffff : difference) return node;
        }
        return -1;
    }

    DEVICE AbCycle close_cycle(int start, u64 random_bits) const {
        const int steps = most_steps(parent_a.n);
        // The steps at which the walk had a choice, as a hash table of chains that end in 0.
        constexpr int BUCKETS = 64;
        u16 latest[BUCKETS], earlier[LONG_WALK];
        u64 in_use = 0;
        int here = start;
        for (int last = 0; last < steps; ++last) {
            walk[last] = here;
            const int odd = last & 1;
            if (here == start && !odd && last) return {0, last};
            const Links mine = parent_a.links_of(here), theirs = parent_b.links_of(here);
            const Links ways = odd ? theirs : mine, shared = odd ? mine : theirs;
            if (region.directed) {
                here = ways[odd];
                continue;
            }
            int side = shared.has(ways[0]);
            // Only where both edges differ can the walk have been before.
            if (!side & !shared.has(ways[1])) {
                const int bucket = here * 0x9e3779b1u >> 26;
                side = random_bits >> last % 64 & 1;
                earlier[last] = in_use >> bucket & 1 ? latest[bucket] : 0;
                latest[bucket] = last, in_use |= 1ULL << bucket;
                for (int i = earlier[last]; i; i = earlier[i]) {
                    if (walk[i] != here) continue;
                    if ((i & 1) == odd) return {i, last};
                    side = ways[0] == walk[i - 1];
                }
            }
            here = ways[side];
        }
        return {0, STILL_OPEN};
    }

    // Closes a walk that has not come back, by the new edge to its start that gains most. So a
    // very long edge of A, whose cycle is longer still, shrinks a part at a time.
    template <class Team>
    DEVICE AbCycle cut_short(const Team& team) const {
        const int start = walk[0], final = most_steps(parent_a.n) - 4;
        i64 so_far = 0, best = 0;
        int last = 0;
        for (int base = 0; base <= final; base += 2 * team.size()) {
            const int own = base + 2 * team.lane(), i = lesser(own, final), end = walk[i + 1];
            const i64 removed = region.cost(walk[i], end), added = region.cost(walk[i + 2], end);
            const i64 gain = so_far + team.sum_before(own == i ? removed - added : 0) + removed;
            const i64 closed = gain - region.cost(start, end);
            if (own == i && closed > best && end != start) best = closed, last = i + 2;
            so_far = team.from_lane(gain - added, team.size() - 1);
        }
        last = team.reduce(best == team.reduce(best, Max()) ? last : LONG_WALK, Min());
        team.sync();
        if (team.lane() == 0) walk[last] = start;
        return {0, last};
    }
};
