// The surroundings of one node as a small problem. Its nodes are numbered in the order of the
// tour, and each stretch outside is a fixed edge, as in eax/region.cuh.
#pragma once

#include "device_state.cuh"

constexpr int REGION_NODES = 320;     // more let chains reach further, and take longer to set up
constexpr int FOCUS_NODES = 28;       // the nearest to the centre, where kicks start
constexpr int NEAR = CANDIDATES + 1;  // with the hub
constexpr int BUCKETS = 2048;
constexpr int AFTER = 1, BEFORE = 2;  // sides of a node
// The region's longest edge weighs about 2^38, and no sum of weights overflows.
constexpr int WEIGHT_BITS = 38;
constexpr int EXTREME_BITS = 24;  // above the usual edge: beyond it, that one would keep too few
constexpr double MAX_WEIGHT = 0x1p49, FORBIDDEN = 0x1p52;
constexpr i64 NO_CANDIDATE = 1LL << 61;  // the weight of an empty place in a candidate list

// A region's tours: the one being changed, the one that each kick starts from, and the shortest.
enum TourKind { TRIAL, CURRENT, BEST, TOURS };

// The memory of one region's team. It lasts until the region's tour has been written back.
struct Workspace {
    Point points[REGION_NODES];
    i64 potentials[REGION_NODES];
    i64 near_weights[REGION_NODES][NEAR];
    u64 active[REGION_NODES / 8];  // a byte for each node: 0 is its don't-look bit
    i64 gain;
    int centre;
    int n;
    int found[REGION_NODES];       // the slots, outward from the centre
    int positions[REGION_NODES];   // of those slots, in the whole tour
    u16 numbers[REGION_NODES];     // of those slots, in the region
    u16 buckets[BUCKETS];          // a hash table: one more than a slot's index in `found`
    int members[REGION_NODES];     // the slots, by number
    u16 near[REGION_NODES][NEAR];  // by weight. An empty place holds the node itself
    u16 odds[REGION_NODES][NEAR];  // the relative chance that a kick picks each
    u16 tours[TOURS][2][REGION_NODES];
    u8 fixed_sides[REGION_NODES];
};

struct Tour {
    u16 *order, *position;
    int n;

    DEVICE Tour(Workspace& work, TourKind which)
        : order(work.tours[which][0]), position(work.tours[which][1]), n(work.n) {}

    DEVICE int after(int p) const { return order[p + 1 < n ? p + 1 : 0]; }
    DEVICE int before(int p) const { return order[(p ? p : n) - 1]; }

    DEVICE bool has_edge(int from, int to, bool directed) const {
        return after(position[from]) == to || (!directed && before(position[from]) == to);
    }
};

// It is a Graph for local_search/descent.cuh.
struct Region {
    const Space& space;
    Workspace& work;
    int n, count;
    bool directed;
    int hub;  // 0 or NONE: the hub is first in the tour, and so in a region that has it
    bool is_plain;
    double scale = 1;

    DEVICE Region(const Space& space, Workspace& work)
        : space(space),
          work(work),
          n(work.n),
          count(NEAR - !space.has_free_end()),
          directed(space.directed),
          hub(work.members[0] == space.hub ? 0 : NONE),
          is_plain(space.is_plane && hub == NONE) {}

    DEVICE int after(int node) const { return node + 1 < n ? node + 1 : 0; }
    DEVICE int before(int node) const { return (node ? node : n) - 1; }
    DEVICE int near(int node, int i) const { return work.near[node][i]; }
    DEVICE i64 near_weight(int node, int i) const { return work.near_weights[node][i]; }
    DEVICE int focus() const { return lesser(n, FOCUS_NODES); }

    DEVICE double cost(int a, int b) const {
        if (lesser(a, b) == hub) return 0;
        if (space.matrix) return space.entry(work.members[a], work.members[b]);
        return space.between(work.points[a], work.points[b]);
    }

    CPU_OUTLINE i64 scaled_cost(int a, int b) const {
        const double own = cost(a, b);
        return (i64)(own < FAR ? greater(lesser(own * scale, MAX_WEIGHT), -MAX_WEIGHT) : FORBIDDEN);
    }

    // The usual case, with no branch and no call.
    DEVICE i64 straight_cost(int a, int b) const {
        const double x = work.points[a].axis[0] - work.points[b].axis[0];
        const double y = work.points[a].axis[1] - work.points[b].axis[1];
        return (i64)lesser(square_root(x * x + y * y) * scale, MAX_WEIGHT);
    }

    DEVICE i64 weight(int a, int b) const {
        const i64 own = !ON_GPU && is_plain ? straight_cost(a, b) : scaled_cost(a, b);
        return own + work.potentials[a] + work.potentials[b];
    }

    DEVICE bool starts_no_chain(int, int) const { return false; }

    DEVICE i64 surplus(i64 gain, int a, int b) const { return gain - weight(a, b); }

    DEVICE bool is_fixed(int a, int b) const {
        const int sides = work.fixed_sides[a];
        return sides && ((sides & AFTER && b == after(a)) || (sides & BEFORE && b == before(a)));
    }
};

// The bucket that holds the slot, or else the empty one where it belongs.
DEVICE u16& bucket_of(Workspace& work, int slot) {
    u32 at = slot * 0x9e3779b1u >> 16;
    while (work.buckets[at %= BUCKETS] && work.found[work.buckets[at] - 1] != slot) ++at;
    return work.buckets[at];
}

DEVICE int number_in(Workspace& work, int slot) {
    const int index = slot == NONE ? 0 : bucket_of(work, slot);
    return index ? work.numbers[index - 1] : NONE;
}
