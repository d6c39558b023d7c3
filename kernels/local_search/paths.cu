// The twin of tours.cu for SOP.

#include "exchange.cuh"

template <class Team>
DEVICE void improve(Team team, Rows tours, i64* lengths, int* positions, const Costs& costs,
                    const Precedences& precedences, const Neighbours& neighbours, int first_node,
                    int end_node) {
    if (team.idle()) return;
    const i64 ant = team.item();
    SwappedPath<Team> path{
        {tours[ant], tours.like(positions)[ant], costs.n}, team, precedences, costs.n, 0};
    for (int p = team.lane(); first_node == 0 && p < costs.n; p += team.size()) {
        path.position[path.order[p]] = p;
    }
    team.sync();
    int pending[Pending::CAPACITY];
    ExchangeSearch<Team> search{path, costs, neighbours, 1, {pending}};
    for (int node = first_node; node < end_node; ++node) {
        search.pending.add(node);
        const i64 gain = search.settle();
        if (team.lane() == 0) lengths[ant] -= gain;
    }
}

KERNEL void improve_paths_by_warp(SoloWarp warp, Rows tours, i64* lengths, int* positions,
                                  Costs costs, Precedences precedences, Neighbours neighbours,
                                  int first_node, int end_node) {
    improve(warp, tours, lengths, positions, costs, precedences, neighbours, first_node, end_node);
}

#if ON_GPU
KERNEL void improve_paths_by_thread(Thread thread, Rows tours, i64* lengths, int* positions,
                                    Costs costs, Precedences precedences, Neighbours neighbours,
                                    int first_node, int end_node) {
    improve(thread, tours, lengths, positions, costs, precedences, neighbours, first_node,
            end_node);
}
#endif
