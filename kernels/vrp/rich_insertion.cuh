// The cheapest feasible place in one of a rich fleet's routes: for a stop, for a stop with a new
// reload beside it, or for a pair.
//
// Each place is tested from the cheapest test to the dearest: its detour, its loads, its time
// segments, and where those do not tell, its schedule.
#pragma once

#include "recreate.cuh"

constexpr float ANY_COST = 0x1p60f;

struct Placement {
    float cost;  // of the best so far, or the most that an insertion may cost
    int route = -1;
    Edit edit = {};
    Detour added = {};
    bool is_simple = false;  // one stop that breaks no rule and delays no trip
    bool is_unsure = false;  // whether its schedule has yet to be checked

    DEVICE bool found() const { return route >= 0; }
};

struct RichInsertion {
    const RichRoute& route;
    const int r;
    const int stop;
    const RouteCost& route_cost;
    const bool allow_infeasible;
    const bool checks_schedules;
    const int skipped;  // the place that a blink skips, or -1
    Placement& best;
    const Region& region = route.region;
    const RichFleet& rich = region.rich;
    const Arcs& arcs = route.arcs;
    const VehicleType& type = route.type;
    const RouteTimes& times = route.times;
    const Row<u16> list = route.stops;
    const int edges = route.edges;
    const bool timed = region.constraints.timed;
    const bool checks_times = timed && !(allow_infeasible && edges == 1);
    const float distance_cost = (float)type.distance_cost;
    float base = edges == 1 ? (float)type.fixed_cost : 0;  // what it costs at any place
    i64 release = 0;

    DEVICE void search() {
        const int follower = HAS<PAIRS> ? region.rich_stops[stop].follower : START;
        if (route.totals[STOP_COUNT] + 1 + (follower != START) > type.max_stops) return;
        if (edges + 3 + ROW_BLOCK > route.rows.shape.stride) return;
        if (base >= best.cost) return;
        count_in(stop);
        if (follower) count_in(follower);
        if (follower) return try_pair(follower);
        try_alone();
    }

    DEVICE void count_in(int added) {
        const RichStop& own = region.rich_stops[added];
        if (route.reassigns(own)) base += (float)region.rich.reassignment_cost;
        if (rich.has<TIME_COSTS>()) base += (float)type.service_cost * (float)own.service;
        if (rich.has<RELEASES>()) release = greater(release, own.release);
    }

    DEVICE bool may_pay(i64 detour) const {
        return base + distance_cost * (float)detour < best.cost;
    }
    DEVICE bool is_allowed(Price detour) const {
        return detour < (allow_infeasible ? -FIXED - FORBIDDEN : FORBIDDEN / 2);
    }
    DEVICE i64 travel(int from, int to) const { return timed ? arcs.travel(from, to) : 0; }
    DEVICE i64 old_travel(int p) const { return rich.has<TIME_COSTS>() ? route.travel(p) : 0; }

    DEVICE Price detour(int p, int added) const {
        return arcs.inward[added * arcs.size + list[p]] + arcs.price(added, list[p + 1]) -
               route.prices[p];
    }

    DEVICE Price detour(int p, int first, int second) const {
        return arcs.price(list[p], first) + arcs.price(first, second) +
               arcs.price(second, list[p + 1]) - route.prices[p];
    }

    // Calls step(p) for each edge that the stop's window allows.
    template <class Step>
    DEVICE void for_each_place(Step step) const {
        const TimeSegment& own = region[stop].segment;
        ROLLED
        for (int p = checks_times ? times.first_place_after(own.ready, edges) : 0; p < edges; ++p) {
            if (checks_times && !times.prefix(p).reaches(0, own)) return;
            step(p);
        }
    }

