// Local search for the whole tours of classic ants. A launch looks at the nodes from first_node to
// end_node.

#include "../common/tours.cuh"
#include "descent.cuh"
#include "groups.cuh"
#include "neighbours.cuh"

// The whole problem, as a Graph for descent.cuh.
struct WholeGraph {
    const Costs& costs;
    const Neighbours& neighbours;
    int count;
    bool directed;

    DEVICE int near(int node, int i) const { return neighbours.node(node, i); }
    DEVICE i64 near_weight(int node, int i) const { return neighbours.cost(node, i); }
    DEVICE i64 weight(int a, int b) const { return neighbours.weighted(costs, a, b); }
    DEVICE i64 surplus(i64 gain, int a, int b) const { return gain - weight(a, b); }
    DEVICE bool is_fixed(int a, int b) const { return costs.is_fixed(a, b); }
    DEVICE bool starts_no_chain(int, int) const { return false; }
};

// `spares` holds the flags of the nodes that are still to be looked at.
template <class Team>
DEVICE void improve(const Team& team, ChainLog& log, Rows tours, i64* lengths, int* positions,
                    int* spares, const Costs& costs, const Neighbours& neighbours, int depth,
                    int first_node, int end_node) {
    const i64 ant = team.item();
    const ArrayTour tour{tours[ant], tours.like(positions)[ant], costs.n};
    const Row active = tours.like(spares)[ant];
    for (int p = team.lane(); first_node == 0 && p < costs.n; p += team.size()) {
        tour.position[tour.order[p]] = p, active[p] = 1;
    }
    team.sync();
    const WholeGraph graph{costs, neighbours, neighbours.count, costs.directed > 0};
    Descent<Team, WholeGraph, ArrayTour> descent{team, graph, tour, log, depth};
    for (int first = first_node; first < end_node; first += NODES_AT_ONCE) {
        const int end = lesser(first + NODES_AT_ONCE, end_node);
        while (const i64 gain = descent.sweep(active, looks_back(end, costs.n) ? 0 : first, end)) {
            if (team.lane() == 0) lengths[ant] -= gain;
        }
        descent.settle();
    }
}

KERNEL void improve_tours_by_warp(SoloWarp warp, Rows tours, i64* lengths, int* positions,
                                  int* spares, Costs costs, Neighbours neighbours, int depth,
                                  int first_node, int end_node) {
    TEAM_LOCAL ChainLog log;
    improve(warp, log, tours, lengths, positions, spares, costs, neighbours, depth, first_node,
            end_node);
}

#if ON_GPU
KERNEL void improve_tours_by_thread(Thread thread, Rows tours, i64* lengths, int* positions,
                                    int* spares, Costs costs, Neighbours neighbours, int depth,
                                    int first_node, int end_node) {
    if (thread.idle()) return;
    ChainLog log;
    improve(thread, log, tours, lengths, positions, spares, costs, neighbours, depth, first_node,
            end_node);
}
#endif
