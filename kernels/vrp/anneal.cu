// One round of the search: each replica of each region is annealed, and then each region keeps the
// plan of its best replica.

#include "replica.cuh"

// A replica returns two plans: the one that it ends with, and the best that it has had.
enum Outcome { LAST, BEST };

// The plans that the replicas return. An item is one replica of one region.
struct Results {
    int* nodes;             // [replicas][2][length], laid out like `Decomposition::stops` × GROWTH
    RouteRecord* records;   // [items][2][MOST_VEHICLES]
    Objective* objectives;  // [items][2]
    int length;
    int replicas;

    DEVICE int* nodes_of(int replica, int outcome) const {
        return nodes + (2LL * replica + outcome) * length;
    }
    DEVICE RouteRecord* records_of(i64 item, int outcome) const {
        return records + (2 * item + outcome) * MOST_VEHICLES;
    }
};

// The global memory of the replicas of one launch. Each has one team of threads.
struct ReplicaMemory {
    Proposal* proposals;  // [teams][batch_size]
    u16* row_stops;       // [teams][rows × stride]
    u8* row_prices;       // the same, of Price
    i64* row_fields;      // [teams][fields][rows × stride]
    Shape shape;
};

KERNEL void anneal(HalfBlock team, Results results, ReplicaMemory memory, Subproblems subproblems,
                   AnnealingParameters annealing, u64 seed) {
    TEAM_LOCAL Workspace workspace;
    const i64 item = team.item(), slot = item - (i64)subproblems.first_region * results.replicas;
    const i64 offset = slot * memory.shape.rows * memory.shape.stride;
    const Region region(subproblems, item / results.replicas);
    const Rows rows{region, memory.row_stops + offset, (Price*)memory.row_prices + offset,
                    memory.row_fields + offset * memory.shape.fields, memory.shape};
    Plan plan{rows, workspace.state, annealing.route_cost};
    Replica replica{team, plan, workspace.claims, memory.proposals + slot * memory.shape.batch_size,
                    annealing};
    replica.begin();
    const Random random = Random{seed}.branch(item);
    for (int left = region.extent.steps; left > 0; --left) {
        if (RICH && annealing.only_inserts && !replica.untried) break;
        replica.step(left, random.branch(left));
    }

    for (int outcome = LAST; outcome <= BEST; ++outcome) {
        int* nodes = results.nodes_of((int)(item % results.replicas), outcome) +
                     GROWTH * region.extent.first;
        plan.write_out(team, nodes, results.records_of(item, outcome), outcome == BEST);
    }
    if (team.lane() > 0) return;
    results.objectives[2 * item + LAST] = replica.annealed();
    results.objectives[2 * item + BEST] = replica.best;
}

// One warp for each outcome of each region. The winner's nodes overwrite the first replica's.
KERNEL void choose_replicas(Warp warp,
                            RouteRecord* chosen_records /* [regions][2][MOST_VEHICLES] */,
                            Results results, const Extent* extents) {
    if (warp.idle()) return;
    const i64 region = warp.item() / 2, first = region * results.replicas;
    const int outcome = (int)(warp.item() % 2);
    const auto objective_of = [&](int replica) {
        return results.objectives[2 * (first + replica) + outcome];
    };
    const auto better = [&](int a, int b) {
        return objective_of(greater(a, b)).beats(objective_of(lesser(a, b))) ? greater(a, b)
                                                                             : lesser(a, b);
    };
    int winner = 0;
    share(warp, 0, results.replicas, [&](int replica) { winner = better(winner, replica); });
    winner = warp.reduce(winner, better);
    share(warp, GROWTH * extents[region].first, GROWTH * extents[region].end,
          [&](int i) { results.nodes_of(0, outcome)[i] = results.nodes_of(winner, outcome)[i]; });
    share(warp, 0, MOST_VEHICLES, [&](int r) {
        chosen_records[warp.item() * MOST_VEHICLES + r] =
            results.records_of(first + winner, outcome)[r];
    });
}