    // Extends a segment by a visit, and returns whether that is on time.
    DEVICE bool extend(TimeSegment& segment, i64 travel, const TimeSegment& visit) const {
        const bool kept = !checks_times || segment.reaches(travel, visit);
        if (timed) segment = segment.then(travel, visit);
        return kept;
    }
    DEVICE TimeSegment prefix(int p) const { return timed ? times.prefix(p) : TimeSegment{}; }
    DEVICE TimeSegment after(int p) const {
        return timed ? times.suffix(edges - p - 1) : TimeSegment{};
    }

    DEVICE bool delays_trip(int p) const {
        return rich.has<RELEASES>() && release > route.releases[p];
    }

    // The prefix that an insertion into this edge leaves.
    DEVICE TimeSegment before(int p) const {
        const bool is_known = !delays_trip(p) || !checks_times || region.extent.hides;
        return is_known ? prefix(p) : route.prefix_released(p, release);
    }

    DEVICE void try_alone() const {
        // Without times, the cheapest detour alone rules out most routes. It is also the best
        // place, unless loads must be checked or a blink skips it.
        if (!timed && !route.may_reload()) {
            const Price *from = arcs.inward + stop * arcs.size,
                        *to = arcs.prices + stop * arcs.size;
            const i64 key = region.constraints.directed
                                ? least_detour<true>(route.rows, route.route, from, to)
                                : least_detour<false>(route.rows, route.route, from, to);
            const Price added = (Price)((key & -TAGS) / TAGS);
            if (!may_pay(added) || !is_allowed(added)) return;
            if (!rich.has<LOADS>() && skipped < 0)
                return offer({stop, (u16)key}, {added, 0}, {}, false);
        }
        for_each_place([&](int p) INLINED {
            const Price added = detour(p, stop);
            const bool is_hopeless = !may_pay(added) && is_allowed(added);
            // A reload adds to the detour, so it is tried only where the stop alone fails.
            const bool is_done = is_hopeless || (is_allowed(added) && try_at(p, added));
            if (route.may_reload() && (!is_done || allow_infeasible)) try_with_reload(p);
        });
    }

    // Offers the stop alone at place p if it fits. Returns false if a reload there might help.
    DEVICE bool try_at(int p, Price added) const {
        if (rich.has<LOADS>() && !route.loads().fit(p, region.loads(stop))) return false;
        const i64 there = travel(list[p], stop), onward = travel(stop, list[p + 1]);
        const auto is_on_time = [&](TimeSegment& whole) INLINED {
            return extend(whole, there, region[stop].segment) && extend(whole, onward, after(p));
        };
        TimeSegment whole = prefix(p);
        if (is_on_time(whole) && (!delays_trip(p) || is_on_time(whole = before(p))))
            offer({stop, p}, {added, there + onward - old_travel(p)}, whole, false);
        return !rich.has<RELEASES>();
    }

    // Tries the stop with a new reload right after it, and with one right before it.
    DEVICE void try_with_reload(int p) const {
        for_each_bit(route.vehicle.reloads, [&](int depot) INLINED {
            for (int ends = 0; ends < 2; ++ends) {
                if (!is_reload(region, list[p + ends]))
                    try_splitting(p, ends ? stop : depot, ends ? depot : stop);
            }
        });
    }

    DEVICE void try_splitting(int p, int first, int second) const {
        const Price added = detour(p, first, second);
        if (!may_pay(added) || !is_allowed(added)) return;
        const bool ends_trip = first == stop, is_exact = !rich.has_pickups && !region.extent.hides;
        if (is_exact && !route.loads().fit_a_part(p, region.loads(stop), ends_trip)) return;
        TimeSegment whole = prefix(p), loading = region[ends_trip ? second : first].segment;
        if (rich.has<RELEASES>() && !region.extent.hides) {
            const i64 released = greater(route.release_after(p), ends_trip ? 0 : release);
            if (released > loading.due) return;
            loading.ready = greater(loading.ready, released + loading.busy);
            if (loading.ready > after(p).due) return;
            whole = route.prefix_released(p, ends_trip ? release : 0);
        }
        const TimeSegment& own = region[stop].segment;
        offer_in_a_row({first, p, second, p}, added, whole, ends_trip ? own : loading,
                       ends_trip ? loading : own, !is_exact);
    }

