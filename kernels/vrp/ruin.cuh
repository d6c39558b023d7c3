// The ruin phase of a move: adjacent string removal, as in SISR. It removes strings of consecutive
// stops from a few routes that pass near one seed stop.
//
// It may then reconnect two of the gaps by 2-opt* or 2-opt, which insertions alone would hardly do
// to long routes:
//
//     a1 ->   -> a2        a1 -> b2        a1 -> b1, backward       in one route, the stretch
//     b1 ->   -> b2        b1 -> a2        a2, backward -> b2       between the gaps turns round
#pragma once

#include "../common/random.cuh"
#include "reloads.cuh"
#include "removed.cuh"
#include "vehicle_exchange.cuh"

constexpr int USUAL_REMOVED = 10;   // removing more escapes deeper optima, but makes moves slower
constexpr int LONGEST_STRING = 10;  // longer strings would ruin fewer routes
constexpr int LONG_ROUTE = 3 * LONGEST_STRING;  // with so many edges, it may lose several strings
// One move in so many reconnects two gaps, of those that pick no unassigned stop. Routes of more
// than twice LONGEST_STRING stops need it more often, since it alone moves many stops at once.
constexpr int TWO_OPT_EVERY = 10, LONG_TWO_OPT_EVERY = 3;

// A draw below VARIATIONS says what else a rich fleet's ruin does to its first route: empty it,
// join another to it, split it, or exchange its vehicle. From PLAIN_RUIN on, it does none of these.
constexpr int EMPTY = 0, MERGE = 1, SPLIT = 2, EXCHANGE = 3, PLAIN_RUIN = 7, VARIATIONS = 32;

struct Ruin {
    struct Gap {
        int route, place;  // of one of the removed stops
    };

    Trial& trial;
    RemovedCustomers& removed;
    Rng& rng;
    Rng& batch_rng;         // gives the same draws to the whole batch
    const bool keeps_most;  // whether a split string keeps all the stops that it may
    const Plan& plan = trial.plan;
    const Rows& rows = trial.rows;
    const Region& region = trial.region;

    // Returns false if what is left of the routes cannot become feasible.
    DEVICE bool around(int seed, int longest) {
        // The bound on the number of strings, in sixteenths. They remove about USUAL_REMOVED stops.
        const int most = 16 * 4 * USUAL_REMOVED / (1 + longest) - 16;
        const int strings = lesser(1 + batch_rng.below(most) / 16, rows.shape.rows_per_move - 2);
        const Extent& extent = region.extent;
        const bool are_long = extent.end - extent.first > 2 * LONGEST_STRING * extent.routes;
        const bool reconnects =
            !batch_rng.below(are_long ? LONG_TWO_OPT_EVERY : TWO_OPT_EVERY) && !removed.count;
        // Some unassigned stops fit only together, and one that fits nowhere may be in their way.
        // So half of the moves take all the unassigned stops nearby, and the others a random
        // subset.
        const bool takes_subset = plan.unassigned && rng.below(2);
        Rng lengths = {batch_rng.random.branch(batch_rng.draws++)};
        Gap first = {}, latest = {UNASSIGNED, 0};
        u64 ruined = 0;
        int cut = 0;
        for (int k = -1; cut < strings; ++cut) {
            Gap gap;
            for (; k < MOST_NEIGHBOURS; ++k) {
                const int stop = k < 0 ? seed : region.near(seed)[k];
                if (is_reload(region, stop)) continue;
                gap = {plan.state.route_of[stop], plan.state.place_of[stop]};
                if (gap.route == UNASSIGNED) {
                    if (removed.count < USUAL_REMOVED && (!takes_subset || rng.below(2)))
                        removed.take(stop);
                } else if (!(ruined & bit(gap.route)) ||
                           (is_apart(gap, first) && is_apart(gap, latest))) {
                    break;
                }
            }
            if (k++ == MOST_NEIGHBOURS) break;
            take_string(gap, 1 + lengths.below(lesser(plan[gap.route].edges - 1, longest)));
            ruined |= bit(gap.route), latest = gap;
            if (!cut) first = gap;
        }
        if (RICH) return !cut || finish_rich(ruined, first, latest, cut > 1 && reconnects);
        for_each_bit(ruined, [&](int r) { close_gaps(r); });
        if (cut > 1 && reconnects) two_opt(closed(first), closed(latest));
        for_each_bit(ruined, [&](int r) INLINED { trial.measure(r); });
        return true;
    }

    // A rich fleet's ruin may also change the number of routes, or their vehicles.
    OUTLINE bool finish_rich(u64 ruined, Gap first, Gap latest, bool reconnects) {
        const bool is_mixed = region.rich.is_mixed;
        const int draw = reconnects ? VARIATIONS : batch_rng.below(VARIATIONS);
        const Route& route = plan[first.route];
        if (draw == EMPTY && route.edges <= MOST_REMOVED - removed.count)
            for (int p = 1; p < route.edges; ++p) removed.take(rows.stops(route.row)[p]);
        VehicleExchange exchange{trial, removed, first.route};
        if (draw >= EXCHANGE && draw < PLAIN_RUIN && is_mixed)
            ruined |= exchange.prepare(ruined, first.place, rng);
        const bool splits = draw == SPLIT && is_mixed && plan.empty;
        const bool merges = draw == MERGE && is_mixed && first.route != latest.route;
        if (splits)
            latest = {lowest_wide_bit(one_of(plan.empty, rng)), 0}, ruined |= bit(latest.route);
        for_each_bit(ruined, [&](int r) { close_gaps(r); });

        if (exchange.is_on()) exchange_vehicles(trial, first.route, exchange.other);
        if ((reconnects |= splits || merges)) {
            const Gap ends[] = {{first.route, trial.own(first.route).edges - 1}, {latest.route, 0}};
            two_opt(merges ? ends[0] : closed(first), merges ? ends[1] : closed(latest),
                    !merges && !splits);
        }
        const bool merges_trips = region.rich.has<RELOADS>() && batch_rng.below(2);
        for_each_bit(ruined, [&](int r) {
            if (region.rich.has<RELOADS>()) drop_empty_trips(trial, r);
            trial.measure(r);
            if (merges_trips) drop_needless_reloads(trial, r);
        });
        bool kept = true;
        for_each_bit(reconnects || exchange.is_on() ? ruined : 0, [&](int r) {
            if (kept && is_mixed && (splits || trial.own(r).residual_capacity < 0))
                choose_vehicle(trial, r);
            kept = kept && seems_feasible(rows, trial.own(r));
        });
        return kept;
    }

