// The rules that a build knows. The host defines RULES from the problem, so that no problem pays
// for a rule that it lacks. A plain fleet has none: one depot, like vehicles, and deliveries.
#pragma once

enum Rule {
    VEHICLE_TYPES,  // with their depots, costs, limits and skills; all other rules need this one
    TIME_COSTS,     // costs of driving, service and duration, and limits on driving
    LOADS,          // pickups, and several load dimensions
    RELOADS,
    RELEASES,
    PAIRS,
    PRIZES,    // and priorities
    SCHEDULES  // breaks, several windows, setup times, and service times by vehicle type
};

#ifndef RULES
#define RULES 0  // a bit for each Rule
#endif
#ifndef MOST_DIMENSIONS
#define MOST_DIMENSIONS 4
#endif
#ifndef MOST_BREAKS
#define MOST_BREAKS 3
#endif

template <Rule RULE>
constexpr bool HAS = RULES >> RULE & 1;
constexpr bool RICH = HAS<VEHICLE_TYPES>;
