// An ant that follows another tour for a while, as in Nagata's edge assembly crossover. It walks
// an edge of its source and an edge of the other in turn until it closes a cycle, swaps the two
// kinds of edges, and joins the subtours that this leaves.

#include "../improve/neighbours.cuh"
#include "patch.cuh"
#include "sources.cuh"

constexpr int LONGEST_WALK = MAX_ENDS - 48;  // leaves room to join subtours
constexpr int SUBTOUR_SAMPLE = 200;          // the nodes of a subtour that are tried for a joint

struct Follower {
    const Source& own;
    const Source& other;
    const Costs& costs;
    const Neighbours& neighbours;

    DEVICE bool has_edge(const Source& tour, int from, int side, int to) const {
        return beyond(tour, from, side) == to ||
               (!costs.directed && beyond(tour, from, 1 - side) == to);
    }

    // The first of `span` nodes along the source whose next edge the other tour lacks, else -1.
    DEVICE int first_difference(int position, int span) const {
        for (int i = 0; i < span; ++i, ++position) {
            const int node = own.order[position < own.n ? position : position = 0];
            if (!has_edge(other, node, 1, beyond(own, node, 1))) return node;
        }
        return -1;
    }

    // Fills the patch from an alternating cycle and returns its gain. A walk that grows too long
    // leaves the patch empty.
    DEVICE i64 alternate(Patch& patch, int start, Dice& dice) const {
        // Steps from even entries are the source's, forward where directed; the others are not.
        int walk[LONGEST_WALK], last = 0, closing = -1;
        NodeFilter walked;
        bool revisit = false;
        for (walked.add(walk[0] = start); closing < 0; ++last) {
            if (last + 1 == LONGEST_WALK) return 0;
            const bool is_own = last % 2 == 0;
            const int here = walk[last];
            int next = -1;
            for (int side = costs.directed ? is_own : dice.below(2); next < 0; side ^= 1) {
                next = beyond(is_own ? own : other, here, side);
                bool taken = has_edge(is_own ? other : own, here, side, next);
                for (int i = last % 2; revisit && i < last; i += 2) {
                    taken |= (walk[i] == here && walk[i + 1] == next) ||
                             (!costs.directed && walk[i] == next && walk[i + 1] == here);
                }
                if (taken) next = -1;
            }
            walk[last + 1] = next;
            revisit = !walked.add(next);
            for (int i = (last + 1) % 2; revisit && i < last; i += 2) {
                if (walk[i] == next) closing = i;
            }
        }
        // Each of the other's edges links the far end of one removed edge to the near end of the
        // next.
        const auto end_toward = [&](int node, int partner) {
            return 2 * own.position[node] + (beyond(own, node, 1) == partner);
        };
        i64 gain = 0;
        for (int i = closing | 1; i < last; i += 2) {
            const int before = walk[i > closing ? i - 1 : last - 1], a = walk[i], b = walk[i + 1];
            const int after = walk[i + 1 < last ? i + 2 : closing + 1];
            patch.link(end_toward(a, before), end_toward(b, after));
            gain += costs(before, a) - costs(b, a);
        }
        return gain;
    }

