// The exact check of a rich fleet's route, in time that grows with its length.
//
// A route's time segments know one window for each stop, and no breaks or setups. So they only rule
// routes out. This finds the start, the windows and the places of breaks that make the duration
// least. A pass takes the earliest choices that follow from one start. The next pass starts just
// too late for those choices. No later start ends sooner, so it also skips the starts from which
// the route would pass its maximum duration.
#pragma once

#include "visits.cuh"

constexpr int MOST_PASSES = 64;  // beyond these, a later start with less waiting may be missed

struct Schedule {
    const Visits& route;  // at its start
    const Vehicle& vehicle;
    const RichFleet& rich = route.region.rich;
    const VehicleType& type = vehicle.type;
    const int breaks = HAS<SCHEDULES> ? type.breaks : 0;
    // Whether a pass checks loads and finds release times. If not, the rows have checked the loads.
    const bool follows_loads =
        rich.has<RELEASES>() ||
        (rich.has<LOADS>() && (route.region.extent.hides || rich.has_break_loads ||
                               route.edit.second || route.edit.dropped));
    // For each number of breaks taken, the times of the route so far that end soonest.
    TimeSegment labels[MOST_BREAKS + 1];
    i64 load[MOST_DIMENSIONS];
    i64 service = 0;  // with setups, at the stops

    // NO_LIMIT if the route is infeasible. Any duration up to `enough` ends the search.
    DEVICE i64 least_duration(i64 enough) {
        i64 least = NO_LIMIT;
        for (int before = 0; before <= breaks; ++before) {
            i64 start = before ? break_at(before - 1).start_after : 0;
            for (int count = 0; count < MOST_PASSES && start < NO_LIMIT; ++count) {
                if (!pass(before, start)) break;
                start = NO_LIMIT;
                for (int b = before; b <= breaks; ++b) {
                    const i64 due =
                        lesser(type.arriving.due, b < breaks ? break_at(b).end_before : NO_LIMIT);
                    if (labels[b].ready == NO_LIMIT || labels[b].ready > due) continue;
                    const TimeSegment whole = labels[b].then(0, {0, 0, due});
                    least = lesser(least, whole.duration());
                    const i64 later = greater(whole.due + 1, whole.ready - type.max_duration);
                    if (whole.busy < least) start = lesser(start, later);
                }
                if (least <= enough) return least;
            }
        }
        return least;
    }

    DEVICE const Break& break_at(int b) const { return rich.breaks[type.first_break + b]; }

    // The label, followed by work that starts in the first of these windows that is still open.
    DEVICE static TimeSegment within(const TimeSegment& label, const Window* windows, int count,
                                     i64 release, i64 work) {
        if (label.ready == NO_LIMIT) return impossible();
        for (int w = 0; w < count; ++w) {
            if (greater(label.ready, release) > windows[w].latest) continue;
            return label.then(
                0, {work, greater(windows[w].earliest, release) + work, windows[w].latest});
        }
        return impossible();
    }

    // Follows the route from a start no sooner than this, with so many breaks taken before it.
    DEVICE bool pass(int before, i64 start) {
        start = greater(start, type.leaving.ready - type.leaving.busy);
        if (start > type.leaving.due) return false;
        for (int b = 0; b <= breaks; ++b) labels[b] = impossible();
        labels[before] = {0, start, type.leaving.due};
        i64 served = 0;
        Visits visits = route;
        for (int location = NOWHERE; !visits.is_over();) {
            const int node = visits.node;
            i64 release = 0, work = 0;
            if (node == NOWHERE || rich.node_rules[node].is_depot) {
                if (!load_trip(visits, release)) return false;
                work = node == NOWHERE ? 0 : rich.times_of(type, node).service;
            } else {
                if (follows_loads && !serve(node)) return false;
                const VisitTimes& times = rich.times_of(type, node);
                work =
                    times.service + (rich.node_rules[node].location == location ? 0 : times.setup);
                served += work;
            }
            if (!visit(node, release, work)) return false;
            location = node == NOWHERE ? NOWHERE : rich.node_rules[node].location;
            visits.advance();
            drive(visits.travel);
        }
        service = served;
        return visit(type.end, 0, 0);
    }

    DEVICE bool visit(int node, i64 release, i64 work) {
        const Window always = {0, NO_LIMIT};
        const bool is_real = node != NOWHERE;
        const Window* windows =
            is_real ? rich.windows + (i64)node * rich.windows_per_node : &always;
        bool possible = false;
        for (int b = 0; b <= breaks; ++b) {
            labels[b] =
                within(labels[b], windows, is_real ? rich.windows_per_node : 1, release, work);
            possible |= labels[b].ready < NO_LIMIT;
        }
        return possible;
    }

    // One leg, with any number of breaks on it. The vehicle drives while it waits for a break.
    DEVICE void drive(i64 travel) {
        for (int from = breaks; from >= 0; --from) {
            const TimeSegment left = labels[from];
            if (left.ready == NO_LIMIT) continue;
            labels[from] = {left.busy + travel, left.ready + travel, left.due};
            TimeSegment rested = left;
            for (int b = from; b < breaks; ++b) {
                const Break& pause = break_at(b);
                if (pause.max_load >= 0 && !is_within(rich.capacity(pause.max_load))) break;
                rested = within(rested, rich.windows + pause.first_window, pause.windows, 0,
                                pause.duration);
                if (rested.ready == NO_LIMIT) break;
                const i64 busy = rested.busy + travel;
                const TimeSegment arrived = {
                    busy, greater(rested.ready, left.ready + busy - left.busy), rested.due};
                TimeSegment& label = labels[b + 1];
                if (arrived.ready < label.ready ||
                    (arrived.ready == label.ready && arrived.due > label.due))
                    label = arrived;
            }
        }
    }

    // Loads the deliveries of the trip that begins here, and finds when they are all released.
    // Returns false if they do not fit, or the trip is empty or ends with a pair on board.
    DEVICE bool load_trip(Visits visits, i64& release) {
        if (!follows_loads) return true;
        for (int d = 0; d < rich.dimensions; ++d) load[d] = 0;
        int stops = 0, open_pairs = 0;
        for (visits.advance(); !visits.ends_trip(); visits.advance(), ++stops) {
            const Node& node = rich.node_rules[visits.node];
            release = greater(release, node.release), open_pairs += node.open_pairs;
            for (int d = 0; d < rich.dimensions; ++d)
                load[d] += rich.loads_of(visits.node)[d].delivery;
        }
        return stops && !open_pairs && is_within(rich.capacity(vehicle.number));
    }

    DEVICE bool serve(int node) {
        const Load* loads = rich.loads_of(node);
        for (int d = 0; d < rich.dimensions; ++d) load[d] += loads[d].pickup - loads[d].delivery;
        return is_within(rich.capacity(vehicle.number));
    }

    DEVICE bool is_within(const i64* limits) const {
        bool kept = true;
        for (int d = 0; d < rich.dimensions; ++d) kept &= load[d] <= limits[d];
        return kept;
    }
};
