// The twin of tours.cu for SOP.

#include "exchange.cuh"

KERNEL void improve_paths(Thread thread, Rows tours, i64* lengths, int* positions, Costs costs,
                          Precedences precedences, Neighbours neighbours, int first_node,
                          int end_node) {
    if (thread.idle()) return;
    const i64 ant = thread.item();
    const Source path{tours[ant], tours.like(positions)[ant], costs.n};
    for (int p = 0; first_node == 0 && p < costs.n; ++p) path.position[path.order[p]] = p;
    ExchangeSearch search(path, costs, precedences, neighbours);
    for (int node = first_node; node < end_node; ++node) {
        search.agenda.add(node);
        lengths[ant] -= search.settle();
    }
}
