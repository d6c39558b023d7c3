// Patch ants for SOP. Whether a patch keeps the precedences depends on every other patch, so a
// source's ants go one after another, in one thread, and change a working copy in place. The
// source itself is the shortest path that this copy has been.

#include "../improve/exchange.cuh"
#include "sources.cuh"
#include "trails.cuh"

constexpr int MOST_SWAPS = 3;  // in one kick
constexpr int GUIDED_TRIES = 3;
constexpr int LONGEST_STRETCH = 8;

struct Reorderer {
    ExchangeSearch& search;
    const Trails& guide;
    i64 first_row;
    Dice& dice;

    // Gives the node a successor that the trails suggest, and that node's predecessor another.
    DEVICE bool swap_by_trails(Swap& swap, int node) const {
        const auto cut = [&](int from) {
            return search.position_before(guide.step(search.neighbours, first_row, from, dice));
        };
        for (int attempt = 0; attempt < GUIDED_TRIES; ++attempt) {
            const int q = cut(node), r = cut(search.path.order[q]);
            if (search.arrange(swap, search.path.position[node], q, r) && search.is_feasible(swap))
                return true;
        }
        return false;
    }

    // Moves a short stretch next to the node forward or back, at most as far as is feasible.
    DEVICE bool swap_blindly(Swap& swap, int node) const {
        const Source& path = search.path;
        const int p = path.position[node], length = 1 + dice.below(1 + dice.below(LONGEST_STRETCH));
        if (dice.below(2)) {
            const int i = p + length;
            int limit = path.n;
            for (int k = p + 1; k <= i && k < path.n; ++k) {
                for (const int later : search.precedences.after(path.order[k])) {
                    if (path.position[later] > i) limit = lesser(limit, path.position[later]);
                }
            }
            swap = {p, i, limit > i + 1 ? i + 1 + dice.below(limit - i - 1) : i};
        } else {
            const int i = p - length;
            int limit = 0;
            for (int k = p; k > i && k > 0; --k) {
                for (const int earlier : search.precedences.before(path.order[k])) {
                    if (path.position[earlier] <= i) limit = greater(limit, path.position[earlier]);
                }
            }
            swap = {limit < i ? limit + dice.below(i - limit) : i, i, p};
        }
        return swap.h < swap.i && swap.i < swap.j;
    }

    // A few swaps, each at a cut of the one before.
    DEVICE i64 kick(int node) const {
        i64 gain = 0;
        const bool guided = dice.below(2);
        for (int left = 2 + dice.below(MOST_SWAPS - 1); left > 0; --left) {
            Swap swap;
            if (!(guided && swap_by_trails(swap, node)) && !swap_blindly(swap, node)) continue;
            gain += search.gain_of(swap);
            node = search.path.order[dice.below(2) ? swap.i : dice.below(2) ? swap.h : swap.j];
            search.make(swap);
        }
        return gain;
    }
};

// `copies` is [sources][runs][3][n]: the working copy's order and positions, and its order before
// the current ant. `unit` is the mean spread.
KERNEL void reorder_paths(Thread thread, Sources all, int* copies, i64* copy_lengths, Costs costs,
                          Precedences precedences, Neighbours neighbours, Trails guide, int ants,
                          double unit) {
    if (thread.idle() || all.rests(thread.item())) return;
    const i64 slot = thread.item(), n = all.n, first_row = all.run_of(slot) * n;
    const Duty duty = all.duty(slot);
    int *order = copies + slot * 3 * n, *position = order + n, *before = position + n;
    ExchangeSearch search({{order, 1}, {position, 1}, all.n}, costs, precedences, neighbours);
    i64 length = copy_lengths[slot];
    if (duty.task == DESCEND) {
        length = all.lengths[slot];
        for (int p = 0; p < n; ++p) position[order[p] = all[slot].order[p]] = p;
        for (int node = 0; node < n; ++node) {
            search.agenda.add(node);
            length -= search.settle();
        }
        for (int p = 0; p < n; ++p) before[p] = all[slot].order[p] = order[p];
        all.lengths[slot] = length;
    }
    for (int ant = 0; duty.task == KICK && ant < ants; ++ant) {
        Dice dice{all.random(slot).branch(ant)};
        int start = dice.below(all.n);
        const int rival = dice.below(all.n);
        const double appeal = guide.appeals[first_row + start] * dice.fraction();
        if (guide.appeals[first_row + rival] * dice.fraction() > appeal) start = rival;

        search.low = all.n, search.high = 0;
        i64 gain = Reorderer{search, guide, first_row, dice}.kick(start);
        gain += search.settle();
        guide.tally(first_row + start, gain <= 0);
        if (gain < 0 && (double)gain < duty.temperature * unit * logarithm(dice.fraction())) {
            for (int p = search.low; p <= search.high; ++p) position[order[p] = before[p]] = p;
            continue;
        }
        for (int p = search.low; gain > 0 && p < search.high; ++p) {
            const int was_next = before[p + 1];
            if (position[was_next] != position[before[p]] + 1) {
                guide.lay(neighbours, first_row, before[p], search.next(position[before[p]]),
                          FOR_A_GAIN);
            }
        }
        for (int p = search.low; p <= search.high; ++p) before[p] = order[p];
        length -= gain;
        if (length < all.lengths[slot]) {
            for (int p = 0; p < n; ++p) all[slot].order[p] = order[p];
            all.lengths[slot] = length;
        }
    }
    copy_lengths[slot] = length;
}
