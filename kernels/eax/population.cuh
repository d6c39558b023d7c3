// The population of each region. Individual 0 begins as the incumbent tour, and others may too.
#pragma once

#include "../common/random.cuh"
#include "region.cuh"

// In the incumbent tour.
DEVICE Links old_links(const Region& region, int node) {
    return Links::of(region.after(node), region.before(node), region.directed);
}

struct Individual {
    u16* order;
    u16* position;
    u32* links;
    int n;

    DEVICE Links links_of(int node) const { return {links[node]}; }

    DEVICE Links links_at(int p, bool directed) const {
        return Links::of(order[p + 1 < n ? p + 1 : 0], order[(p ? p : n) - 1], directed);
    }

    DEVICE void relink(int p, bool directed) const { links[order[p]] = links_at(p, directed).both; }
};

// A launch has one item for each individual, numbered region by region.
struct Population {
    u16* orders;     // [regions][individuals][capacity]
    u16* positions;  // the same
    u32* all_links;  // the same
    i64* gains;      // [regions][individuals]: by how much each is shorter than the incumbent

    DEVICE Individual at(i64 item, const Plan& plan, int n) const {
        const i64 first = item * plan.capacity;
        return {orders + first, positions + first, all_links + first, n};
    }
};
