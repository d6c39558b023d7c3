// Each team picks a stretch of the best path, and reorders it by beam search, from either end, as
// one window or as a few. Its trial is the best path with those windows in their new orders. A long
// window lets nodes move far. A short one has so few prefixes that the beam keeps even those with
// misleading ranks.

#include "beam.cuh"

constexpr int SHORT_WINDOW = 32;  // nodes; fewer gain little, and more overflow the beam
constexpr int CUT_ONE_IN = 5;     // one stretch in so many is cut into short windows

template <class Team>
DEVICE void search_window(Team team, const Replicas& replicas, const Windows& with,
                          const Beams& beams, int first, int last, Rng& rng) {
    const i64 slot = team.item(), first_row = replicas.run_of(slot) * replicas.n;
    const int width = replicas.parameters(slot).width, *best = replicas.best_for(slot);
    const bool forward = rng.below(2);
    const Window window{with.window_nodes + slot * with.span,
                        with.window_arcs + slot * with.span * with.span, last - first + 1,
                        forward ? first : last, forward ? 1 : -1};
    WindowMaker<Team>{window, team, replicas, with, best, first_row}.fill(rng);
    Beam<Team> beam(team, window, width, beams, with.span);
    int prefix = beam.search();
    for (int round = window.size - 2; team.lane() == 0 && round > 0; --round) {
        const Extension extension = beam.traces[round * width + prefix];
        replicas.trial(slot)[window.position(round)] = best[window.position(extension.node)];
        prefix = extension.parent;
    }
    team.sync();
}

template <class Team>
DEVICE void search_stretch(Team team, const Replicas& replicas, const Windows& with,
                           const Beams& beams) {
    if (team.idle() || replicas.parameters(team.item()).task != BEAM) return;
    const i64 slot = team.item();
    copy_path(team, replicas.trial(slot), replicas.best_for(slot), 0, replicas.n);
    Rng rng{replicas.random(slot)};
    const int arcs = with.span - 1;
    const int first = lesser(greater(rng.below(replicas.n) - arcs / 2, 0), replicas.n - arcs);
    const int windows = rng.below(CUT_ONE_IN) ? 1 : greater(1, with.span / SHORT_WINDOW);
    for (int k = 0; k < windows; ++k) {
        search_window(team, replicas, with, beams, first + k * arcs / windows,
                      first + (k + 1) * arcs / windows, rng);
    }
}

KERNEL void beam_by_block(Block block, Replicas replicas, Windows windows, Beams beams) {
    search_stretch(block, replicas, windows, beams);
}

#if ON_GPU
KERNEL void beam_by_thread(Thread thread, Replicas replicas, Windows windows, Beams beams) {
    search_stretch(thread, replicas, windows, beams);
}
#endif
