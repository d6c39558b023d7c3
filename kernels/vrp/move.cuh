// One ruin-and-recreate move, made by one thread. It removes some stops (ruin.cuh), reinserts them
// (recreate.cuh), and accepts or rejects the result by simulated annealing.
//
// The moves of a batch draw the sizes of their work from a shared generator: how many strings, how
// long, and how many routes to try. So the lanes of a warp do about equal work.
#pragma once

#include "recreate.cuh"
#include "rich_recreate.cuh"
#include "ruin.cuh"

// One move in so many tries all routes, allows infeasible insertions, and never gives up early.
constexpr int THOROUGH_EVERY = 8;
// Each insertion draws one of so many variants. Variant 0 is a blink: it skips the best place.
constexpr int VARIANTS = 64;
// With variants 1 and 2, a move's first stop prefers an unused vehicle.
constexpr int OPENING_VARIANTS = 2;

constexpr int UNASSIGNED_PENALTY = 16;  // each count of a stop's absence counter adds 1
constexpr int MOST_ABSENCES = 4096;     // the cap on a stop's absence counter

// The kinds of accepted move, in the order in which they win a conflict. Inter-route moves are ten
// times as rare as intra-route ones and limit how fast a plan improves, so they rank higher.
enum MoveKind { ASSIGNING, INTER_ROUTE, INTRA_ROUTE, REJECTED };

// What all moves of a batch share.
struct StepParameters {
    Random random;
    double temperature;  // in prices
    int longest_string;
    bool keeps_most;  // see `Ruin`
    Reach reach;
    float prize_weight;
};

struct Move {
    Trial& trial;
    const StepParameters& parameters;
    Rng rng;
    Rng batch_rng = {parameters.random};
    const Plan& plan = trial.plan;
    const PlanState& state = plan.state;
    const Region& region = plan.region;

    i64 threshold = 0;  // the most that the move may add to the energy
    // The penalties of the removed stops that were unassigned, and of those that stay so. Any
    // difference between them outweighs the energy.
    i64 old_penalty = 0, new_penalty = 0;
    bool leaves_out = false;  // whether the move has dealt with any unassigned stop

    // `only_stop` is an unassigned stop to insert without a ruin, or START for a usual move.
    // `warp_rng` gives the same draws to all moves of a warp, so that they read the same tables.
    DEVICE MoveKind run(int only_stop, Rng warp_rng) {
        const bool thorough = batch_rng.below(THOROUGH_EVERY) == 0;
        const Reach reach = thorough || plan.required ? ALL_ROUTES : parameters.reach;
        threshold = (i64)(parameters.temperature * exponential_draw());

        RemovedArrays arrays;
        RemovedCustomers removed(arrays, region, rng);
        if (only_stop) {
            removed.take(only_stop);
        } else {
            const int seed = choose_seed(removed, warp_rng);
            Ruin ruin{trial, removed, rng, batch_rng, parameters.keeps_most};
            if (!ruin.around(seed, parameters.longest_string)) return REJECTED;
        }
        credit_unassigned(removed);
        removed.close();

        u64 variants = batch_rng.random.bits(batch_rng.draws);
        const float factor = parameters.prize_weight *
                             (region.rich.has<PRIZES>() && !only_stop ? prize_factor() : 1);
        for (int done = 0; done < removed.count;
             ++done, variants = variants >> 6 | variants << 58) {
            if (!thorough && is_too_costly()) return REJECTED;
            const int stop = removed.next(), variant = variants % VARIANTS;
            const bool opens = !done && !old_penalty && variant && variant <= OPENING_VARIANTS;
            const Attempt attempt = {reach, thorough, opens, variant == 0};
            if (RICH ? RichRecreate{trial, attempt, rng}.insert(stop, factor)
                     : Recreate{trial, attempt}.insert(stop))
                continue;
            leave_out(stop, new_penalty, 1);
        }
        if (region.rich.has<RELOADS>())
            for_each_bit(trial.touched, [&](int r) { drop_needless_reloads(trial, r); });

        if (RICH && region.rich.is_mixed && new_penalty <= old_penalty && !only_stop)
            for_each_bit(trial.touched, [&](int r) { choose_vehicle(trial, r); });

        if (is_too_costly() || (RICH && (!trial.settle_routes() || is_too_costly())))
            return REJECTED;
        const bool is_inter_route = trial.is_inter_route();
        const bool is_neutral = !trial.change && new_penalty == old_penalty;
        const bool is_idle = is_neutral && (!is_inter_route || trial.opens_a_free_route());
        if (is_idle || (!RICH && !trial.is_feasible())) return REJECTED;
        trial.proposal.claimed = trial.touched | (leaves_out ? bit(UNASSIGNED) : 0);
        return new_penalty < old_penalty ? ASSIGNING : is_inter_route ? INTER_ROUTE : INTRA_ROUTE;
    }