    // Joins a subtour to the rest by the cheapest exchange of two edges. False if there is none.
    DEVICE bool join(Patch& patch, const PieceTour& tour, Cycle cycle, i64& gain,
                     Dice& dice) const {
        const int n = own.n, stride = (cycle.size + SUBTOUR_SAMPLE - 1) / SUBTOUR_SAMPLE;
        i64 best = -ENDLESS;
        int ends[4] = {};
        for (int r = dice.below(stride); r < cycle.size; r += stride) {
            const int a = tour.node_at(cycle.rank + r);
            int a_links[2] = {-1, -1};
            i64 a_costs[2] = {};
            for (int i = 0; i < neighbours.count; ++i) {
                const int c = neighbours.node(a, i);
                const Place place = tour.locate(c);
                if ((u32)(place.rank - cycle.rank) < (u32)cycle.size) continue;
                if (a_links[0] < 0) {
                    for (int side = 0; side < 2; ++side) {
                        a_links[side] = patch.linked_to(2 * own.position[a] + side, n);
                        a_costs[side] = costs(a, node_at_end(own, a_links[side]));
                    }
                }
                const i64 bridge = costs(a, c);
                for (int c_side = 0; c_side <= !costs.directed; ++c_side) {
                    const int c_end = 2 * place.position + c_side,
                              d_end = patch.linked_to(c_end, n);
                    const int d = node_at_end(own, d_end);
                    if (costs.is_fixed(d, c)) continue;
                    const i64 opened = costs(d, c) - bridge;
                    for (int side = costs.directed; side < 2; ++side) {
                        const int b = node_at_end(own, a_links[side]);
                        const i64 change = opened + a_costs[side] - costs(d, b);
                        if (change > best && !costs.is_fixed(a, b)) {
                            best = change;
                            ends[0] = 2 * own.position[a] + side, ends[1] = c_end;
                            ends[2] = d_end, ends[3] = a_links[side];
                        }
                    }
                }
            }
        }
        if (best == -ENDLESS || patch.count + 4 >= MAX_ENDS) return false;
        patch.unlink(ends[0]);
        patch.unlink(ends[1]);
        patch.link(ends[0], ends[1]);
        patch.link(ends[2], ends[3]);
        gain += best;
        return true;
    }
};

// How much more original a patch leaves its run's sources: the sum of 1/N over the edges that it
// adds, less that over the edges that it removes, where N sources have an edge.
DEVICE double originality(const Patch& patch, const Sources& all, i64 slot, bool directed) {
    const auto holders = [&](int end, int other_end) {
        if (directed && end % 2 == 0) exchange(end, other_end);
        const int a = node_at_end(all[slot], end), b = node_at_end(all[slot], other_end);
        int count = 0;
        for (int source = 0; source < all.duty(slot).active; ++source) {
            const Source tour = all[all.slot_of(source, all.run_of(slot))];
            const int apart = tour.position[b] - tour.position[a];
            count += apart == 1 || apart == 1 - all.n;
            count += !directed && (apart == -1 || apart == all.n - 1);
        }
        return count;
    };
    double change = 0;
    for (int i = 0; i < patch.count; ++i) {
        const int end = patch.ends[i];
        if (i % 2 == 0) change += 1.0 / (holders(end, patch.ends[i + 1]) + 1);
        if (end % 2 == 0) change -= 1.0 / holders(end, facing(end, all.n));
    }
    return change;
}

// One ant per thread. The ants of a source look for a difference in a stretch of it each.
KERNEL void run_followers(Thread thread, Patches patches, Sources all, Costs costs,
                          Neighbours neighbours, int by_originality) {
    if (thread.idle()) return;
    const i64 ant = thread.item(), slot = ant / patches.ants;
    const Duty duty = all.duty(slot);
    if (all.rests(slot) || duty.task != FOLLOW) return;
    const int n = all.n, index = (int)(ant % patches.ants), span = (n - 1) / patches.ants + 1;
    const Source own = all[slot];
    const Source other =
        all[all.slot_of((all.source_of(slot) + duty.argument) % duty.active, all.run_of(slot))];
    const Follower follower{own, other, costs, neighbours};
    Dice dice{all.random(slot).branch(index)};
    Report& report = patches.reports[ant] = {};

    const u64 shift = all.random(slot).below(n, patches.ants);
    const int start = follower.first_difference((int)((shift + (i64)index * span) % n), span);
    if (start < 0) return;
    Patch patch = patches[ant];
    i64 gain = follower.alternate(patch, start, dice);
    if (patch.count == 0) return;
    PieceTour tour(own);
    for (Cycle cycle = patch.trace(tour); cycle.size < n; cycle = patch.trace(tour)) {
        if (!follower.join(patch, tour, cycle, gain, dice)) return;
    }
    if (gain < 0) return;
    tour.join(costs.directed);
    patch.describe(tour);
    const double lost =
        by_originality && gain > 0 ? -originality(patch, all, slot, costs.directed) : 0;
    report = {gain, (double)gain / (greater(lost, 0.0) + 0.1), patch.count, patch.count > 0};
}
