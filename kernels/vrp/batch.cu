// Anneals each problem in a batch of fleets, and writes out its best plan.

#include "batch.cuh"

constexpr int FIRST_STEP = 1 << 30;  // the steps of a launch count down from here
// A small plan is limited by how its loads pack. Short strings, and split strings that take both
// ends of a route, exchange more stops between routes.
constexpr int SHORT_STRING = 7;

// Makes the untried stop that is nearest to `last` the next to be inserted, so that each route of
// the first plan serves stops that lie together. Returns that stop.
DEVICE int put_nearest_next(HalfBlock team, const Replica& replica, int last) {
    u16* stops = replica.plan.state.unassigned;
    i64 least = ENDLESS;
    share(team, 0, replica.untried, [&](int i) {
        least = lesser(least, (i64)replica.region.price(last, stops[i]) * MOST_NODES + i);
    });
    const int at = (int)(team.reduce(least, Min()) % MOST_NODES), next = replica.untried - 1;
    share(team, 0, 1, [&](int) { exchange(stops[at], stops[next]); });
    return stops[next];
}

// A sweep is some steps at one temperature. Sweep 0 builds the first plan, by cheapest insertion.
KERNEL void anneal_fleets(HalfBlock team, Fleets fleets, const float* temperatures /* [sweeps] */,
                          i64 first_sweep, int sweeps, int steps, u64 seed) {
    TEAM_LOCAL Workspace workspace;
    const i64 item = team.item();
    // With these as constants, the compiler leaves out the code for other constraints.
    Subproblems subproblems = fleets.subproblems;
    subproblems.constraints.timed = false;
    AnnealingParameters annealing = {};

    const Region region(subproblems, item);
    Plan plan{fleets.rows_of(region, item), workspace.state, annealing.route_cost};
    Replica replica{team, plan, workspace.claims, fleets.proposals + item * fleets.shape.batch_size,
                    annealing};
    replica.keeps_most = true;
    SavedReplica& saved = fleets.saved[item];
    const auto copy_state = [&](void* to, const void* from) {
        share(team, 0, sizeof(PlanState), [&](int i) { ((u8*)to)[i] = ((const u8*)from)[i]; });
    };
    copy_state(&workspace.state, saved.state);
    if (first_sweep == 0) {
        replica.begin();
    } else {
        plan.empty = saved.empty, plan.energy = saved.energy,
        plan.required = plan.unassigned = saved.unassigned;
        replica.best = saved.best, replica.unsaved = saved.unsaved;
        replica.longest_string = saved.longest_string;
        share(team, 0, UNASSIGNED + 1, [&](int r) { workspace.claims[r] = ~0ULL; });
    }

    int left = FIRST_STEP;
    for (i64 sweep = first_sweep; sweep < first_sweep + sweeps; ++sweep) {
        annealing.temperature = (double)temperatures[sweep - first_sweep] * (double)saved.leg;
        const Random random = Random{seed}.branch(sweep);
        for (int step = 0, last = START; sweep ? step < steps : replica.untried > 0; ++step) {
            if (!sweep) last = put_nearest_next(team, replica, last);
            replica.step(left--, random.branch(step));
        }
        if (sweep) continue;
        const int routes = greater(1, region.extent.vehicles - count_wide_bits(plan.empty));
        replica.longest_string = lesser((region.size - FIRST_STOP) / routes, SHORT_STRING);
    }

    team.sync();
    copy_state(saved.state, &workspace.state);
    if (team.lane() > 0) return;
    saved.empty = plan.empty, saved.energy = plan.energy, saved.unassigned = plan.unassigned;
    saved.best = replica.best, saved.unsaved = replica.unsaved;
    saved.longest_string = replica.longest_string;
}

// Writes each best plan in its canonical form: the routes in the order of their lowest stops, each
// after a 0, and the lower end first if it may be turned round. Zeros fill the rest.
KERNEL void write_fleet_plans(HalfBlock team, int* plans /* [problems][width] */, Fleets fleets,
                              int width) {
    TEAM_LOCAL int lowest[MOST_VEHICLES];
    const Region region(fleets.subproblems, team.item());
    const Rows rows = fleets.rows_of(region, team.item());
    const int* edges = ((const PlanState*)fleets.saved[team.item()].state)->best_edges;
    int* plan = plans + team.item() * width;
    share(team, 0, width, [&](int i) { plan[i] = 0; });
    share(team, 0, region.extent.vehicles, [&](int r) {
        lowest[r] = MOST_NODES;
        for (int p = 1; p < edges[r]; ++p)
            lowest[r] = lesser(lowest[r], (int)rows.stops(rows.of_best(r))[p]);
    });
    share(team, 0, region.extent.vehicles, [&](int r) {
        const Row<u16> stops = rows.stops(rows.of_best(r));
        int at = 0;
        for (int other = 0; other < region.extent.vehicles; ++other)
            at += lowest[other] < lowest[r] ? edges[other] : 0;
        const bool turns = region.constraints.reversible && stops[edges[r] - 1] < stops[1];
        for (int p = 1; p < edges[r]; ++p) plan[at + p] = stops[turns ? edges[r] - p : p] - 1;
    });
}
