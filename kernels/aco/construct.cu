// Builds and measures tours. A launch takes its ants from first_step to end_step, so that the
// host can keep launches short.

#include "draw.cuh"
#include "group.cuh"

// Idle lanes run too, to help with the scans.
template <class AntTeam>
DEVICE void build(AntTeam team, Rows tours, i64* lengths, const Costs& costs,
                  const Precedences& precedences, const Arcs& arcs, const AntMemory& memory,
                  const ChoiceInfo& choice, int first_step, int end_step) {
    const bool busy = !team.idle();
    const i64 index = busy ? team.item() : team.first;
    const Ant<AntTeam> ant(team, costs, precedences, memory, tours, index);
    const Random random = choice.random(index);
    const i64 first_row = choice.first_row(index, costs.n);

    int node = memory.starts[random.below(memory.start_count, 0)];
    if (busy && first_step > 1) {
        node = ant.resume(first_step);
    } else if (busy) {
        ant.reset(memory);
        ant.visit(node, 0);
    }
    for (int base = first_step; base < end_step; base += team.size()) {
        const u64 keys = random.bits(base + team.lane());  // of the next draws, one in each lane
        ROLLED
        for (int step = base; step < lesser(base + team.size(), end_step); ++step) {
            const Random draw{team.from_lane(keys, step - base)};
            int next = busy ? ant.forced_node(step) : node;
            if (next == NO_NODE)
                next = draw_from_head(choice.heads[first_row + node], ant.open, draw.key);
            node = finish_draw(team, costs, arcs, choice, next, first_row + node, ant.open, node,
                               draw);
            if (busy) ant.visit(node, step);
        }
    }
    if (busy && end_step < costs.n) ant.pause();
    if (busy && end_step == costs.n) ant.measure(lengths[index]);
}

KERNEL void construct_by_warp(SoloWarp warp, Rows tours, i64* lengths /* [runs][ants] */,
                              Costs costs, Precedences precedences, Arcs arcs, AntMemory memory,
                              ChoiceInfo choice, int first_step, int end_step) {
    // With a copy of the code for each kind of memory, a GPU needs far fewer instructions.
    const auto build_in = [&](bool shared) {
        memory.in_shared = shared, tours.interleaved = 1;
        build(warp, tours, lengths, costs, precedences, arcs, memory, choice, first_step, end_step);
    };
    if (ON_GPU && memory.in_shared) return build_in(true);
    build_in(false);
}

#if ON_GPU
KERNEL void construct_by_thread(Thread thread, Rows tours, i64* lengths, Costs costs,
                                Precedences precedences, Arcs arcs, AntMemory memory,
                                ChoiceInfo choice, int first_step, int end_step) {
    build(thread, tours, lengths, costs, precedences, arcs, memory, choice, first_step, end_step);
}
#endif

// The nearest-neighbour tour, whose length sets the first trails. It is the tour of ant 0, and its
// bits stay in global memory.
KERNEL void nearest_neighbour_tour(Warp warp, Rows tours, i64* lengths, Costs costs,
                                   Precedences precedences, Arcs arcs, AntMemory memory,
                                   int first_node, int first_step, int end_step) {
    if (warp.idle()) return;
    const Ant<Warp> ant(warp, costs, precedences, memory, tours, 0);
    arcs.columns = 0;  // so that the search begins with the nearest neighbour
    int node = first_node;
    if (first_step > 1) {
        node = ant.resume(first_step);
    } else {
        ant.reset(memory);
        ant.visit(node, 0);
    }
    for (int step = first_step; step < end_step; ++step) {
        int next = ant.forced_node(step);
        if (next == NO_NODE) next = nearest_open(warp, costs, arcs, ant.open, node);
        ant.visit(next, step);
        node = next;
    }
    if (end_step == costs.n) ant.measure(lengths[0]);
}
