// Steps that a team takes together. Each gives the same result with one lane as with many.
#pragma once

#include "../common/math.cuh"
#include "../common/random.cuh"

struct Or {
    DEVICE i64 operator()(i64 a, i64 b) const { return a | b; }
};

DEVICE u64 bit(int index) { return 1ULL << index; }
DEVICE int bits_below(u64 set, int index) { return count_wide_bits(set & (bit(index) - 1)); }

// A random member of a set, as a set.
DEVICE u64 one_of(u64 set, Rng& rng) {
    for (int skip = rng.below(count_wide_bits(set)); skip > 0; --skip) set &= set - 1;
    return set & -set;
}

// Calls step(i) for each i from first to end - 1, on some lane. Then all lanes see what it wrote.
template <class Team, class Step>
DEVICE void share(Team team, int first, int end, Step step) {
    ROLLED
    for (int i = first + team.lane(); i < end; i += team.size()) step(i);
    team.sync();
}

template <class Step>
DEVICE void for_each_bit(u64 set, Step step) {
    for (; set; set &= set - 1) step(lowest_wide_bit(set));
}
