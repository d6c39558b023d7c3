// Iterated Lin-Kernighan in one region: kick the current tour, descend, and accept the result
// unless it is clearly longer.
//
// The kick is that of ils/double_bridge.cuh, and the descent that of local_search/descent.cuh. The
// loop is not that of ils/search.cuh, which needs a lower bound to accept a tour, and restarts. A
// region has no bound, and must only improve on the tour that it was given.
#pragma once

#include "../local_search/descent.cuh"
#include "kick.cuh"

// A longer tour is accepted if it loses at most TOLERANCE * u * usual_spread(), where u is uniform
// in (0, 1). A higher value explores more, and comes back to good tours less often.
constexpr double TOLERANCE = 0.4;

struct RegionSearch {
    const SoloWarp& team;
    const Region& region;
    Workspace& work;

    DEVICE u8* active() const { return (u8*)work.active; }

    CPU_OUTLINE void copy(TourKind to, TourKind from) const {
        team.sync();
        for (int row = 0; row < 2; ++row) {
            u16* RESTRICT target = work.tours[to][row];
            const u16* RESTRICT origin = work.tours[from][row];
            for (int p = team.lane(); p < REGION_NODES; p += team.size()) target[p] = origin[p];
        }
        team.sync();
    }

    // Deactivates the first active node and returns it, or REGION_NODES if there is none.
    DEVICE int next_active() const {
        team.sync();
        u64 flags = 0;
        int word = 0;
        for (; word < REGION_NODES / 8 && !(flags = work.active[word]); ++word) {
        }
        const int node = flags ? 8 * word + lowest_wide_bit(flags) / 8 : REGION_NODES;
        team.sync();
        if (flags && team.lane() == 0) active()[node] = 0;
        return node;
    }

    // Returns the gain. While that is below the kick's `loss`, a chain must begin by removing an
    // edge that the current tour lacks, which halves the work. It stops if the gain equals the
    // loss, since that almost always means that the kick is undone.
    CPU_OUTLINE i64 descend(i64 loss, bool is_first) const {
        const Tour tour(work, TRIAL), current(work, CURRENT);
        TEAM_LOCAL ChainLog log;
        Descent<SoloWarp, Region, Tour> descent{team, region, tour, log, MAX_DEPTH};
        i64 gain = 0;
        for (int node; (node = next_active()) < REGION_NODES;) {
#pragma unroll 1
            for (int side = 0; side <= !region.directed && (is_first || gain != loss); ++side) {
                const int way = side ? descent.forward : -descent.forward, p = tour.position[node];
                const int other = way > 0 ? tour.after(p) : tour.before(p);
                if (!is_first && gain < loss && current.has_edge(other, node, region.directed))
                    continue;
                gain += descent.chain(node, way, active());
            }
        }
        descent.settle();
        return gain;
    }

    // The mean difference between the weights of a node's first and fourth candidates.
    DEVICE double usual_spread() const {
        i64 total = 0;
        for (int i = team.lane(); i < region.focus(); i += team.size()) {
            const int node = work.numbers[i];
            const i64 spread = region.near_weight(node, 3) - region.near_weight(node, 0);
            total += spread < (i64)MAX_WEIGHT / 2 ? spread : 0;
        }
        return (double)team.reduce(total, Sum()) / region.focus();
    }

    // Leaves the shortest tour in BEST, and returns by how much it beats the one that was there.
    DEVICE i64 search(const DeviceState& state, Random random, int kicks) const {
        const Tour trial(work, TRIAL), current(work, CURRENT);
        for (int i = team.lane(); i < REGION_NODES; i += team.size()) {
            trial.order[i] = trial.position[i] = i;
            active()[i < work.n ? work.numbers[i] : i] =
                i < work.n && (i < FOCUS_NODES || state.marks[work.found[i]] & WAITING);
        }
        const double tolerance = TOLERANCE * usual_spread();
        i64 accepted = 0, best = 0;                  // lengths, relative to the tour as it was
        for (int kick = 0; kick <= kicks; ++kick) {  // round 0 only descends
            Rng rng{random.branch(kick)};
            const i64 loss = kick ? -Kick{region, current, rng}.apply(team, trial, active()) : 0;
            const i64 length = accepted + loss - descend(loss, kick == 0);
            if (length < best || kick == 0) best = length, copy(BEST, TRIAL);
            const bool is_accepted =
                kick == 0 || length - accepted <= (i64)(tolerance * rng.fraction());
            copy(is_accepted ? CURRENT : TRIAL, is_accepted ? TRIAL : CURRENT);
            accepted = is_accepted ? length : accepted;
        }
        return -best;
    }
};
