// Local search for SOP: the 3-exchange of Gambardella and Dorigo, which swaps two neighbouring
// stretches of the path. It reverses nothing, and keeps the precedences unless one leads from
// the first stretch to the second.
#pragma once

#include "../common/precedences.cuh"
#include "../common/tours.cuh"
#include "neighbours.cuh"

// The stretches (h, i] and (i, j], by position. The start of the path never moves.
struct Swap {
    int h, i, j;
};

struct ExchangeSearch {
    Source path;
    const Costs& costs;
    const Precedences& precedences;
    const Neighbours& neighbours;
    Agenda agenda;
    int low, high;  // no position outside them has changed

    DEVICE ExchangeSearch(Source path, const Costs& costs, const Precedences& precedences,
                          const Neighbours& neighbours)
        : path(path),
          costs(costs),
          precedences(precedences),
          neighbours(neighbours),
          low(path.n),
          high(0) {}

    DEVICE int next(int position) const {
        return path.order[position + 1 < path.n ? position + 1 : 0];
    }

    DEVICE int position_before(int node) const {
        return (path.position[node] ? path.position[node] : path.n) - 1;
    }

    // Three cuts that follow each other round the path make a swap. False if they do not.
    static DEVICE bool arrange(Swap& swap, int p, int q, int r) {
        swap = p < q && q < r ? Swap{p, q, r} : q < r && r < p ? Swap{q, r, p} : Swap{r, p, q};
        return swap.h < swap.i && swap.i < swap.j;
    }

    // Walks the shorter stretch, from the seam outward. Direct precedences are enough: a chain of
    // them from one stretch to the other crosses the seam somewhere.
    DEVICE bool is_feasible(Swap swap) const {
        if (swap.i - swap.h <= swap.j - swap.i) {
            for (int p = swap.i; p > swap.h; --p) {
                for (const int later : precedences.after(path.order[p])) {
                    if ((u32)(path.position[later] - swap.i - 1) < (u32)(swap.j - swap.i))
                        return false;
                }
            }
            return true;
        }
        for (int p = swap.i + 1; p <= swap.j; ++p) {
            for (const int earlier : precedences.before(path.order[p])) {
                if ((u32)(path.position[earlier] - swap.h - 1) < (u32)(swap.i - swap.h))
                    return false;
            }
        }
        return true;
    }

    DEVICE i64 gain_of(Swap swap) const {
        const int a = path.order[swap.h], b = path.order[swap.i], c = path.order[swap.j];
        return costs(a, next(swap.h)) + costs(b, next(swap.i)) + costs(c, next(swap.j)) -
               costs(a, next(swap.i)) - costs(b, next(swap.j)) - costs(c, next(swap.h));
    }

    DEVICE void reverse(int first, int last) const {
        for (; first < last; ++first, --last) exchange(path.order[first], path.order[last]);
    }

    OUTLINE void make(Swap swap) {
        agenda.add(path.order[swap.h]);
        agenda.add(path.order[swap.i]);
        agenda.add(path.order[swap.j]);
        reverse(swap.h + 1, swap.i);
        reverse(swap.i + 1, swap.j);
        reverse(swap.h + 1, swap.j);
        for (int p = swap.h + 1; p <= swap.j; ++p) path.position[path.order[p]] = p;
        low = lesser(low, swap.h), high = greater(high, swap.j);
    }

    // Makes the first gainful swap that gives the node a cheaper successor, and returns its gain.
    DEVICE i64 improve_at(int a) {
        const int p = path.position[a], after_a = next(p);
        const i64 gain0 = costs(a, after_a);
        for (int x = 0; x < neighbours.count && neighbours.cost(a, x) < gain0; ++x) {
            const int after_b = neighbours.node(a, x), q = position_before(after_b),
                      b = path.order[q];
            const i64 gain1 = gain0 - neighbours.cost(a, x) + costs(b, after_b);
            for (int y = 0; y < neighbours.count && neighbours.cost(b, y) < gain1; ++y) {
                const int after_c = neighbours.node(b, y), r = position_before(after_c),
                          c = path.order[r];
                const i64 gain =
                    gain1 - neighbours.cost(b, y) + costs(c, after_c) - costs(c, after_a);
                Swap swap;
                if (gain > 0 && arrange(swap, p, q, r) && is_feasible(swap)) {
                    make(swap);
                    return gain;
                }
            }
        }
        return 0;
    }

    DEVICE i64 settle() {
        i64 gain = 0;
        while (!agenda.empty()) gain += improve_at(agenda.take());
        return gain;
    }
};
