// An ant walks a tour of a region, along the trails on candidate edges.
#pragma once

#include "population.cuh"

constexpr u16 UNVISITED = 0xffff;

template <class Team>
struct Ant {
    const Team& team;
    const Region& region;
    const Individual& tour;

    DEVICE bool is_unvisited(int node) const { return tour.position[node] == UNVISITED; }

    // A run of fixed edges is entered only at an end.
    DEVICE bool may_enter(int node) const {
        const Links fixed = region.fixed(node);
        const bool inside = (fixed[1] != NO_LINK) & (region.directed | (fixed[0] != NO_LINK));
        return is_unvisited(node) & !inside;
    }

    DEVICE int along_fixed_edge(int node) const {
        const Links fixed = region.fixed(node);
        if (fixed[0] != NO_LINK && is_unvisited(fixed[0])) return fixed[0];
        return fixed[1] != NO_LINK && is_unvisited(fixed[1]) ? fixed[1] : -1;
    }

    // A lane for each candidate. Each draws an exponential time whose rate is its choice
    // information, and the earliest wins. That is the roulette wheel, with no prefix sum.
    DEVICE int by_trails(int node, Random random) const {
        constexpr int NONE = 0x7fffffff;
        const u64 bits = random.bits(0);
        int first = NONE;
        for (int i = team.lane(); i < region.count; i += team.size()) {
            const float draw = (float)(int)(bits >> i * 8 % 57 & 255) + 0.5f;
            const float time = draw / ((512 - draw) * region.choice_info[node * region.count + i]);
            first =
                lesser(first, may_enter(region.near(node, i)) ? (bits_of(time) & ~63) | i : NONE);
        }
        first = team.reduce(first, Min());
        return first == NONE ? -1 : region.near(node, first & 63);
    }

    // The unvisited node that is nearest along the incumbent tour, which is to say in number.
    DEVICE int nearest_in_number(int node) const {
        for (int tried = 0; tried <= region.n; tried += team.size()) {
            const int k = lesser(tried + team.lane(), region.n), apart = (k + 1) / 2;
            int other = k % 2 ? node + apart : node - apart;
            other += other < 0 ? region.n : other >= region.n ? -region.n : 0;
            if (const u32 open = team.ballot(may_enter(other))) {
                return team.from_lane(other, lowest_bit(open));
            }
        }
        return -1;
    }

    // False if every edge is fixed.
    DEVICE bool walk(Random random) const {
        for (int v = team.lane(); v < region.n; v += team.size()) tour.position[v] = UNVISITED;
        team.sync();
        int node = nearest_in_number((int)random.below(region.n, region.n));
        for (int step = 0; node >= 0; ++step) {
            team.sync();
            if (team.lane() == 0) tour.order[step] = node, tour.position[node] = step;
            team.sync();
            if (step + 1 == region.n) return true;
            int next = along_fixed_edge(node);
            if (next < 0) next = by_trails(node, random.branch(step));
            node = next < 0 ? nearest_in_number(node) : next;
        }
        return false;
    }
};