    DEVICE bool is_apart(Gap gap, Gap other) const {
        const int between = gap.place - other.place;
        return plan[gap.route].edges >= LONG_ROUTE &&
               (gap.route != other.route || greater(between, -between) > LONGEST_STRING);
    }

    // Half of the strings are split strings, which keep some stops in their middle.
    DEVICE void take_string(Gap at, int length) {
        const Route& route = plan[at.route];
        const int size = route.edges - 1;
        const bool splits = length > 1 && length < size && rng.below(2);
        const int most = lesser(size - length, LONG_ROUTE);
        const int kept = !splits ? 0 : keeps_most ? most : 1 + rng.below(most);
        const int whole = length + kept, lowest = greater(1, at.place - whole + 1);
        const int first = lowest + rng.below(lesser(at.place, size - whole + 1) - lowest + 1);
        const int before = splits ? 1 + rng.below(length - 1) : length;
        const Row<u16> stops = rows.stops(route.row) + first;
        scan(
            length, [&](int i) { return removed.key_of(stops[i < before ? i : i + kept]); },
            [&](int, u32 key, int inside) { removed.take_by_key(key | ~inside); });
    }

    // Where the gap lies once the removed stops are gone.
    DEVICE Gap closed(Gap gap) const {
        const Row<u16> stops = rows.stops(plan[gap.route].row);
        int staying = 0;
        ROLLED
        for (int p = 1; p < gap.place; ++p) staying += !removed.holds(stops[p]);
        return {gap.route, staying};
    }

    DEVICE void close_gaps(int r) {
        struct Visit {
            u16 stop;
            bool stays;
        };
        Route& route = trial.touch(r);
        const Row<u16> old = rows.stops(plan[r].row), stops = rows.stops(route.row);
        int staying = 0;
        scan(
            route.edges + 1,
            [&](int p) {
                return Visit{old[p], !removed.holds(old[p])};
            },
            [&](int, Visit visit, int inside) {
                stops[staying] = visit.stop, staying += visit.stays & inside;
            });
        route.edges = (u16)(staying - 1);
    }

    // 2-opt* between two routes, or 2-opt within one. In the concatenation of the routes' stops,
    // the gaps are at `low` and `high`.
    DEVICE void two_opt(Gap a, Gap b, bool may_reverse = true) {
        Route &first = trial.own(a.route), &second = trial.own(b.route);
        const Row<u16> one = rows.stops(first.row), two = rows.stops(second.row);
        const bool same = a.route == b.route;
        const bool reverses =
            may_reverse && region.constraints.reversible && (same || rng.below(2));
        if ((same && !reverses) || region.price(one[a.place], one[a.place + 1]) == FIXED ||
            region.price(two[b.place], two[b.place + 1]) == FIXED) {
            return;
        }
        if (HAS<PAIRS> && (open_pairs(one, a.place) || open_pairs(two, b.place))) return;
        const int joint = same ? 0 : first.edges - 1, end = joint + second.edges - 1;
        const int low = lesser(a.place, joint + b.place), high = greater(a.place, joint + b.place);
        const int middle = same ? 0 : low + (reverses ? high - joint : end - high);
        const auto origin = [&](int i) {
            if (reverses || i < low) return i < low || i >= high ? i : low + high - 1 - i;
            if (i < middle) return high + i - low;
            return i - middle < b.place ? joint + i - middle : low + i - middle - b.place;
        };
        if (greater(middle, end - middle) + 2 + ROW_BLOCK >= rows.shape.stride)
            return;  // a route with so many stops would exceed the capacity
        // The rows of prices serve as scratch space for the new order. They are recomputed later.
        const auto reordered = [&](int i) -> Price& {
            return i < middle ? rows.prices(first.row)[i] : rows.prices(second.row)[i - middle];
        };
        i64 first_load = 0, load = 0;
        ROLLED
        for (int i = 0; i < end; ++i) {
            const int from = origin(i), stop = from < joint ? one[1 + from] : two[1 + from - joint];
            reordered(i) = stop, load += region[stop].demand;
            if (i < middle) first_load = load;
        }
        const bool fits = first_load <= capacity_of(region, first) &&
                          load - first_load <= capacity_of(region, second);
        if (!fits && !(RICH && region.rich.is_mixed)) return;  // or else other vehicles may do
        const u16 first_end = one[first.edges], second_end = two[second.edges];
        ROLLED
        for (int i = 0; i < end; ++i) {
            (i < middle ? one[1 + i] : two[1 + i - middle]) = (u16)reordered(i);
        }
        if (!same) one[first.edges = (u16)(1 + middle)] = first_end;
        two[second.edges = (u16)(1 + end - middle)] = second_end;
    }

    // How many pairs are on board on the edge that leaves this place.
    DEVICE int open_pairs(Row<u16> stops, int place) const {
        int open = 0;
        ROLLED
        for (int p = 1; p <= place; ++p) open += region.rich_stops[stops[p]].open_pairs;
        return open;
    }
};
