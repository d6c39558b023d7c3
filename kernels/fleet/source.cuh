// A source is one copy of a region's routes. Its ants go one after another, and it keeps the
// outcome of each as annealing decides.
#pragma once

#include "../common/keys.cuh"
#include "recreate.cuh"
#include "ruin.cuh"

constexpr int THOROUGH_EVERY = 8;  // such an ant tries all routes, and never gives up early
// Of so many insertions, one passes over the best place, and some follow a trail to a route.
constexpr int WHIMS = 64, FOLLOWING = 2;
constexpr i64 ABSENCE = 1LL << 44;  // what an absent stop costs: more than any plan's length

// Less is better, in this order.
struct Standing {
    i64 absent;
    i64 first;
    i64 second;

    DEVICE bool beats(const Standing& other) const {
        if (absent != other.absent) return absent < other.absent;
        return first != other.first ? first < other.first : second < other.second;
    }
};

// What one team works on.
struct Desk {
    Garage garage;
    Hand hand;
    u32 keys[MOST_REMOVED];
    u16 queue[MOST_REMOVED];   // the hand, in order
    u16 left[MOST_REMOVED];    // those for which the ant found no place
    u16 absent[MOST_NODES];    // before this ant
    u16 absences[MOST_NODES];  // how often each has been left
};

struct Climate {
    double temperature;  // in prices
    int insists;         // whether a stop costs more the more often it has been left
    int longest;         // whether the longest route is the objective
};

template <class Team>
struct Source {
    Routes<Team> routes;
    Desk& desk;
    const Climate& climate;
    const Team team = routes.team;
    const Region& region = routes.region;
    const i64 weight = climate.longest ? 2 * region.extent.vehicles : 0;
    int absent = 0, longest_string = 1;
    i64 longest = 0;
    u64 unnoted = 0;  // the routes that differ from the best plan's
    Standing best = {ENDLESS, 0, 0};

    DEVICE Standing standing() const {
        return {absent, weight ? longest : routes.total, routes.total};
    }
    DEVICE i64 energy() const { return routes.total + weight * longest; }
    DEVICE i64 penalty(int stop) const { return ABSENCE + ABSENCE / 16 * desk.absences[stop]; }

    DEVICE void begin() {
        share(team, 0, region.size, [&](int stop) {
            desk.hand.holds[stop] = 0, desk.absences[stop] = 0, desk.garage.place_of[stop] = 0;
        });
        routes.take_over();
        unnoted = bit(region.extent.vehicles) - 1, longest = routes.longest();
        const int placed = region.first_of(region.extent.routes) - FIRST_STOP;
        longest_string =
            greater(1, lesser(placed / greater(region.extent.routes, 1), LONGEST_STRING));
        list_absent();
        note_if_best();
    }

    DEVICE void send_ant(Dice dice) {
        const i64 total = routes.total;
        const bool thorough = dice.below(THOROUGH_EVERY) == 0;
        i64 bar = energy() - (i64)(climate.temperature * logarithm(dice.fraction()));

        Ruin<Team> ruin{routes, desk.hand, dice};
        int seed;
        do {
            seed = FIRST_STOP + dice.below(region.size - FIRST_STOP);
        } while (dice.below(255) >= region[seed].appeal);
        if (absent && dice.below(2)) {
            const int wanted = desk.absent[dice.below(absent)];
            ruin.take(wanted);
            if (dice.below(2)) seed = wanted;
        }
        ruin.around(seed, longest_string);
        const i64 owed = line_up(ruin.count, dice);
        bar += owed;

        const Recreate<Team> recreate{routes, thorough ? -FIXED : BARRED / 2, longest, weight};
        int left = 0, done = 0;
        for (; done < ruin.count && (thorough || routes.total <= bar); ++done) {
            const int stop = desk.queue[done];
            u64 among = recreate.routes_with_room(stop, thorough || weight || absent);
            const int whim = dice.below(WHIMS);
            const u64 guided = among & bit(desk.garage.route_of[region[stop].guide]);
            if (whim >= WHIMS - FOLLOWING && guided) among = guided;
            const Bid bid = recreate.choose(stop, among, whim == 0);
            if (bid.found()) {
                routes.insert(bid.route(), bid.place(), stop);
            } else {
                bar -= penalty(stop);
                alone(team, [&] { desk.left[left] = (u16)stop; });
                ++left;
            }
        }

        const i64 now_longest = weight ? routes.longest() : 0;
        if (done == ruin.count && routes.total + weight * now_longest <= bar &&
            routes.keep_the_rules()) {
            unnoted |= routes.touched, longest = now_longest;
            routes.keep();
            share(team, 0, left, [&](int i) { desk.garage.route_of[desk.left[i]] = ABSENT; });
            if (owed || left) list_absent();
            note_if_best();
        } else {
            routes.undo(total);
        }
        if (absent && climate.insists) {
            const int stop = desk.absent[dice.below(absent)];
            alone(team, [&] { desk.absences[stop] += desk.absences[stop] < 4096; });
        }
    }

    // Empties the hand into the queue. Returns the penalties of those that were absent.
    DEVICE i64 line_up(int count, Dice& dice) {
        const int draw = dice.below(region.rules.timed ? 14 : 11);
        const int order = draw < 4    ? SHUFFLED
                          : draw < 8  ? HEAVY_FIRST
                          : draw < 10 ? FAR_FIRST
                          : draw < 11 ? NEAR_FIRST
                                      : URGENT_FIRST;
        const u32 salt = (u32)dice.below(1 << 30);
        i64 owed = 0;
        share(team, 0, MOST_REMOVED, [&](int i) { desk.keys[i] = ~0u; });
        share(team, 0, count, [&](int i) {
            const int stop = desk.hand.stops[i];
            desk.hand.holds[stop] = false;
            desk.keys[i] = order == SHUFFLED ? (scrambled(salt + stop) & KEY_BITS) | stop
                                             : region[stop].keys[order];
            if (absent && desk.garage.route_of[stop] == ABSENT) owed += penalty(stop);
        });
        share(team, 0, count, [&](int i) {
            int rank = 0;
            for (int j = 0; j < MOST_REMOVED; ++j) rank += desk.keys[j] < desk.keys[i];
            desk.queue[rank] = desk.hand.stops[i];
        });
        return absent ? team.reduce(owed, Sum()) : 0;
    }

    DEVICE void list_absent() {
        absent = append(
            team, desk.absent, 0, FIRST_STOP, region.size, [](int stop) { return stop; },
            [&](int stop) { return desk.garage.route_of[stop] == ABSENT; });
    }

    DEVICE void note_if_best() {
        if (!standing().beats(best)) return;
        routes.note_as_best(unnoted);
        best = standing(), unnoted = 0;
    }
};
