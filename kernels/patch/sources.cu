// Keeps the books of source tours. One block for each tour.

#include "../common/costs.cuh"
#include "sources.cuh"

// Finds the positions and the length of a source whose order the host has written.
KERNEL void adopt_source(Block block, Sources all, Costs costs) {
    const Source source = all[block.item()];
    i64 length = 0;
    for (int p = block.lane(); p < all.n; p += block.size()) {
        source.position[source.order[p]] = p;
        length += costs(source.order[p], source.order[p + 1 < all.n ? p + 1 : 0]);
    }
    length = block.reduce(length, Sum());
    if (block.lane() == 0) all.lengths[block.item()] = length;
}

// Copies the shortest of a run's first `count` tours over its best, if it is shorter.
KERNEL void keep_shortest(Block block, int* best /* [runs][n] */, i64* best_lengths /* [runs] */,
                          Sources all, int count) {
    const int run = (int)block.item();
    i64 winner = run;
    for (int source = 1; source < count; ++source) {
        const i64 slot = all.slot_of(source, run);
        if (all.lengths[slot] < all.lengths[winner]) winner = slot;
    }
    if (all.lengths[winner] >= best_lengths[run]) return;
    for (int p = block.lane(); p < all.n; p += block.size()) {
        best[(i64)run * all.n + p] = all[winner].order[p];
    }
    block.sync();  // every lane has read the old length
    if (block.lane() == 0) best_lengths[run] = all.lengths[winner];
}
