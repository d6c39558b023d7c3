// One generation of EAX, in two launches. Every individual is parent A of a crossover, and then
// each is replaced by its best offspring. Nothing that the first launch reads changes while it
// runs.

#include "crossover.cuh"

template <class Team>
DEVICE void cross(const Team& team, Workspace& workspace, u16* all_walks, ESet* e_sets,
                  const Population& population, const Regions& regions, const Costs& costs,
                  const Generation& generation) {
    const Plan plan = *regions.plan;
    const int item = (int)team.item(), index = item / plan.individuals,
              individual = item % plan.individuals;
    const Region region(costs, regions, index);
    if (team.lane() == 0) e_sets[item].count = 0;
    if (region.is_too_small() ||
        generation.number - generation.last_gains[index] > generation.patience)
        return;
    const Random random = Random{~plan.key}.branch(generation.number);
    const int partner =
        (individual + 1 + (int)random.below(plan.individuals - 1, ~0ULL)) % plan.individuals;
    const Individual parent_a = population.at(item, plan, region.n),
                     parent_b = population.at(item - individual + partner, plan, region.n);
#if ON_GPU  // in shared memory they would leave room for few warps
    u16* walks = all_walks + (i64)item * AB_CYCLES * most_steps(plan.capacity);
#else
    u16 walks[AB_CYCLES * LONG_WALK];
#endif
    Crossover<Team>{team, workspace, walks, region, parent_a, parent_b, generation}.best_offspring(
        e_sets[item], random.branch(item));
}

KERNEL void cross_by_warp(SoloWarp warp, u16* walks, ESet* e_sets, Population population,
                          Regions regions, Costs costs, Generation generation) {
    TEAM_LOCAL Workspace workspace;
    cross(warp, workspace, walks, e_sets, population, regions, costs, generation);
}

#if ON_GPU
KERNEL void cross_by_thread(Thread thread, Workspace* workspaces, u16* walks, ESet* e_sets,
                            Population population, Regions regions, Costs costs,
                            Generation generation) {
    if (!thread.idle())
        cross(thread, workspaces[thread.item()], walks, e_sets, population, regions, costs,
              generation);
}
#endif

// Sets to[indices[k]] to first + step * k. A GPU loads several indices before it waits for any.
DEVICE void scatter(SoloWarp warp, u16* to, const u16* indices, int count, int first, int step) {
    constexpr int AT_ONCE = ON_GPU ? 8 : 1;
    for (int base = warp.lane(); base < count; base += AT_ONCE * warp.size()) {
        int index[AT_ONCE];
#pragma unroll
        for (int i = 0; i < AT_ONCE; ++i) {
            if (const int k = base + i * warp.size(); k < count) index[i] = indices[k];
        }
#pragma unroll
        for (int i = 0; i < AT_ONCE; ++i) {
            if (const int k = base + i * warp.size(); k < count) to[index[i]] = first + step * k;
        }
    }
}

KERNEL void replace_parents(SoloWarp warp, Population population, Regions regions,
                            const ESet* e_sets, Costs costs, Generation generation) {
    TEAM_LOCAL Pieces pieces;
    const ESet& e_set = e_sets[warp.item()];
    if (e_set.count == 0) return;
    const Plan plan = *regions.plan;
    const int index = (int)(warp.item() / plan.individuals);
    const Region region(costs, regions, index);
    const Individual individual = population.at(warp.item(), plan, region.n);
    const Intermediate<SoloWarp> tour{warp, pieces, individual, e_set.count};
    const int n = region.n;
    for (int i = warp.lane(); i < 2 * e_set.count; i += warp.size()) pieces.ends[i] = e_set.ends[i];
    tour.trace();
    tour.each_edge(region.directed,
                   [&](int a, int b, bool is_new) { region.count_edge(a, b, is_new ? 1 : -1); });
    for (int entry = 0; entry < e_set.count; ++entry) {
        const int side = pieces.route[entry], first = tour.first_of(side / 2),
                  size = tour.size_of(side / 2);
        const int step = side & 1 ? -1 : 1, to = pieces.begins[entry] + (side & 1 ? size - 1 : 0);
        const int unwrapped = lesser(size, n - first);
        scatter(warp, individual.position, individual.order + first, unwrapped, to, step);
        scatter(warp, individual.position, individual.order, size - unwrapped,
                to + step * unwrapped, step);
    }
    warp.sync();
    scatter(warp, individual.order, individual.position, n, 0, 1);
    warp.sync();
    for (int entry = warp.lane(); entry < e_set.count; entry += warp.size()) {
        const int first = pieces.begins[entry], last = pieces.begins[entry + 1] - 1;
        individual.relink(first, region.directed);
        individual.relink(last, region.directed);
    }
    if (warp.lane() > 0) return;
    population.gains[warp.item()] += e_set.gain;
    atomic_max(generation.last_gains + index, generation.number);
}
