// A region: some nodes that lie together, as a small problem of their own.
//
// They are numbered in the order of the whole tour. Each stretch of that tour outside the region
// becomes a fixed edge, so 0, 1, 2, ... is the incumbent tour, and fixed edges join neighbours
// in number.
//
//    ... 0--1--2    3--4           0--1--2==3--4
//              (    )   (     ->    \\          \          == fixed
//               ~~~~     5 ...       `=========== 5
#pragma once

#include "../common/costs.cuh"
#include "whole.cuh"

constexpr int MOST_REGION_NODES = 32767;  // so that 16 bits number both ends of each
constexpr int FEWEST_REGION_NODES = 8;    // a smaller region is left as it is
constexpr int NO_LINK = 0xffff;

// A node's two neighbours in one word, so that one comparison tells whether two tours agree
// there. The low half is the successor where that matters, and else the lower number.
struct Links {
    u32 both;

    static DEVICE Links of(int next, int previous, bool directed) {
        if (!directed && next > previous) exchange(next, previous);
        return {(u32)next | (u32)previous << 16};
    }

    DEVICE int operator[](int side) const { return both >> 16 * side & 0xffff; }
    DEVICE bool has(int node) const { return ((*this)[0] == node) | ((*this)[1] == node); }
};

// A GPU reads it in one load.
struct alignas(16) PlanePoint {
    double x, y;
};

// All but the first two are [regions][capacity].
struct Regions {
    const Plan* plan;
    int* sizes;           // [regions]
    int* members;         // the nodes' numbers in the whole problem
    u16* near;            // [count] each: the candidates. One outside the region is the node itself
    i64* near_weights;    // [count] each
    i64* own_potentials;  // [2] each
    double* own_points;   // [2] each, for points in the plane
    u32* fixed_links;     // the next and previous nodes where those edges are fixed, else NO_LINK
    float* choice_info;   // [count] each: trail^alpha * closeness^beta
    u32* frequencies;     // [count] each: how many individuals have the edge
    int count;
};

// One region: its nodes, costs and candidates.
struct Region {
    const Costs& costs;
    int n, count;
    bool directed;
    const int* members;
    const u16* nodes;
    const i64* weights;
    const i64* potentials;
    const double* points;
    const u32* fixed_links;
    const float* choice_info;
    u32* frequencies;

    DEVICE Region(const Costs& costs, const Regions& all, int region)
        : costs(costs), n(all.sizes[region]), count(all.count) {
        const i64 first = (i64)region * all.plan->capacity;
        directed = COSTS != PLANE_COSTS && costs.directed;
        members = all.members + first, fixed_links = all.fixed_links + first;
        nodes = all.near + first * count, weights = all.near_weights + first * count;
        choice_info = all.choice_info + first * count,
        frequencies = all.frequencies + first * count;
        potentials = all.own_potentials + 2 * first;
        points = COSTS == PLANE_COSTS ? all.own_points + 2 * first : nullptr;
    }

    DEVICE bool is_too_small() const { return n < FEWEST_REGION_NODES; }
    DEVICE int after(int node) const { return node + 1 < n ? node + 1 : 0; }
    DEVICE int before(int node) const { return (node ? node : n) - 1; }
    DEVICE int near(int node, int i) const { return nodes[node * count + i]; }
    DEVICE i64 near_weight(int node, int i) const { return weights[node * count + i]; }

    DEVICE Point point(int node) const {
        const PlanePoint point = ((const PlanePoint*)points)[node];
        return {{point.x, point.y, 0}};
    }

    DEVICE i64 cost(int a, int b) const {
        if (COSTS != PLANE_COSTS) return costs(members[a], members[b]);
        return costs.between(point(a), point(b));
    }

    DEVICE i64 weight(int a, int b) const {
        return cost(a, b) + potentials[2 * a] + potentials[2 * b + 1];
    }

    DEVICE Links fixed(int node) const { return {fixed_links[node]}; }
    DEVICE bool is_fixed(int a, int b) const { return fixed(a).has(b); }

    // Where an edge's frequency is counted, or -1 if it is no candidate.
    DEVICE int slot(int a, int b) const {
        const int first = directed ? a : lesser(a, b), second = a ^ b ^ first;
        int found = -1;
        for (int i = 0; i < count; ++i)
            found = near(first, i) == second ? first * count + i : found;
        if (found >= 0 || directed) return found;
        for (int i = 0; i < count; ++i)
            found = near(second, i) == first ? second * count + i : found;
        return found;
    }

    DEVICE void count_edge(int a, int b, int change) const {
        if (const int at = slot(a, b); at >= 0) atomic_add(frequencies + at, (u32)change);
    }
};
