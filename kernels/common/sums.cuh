// Sums of unequal lengths, one for each lane, whose terms the lanes of a warp share out evenly.
//
//     terms   a a a a a a b d d        lane a has six terms, and lane c none
//     lanes   a b c d a b c d a
#pragma once

#include "math.cuh"

// Returns the sum of term(this lane, i) for i below `count`. Any lane may be the one to call it.
template <class Team, class Term>
DEVICE i64 shared_sum(const Team& team, int count, Term term) {
    u64 sum = 0;  // the running sums over several lanes' terms may wrap round
    if (team.size() == 1) {
        for (int i = 0; i < count; ++i) sum += term(0, i);
        return sum;
    }
    const int first = team.sum_before(count), all = team.from_lane(first + count, team.size() - 1);
    for (int base = 0; base < all; base += team.size()) {
        const int at = base + team.lane();
        int owner = 0;
        for (int gap = team.size() / 2; gap > 0; gap /= 2) {
            owner += team.from_lane(first, owner + gap) <= at ? gap : 0;
        }
        const int i = at - team.from_lane(first, owner);
        const u64 value = at < all ? term(owner, i) : 0, before = team.sum_before(value);
        const int low = greater(first - base, 0), high = lesser(first + count - base, team.size());
        const bool has_terms = low < high;
        const u64 through = team.from_lane(before + value, has_terms ? high - 1 : 0);
        const u64 ahead = team.from_lane(before, has_terms ? low : 0);
        sum += has_terms ? through - ahead : 0;
    }
    return sum;
}
