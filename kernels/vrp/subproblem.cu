// Builds each region's subproblem: its own tables of stops, prices and travel times. Moves read
// only these tables, and nothing of the whole problem.

#include "rich_tables.cuh"

// One block for each region.
KERNEL void build_fleet_subproblems(Block block, Subproblems subproblems, Fleet fleet,
                                    const int* neighbours /* [n][candidates] */, int candidates) {
    const Region region(subproblems, block.item());
    const TableBuilder builder{region, fleet};
    if (RICH) {
        const int* types = region.decomposition.vehicle_types + block.item() * MOST_VEHICLES;
        return RichTableBuilder{builder}.build(block, types, neighbours, candidates);
    }
    share(block, 0, region.size, [&](int stop) { builder.describe(stop, neighbours, candidates); });
    for (int from = 0; from < region.size; ++from) {
        for (int to = block.lane(); to < region.size; to += block.size())
            builder.tabulate(from, to);
    }
    block.sync();
    share(block, 0, region.size, [&](int stop) {
        if (builder.hides_after(stop)) builder.hide_after(stop);
    });
}
