// Edge assembly crossover (EAX; Nagata and Kobayashi, 2013): finds the best offspring of parents A
// and B. Read `best_offspring`, at the end, first:
//
// 1. Trace a group of AB-cycles (ab_cycle.cuh). `k` is a cycle's number in its group.
// 2. Take the most promising one as the E-set, and apply it to A (e_set.cuh).
// 3. Join the subtours that result, by a further AB-cycle (joining_cycle.cuh) or by exchanging two
//    edges (subtour_join.cuh).
// 4. Repeat from 2, until no cycle that is left can beat the best offspring so far.
//
// generation.cu pairs the parents, and replaces A by that offspring.
#pragma once

#include "../common/sums.cuh"
#include "ab_cycle.cuh"
#include "joining_cycle.cuh"
#include "subtour_join.cuh"

// Added to an offspring's loss of originality. More favours gain, and converges sooner but worse.
constexpr int LEAST_LOSS = 1024;
// No further cycle is tried after this much. More finds little, and a launch waits for its slowest.
constexpr int MOST_EFFORT = 1000, TRACE_EFFORT = 64;

struct Generation {
    int* last_gains;  // [regions]: the last generation in which an individual got shorter
    int number;       // from 1
    int patience;     // generations without a gain, after which a population has converged
    int ab_cycles;    // to trace for each pair of parents
    int by_originality;
};

// What a team keeps in its fast memory.
struct Workspace {
    Pieces pieces;
    Opening openings[MOST_OPENINGS];
    u16 bounds[AB_CYCLES][2];
    float scores[AB_CYCLES];
    i64 gains[AB_CYCLES];
};

template <class Team>
struct Crossover {
    const Team& team;
    Workspace& workspace;
    u16* walks;  // the nodes of each AB-cycle's alternating walk
    const Region& region;
    const Individual& parent_a;
    const Individual& parent_b;
    const Generation& generation;
    int effort = 0;  // nodes examined for joins, for the present group of AB-cycles

    DEVICE u16* walk_of(int k) const { return walks + k * most_steps(parent_a.n); }
    DEVICE AbCycle cycle_of(int k) const {
        return {workspace.bounds[k][0], workspace.bounds[k][1]};
    }

    // The sum of term(exchange) over AB-cycle k, or 0 if it is not `wanted`. All lanes call it,
    // each with its own k, and they share out the work.
    template <class Term>
    DEVICE i64 sum_over(int k, bool wanted, Term term) const {
        const int first = k - team.lane(), count = wanted ? cycle_of(k).exchanges() : 0;
        return shared_sum(team, count, [&](int lane, int number) INLINED {
            return term(Exchange::of(walk_of(first + lane), cycle_of(first + lane), number));
        });
    }

    // The paper's originality of an edge falls with the number of tours that have it. Here it is
    // minus that number's logarithm, in 16 bits, which a float's own bits give closely enough.
    DEVICE int originality(int a, int b, int more) const {
        const int slot = region.slot(a, b);
        const int frequencies = slot < 0 ? 1 : (int)region.frequencies[slot] + more;
        return -(bits_of((float)frequencies - 0.5f) >> 7);
    }

    // The gain for each loss of originality.
    DEVICE float score(i64 gain, int loss) const {
        return (float)gain / (float)(greater(loss, 0) + LEAST_LOSS);
    }

    // All lanes call it, each with its own k. With no nodes to start from, the cycle is empty.
    DEVICE void trace_cycle(int k, int first_node, int span, u64 random_bits) const {
        const AbTracer tracer{region, parent_a, parent_b, walk_of(k)};
        const int start = tracer.first_difference(first_node, span);
        AbCycle cycle = start < 0 ? AbCycle{0, 0} : tracer.close_cycle(start, random_bits);
        team.sync();
        for (u32 open = team.ballot(cycle.last == STILL_OPEN); open; open &= open - 1) {
            const int other = k - team.lane() + lowest_bit(open);
            const AbCycle cut =
                AbTracer{region, parent_a, parent_b, walk_of(other)}.cut_short(team);
            if (other == k) cycle = cut;
        }
        workspace.bounds[k][0] = cycle.first, workspace.bounds[k][1] = cycle.last;
        team.sync();
        const i64 gain = sum_over(k, true, [&](Exchange x) INLINED {
            return region.cost(x.b, x.a) - region.cost(x.b, x.c);
        });
        const i64 loss =
            sum_over(k, gain > 0 && generation.by_originality, [&](Exchange x) INLINED {
                return originality(x.b, x.a, 0) - originality(x.b, x.c, 1);
            });
        workspace.gains[k] = gain, workspace.scores[k] = gain > 0 ? score(gain, (int)loss) : 0;
    }

    // The AB-cycle with the best score, or -1 if none is above `least`. That score is
    // cleared, also for the copies of that cycle.
    DEVICE int take_best(int cycles, float least, float& estimate) const {
        i64 best = 0;
        for (int k = team.lane(); k < cycles; k += team.size()) {
            best = greater(best, (i64)bits_of(workspace.scores[k]) << 32 | k);
        }
        best = team.reduce(best, Max());
        estimate = float_from((int)(best >> 32));
        if (best >> 32 <= bits_of(least)) return -1;
        for (int k = team.lane(); k < cycles; k += team.size()) {
            if (bits_of(workspace.scores[k]) == best >> 32 &&
                workspace.gains[k] == workspace.gains[(int)best])
                workspace.scores[k] = 0;
        }
        return (int)best;
    }

