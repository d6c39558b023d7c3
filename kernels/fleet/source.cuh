// A source is one copy of a region's routes. Its ants go one after another, and it keeps the
// outcome of each as annealing decides.
#pragma once

#include "../common/keys.cuh"
#include "recreate.cuh"
#include "ruin.cuh"

constexpr int THOROUGH_EVERY = 8;  // such an ant tries all routes, and never gives up early
// Now and then an ant does not take the best place. Of so many insertions, one passes over it,
constexpr int WHIMS = 64;
constexpr int FOLLOWING = 2;  // these follow a trail to a route,
constexpr int OPENING = 2;    // and these, if the ant's first, take an unused vehicle

constexpr i64 ABSENCE = 1LL << 44;   // what an absent stop costs: more than any plan's length
constexpr int MOST_ABSENCES = 4096;  // that add to it, a sixteenth each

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
    Objective objective;
};

template <class Team>
struct Source {
    Routes<Team> routes;
    Desk& desk;
    const Climate& climate;
    const Team team = routes.team;
    const Region& region = routes.region;
    int absent = 0;
    int untried = 0;  // of those, by an ant that only inserts
    int longest_string = 1;
    u64 unnoted = 0;  // the routes that differ from the best plan's
    Standing best = {ENDLESS, 0, 0};

    DEVICE Standing standing() const {
        if (!climate.objective.weight) return {absent, routes.energy, 0};
        return {absent, routes.lengths(Max()), routes.lengths(Sum())};
    }
    DEVICE i64 penalty(int stop) const { return ABSENCE + ABSENCE / 16 * desk.absences[stop]; }

    DEVICE void begin() {
        share(team, 0, region.size, [&](int stop) {
            desk.hand.holds[stop] = 0, desk.absences[stop] = 0, desk.garage.place_of[stop] = 0;
        });
        routes.take_over();
        unnoted = bit(region.extent.vehicles) - 1;
        const int placed = region.first_of(region.extent.routes) - FIRST_STOP;
        longest_string =
            greater(1, lesser(placed / greater(region.extent.routes, 1), LONGEST_STRING));
        list_absent();
        untried = absent;
        note_if_best();
    }

    DEVICE void send_ant(Dice dice) {
        const i64 energy = routes.energy;
        const bool thorough = dice.below(THOROUGH_EVERY) == 0;
        i64 bar = energy - (i64)(climate.temperature * logarithm(dice.fraction()));

        Ruin<Team> ruin{routes, desk.hand, dice};
        if (untried) {  // An ant that places a stop is kept at any length, so it begins gently.
            ruin.take(desk.absent[--untried]);
        } else {
            const int seed = choose_seed(ruin, dice);
            ruin.around(seed, longest_string);
        }
        const i64 owed = line_up(ruin.count, dice);
        bar += owed;

        const Recreate<Team> recreate{routes, thorough};
        int left = 0, done = 0;
        for (; done < ruin.count && (thorough || routes.energy <= bar); ++done) {
            const int stop = desk.queue[done];
            const int whim = dice.below(WHIMS);
            const u64 able = recreate.routes_with_room(stop, thorough || absent);
            const u64 wanted = able & fancied(stop, whim, !done && !owed);
            const Bid bid = recreate.choose(stop, wanted ? wanted : able, whim == 0);
            if (bid.found()) {
                routes.insert(bid.route(), bid.place(), stop);
            } else {
                bar -= penalty(stop);
                alone(team, [&] { desk.left[left] = (u16)stop; });
                ++left;
            }
        }

        if (done == ruin.count && routes.energy <= bar && routes.keep_the_rules()) {
            unnoted |= routes.touched;
            routes.keep();
            share(team, 0, left, [&](int i) { desk.garage.route_of[desk.left[i]] = ABSENT; });
            if (owed || left) list_absent();
            note_if_best();
        } else {
            routes.undo(energy);
        }
        if (absent && climate.insists) {
            const int stop = desk.absent[dice.below(absent)];
            alone(team, [&] { desk.absences[stop] += desk.absences[stop] < MOST_ABSENCES; });
        }
    }

    // The routes that a whim puts before all others.
    DEVICE u64 fancied(int stop, int whim, bool may_open) const {
        if (may_open && whim && whim <= OPENING) return routes.empty & ~routes.touched;
        return whim >= WHIMS - FOLLOWING ? bit(desk.garage.route_of[region[stop].guide]) : 0;
    }

    // Half of the ants also take an absent stop, and mostly make room where or when it is due.
    DEVICE int choose_seed(Ruin<Team>& ruin, Dice& dice) const {
        const int seed = appealing_stop(dice);
        if (!absent || dice.below(2)) return seed;
        const int wanted = desk.absent[dice.below(absent)], where = dice.below(3);
        ruin.take(wanted);
        if (where == 2 && region.rules.timed) return stop_at_the_time_of(wanted, seed);
        return where ? wanted : seed;
    }

    DEVICE int appealing_stop(Dice& dice) const {
        for (;;) {
            const int stop = FIRST_STOP + dice.below(region.size - FIRST_STOP);
            if (dice.below(255) < region[stop].appeal) return stop;
        }
    }

    // In the route of another stop.
    DEVICE int stop_at_the_time_of(int stop, int other) const {
        if (desk.garage.route_of[other] == ABSENT) return stop;
        const Route& route = routes[desk.garage.route_of[other]];
        const int place =
            routes.clocks(route.row).first_place_after(region[stop].span.ready, route.edges);
        return routes.stops(route.row)[greater(place, 1)];
    }

    // Empties the hand into the queue. Returns the penalties of those that were absent.
    DEVICE i64 line_up(int count, Dice& dice) {
        // The odds of the orders are those of Christiaens and Vanden Berghe, and one for windows.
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
        const Standing now = standing();
        if (!now.beats(best)) return;
        routes.note_as_best(unnoted);
        best = now, unnoted = 0;
    }
};
