// What steers patch ants: trails on candidate edges, and counts of the ants at each node.
#pragma once

#include "../common/random.cuh"
#include "../improve/neighbours.cuh"

// Deposits, by what an ant came back with.
constexpr u32 FOR_A_GAIN = 4, FOR_A_NEAR_MISS = 1;

// Ants read only odds and appeals, and add only to laid and tallies, with integer atomics.
// refresh_trails moves the one into the other between iterations.
struct Trails {
    float* odds;     // [runs][n][count]: running sums of the candidates' probabilities
    float* appeals;  // [runs][n]: of a node as a place to start
    u32* laid;       // [runs][n][count]
    u32* tallies;    // [runs][n][2]: the ants that began there lately, and those that found nothing

    DEVICE int step(const Neighbours& neighbours, i64 first_row, int from, Dice& dice) const {
        const float* through = odds + (first_row + from) * neighbours.count;
        const float x = (float)dice.fraction();
        int column = 0;
        for (int c = 0; c < neighbours.count - 1; ++c) column += through[c] < x;
        return neighbours.node(from, column);
    }

    DEVICE void lay(const Neighbours& neighbours, i64 first_row, int from, int to,
                    u32 amount) const {
        for (int c = 0; c < neighbours.count; ++c) {
            if (neighbours.node(from, c) == to) {
                atomic_add(laid + (first_row + from) * neighbours.count + c, amount);
            }
        }
    }

    DEVICE void tally(i64 row, bool found_nothing) const {
        atomic_add(tallies + 2 * row, 1);
        if (found_nothing) atomic_add(tallies + 2 * row + 1, 1);
    }
};

// The scale of the choices at a node, which temperatures are measured in.
DEVICE double spread(const Neighbours& neighbours, int node) {
    const int middle = lesser(3, neighbours.count - 1);
    return (double)(neighbours.cost(node, middle) - neighbours.cost(node, 0));
}