    // Two visits that go into one edge.
    DEVICE void offer_in_a_row(const Edit& edit, Price added, TimeSegment whole,
                               const TimeSegment& first, const TimeSegment& second,
                               bool is_unsure) const {
        const int p = edit.first_place;
        const i64 there = travel(list[p], edit.first), between = travel(edit.first, edit.second),
                  onward = travel(edit.second, list[p + 1]);
        if (extend(whole, there, first) && extend(whole, between, second) &&
            extend(whole, onward, after(p)))
            offer(edit, {added, there + between + onward - old_travel(p)}, whole, is_unsure);
    }

    DEVICE void try_pair(int delivery) const {
        const Load* load = region.loads(stop);
        const TimeSegment& unloading = region[delivery].segment;
        for_each_place([&](int p) INLINED {
            if (!route.loads().bring(p, load) || !route.loads().carry(p, load)) return;
            const Price first = detour(p, stop);
            if (!may_pay(first) && is_allowed(first)) return;
            TimeSegment so_far = before(p);
            const Price both = detour(p, stop, delivery);
            if (may_pay(both) && is_allowed(both))
                offer_in_a_row({stop, p, delivery, p}, both, so_far, region[stop].segment,
                               unloading, false);
            const i64 there = travel(list[p], stop);
            if (!extend(so_far, there, region[stop].segment)) return;
            i64 onward = travel(stop, list[p + 1]);
            if (!is_allowed(first) || (checks_times && !so_far.reaches(onward, after(p)))) return;
            const i64 driving = there + onward - old_travel(p);
            ROLLED
            for (int q = p + 1; q < edges; onward = travel(list[q], list[q + 1]), ++q) {
                if (HAS<RELOADS> && region.rich_stops[list[q]].reloads) return;
                if (!extend(so_far, onward, region[list[q]].segment) ||
                    !route.loads().carry(q, load))
                    return;
                if (timed && !so_far.reaches(0, unloading)) return;
                const Price second = detour(q, delivery);
                if (!may_pay((i64)first + second) || !is_allowed(second)) continue;
                const i64 to = travel(list[q], delivery), from = travel(delivery, list[q + 1]);
                TimeSegment whole = so_far;
                if (extend(whole, to, unloading) && extend(whole, from, after(q)))
                    offer({stop, p, delivery, q},
                          {(i64)first + second, driving + to + from - old_travel(q)}, whole, false);
            }
        });
    }

    // The edit is on time. It becomes the best if it keeps all limits and costs less.
    DEVICE void offer(const Edit& edit, Detour added, const TimeSegment& whole,
                      bool is_unsure) const {
        const i64 duration = timed ? whole.duration() : 0;
        if (edit.first_place == skipped) return;
        if (!allow_infeasible && route.totals[DISTANCE] + added.distance > type.max_distance)
            return;
        if (checks_times && duration > type.max_duration) return;
        float cost = base + distance_cost * (float)added.distance;
        if (rich.has<TIME_COSTS>()) {
            if (checks_times && route.totals[DRIVING] + added.driving > type.max_driving) return;
            cost += (float)type.driving_cost * (float)added.driving +
                    (float)type.duration_cost * (float)(duration - route.totals[DURATION]);
        }
        if (route_cost.weight)
            cost = (float)(route_cost(route.route.cost + (i64)cost) - route_cost(route.route.cost));
        if (cost >= best.cost) return;
        is_unsure = (is_unsure || route.needs_schedule()) && !(allow_infeasible && edges == 1);
        if (is_unsure && checks_schedules && !has_schedule(route.rows, route.route, edit)) return;
        const bool is_simple = !edit.second && !delays_trip(edit.first_place) && !allow_infeasible;
        best = {cost, r, edit, added, is_simple, is_unsure && !checks_schedules};
    }
};
