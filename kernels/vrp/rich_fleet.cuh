// The vehicle types and rules of a rich fleet, in the integers of gpu_aco/solvers/vrp/rich/.
// docs/fleets.md says what each rule means.
#pragma once

#include "constraints.cuh"

constexpr int NOWHERE = -1;     // the start or end of a vehicle that has none
constexpr i64 REQUIRED = -1;    // the prize of a stop that is not optional
constexpr i64 IMPASSABLE = -1;  // in a matrix of durations, a forbidden arc

struct Window {
    i64 earliest;
    i64 latest;
};

struct Load {
    i64 delivery;  // on board from the trip's start to the stop
    i64 pickup;    // on board from the stop on. It is negative where a pair is delivered
};

struct VisitTimes {
    i64 setup;
    i64 service;
};

struct Break {
    i64 duration;
    i64 start_after;  // the earliest start of a route that follows this break and those before it
    i64 end_before;   // the latest end of a route that precedes this break and those after it
    int first_window;
    int windows;
    int max_load;  // its row in `capacities`, or -1
};

// The costs and travel times that some vehicle types share.
struct Profile {
    double time_per_cost;
    int distances;  // which matrix, or -1 for the problem's own costs
    int durations;  // which matrix, or -1 where they follow from the costs
};

struct VehicleType {
    TimeSegment leaving;   // the visit at its start, within its shift
    TimeSegment arriving;  // the same for its end
    i64 fixed_cost;
    i64 max_distance;
    i64 max_duration;
    i64 max_driving;
    double distance_cost;
    double duration_cost;
    double driving_cost;
    double service_cost;
    double time_factor;  // at least 1, by which it is slower than its profile
    int kind;            // the first type that is equal to this one
    int start;
    int end;
    int profile;
    int visit_times;  // which table of `RichFleet::visit_times`
    int max_stops;
    int max_reloads;
    int first_reload;
    int reloads;
    int first_break;
    int breaks;
};

struct Node {
    i64 release;
    i64 prize;     // of a pair, all at its pickup
    i64 priority;  // the same
    int location;
    int eligibility;  // its row in `eligible`
    int preferred;    // a vehicle type, or -1
    int partner;      // the other half of its pair, or -1
    int open_pairs;   // 1 at a pair's pickup, and -1 at its delivery
    int is_backhaul;
    int is_depot;
};

struct RichFleet {
    const VehicleType* types;
    const Profile* profiles;
    const Node* node_rules;         // [n]
    const Load* loads;              // [n][dimensions]
    const i64* capacities;          // [types, and then breaks][dimensions]
    const Window* windows;          // [n][windows_per_node], and then those of the breaks
    const VisitTimes* visit_times;  // [tables][n]
    const Break* breaks;
    const int* reload_depots;
    const u8* eligible;    // [rows][eligible_bytes]: a bit for each type
    const i64* distances;  // [matrices][n][n]
    i64 reassignment_cost;
    i64 longest_travel;
    int n;
    int dimensions;
    int windows_per_node;
    int eligible_bytes;
    int profile_count;
    int terminals;  // the nodes of a region that are set aside for depots
    int lone_backhauls;
    int has_pickups;
    int has_break_loads;
    int is_mixed;  // whether some types differ
    int rules;     // a bit for each Rule of this fleet; the build may know more

    template <Rule RULE>
    DEVICE bool has() const {
        return HAS<RULE> && rules >> RULE & 1;
    }

    DEVICE const i64* capacity(int row) const { return capacities + (i64)row * dimensions; }
    DEVICE const Load* loads_of(int node) const { return loads + (i64)node * dimensions; }

    DEVICE const VisitTimes& times_of(const VehicleType& type, int node) const {
        return visit_times[(i64)type.visit_times * n + node];
    }

    // Whether a vehicle of this type may serve the stop, or reload at the depot.
    DEVICE bool may_visit(int type, int node) const {
        const Node& own = node_rules[node];
        if (!own.is_depot)
            return eligible[(i64)own.eligibility * eligible_bytes + type / 8] >> type % 8 & 1;
        bool found = false;
        for (int i = 0; i < types[type].reloads; ++i)
            found |= reload_depots[types[type].first_reload + i] == node;
        return found;
    }
};