    DEVICE bool is_too_costly() const {
        return new_penalty != old_penalty ? new_penalty > old_penalty : trial.change > threshold;
    }

    // Counts an unassigned stop: an optional one by its prize, and any other by its penalty.
    DEVICE void leave_out(int stop, i64& penalty, int sign) {
        leaves_out = true;
        if (region.is_optional(stop)) {
            trial.change +=
                sign * (i64)(parameters.prize_weight * (double)region.rich_stops[stop].prize);
            return;
        }
        penalty += UNASSIGNED_PENALTY + state.absences[stop];
        if (HAS<PAIRS> && region.rich_stops[stop].follower) penalty += UNASSIGNED_PENALTY;
        if (HAS<PRIZES>) penalty += PRIORITY_WEIGHT * region.rich_stops[stop].priority;
    }

    // Some optional stops pay only together. So a move may insert each at a multiple of its prize.
    DEVICE float prize_factor() {
        const int draw = batch_rng.below(8);
        return draw < 4 ? 1 : draw < 6 ? 1.5f : draw < 7 ? 3 : 1000;
    }

    // Approximately -ln of a uniform draw, since a float's bits grow as its logarithm.
    DEVICE float exponential_draw() {
        const int draw = 1 + rng.below(1 << 24);
        return (float)(bits_of(0x1p24f) - bits_of((float)draw)) * (float)(LN_2 * 0x1p-23);
    }

    // The stop around which to ruin. Half of the moves also pick an unassigned stop, and then
    // mostly ruin near its place or its time window.
    DEVICE int choose_seed(RemovedCustomers& removed, Rng& warp_rng) const {
        const int seed = region.first_stop() + warp_rng.below(region.size - region.first_stop());
        if (!plan.required || warp_rng.below(2)) return seed;
        const int picked = state.unassigned[warp_rng.below(plan.unassigned)];
        const int where = warp_rng.below(3);
        removed.take(picked);
        if (where == 2 && region.constraints.timed) return stop_at_the_time_of(picked, seed);
        return where ? picked : seed;
    }

    // The stop in the route of `other` that is served at about the time of `stop`.
    DEVICE int stop_at_the_time_of(int stop, int other) const {
        if (state.route_of[other] == UNASSIGNED || is_reload(region, other)) return stop;
        const Route& route = plan[state.route_of[other]];
        const int place = plan.rows.route_times(route.row).first_place_after(
            region[stop].segment.ready, route.edges);
        return plan.rows.stops(route.row)[greater(place, 1)];
    }

    // Counts those removed stops that were unassigned before this move.
    DEVICE void credit_unassigned(const RemovedCustomers& removed) {
        ROLLED
        for (int i = 0; plan.unassigned && i < removed.count; ++i) {
            const int stop = RemovedCustomers::stop_of(removed.arrays.keys[i]);
            if (state.route_of[stop] == UNASSIGNED) leave_out(stop, old_penalty, -1);
        }
    }
};
