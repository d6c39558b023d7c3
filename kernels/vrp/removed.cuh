// The customers that a move has removed, and the order in which it reinserts them.
#pragma once

#include "../common/keys.cuh"
#include "../common/random.cuh"
#include "region.cuh"
#include "rows.cuh"

constexpr int MOST_REMOVED = 32;
// How many keys beyond the last are read. The CPU reads all, in vectors and without a branch.
constexpr int OVERREAD = ON_GPU ? UNROLL : MOST_REMOVED;

// The arrays have a struct of their own, since on a GPU a struct with an array cannot stay in
// registers.
struct RemovedArrays {
    u32 keys[MOST_REMOVED + OVERREAD];  // sort keys, with the stop in the low bits
    u32 held[MOST_NODES / 32];          // a bit for each stop
};

struct RemovedCustomers {
    RemovedArrays& arrays;
    const Region& region;
    int order;
    u32 salt;
    int count = 0;
    u32 least = 0;  // no key that is still to come is below this

    DEVICE RemovedCustomers(RemovedArrays& arrays, const Region& region, Rng& rng)
        : arrays(arrays), region(region) {
        // The orders have Christiaens and Vanden Berghe's odds. Time windows add URGENT_FIRST.
        const int draw = rng.below(region.constraints.timed ? 14 : 11);
        order = draw < 4    ? SHUFFLED
                : draw < 8  ? HEAVY_FIRST
                : draw < 10 ? FAR_FIRST
                : draw < 11 ? NEAR_FIRST
                            : URGENT_FIRST;
        if (region.rich.has<PRIZES>() && !rng.below(3)) order = VALUABLE_FIRST;
        salt = order == SHUFFLED ? (u32)rng.below(1 << 30) : 0;
        for (u32& word : arrays.held) word = 0;
    }

    DEVICE static int stop_of(u32 key) { return key & ~KEY_BITS; }
    DEVICE bool lists(int stop) const { return arrays.held[stop >> 5] >> (stop & 31) & 1; }

    // Only a pair's pickup is listed. Both halves have its key.
    DEVICE bool holds(int stop) const {
        return lists(HAS<PAIRS> ? region.rich_stops[stop].leader : stop);
    }

    // The stop's sort key, or PINNED if it may not be removed.
    DEVICE u32 key_of(int stop) const {
        const u32 key = region[stop].keys[order], shuffled = order == SHUFFLED ? KEY_BITS : 0;
        return key | (scrambled(salt + stop) >> 1 & shuffled);
    }

    DEVICE void take(int stop) { take_by_key(key_of(stop)); }
    DEVICE void take_by_key(u32 key) {
        const int stop = stop_of(key);
        const u32 takes = (key != PINNED) & !lists(stop) & (count < MOST_REMOVED);
        arrays.keys[count] = key, count += takes;
        arrays.held[stop >> 5] |= takes << (stop & 31);
    }

    // Call this after the last `take` and before the first `next`.
    DEVICE void close() {
        unrolled<OVERREAD>([&](int k) { arrays.keys[count + k] = PINNED; });
    }

    DEVICE int next() {
        u32 ahead = PINNED;  // keys below `least` wrap round to large numbers, and so lose
        for (int i = 0; i < (ON_GPU ? count : MOST_REMOVED); i += UNROLL) {
            unrolled([&](int k) { ahead = lesser(ahead, arrays.keys[i + k] - least); });
        }
        least += ahead + 1;
        return stop_of(least - 1);
    }
};
