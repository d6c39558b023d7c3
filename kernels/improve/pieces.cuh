// A tour seen as a short list of pieces of another, which stays as it is. A change costs time in
// proportion to the number of pieces, whatever the number of nodes.
//
// A node has a position in the source and a rank in the changed tour. Ranks run round a circle.
#pragma once

#include "../common/math.cuh"
#include "../common/tours.cuh"

constexpr int MAX_PIECES = 128;

// Where a node lies, as far as its neighbours can be told from it.
struct Place {
    int rank, position, piece;
};

struct alignas(32) PieceTable {
    int first[MAX_PIECES];  // the lowest position
    int rank[MAX_PIECES];   // the rank at which the piece begins
    int size[MAX_PIECES];
    int step[MAX_PIECES];  // +1 or -1: how the position changes as the rank rises
    int count;

    DEVICE void copy(const PieceTable& other) {
        count = other.count;
        for (int base = 0; base < count; base += PIECES_AT_ONCE) {
            for (int i = base; i < base + PIECES_AT_ONCE; ++i) {
                first[i] = other.first[i], rank[i] = other.rank[i];
                size[i] = other.size[i], step[i] = other.step[i];
            }
        }
    }

    DEVICE int append() {
        if (count % PIECES_AT_ONCE == 0) {
            for (int i = count; i < count + PIECES_AT_ONCE; ++i)
                first[i] = rank[i] = size[i] = step[i] = 0;
        }
        return count++;
    }
};

struct PieceTour : PieceTable {
    Source source;
    int n;

    DEVICE explicit PieceTour(Source source) : source(source), n(source.n) { reset(); }

    DEVICE void reset() {
        count = 0;
        append();
        first[0] = rank[0] = 0, size[0] = n, step[0] = 1;
    }

    // For -n <= x < 2n.
    DEVICE int around(int x) const { return x < 0 ? x + n : x >= n ? x - n : x; }
    DEVICE int ahead(int from, int to) const { return to - from + (to < from ? n : 0); }
    DEVICE bool has_room(int cuts) const { return count + cuts <= MAX_PIECES; }

    // The positions at which the tour enters and leaves a piece.
    DEVICE int entry(int i) const { return step[i] > 0 ? first[i] : first[i] + size[i] - 1; }
    DEVICE int exit(int i) const { return step[i] > 0 ? first[i] + size[i] - 1 : first[i]; }
    DEVICE int piece_at(int r) const { return find_range(rank, size, r, n); }
    DEVICE int piece_after(int i) const { return piece_at(around(rank[i] + size[i])); }

    DEVICE Place locate(int node) const {
        const int p = source.position[node], i = find_range(first, size, p, n);
        const int r = rank[i] + (p - entry(i)) * step[i];
        return {r < n ? r : r - n, p, i};
    }

    DEVICE int node_at(int r) const {
        const int i = piece_at(r);
        return source.order[entry(i) + ahead(rank[i], r) * step[i]];
    }

    // The node whose rank is greater by `way`, which is +1 or -1.
    DEVICE int beside(Place place, int way) const {
        const int p = place.position + way * step[place.piece];
        if ((u32)(p - first[place.piece]) < (u32)size[place.piece]) return source.order[p];
        return node_at(around(place.rank + way));
    }

    DEVICE void cut_before(int r) {
        const int i = piece_at(r), kept = ahead(rank[i], r), moved = size[i] - kept;
        if (kept == 0) return;
        const int j = append();
        first[j] = first[i] + (step[i] > 0 ? kept : 0);
        first[i] += step[i] > 0 ? 0 : moved;
        rank[j] = r, size[j] = moved, step[j] = step[i], size[i] = kept;
    }

    // Reverses `length` ranks from r on. There must be cuts at both ends already.
    DEVICE void mirror(int r, int length) {
        const int nodes = n;
        for (int base = 0; base < count; base += PIECES_AT_ONCE) {
            for (int i = base; i < base + PIECES_AT_ONCE; ++i) {
                const int offset = rank[i] - r + (rank[i] < r ? nodes : 0);
                const int mirrored = r + length - offset - size[i];
                const bool inside = offset < length;
                rank[i] = !inside ? rank[i] : mirrored < nodes ? mirrored : mirrored - nodes;
                step[i] = inside ? -step[i] : step[i];
            }
        }
    }

    // Merges pieces that have come to lie as they do in the source.
    OUTLINE void join(bool directed) {
        for (int i = 0; i < count; ++i) {
            for (int j = piece_after(i); j != i; j = piece_after(i)) {
                const int way = entry(j) - exit(i);
                if (way != 1 && (way != -1 || directed)) break;
                first[i] = lesser(first[i], first[j]), size[i] += size[j], step[i] = way;
                const int last = --count;
                first[j] = first[last], rank[j] = rank[last];
                size[j] = size[last], step[j] = step[last];
                size[last] = 0;
                if (i == last) i = j;
            }
        }
    }
};
