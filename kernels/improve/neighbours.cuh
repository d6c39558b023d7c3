// What every local search works from: lists of neighbours, and the nodes still to look at.
#pragma once

#include "../common/costs.cuh"

// A node's potential is added to each of its edges. That changes all tours alike, but it lets the
// gain so far say better which chains are worth following.
struct Neighbours {
    const int* nodes;       // [n][count]
    const i64* weights;     // [n][count], ascending: the costs to those nodes, potentials included
    const i64* potentials;  // [n][2]: for leaving and for entering a node
    int count;

    DEVICE int node(int from, int i) const { return nodes[(i64)from * count + i]; }
    DEVICE i64 cost(int from, int i) const { return weights[(i64)from * count + i]; }
    DEVICE i64 weighted(const Costs& costs, int from, int to) const {
        return costs(from, to) + potentials[2 * from] + potentials[2 * to + 1];
    }
};

// A small set of nodes, as bits by their numbers' lowest digits. Now and then two share a bit.
struct NodeFilter {
    static constexpr u32 WORDS = 64;
    u32 words[WORDS] = {};

    // False if the node, or one with the same bit, is there already.
    DEVICE bool add(u32 node) {
        const u32 old = words[node / 32 % WORDS];
        return old != (words[node / 32 % WORDS] = old | 1u << node % 32);
    }

    DEVICE void remove(u32 node) { words[node / 32 % WORDS] &= ~(1u << node % 32); }
};

// The nodes whose don't-look bit is off, first in first out. A full agenda takes no more.
struct Agenda {
    static constexpr u32 CAPACITY = 256;
    int nodes[CAPACITY];
    NodeFilter listed;
    u32 head = 0, tail = 0;

    DEVICE bool empty() const { return head == tail; }

    DEVICE void add(int node) {
        if (tail - head < CAPACITY && listed.add(node)) nodes[tail++ % CAPACITY] = node;
    }

    DEVICE int take() {
        const int node = nodes[head++ % CAPACITY];
        listed.remove(node);
        return node;
    }
};
