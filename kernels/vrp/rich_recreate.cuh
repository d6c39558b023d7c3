// The recreate phase for a rich fleet: it chooses the routes that rich_insertion.cuh searches.
#pragma once

#include "recreate.cuh"
#include "reloads.cuh"
#include "rich_insertion.cuh"

struct RichRecreate {
    Trial& trial;
    const Attempt attempt;
    Rng& rng;
    const Plan& plan = trial.plan;
    const Region& region = trial.region;

    // Returns whether it found a place. An optional stop may cost its prize times `prize_factor`.
    DEVICE bool insert(int stop, float prize_factor) const {
        const bool is_optional = region.is_optional(stop);
        const float most =
            is_optional && !attempt.opens
                ? lesser((float)(region.rich_stops[stop].prize + 1) * prize_factor, ANY_COST)
                : ANY_COST;
        const bool has_row = trial.spare_rows() > 0;
        const u64 unused = has_row ? unused_of_each_kind() : 0;
        const u64 used = has_row ? ~plan.empty & (bit(region.extent.vehicles) - 1) : 0;
        const u64 near = attempt.reach == ALL_ROUTES ? used : used & routes_near(plan, stop);
        u64 among = attempt.opens ? one_of(unused, rng) : 0, tried = 0;
        Placement best = {most};
        // Until it finds a place, it tries one random unused vehicle if the attempt `opens`, then
        // the touched, near and unused routes, and then for a required stop all others.
        for (int turn = !among; turn < 3 && !best.found(); ++turn, tried |= among) {
            if (turn)
                among = ~tried & (turn == 1     ? trial.touched | near | unused
                                  : is_optional ? 0
                                                : used);
            best = cheapest(stop, among, most, {});
            if (!attempt.blinks || !best.found()) continue;
            const Placement next = cheapest(stop, among, most, best);
            if (next.found()) best = next;
        }
        if (best.found()) apply(best);
        return best.found() || (may_need_a_trip(stop) && insert_on_a_new_trip(stop, used, most));
    }

    // Whether it is a pair that has a release time, or a demand from the depot.
    DEVICE bool may_need_a_trip(int stop) const {
        const RichStop& own = region.rich_stops[stop];
        if (!HAS<PAIRS> || !region.rich.has<RELOADS>() || !own.follower) return false;
        bool found = own.release || region.rich_stops[own.follower].release;
        for (int d = 0; d < region.rich.dimensions; ++d)
            found |= region.loads(stop)[d].delivery > 0;
        return found;
    }

    // An `Edit` has no room for both a pair and a reload. So one of these routes first gets an
    // empty trip at its start or end, which it loses again if the pair does not fit.
    OUTLINE bool insert_on_a_new_trip(int stop, u64 among, float most) const {
        u64 able = 0;
        for_each_bit(among, [&](int r) {
            const RichRoute route{trial.rows, trial[r]};
            const bool may_serve = region.rich_stops[stop].vehicles & bit(trial[r].vehicle);
            able |= (u64)(may_serve && route.vehicle.reloads && route.may_reload()) << r;
        });
        if (!able) return false;
        const int r = lowest_wide_bit(one_of(able, rng));
        const int depot = lowest_wide_bit(one_of(region.vehicles[trial[r].vehicle].reloads, rng));
        trial.insert(r, {depot, rng.below(2) ? 0 : trial[r].edges - 1});
        const Placement best = cheapest(stop, bit(r), most, {});
        if (best.found()) apply(best);
        drop_empty_trips(trial, r);
        trial.measure(r);
        return best.found();
    }

    DEVICE void apply(const Placement& best) const {
        const int r = best.route, p = best.edit.first_place;
        const bool is_own = trial.touched & bit(r);
        if (!best.is_simple || !is_own || trial.own(r).edges == 1)
            return trial.insert(r, best.edit);
        Route& route = trial.own(r);
        if (RichRoute{trial.rows, route}.totals[IS_FAULTY]) return trial.insert(r, best.edit);
        const Row<u16> list = trial.rows.stops(route.row);
        const Row<Price> price = trial.rows.prices(route.row);
        move_up(list + (p + 2), price + (p + 2), list + (p + 1), price + (p + 1),
                route.edges++ - p);
        list[p + 1] = (u16)best.edit.first;
        trial.change -= plan.route_cost(route.cost);
        route = RichRoute{trial.rows, route}.measured_after(p, best.added);
        trial.change += plan.route_cost(route.cost);
    }

    DEVICE u64 unused_of_each_kind() const {
        u64 found = 0, kinds = 0;
        for_each_bit(trial.unused(), [&](int r) {
            const u64 kind = bit(region.vehicles[plan[r].vehicle].kind);
            found |= (u64) !(kinds & kind) << r, kinds |= kind;
        });
        return found;
    }

    // Schedules are slow to check, and the place that seems cheapest usually has one. Only if it
    // has none is the search repeated, with a check at each place that would be the best so far.
    DEVICE Placement cheapest(int stop, u64 among, float most, const Placement& skipped) const {
        for (bool checks_schedules = false;; checks_schedules = true) {
            const Placement best = search(stop, among, most, skipped, checks_schedules);
            if (!best.is_unsure || has_schedule(trial.rows, trial[best.route], best.edit))
                return best;
        }
    }

    OUTLINE Placement search(int stop, u64 among, float most, const Placement& skipped,
                             bool checks_schedules) const {
        Placement best = {most};
        const i64 demand = region[stop].demand;
        const RichStop& own = region.rich_stops[stop];
        const u64 vehicles =
            own.vehicles &
            (HAS<PAIRS> && own.follower ? region.rich_stops[own.follower].vehicles : ~0ULL);
        // The touched routes go first: they have gaps, and a cheap place rules out many others.
        for (u64 part = among & trial.touched, rest = among & ~part; part | rest;
             part = rest, rest = 0) {
            for_each_bit(part, [&](int r) INLINED {
                const Route& route = trial[r];
                if (route.residual_capacity < demand || !(vehicles & bit(route.vehicle))) return;
                const RichRoute rich{trial.rows, route};
                RichInsertion{rich,
                              r,
                              stop,
                              plan.route_cost,
                              attempt.allow_infeasible,
                              checks_schedules,
                              r == skipped.route ? skipped.edit.first_place : -1,
                              best}
                    .search();
            });
        }
        return best;
    }
};
