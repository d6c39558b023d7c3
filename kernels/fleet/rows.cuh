// Two loops that an ant runs for every insertion. A warp's lanes share them. On the CPU vectors do,
// a whole block at a time, since the end of a short loop is a jump that no processor foresees.
#pragma once

#include "team.cuh"

constexpr int ROW_BLOCK = 16;  // entries, by which a row may be read and written beyond its end

#if ON_GPU

// Copies entries of two arrays, from the last to the first, so they may move up in their own rows.
template <class Team>
DEVICE void move_up(Team team, u16* stops, int* prices, const u16* old_stops, const int* old_prices,
                    int count) {
    ROLLED
    for (; count > 0; count -= team.size()) {
        const int i = count - 1 - team.lane();
        const int stop = i >= 0 ? old_stops[i] : 0, price = i >= 0 ? old_prices[i] : 0;
        team.sync();
        if (i >= 0) stops[i] = (u16)stop, prices[i] = price;
    }
    team.sync();
}

// Bit i says whether values[i] is at least `least`. There is room for 64, and the rest are less.
template <class Team>
DEVICE u64 at_least(Team team, const int* values, int count, int least) {
    u64 found = 0;
    ROLLED
    for (int i = 0; i < count; i += team.size()) {
        found |= (u64)team.ballot(values[i + team.lane()] >= least) << i;
    }
    return found;
}

#else

typedef int Ints __attribute__((vector_size(4 * VECTOR)));

struct StopBlock {
    Ints parts[ROW_BLOCK / VECTOR / 2];
};

DEVICE void move_up(Team, u16* stops, int* prices, const u16* old_stops, const int* old_prices,
                    int count) {
    for (int i = (count - 1) & -ROW_BLOCK; i >= 0; i -= ROW_BLOCK) {
        const StopBlock block = load<StopBlock>(old_stops + i);
        __builtin_memcpy(stops + i, &block, sizeof block);
        for (int v = i + ROW_BLOCK - VECTOR; v >= i; v -= VECTOR) {
            const Ints some = load<Ints>(old_prices + v);
            __builtin_memcpy(prices + v, &some, sizeof some);
        }
    }
}

DEVICE u64 at_least(Team, const int* values, int count, int least) {
    u64 found = 0;
    for (int i = 0; i < count; i += VECTOR)
        found |= (u64)lane_bits(load<Ints>(values + i) >= least) << i;
    return found;
}

#endif
