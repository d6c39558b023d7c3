// Joins a subtour to the rest by a further AB-cycle, where that is cheaper than a 2-exchange.
//
//     subtour   a ---------------- b          a                  b
//                                       ->    |                  |
//     the rest  c ---- d    e ---- f          c      d -- e      f
//
// Once individuals are good, nearly every cycle that gains would split the tour by itself, and only
// such combinations are left to gain.
#pragma once

#include "e_set.cuh"

// Where the edges that a cycle removes lie. Each kind is counted in its own bits of a sum.
constexpr int INSIDE = 1, OUTSIDE = 1 << 10, ALREADY_REMOVED = 1 << 20;

template <class Team>
DEVICE int kind_of_edge(const Intermediate<Team>& tour, Subtour subtour, int a, int b) {
    const int p = tour.parent.position[a], q = tour.parent.position[b];
    const int cut = (p + 1 < tour.parent.n ? p + 1 : 0) == q ? p : q, piece = tour.piece_at(cut);
    if (tour.pieces.cuts[piece] == cut) return ALREADY_REMOVED;
    return tour.is_in(subtour, piece) ? INSIDE : OUTSIDE;
}

// A cycle joins the subtour if it takes edges from both sides, and none that is already removed.
DEVICE bool joins_subtour(i64 kinds) {
    return kinds < ALREADY_REMOVED && kinds >= OUTSIDE && kinds % OUTSIDE > 0;
}
