// All that a live tour keeps on its device.
#pragma once

#include "nearest.cuh"

constexpr float FIRST_TRAIL = 1, FAINTEST_TRAIL = 0.1f;

// Lists of nodes, each of which has a node at most once.
enum List {
    QUEUED,    // for a visit. It is a ring, and passes over those that are no longer WAITING
    STALE,     // whose candidates must be found again
    RELINKED,  // whose edges the host has not measured yet
    LISTS
};
constexpr int WAITING = 1 << LISTS;  // a mark, beside one for each list

struct Board {
    Sequence tour;
    int* near;      // [slots][CANDIDATES], or NONE. One that is far off may have gone since
    float* trails;  // [slots][CANDIDATES]
    double* reach;  // [slots]: the remoteness of the furthest candidate, or FAR if there is room
    i64* visited;   // [slots]: the last iteration that searched there
    u8* marks;      // [slots]
    int* lists;     // [LISTS][slots]
    int* counts;    // [LISTS + 1]: their lengths, and where the ring begins
    float gamma;
    int smooths;

    DEVICE int* near_of(int node) const { return near + (i64)node * CANDIDATES; }
    DEVICE float* trails_of(int node) const { return trails + (i64)node * CANDIDATES; }
    DEVICE bool is_there(int node) const { return node != NONE && tour.has(node); }

    DEVICE int& entry(List list, int i) const {
        const i64 slots = tour.space.slots;
        return lists[list * slots + (list == QUEUED ? ((i64)counts[LISTS] + i) % slots : i)];
    }

    DEVICE void note(List list, int node) const {
        if (node == tour.space.hub || marks[node] >> list & 1) return;
        marks[node] |= 1 << list, entry(list, counts[list]++) = node;
    }

    DEVICE void ask_for_visit(int node) const {
        if (node != tour.space.hub) note(QUEUED, node), marks[node] |= WAITING;
    }

    // An edge that stays a candidate keeps its trail.
    OUTLINE void find_candidates(int node) const {
        const Shortlist found(tour, node);
        float kept[CANDIDATES];
        double furthest = -FAR;
        for (int i = 0; i < CANDIDATES; ++i) {
            kept[i] = FIRST_TRAIL, furthest = greater(furthest, found.remoteness[i]);
            for (int j = 0; j < CANDIDATES; ++j) {
                if (near_of(node)[j] == found.nodes[i]) kept[i] = trails_of(node)[j];
            }
        }
        for (int i = 0; i < CANDIDATES; ++i) {
            near_of(node)[i] = found.nodes[i], trails_of(node)[i] = kept[i];
        }
        reach[node] = furthest;
    }

    // The paper's smoothing, for one node: the range of its trails maps onto [gamma, 1].
    DEVICE void smooth(int node) const {
        float *own = trails_of(node), low = FIRST_TRAIL, high = 0;
        for (int i = 0; i < CANDIDATES; ++i)
            low = lesser(low, own[i]), high = greater(high, own[i]);
        for (int i = 0; smooths && i < CANDIDATES; ++i) {
            const float share = high > low ? (own[i] - low) / (high - low) : 1;
            own[i] = greater(gamma + (1 - gamma) * share, FAINTEST_TRAIL);
        }
    }
};
