// Makes cells into regions, with their own numbers, candidates and fixed edges.

#include "../local_search/neighbours.cuh"
#include "region.cuh"

// One thread for each position.
KERNEL void begin_round(Thread thread, Whole whole, const int* best) {
    if (thread.idle()) return;
    const int p = (int)thread.item();
    whole.position[whole.order[p] = best[p]] = p;
    whole.local_numbers[p] = -1;
}

// Batcher's bitonic sort, in the form that only ever moves the lesser down, so any count will do.
DEVICE void sort(Block block, int* keys, int count) {
    for (int span = 2; span < 2 * count; span *= 2) {
        for (int gap = span / 2; gap > 0; gap /= 2) {
            block.sync();
            for (int k = block.lane(), i; (i = k + (k & -gap)) < count; k += block.size()) {
                const int j = i ^ (2 * gap == span ? span - 1 : gap);
                if (j >= count) continue;
                const int a = keys[i], b = keys[j];
                keys[i] = lesser(a, b), keys[j] = greater(a, b);
            }
        }
    }
    block.sync();
}

// Lists a region's members in the order of the tour.
KERNEL void number_members(Block block, Regions regions, Whole whole, Cells cells) {
    const Plan plan = *cells.plan;
    const int region = (int)block.item(), cell = plan.cell_of(region);
    const int size = cells.cell_sizes[cell], first = region * plan.capacity;
    int* members = regions.members + first;
    for (int i = block.lane(); i < size; i += block.size()) {
        members[i] = size < whole.n ? whole.position[cells.nodes_of(cell)[i]] : i;
    }
    if (size < whole.n) sort(block, members, size);
    for (int i = block.lane(); i < size; i += block.size()) {
        whole.local_numbers[members[i] = whole.order[members[i]]] = first + i;
    }
    if (block.lane() == 0) regions.sizes[region] = size;
}

// One thread for each place in a region.
KERNEL void build_subproblems(Thread thread, Regions regions, Whole whole, Costs costs,
                              Neighbours neighbours, double alpha, double beta) {
    if (thread.idle()) return;
    const i64 at = thread.item();
    const int capacity = regions.plan->capacity, own = (int)(at % capacity), count = regions.count;
    const int size = regions.sizes[at / capacity];
    if (own >= size) return;
    const int node = regions.members[at];
    const auto number_of = [&](int other) {
        const i64 number = whole.local_numbers[other] - (at - own);
        return number >= 0 && number < size ? (int)number : own;
    };
    const int next = whole.beside(node, 0), previous = whole.beside(node, 1);
    const bool after = number_of(next) == own || costs.is_fixed(node, next);
    const bool before = number_of(previous) == own || costs.is_fixed(previous, node);
    const int own_next = own + 1 < size ? own + 1 : 0, own_previous = (own ? own : size) - 1;
    regions.fixed_links[at] =
        Links::of(after ? own_next : NO_LINK, before ? own_previous : NO_LINK, true).both;
    for (int i = 0; i < 2; ++i) {
        regions.own_potentials[2 * at + i] = neighbours.potentials[2 * (i64)node + i];
        if (COSTS == PLANE_COSTS) regions.own_points[2 * at + i] = costs.points[2 * (i64)node + i];
    }
    // Potentials can make a weight negative, so closeness is measured from the first candidate's.
    const i64 nearest = neighbours.cost(node, 0);
    const double scale = (double)(neighbours.cost(node, lesser(3, count - 1)) - nearest) + 0.5;
    for (int i = 0; i < count; ++i) {
        const i64 slot = at * count + i, weight = neighbours.cost(node, i);
        regions.near[slot] = number_of(neighbours.node(node, i));
        regions.near_weights[slot] = weight, regions.frequencies[slot] = 0;
        const double choice_info = power(whole.trails[(i64)node * count + i], alpha) *
                                   power(scale / (scale + (double)(weight - nearest)), beta);
        regions.choice_info[slot] = (float)greater(choice_info, 0x1p-100);
    }
}
