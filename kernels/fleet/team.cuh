// Steps that a team takes together. Each gives the same result with one lane as with 32.
#pragma once

#include "../common/math.cuh"

// On a warp most loops here run once, so to unroll them only costs registers. On the CPU a lambda
// that stays a call forces all that it captures into memory.
#if ON_GPU
#define ROLLED _Pragma("unroll 1")
#define INLINING
#else
#define ROLLED
#define INLINING __attribute__((flatten, noinline))
#endif

struct Or {
    DEVICE u64 operator()(u64 a, u64 b) const { return a | b; }
};

DEVICE u64 bit(int index) { return 1ULL << index; }

// Calls step(i) for each i from first to end - 1, on some lane. Then all lanes see what it wrote.
template <class Team, class Step>
DEVICE void share(Team team, int first, int end, Step step) {
    ROLLED
    for (int i = first + team.lane(); i < end; i += team.size()) step(i);
    team.sync();
}

// For changes to what all lanes read.
template <class Team, class Step>
DEVICE void alone(Team team, Step step) {
    team.sync();
    if (team.lane() == 0) step();
    team.sync();
}

// Appends to a list of `count` entries each value(i) that is wanted, and returns the new count.
// The list needs room for one more.
template <class Team, class Value, class Wanted>
DEVICE int append(Team team, u16* list, int count, int first, int end, Value value, Wanted wanted) {
    ROLLED
    for (; first < end; first += team.size()) {
        const int i = first + team.lane(), entry = value(lesser(i, end - 1));
        const bool keep = i < end && wanted(entry);
        const u32 keeping = team.ballot(keep);
        if (keep || team.size() == 1) {  // a lone lane is quicker without the branch
            list[count + count_bits(keeping & ((1u << team.lane()) - 1))] = (u16)entry;
        }
        count += count_bits(keeping);
    }
    team.sync();
    return count;
}

template <class Step>
DEVICE void for_each_bit(u64 set, Step step) {
    for (; set; set &= set - 1) step(lowest_wide_bit(set));
}