    // Adds AB-cycle k to the E-set. Each edge of B links the far end of one removed edge
    // to the near end of the next.
    DEVICE void add_cycle(Intermediate<Team>& tour, int k) const {
        u16* ends = workspace.pieces.ends + 2 * tour.count;
        const u16* walk = walk_of(k);
        const int first = workspace.bounds[k][0], last = workspace.bounds[k][1],
                  count = (last - first) / 2;
        const auto end_toward = [&](int node, int partner) {
            const int p = parent_a.position[node];
            return 2 * p + (parent_a.order[region.after(p)] == partner);
        };
        team.sync();
        for (int edge = team.lane(); edge < count; edge += team.size()) {
            const int i = (first | 1) + 2 * edge;
            ends[2 * edge] = end_toward(walk[i], walk[i > first ? i - 1 : last - 1]);
            ends[2 * edge + 1] = end_toward(walk[i + 1], walk[i + 1 < last ? i + 2 : first + 1]);
        }
        tour.count += count;
    }

    // The `untried` AB-cycle that joins the subtour most cheaply, or -1 if none costs less
    // than `budget`.
    DEVICE int best_joining_cycle(const Intermediate<Team>& tour, Subtour subtour, u32 untried,
                                  i64 budget) const {
        i64 least = budget;
        int found = -1;
        for (int k = team.lane(); k < AB_CYCLES; k += team.size()) {
            const bool may_join = untried >> k & 1 && -workspace.gains[k] < least &&
                                  tour.count + cycle_of(k).exchanges() <= MAX_CUTS;
            const i64 kinds = sum_over(k, may_join, [&](Exchange x) INLINED {
                return kind_of_edge(tour, subtour, x.a, x.b);
            });
            if (joins_subtour(kinds)) least = -workspace.gains[k], found = k;
        }
        const bool is_best = least == team.reduce(least, Min());
        const u32 lanes = team.ballot(is_best && found >= 0);
        return lanes ? team.from_lane(found, lowest_bit(lanes)) : -1;
    }

    // Returns the gain that is left once one tour remains, or 0 if that is no more than `needed`.
    DEVICE i64 join_subtours(Intermediate<Team>& tour, i64 gain, i64 needed, int cycles) {
        u32 untried = ~0u >> (AB_CYCLES - cycles);
        for (Subtour smallest = tour.trace(); smallest.size < parent_a.n;) {
            if (tour.count + 2 > MAX_CUTS) return 0;
            const int joining = best_joining_cycle(tour, smallest, untried, gain - needed);
            const i64 budget = joining < 0 ? gain - needed : -workspace.gains[joining];
            const JoinSearch<Team> search{tour, region, smallest, budget, workspace.openings};
            const Join join = budget > 0 ? search.cheapest() : Join{};
            effort += TRACE_EFFORT + (budget > 0) * smallest.size;
            if (budget > 0 && join.cost < budget) {
                tour.relink(join.a, join.c, join.d, join.b);
                gain -= join.cost, smallest = tour.trace();
                continue;
            }
            if (joining < 0) return 0;
            untried ^= 1u << joining;
            const int cuts = tour.count, subtours = smallest.among;
            add_cycle(tour, joining);
            smallest = tour.trace();
            if (smallest.among < subtours) {
                gain += workspace.gains[joining];
            } else {  // it has split as many subtours as it joined
                tour.count = cuts, smallest = tour.trace();
            }
        }
        return gain;
    }

    DEVICE int loss_by(const Intermediate<Team>& tour) const {
        int loss = 0;
        tour.each_edge(region.directed, [&](int a, int b, bool is_new) {
            loss += is_new ? -originality(a, b, 1) : originality(a, b, 0);
        });
        return team.reduce(loss, Sum());
    }

    // Writes its E-set, if one gains. The AB-cycles' first nodes are spread over the region.
    DEVICE void best_offspring(ESet& e_set, Random random) {
        const int all = lesser(generation.ab_cycles, parent_a.n),
                  span = (parent_a.n + all - 1) / all;
        const int shift = (int)random.below(span, all);
        float best = 0;
        for (int traced = 0; traced < all; traced += AB_CYCLES) {
            const int cycles = lesser(all - traced, AB_CYCLES);
            team.sync();
            for (int k = team.lane(); k - team.lane() < cycles; k += team.size()) {
                const int first = traced + k ? (traced + k) * span - shift : 0;
                const int nodes = k >= cycles ? 0 : traced + k == all - 1 ? 2 * span : span;
                trace_cycle(k, first, nodes, random.bits(traced + k));
            }
            team.sync();
            float estimate;
            effort = 0;
            for (int k; effort < MOST_EFFORT && (k = take_best(cycles, best, estimate)) >= 0;) {
                Intermediate<Team> tour{team, workspace.pieces, parent_a, 0};
                add_cycle(tour, k);
                effort += TRACE_EFFORT;
                const i64 needed = (i64)((float)workspace.gains[k] * (best / estimate));
                const i64 gain = join_subtours(tour, workspace.gains[k], needed, cycles);
                if (gain == 0) continue;
                const float value = score(gain, generation.by_originality ? loss_by(tour) : 0);
                if (value <= best) continue;
                best = value;
                for (int i = team.lane(); i < 2 * tour.count; i += team.size())
                    e_set.ends[i] = workspace.pieces.ends[i];
                if (team.lane() == 0) e_set.count = tour.count, e_set.gain = gain;
            }
        }
    }
};
