// The first half of an ant: it takes strings of stops out of a few routes that pass one spot, as
// in Christiaens and Vanden Berghe's slack induction by string removals.
//
// It may then cross two of the gaps, which no number of insertions would do to long routes:
//
//     a1 ->   -> a2        a1 -> b2        a1 -> b1, backward       in one route, the stretch
//     b1 ->   -> b2        b1 -> a2        a2, backward -> b2       between the gaps turns round
#pragma once

#include "../common/random.cuh"
#include "routes.cuh"

constexpr int USUAL_REMOVED = 10;   // more leave deeper hollows, in fewer ants
constexpr int LONGEST_STRING = 10;  // longer ones leave fewer routes to trade between
constexpr int CROSSING_EVERY = 10;  // ants, of those that begin empty-handed
constexpr int MOST_REMOVED = 32;
constexpr int LONG_ROUTE = 3 * LONGEST_STRING;  // edges, from which it may lose several strings

// The stops that an ant has in hand.
struct Hand {
    u16 stops[MOST_REMOVED + 1];
    u8 holds[MOST_NODES];
    int staying[MOST_VEHICLES];  // the stops that are left in a route's other row
    u16 crossed[MOST_NODES];     // two routes, while they are put together
};

template <class Team>
struct Ruin {
    struct Gap {
        int route, place;  // of a stop that was in it
    };

    Routes<Team>& routes;
    Hand& hand;
    Dice& dice;
    const Team team = routes.team;
    const Region& region = routes.region;
    const Garage& garage = routes.garage;
    int count = 0;

    template <class Value>
    DEVICE void take(int offered, Value value) {
        const int before = count;
        count = append(team, hand.stops, count, 0, lesser(offered, MOST_REMOVED - count), value,
                       [&](int stop) { return !(hand.holds[stop] | region[stop].pinned); });
        share(team, before, count, [&](int i) { hand.holds[hand.stops[i]] = true; });
    }

    DEVICE void take(int stop) {
        if (hand.holds[stop] || count == MOST_REMOVED) return;
        alone(team, [&] { hand.stops[count] = (u16)stop, hand.holds[stop] = true; });
        ++count;
    }

    DEVICE void around(int seed, int longest) {
        // So many take about USUAL_REMOVED stops. The bound is in sixteenths.
        const int strings = 1 + dice.below(16 * 4 * USUAL_REMOVED / (1 + longest) - 16) / 16;
        const bool crosses = !count && !dice.below(CROSSING_EVERY);
        Gap first = {}, latest = {ABSENT, 0};
        u64 ruined = 0;
        int cut = 0;
        for (int k = -1; k < MOST_NEIGHBOURS && cut < strings; ++k) {
            const int stop = k < 0 ? seed : region.near(seed)[k];
            const Gap gap = {garage.route_of[stop], garage.place_of[stop]};
            if (gap.route == ABSENT) {
                if (count < USUAL_REMOVED) take(stop);
            } else if (!(ruined & bit(gap.route)) ||
                       (is_apart(gap, first) && is_apart(gap, latest))) {
                take_string(gap, longest);
                ruined |= bit(gap.route), latest = gap;
                if (!cut++) first = gap;
            }
        }
        for_each_bit(ruined, [&](int r) { close_gaps(r); });
        if (cut > 1 && crosses) cross(closed(first), closed(latest));
        for_each_bit(ruined, [&](int r) { routes.measure(r, hand.staying[r] + 1); });
    }

    DEVICE bool is_apart(Gap gap, Gap other) const {
        const int between = gap.place - other.place;
        return garage.kept[gap.route].edges >= LONG_ROUTE &&
               (gap.route != other.route || greater(between, -between) > LONGEST_STRING);
    }

    // Half of the strings are split: they spare some stops in their middle.
    DEVICE void take_string(Gap at, int longest) {
        const Route& route = garage.kept[at.route];
        const int size = route.edges - 1, length = 1 + dice.below(lesser(size, longest));
        const bool splits = length > 1 && length < size && dice.below(2);
        const int spared = splits ? 1 + dice.below(lesser(size - length, LONG_ROUTE)) : 0;
        const int whole = length + spared, lowest = greater(1, at.place - whole + 1);
        const int first = lowest + dice.below(lesser(at.place, size - whole + 1) - lowest + 1);
        const int before = splits ? 1 + dice.below(length - 1) : length;
        const u16* stops = routes.stops(route.row) + first;
        take(length, [&](int i) { return stops[i < before ? i : i + spared]; });
    }

    // The gap with the number of stops that stay before it.
    DEVICE Gap closed(Gap gap) const {
        const u16* stops = routes.stops(garage.kept[gap.route].row);
        int staying = 0;
        share(team, 1, gap.place, [&](int p) { staying += !hand.holds[stops[p]]; });
        return {gap.route, team.reduce(staying, Sum())};
    }

    DEVICE void close_gaps(int r) {
        const Route& route = garage.kept[r];
        const u16* stops = routes.stops(route.row);
        const int staying = append(
            team, routes.stops(route.row ^ 1), 0, 0, route.edges + 1,
            [&](int p) { return stops[p]; }, [&](int stop) { return !hand.holds[stop]; });
        alone(team, [&] { hand.staying[r] = staying - 2; });
    }

    // With the two routes' stops in one list, the gaps are at `low` and `high`.
    DEVICE void cross(Gap a, Gap b) {
        u16 *one = routes.stops(routes.other_row(a.route)),
            *two = routes.stops(routes.other_row(b.route));
        const bool same = a.route == b.route;
        const bool turns = region.rules.reversible && (same || dice.below(2));
        if ((same && !turns) || region.price(one[a.place], one[a.place + 1]) == FIXED ||
            region.price(two[b.place], two[b.place + 1]) == FIXED) {
            return;
        }
        const int joint = same ? 0 : hand.staying[a.route], end = joint + hand.staying[b.route];
        const int low = lesser(a.place, joint + b.place), high = greater(a.place, joint + b.place);
        const int middle = same ? 0 : low + (turns ? high - joint : end - high);
        const auto origin = [&](int i) {
            if (turns || i < low) return i < low || i >= high ? i : low + high - 1 - i;
            if (i < middle) return high + i - low;
            return i - middle < b.place ? joint + i - middle : low + i - middle - b.place;
        };
        i64 first_load = 0, second_load = 0;
        share(team, 0, end, [&](int i) {
            const int from = origin(i), stop = from < joint ? one[1 + from] : two[1 + from - joint];
            hand.crossed[i] = (u16)stop;
            (i < middle ? first_load : second_load) += region[stop].demand;
        });
        const i64 load = greater(team.reduce(first_load, Sum()), team.reduce(second_load, Sum()));
        if (load > region.rules.capacity) return;
        share(team, 0, end,
              [&](int i) { (i < middle ? one[1 + i] : two[1 + i - middle]) = hand.crossed[i]; });
        alone(team, [&] {
            if (!same) one[1 + middle] = END, hand.staying[a.route] = middle;
            two[1 + end - middle] = END, hand.staying[b.route] = end - middle;
        });
    }
};
