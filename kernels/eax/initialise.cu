// Makes a region's first population in three steps: an ant builds each individual, local search
// improves it, and its edges and gain are registered.

#include "../local_search/descent.cuh"
#include "ant.cuh"

// Until an individual is registered, its `links` flag the nodes that local search must still
// examine, and its gain is the node at which local search continues.
template <class Team>
DEVICE void walk(const Team& team, const Population& population, const Regions& regions,
                 const Costs& costs, bool is_new, int incumbent_every) {
    const Plan plan = *regions.plan;
    const Region region(costs, regions, (int)(team.item() / plan.individuals));
    const Individual tour = population.at(team.item(), plan, region.n);
    const Random random = Random{plan.key}.branch(team.item());
    const bool is_an_ant = team.item() % plan.individuals % incumbent_every > 0;
    const bool is_constructed =
        is_an_ant && !region.is_too_small() && Ant<Team>{team, region, tour}.walk(random);
    team.sync();
    if (team.lane() == 0) population.gains[team.item()] = 0;
    for (int p = team.lane(); p < region.n; p += team.size()) {
        if (!is_constructed) tour.order[p] = tour.position[p] = p;
        const int node = tour.order[p];
        // Local search has seen the incumbent's edges, and examines only those that are no
        // candidates.
        const Links old = old_links(region, node);
        tour.links[node] = is_constructed ? tour.links_at(p, region.directed).both != old.both
                                          : is_new || region.slot(node, old[0]) < 0 ||
                                                region.slot(old[1], node) < 0;
    }
}

// A larger population gains more from the variety that full local search gives it.
constexpr int SMALL_POPULATION = 8;

// The region as local search sees it. As in LKH, a chain in a new tour need not begin by removing
// an edge of the incumbent: few such chains gain, and they take a quarter of the time.
struct SearchedRegion : Region {
    bool keeps_incumbent_edges;

    DEVICE bool starts_no_chain(int a, int b) const {
        return keeps_incumbent_edges && (a - b == 1 || b - a == 1);
    }

    // Few chains close, and squares tell that without a root.
    DEVICE i64 surplus(i64 gain, int a, int b) const {
        gain -= potentials[2 * a] + potentials[2 * b + 1];
        if (ON_GPU && COSTS == PLANE_COSTS) {
            const Point from = point(a), to = point(b);
            const double x = from.axis[0] - to.axis[0], y = from.axis[1] - to.axis[1];
            if (x * x + y * y > (double)gain * (double)gain) return 0;
        }
        return gain - cost(a, b);
    }
};

// Goes round the nodes until none is active, or until it has used up the looks of one launch.
template <class Team>
DEVICE void improve(const Team& team, ChainLog& log, const Population& population,
                    const Regions& regions, const Costs& costs, int depth, int most_looks,
                    u32* unfinished) {
    const Plan plan = *regions.plan;
    const bool is_new = team.item() % plan.individuals > 0;
    const SearchedRegion region{{costs, regions, (int)(team.item() / plan.individuals)},
                                is_new && plan.individuals <= SMALL_POPULATION};
    i64& next_node = population.gains[team.item()];
    if (region.is_too_small() || next_node < 0) return;
    const Individual tour = population.at(team.item(), plan, region.n);
    Descent<Team, SearchedRegion, Individual> descent{team, region, tour, log, depth};
    int node = (int)next_node, inactive = 0;
    while (inactive < region.n && descent.looks < most_looks) {
        const int looks = descent.looks, end = lesser(node + 64, region.n);
        descent.sweep(tour.links, node, end);
        inactive = descent.looks > looks ? 0 : inactive + end - node;
        node = end < region.n ? end : 0;
    }
    descent.settle();
    team.sync();
    if (team.lane() > 0) return;
    next_node = inactive < region.n ? node : -1;
    if (next_node >= 0) atomic_add(unfinished, 1u);
}

KERNEL void walk_by_warp(SoloWarp warp, Population population, Regions regions, Costs costs,
                         int is_new, int incumbent_every) {
    walk(warp, population, regions, costs, is_new, incumbent_every);
}

KERNEL void improve_by_warp(SoloWarp warp, Population population, Regions regions, Costs costs,
                            int depth, int most_looks, u32* unfinished) {
    TEAM_LOCAL ChainLog log;
    improve(warp, log, population, regions, costs, depth, most_looks, unfinished);
}

#if ON_GPU
KERNEL void walk_by_thread(Thread thread, Population population, Regions regions, Costs costs,
                           int is_new, int incumbent_every) {
    if (!thread.idle()) walk(thread, population, regions, costs, is_new, incumbent_every);
}

KERNEL void improve_by_thread(Thread thread, Population population, Regions regions, Costs costs,
                              int depth, int most_looks, u32* unfinished) {
    ChainLog log;
    if (!thread.idle())
        improve(thread, log, population, regions, costs, depth, most_looks, unfinished);
}
#endif

// Derives an individual's positions, links and gain from its order, and counts its edges.
KERNEL void register_individuals(Block block, Population population, Regions regions, Costs costs) {
    const Plan plan = *regions.plan;
    const Region region(costs, regions, (int)(block.item() / plan.individuals));
    const Individual tour = population.at(block.item(), plan, region.n);
    i64 gain = 0;
    for (int p = block.lane(); p < region.n; p += block.size()) {
        const int node = tour.order[p], next = tour.order[region.after(p)];
        tour.position[node] = p;
        tour.relink(p, region.directed);
        region.count_edge(node, next, 1);
        if (next != region.after(node))
            gain += region.cost(node, region.after(node)) - region.cost(node, next);
    }
    gain = block.reduce(gain, Sum());
    if (block.lane() == 0) population.gains[block.item()] = gain;
}
