// Fills in a region's tables of stops, prices and travel times, for a plain fleet.
#pragma once

#include "fleet.cuh"
#include "region.cuh"
#include "team.cuh"

struct HiddenLeg {
    Price price;
    i64 travel;
};

struct TableBuilder {
    const Region& region;
    const Fleet& fleet;

    // A node's number in the region, or START if it is not active there.
    DEVICE u16 stop_at(int node) const {
        const int stop = node < 0 ? START : region.decomposition.numbers[node] - region.base;
        return (u16)(stop >= region.first_stop() && stop < region.size ? stop : START);
    }

    DEVICE void describe(int stop, const int* neighbours, int count) const {
        const int end = stop == START ? fleet.depot : fleet.end();
        const int node =
            stop < FIRST_STOP ? end : region.decomposition.stops[region.position(stop)];
        Stop& own = region.stops[stop] = {fleet.segments[node], fleet.demands[node]};
        own.node = node;
        if (stop < FIRST_STOP) return;

        set_keys(own, stop, own.demand, fleet.price(fleet.depot, node), 0);
        if (ends_a_fixed_edge(stop)) pin(own);
        list_near(stop, node, neighbours, count);
    }

    DEVICE static void set_keys(Stop& own, int stop, i64 load, i64 from_depot, i64 value) {
        const auto rising = [&](i64 x) { return ((u32)bits_of((float)x) & KEY_BITS) | stop; };
        const auto falling = [&](i64 x) { return rising(x) ^ (0x7fffffff & KEY_BITS); };
        own.keys[HEAVY_FIRST] = falling(load);
        own.keys[FAR_FIRST] = falling(from_depot);
        own.keys[NEAR_FIRST] = rising(from_depot);
        own.keys[URGENT_FIRST] =
            rising(greater(0LL, own.segment.due - own.segment.ready + own.segment.busy));
        own.keys[VALUABLE_FIRST] = falling(value);
        own.keys[SHUFFLED] = stop;
    }

    DEVICE static void pin(Stop& own) {
        for (u32& key : own.keys) key = PINNED;
    }

    DEVICE bool ends_a_fixed_edge(int stop) const {
        return hides_after(stop) || hides_after(stop - 1);
    }

    DEVICE void list_near(int stop, int node, const int* neighbours, int count) const {
        u16* near = region.near(stop);
        int found = 0;
        for (int k = 0; k < count; ++k) {
            found += (near[found] = stop_at(neighbours[(i64)node * count + k])) != START;
        }
        for (; found < MOST_NEIGHBOURS; ++found) near[found] = (u16)stop;
    }

    DEVICE void tabulate(int from, int to) const {
        const int a = from == END ? fleet.depot : region[from].node, b = region[to].node;
        const int size = region.size;
        region.prices[from * size + to] = fleet.price(a, b);
        if (region.constraints.directed) region.inward[to * size + from] = region.price(from, to);
        if (region.constraints.timed) region.times[from * size + to] = fleet.travel(a, b);
    }

    // Whether inactive stops follow this one. The first and last stop of a route are always active.
    DEVICE bool hides_after(int stop) const {
        return stop >= region.first_stop() && stop + 1 < region.first_of(region.extent.routes) &&
               region.position(stop + 1) > region.position(stop) + 1;
    }

    // Merges the inactive stops that follow into this one, and fixes the edge that spans them.
    DEVICE void hide_after(int stop) const {
        const auto leg = [&](int from, int to, int) {
            return HiddenLeg{fleet.price(from, to),
                             region.constraints.timed ? fleet.travel(from, to) : 0};
        };
        merge_hidden(stop, leg,
                     [&](int node) { region.stops[stop].demand += fleet.demands[node]; });
        fix_edge(stop, region.arcs(0, 1));
    }

    // Adds the length and times of the hidden stretch to the stop before it. It gets each leg from
    // leg(from, to, the position of `to`), and calls add(node) for each inactive stop.
    template <class Leg, class Add>
    DEVICE void merge_hidden(int stop, Leg leg, Add add) const {
        Stop& own = region.stops[stop];
        own.hidden = -(i64)FIXED;
        const int* nodes = region.decomposition.stops;
        for (int at = region.position(stop) + 1, last = region.position(stop + 1); at <= last;
             ++at) {
            const HiddenLeg way = leg(nodes[at - 1], nodes[at], at);
            own.hidden += way.price;
            own.segment = own.segment.then(
                way.travel, at < last ? fleet.segments[nodes[at]] : TimeSegment{0, 0, NO_LIMIT});
            if (at < last) add(nodes[at]);
        }
    }

    DEVICE void fix_edge(int stop, const Arcs& arcs) const {
        const int on = stop * region.size + stop + 1, back = on + region.size - 1;
        arcs.prices[on] = arcs.inward[back] = FIXED;
        if (region.constraints.timed) arcs.times[on] = arcs.times[back] = 0;
    }
};
