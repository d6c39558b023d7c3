// A patch: the new edges that turn a source tour into another.
//
// The node at position p has two ends: 2p faces the position before, and 2p + 1 the one after.
// A patch pairs up ends. The source's edges at those ends are the ones that it removes.
#pragma once

#include "../improve/pieces.cuh"

constexpr int MAX_ENDS = 2 * MAX_PIECES;

// The end that the source links to this one.
DEVICE int facing(int end, int n) {
    const int other = end & 1 ? end + 1 : end - 1;
    return other < 0 ? 2 * n - 1 : other == 2 * n ? 0 : other;
}

DEVICE int node_at_end(const Source& source, int end) { return source.order[end / 2]; }

// The node beyond one side of a node.
DEVICE int beyond(const Source& tour, int node, int side) {
    return node_at_end(tour, facing(2 * tour.position[node] + side, tour.n));
}

// The smallest of the cycles that a patch leaves, as a range of ranks.
struct Cycle {
    int rank, size;
};

struct Patch {
    int* ends;  // [MAX_ENDS]: entries 2i and 2i + 1 are linked
    int count;

    DEVICE int index_of(int end) const {
        int index = -1;
        for (int i = 0; i < count; ++i) index = ends[i] == end ? i : index;
        return index;
    }

    DEVICE int linked_to(int end, int n) const {
        const int index = index_of(end);
        return index < 0 ? facing(end, n) : ends[index ^ 1];
    }

    DEVICE void link(int a, int b) { ends[count++] = a, ends[count++] = b; }

    DEVICE void unlink(int end) {
        const int index = index_of(end);
        if (index < 0) return;
        count -= 2;
        ends[index & ~1] = ends[count], ends[index | 1] = ends[count + 1];
    }

    DEVICE void describe(const PieceTour& tour) {
        count = 0;
        for (int i = 0; i < tour.count; ++i) {
            const int j = tour.piece_after(i);
            const int from = 2 * tour.exit(i) + (tour.step[i] > 0);
            const int to = 2 * tour.entry(j) + (tour.step[j] < 0);
            if (to != facing(from, tour.n)) link(from, to);
        }
    }

    // Cuts the source into pieces and ranks them, cycle by cycle. The patch leaves one tour if
    // the smallest cycle has n nodes. It must have fewer than MAX_PIECES links.
    OUTLINE Cycle trace(PieceTour& tour) const {
        const int n = tour.n;
        tour.reset();
        for (int i = 0; i < count; ++i) {
            if (ends[i] % 2 == 0) tour.cut_before(ends[i] / 2);
        }
        for (int i = 0; i < tour.count; ++i) tour.step[i] = 0;
        Cycle smallest{0, n};
        int rank = 0;
        for (int start = 0; start < tour.count; ++start) {
            const int first_rank = rank;
            for (int i = start, step = 1; tour.step[i] == 0;) {
                tour.step[i] = step, tour.rank[i] = rank;
                rank += tour.size[i];
                const int end = linked_to(2 * tour.exit(i) + (step > 0), n);
                i = find_range(tour.first, tour.size, end / 2, n);
                step = end & 1 ? -1 : 1;
            }
            const int size = rank - first_rank;
            if (size > 0 && size < smallest.size) smallest = {first_rank, size};
        }
        return smallest;
    }
};

// What an ant comes back with.
struct Report {
    i64 gain;
    double worth;  // the order in which patches are applied
    int count;     // of the patch's ends; 0 where the ant changed nothing
    int accepted;
    int start;  // the node at which it began
    int unused;
};

// Both are [sources][runs][ants].
struct Patches {
    Report* reports;
    int* patch_ends;  // MAX_ENDS for each ant
    int ants;         // of one source

    DEVICE Patch operator[](i64 ant) const {
        return {patch_ends + ant * MAX_ENDS, reports[ant].count};
    }
};
