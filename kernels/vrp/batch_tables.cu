// Builds the tables of each problem in a batch of fleets.

#include "batch.cuh"
#include "tables.cuh"

constexpr int LEG_NEIGHBOUR = 2;  // the neighbour that is about as far away as a plan's usual leg

DEVICE void list_neighbours(const Region& region, int stop) {
    u32 least = 0;  // keys below it wrap round to large numbers, and so lose
    for (int k = 0; k < lesser(MOST_NEIGHBOURS, region.size - FIRST_STOP - 1); ++k) {
        u32 ahead = PINNED;
        for (int other = FIRST_STOP; other < region.size; ++other) {
            const u32 key =
                ((u32)region.price(stop, other) << (31 - PRICE_BITS) & KEY_BITS) | other;
            ahead = lesser(ahead, (key - least) | -(u32)(other == stop));
        }
        least += ahead + 1;
        region.near(stop)[k] = (u16)RemovedCustomers::stop_of(least - 1);
    }
}

// The arrays of `fleet` hold all the problems, one after another.
KERNEL void tabulate_fleets(Block block, Fleets fleets, Fleet fleet) {
    const i64 item = block.item(), n = fleet.costs.n;
    Fleet own = fleet;
    own.demands += item * (n + 1);
    if (own.costs.matrix) own.costs.matrix += item * n * n;
    if (own.costs.points) own.costs.points += item * n * own.costs.axes;
    const Region region(fleets.subproblems, item);
    const TableBuilder builder{region, own};
    share(block, 0, region.size, [&](int stop) { builder.describe(stop, nullptr, 0); });
    for (int from = 0; from < region.size; ++from)
        share(block, 0, region.size, [&](int to) { builder.tabulate(from, to); });
    i64 legs = 0;
    share(block, FIRST_STOP, region.size, [&](int stop) {
        list_neighbours(region, stop);
        legs += region.price(stop, region.near(stop)[LEG_NEIGHBOUR]);
    });
    legs = block.reduce(legs, Sum());
    if (block.lane() == 0) fleets.saved[item].leg = legs / (n - 1);
}
