// Helsgaun's alpha-nearness: by how much a minimum spanning tree grows if it must hold an edge.
// Node potentials, found by Held and Karp's ascent, first make that tree resemble a tour.
//
// The tree is found by Boruvka's rounds on a sparse graph. One block does the work, since every
// round needs barriers.

#include "../common/math.cuh"

constexpr u64 NO_EDGE = ~0ULL;

struct Graph {
    const int* edges;         // [count][2]; they connect all nodes
    const float* edge_costs;  // [count]
    float* potentials;        // [n]
    u64* keys;                // [count]: the edges' weights, made distinct by their indices
    int* crossing;            // [count]: the edges between components, first
    u64* cheapest;            // [n]: the key of the edge that each component leaves by
    int* components;          // [3][n]: each node's component, and twice each component's next
    u64* degrees;             // [n]
    int count;
    int n;

    DEVICE float weight(int e) const {
        return edge_costs[e] + potentials[edges[2 * e]] + potentials[edges[2 * e + 1]];
    }

    DEVICE u64 key(int e) const {
        const int bits = bits_of(weight(e));
        return (u64)(u32)(bits < 0 ? ~bits : bits | 0x80000000) << 32 | (u32)e;
    }
};

// Sets the degrees, and calls crossed(edge, key) for the way out of each component that an edge
// leaves. The heaviest of those is the heaviest edge on the tree's path between the edge's ends.
template <class Crossed>
DEVICE void span(Block block, const Graph& graph, Crossed crossed) {
    const int lane = block.lane(), lanes = block.size(), n = graph.n;
    int *component = graph.components, *next = component + n, *further = next + n;
    for (int v = lane; v < n; v += lanes)
        component[v] = v, graph.degrees[v] = 0, graph.cheapest[v] = NO_EDGE;
    for (int e = lane; e < graph.count; e += lanes)
        graph.keys[e] = graph.key(e), graph.crossing[e] = e;
    block.sync();
    // Each lane keeps its own entries of `crossing` packed, up to `end`.
    for (int end = graph.count;;) {
        int kept = lane;
        for (int i = lane; i < end; i += lanes) {
            const int e = graph.crossing[kept] = graph.crossing[i];
            const int a = component[graph.edges[2 * e]], b = component[graph.edges[2 * e + 1]];
            const u64 key = a == b ? NO_EDGE : graph.keys[e];
            block.lower(graph.cheapest + a, key);
            block.lower(graph.cheapest + b, key);
            kept += a == b ? 0 : lanes;
        }
        end = kept;
        if (!block.reduce((i64)(end > lane), Max())) return;

        for (int i = lane; i < end; i += lanes) {
            const int e = graph.crossing[i];
            crossed(e, graph.cheapest[component[graph.edges[2 * e]]]);
            crossed(e, graph.cheapest[component[graph.edges[2 * e + 1]]]);
        }
        for (int c = lane; c < n; c += lanes) {
            if (graph.cheapest[c] == NO_EDGE) continue;
            const int* edge = graph.edges + 2 * (u32)graph.cheapest[c];
            const int other = component[edge[0]] ^ component[edge[1]] ^ c;
            // Of two that chose each other, the lower becomes the root.
            const bool is_root = graph.cheapest[other] == graph.cheapest[c] && c < other;
            next[c] = is_root ? c : other;
            if (is_root) continue;
            block.add(graph.degrees + edge[0], 1);
            block.add(graph.degrees + edge[1], 1);
        }
        block.sync();
        // Points on a line make one long chain, so the way to the roots is cut short in rounds.
        for (i64 unrooted = 1; unrooted; exchange(next, further)) {
            unrooted = 0;
            for (int c = lane; c < n; c += lanes) {
                if (graph.cheapest[c] == NO_EDGE) continue;
                const int reached = further[c] = next[next[next[next[c]]]];
                unrooted |= next[reached] != reached;
            }
            unrooted = block.reduce(unrooted, Max());
        }
        for (int v = lane; v < n; v += lanes) {
            component[v] = next[component[v]], graph.cheapest[v] = NO_EDGE;
        }
        block.sync();
    }
}

// One step of the ascent: nodes with too many edges grow dearer, and leaves cheaper.
KERNEL void ascend(Block block, float* momenta /* [n] */, Graph graph,
                   const float* reaches /* [n] */, float step, float inertia) {
    span(block, graph, [](int, u64) {});
    for (int v = block.lane(); v < graph.n; v += block.size()) {
        momenta[v] = inertia * momenta[v] + (1 - inertia) * (float)((int)graph.degrees[v] - 2);
        graph.potentials[v] += step * reaches[v] * momenta[v];
    }
}

KERNEL void measure_alphas(Block block, float* alphas /* [count] */, Graph graph) {
    for (int e = block.lane(); e < graph.count; e += block.size()) alphas[e] = 3e38f;
    span(block, graph, [&](int e, u64 key) {
        alphas[e] = lesser(alphas[e], graph.weight(e) - graph.weight((int)(u32)key));
    });
}
