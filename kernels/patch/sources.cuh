// The tours that patch ants work on. Each run has several, of which its first few are active.
#pragma once

#include "../common/random.cuh"
#include "../common/tours.cuh"

enum Task { DESCEND, KICK, FOLLOW };

// What a run's ants do in this iteration.
struct Duty {
    double temperature;  // in units of the spread of a node's candidates
    int task;
    int active;    // sources
    int argument;  // DESCEND: which share of the nodes; FOLLOW: how many sources on the other is
    int depth;     // of local search
};

// Slot source * runs + run holds a source, so that the active ones of all runs come first.
struct Sources {
    int* orders;         // [sources][runs][n]
    int* positions;      // [sources][runs][n]
    i64* lengths;        // [sources][runs]
    const Duty* duties;  // [runs]
    u64 seed;
    i64 iteration;
    int first_run;
    int runs;
    int n;

    DEVICE Source operator[](i64 slot) const {
        return {{orders + slot * n, 1}, {positions + slot * n, 1}, n};
    }

    DEVICE int run_of(i64 slot) const { return (int)(slot % runs); }
    DEVICE int source_of(i64 slot) const { return (int)(slot / runs); }
    DEVICE i64 slot_of(int source, int run) const { return (i64)source * runs + run; }
    DEVICE Duty duty(i64 slot) const { return duties[run_of(slot)]; }
    DEVICE bool rests(i64 slot) const { return source_of(slot) >= duty(slot).active; }

    DEVICE Random random(i64 slot) const {
        return random_for(seed, first_run + run_of(slot), iteration, source_of(slot));
    }
};
