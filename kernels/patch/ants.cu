// Patch ants, one per thread. Each changes its source tour in one region, repairs the change by
// local search, and comes back with a patch. Sources and trails are read-only meanwhile.

#include "../improve/chains.cuh"
#include "kick.cuh"
#include "sources.cuh"

constexpr int DESCENT_NODES = 8;  // for each ant; as in gpu_aco/patch/schedule.py

KERNEL void run_patch_ants(Thread thread, Patches patches, Sources all, Costs costs,
                           Neighbours neighbours, Trails guide) {
    if (thread.idle()) return;
    const i64 ant = thread.item(), slot = ant / patches.ants;
    const Duty duty = all.duty(slot);
    if (all.rests(slot) || duty.task == FOLLOW) return;
    const int n = all.n, index = (int)(ant % patches.ants);
    Dice dice{all.random(slot).branch(index)};
    const Source source = all[slot];
    PieceTour tour(source);
    ChainSearch search(tour, costs, neighbours, duty.depth);
    Report report{};

    if (duty.task == DESCEND) {
        // Ants of one iteration work far apart, so that their patches seldom collide.
        const i64 shares = (n - 1) / ((i64)patches.ants * DESCENT_NODES) + 1;
        const i64 first = (index * shares + duty.argument % shares) * DESCENT_NODES;
        for (i64 node = first; node < lesser<i64>(first + DESCENT_NODES, n); ++node) {
            search.agenda.add((int)node);
        }
    } else {
        const Kicker kicker{source, costs, neighbours, guide, (i64)all.run_of(slot) * n};
        report.start = kicker.choose_start(dice);
        report.gain = kicker.kick(tour, search.agenda, report.start, dice);
    }
    while (!search.agenda.empty()) {
        const i64 gain = search.improve_at(search.agenda.take(), duty.task == KICK);
        report.gain += gain;
        if (gain && report.gain == 0) break;  // nearly always the source again
    }

    tour.join(costs.directed);
    Patch patch = patches[ant];
    patch.describe(tour);
    // A worse patch is accepted with probability exp(gain / T), and is a near miss within one
    // spread of the source.
    const double unit = spread(neighbours, report.start);
    const bool accepted =
        (double)report.gain >= duty.temperature * unit * logarithm(dice.fraction());
    report.count =
        patch.count < MAX_ENDS && (accepted || (double)report.gain > -unit) ? patch.count : 0;
    report.accepted = accepted && report.count > 0;
    report.worth = (double)report.gain;
    patches.reports[ant] = report;
}

// Apart from the ants' own kernel, so that an iteration can be dropped until this one runs.
KERNEL void lay_trails(Thread thread, Trails guide, Patches patches, Sources all,
                       Neighbours neighbours, int directed) {
    if (thread.idle()) return;
    const i64 slot = thread.item() / patches.ants, first_row = (i64)all.run_of(slot) * all.n;
    if (all.rests(slot) || all.duty(slot).task != KICK) return;
    const Report report = patches.reports[thread.item()];
    const Patch patch = patches[thread.item()];
    guide.tally(first_row + report.start, report.gain <= 0);
    for (int i = 0; i < patch.count; ++i) {
        if (directed && patch.ends[i] % 2 == 0) continue;
        guide.lay(neighbours, first_row, node_at_end(all[slot], patch.ends[i]),
                  node_at_end(all[slot], patch.ends[i ^ 1]),
                  report.gain > 0 ? FOR_A_GAIN : FOR_A_NEAR_MISS);
    }
}
