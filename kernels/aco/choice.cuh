// The choice of an ant's next node, with probability exactly proportional to its weight.
//
// Trails soon put nearly all of a row's weight on a few arcs. So a row is split in two: a head
// with the whole units of its four heaviest arcs, and a tail with everything else. An ant draws
// from its open head arcs and the tail's total, as if all of the tail were open. Only a draw
// that lands in the tail needs a scan, and one that lands on its closed part is drawn again from
// what is open. With open head weight S, open tail weight F and tail total T, an open arc of
// weight w has probability w/(S+T) + (T-F)/(S+T) * w/(S+F) = w/(S+F).
#pragma once

#include "../common/math.cuh"
#include "../common/random.cuh"
#include "arcs.cuh"

constexpr int HEAD_ARCS = 4;
constexpr int NO_NODE = -1;

struct alignas(16) Head {
    int node[HEAD_ARCS];
    u32 weight[HEAD_ARCS];
    u64 tail;           // at least the tail's total
    int unit_exponent;  // 1 in the fields above is 2 to this power among the tail's weights
};

DEVICE u32 is_open(const u32* open, u32 node) { return open[node >> 5] >> (node & 31) & 1; }

struct OpenHead {
    u32 through[HEAD_ARCS];  // running sums of the open arcs' weights

    DEVICE OpenHead(const Head& head, const u32* open) {
        u32 sum = 0;
        for (int i = 0; i < HEAD_ARCS; ++i) {
            through[i] = sum += head.weight[i] * is_open(open, head.node[i]);
        }
    }

    DEVICE u32 total() const { return through[HEAD_ARCS - 1]; }

    DEVICE int index_at(u32 x) const {
        int index = 0;
        for (int i = 0; i < HEAD_ARCS - 1; ++i) index += x >= through[i];
        return index;
    }
};

// NO_NODE where the draw lands in the tail.
DEVICE int draw_from_head(const Head& head, const u32* open, u64 bits) {
    const OpenHead sums(head, open);
    const u64 x = high_product(bits, sums.total() + head.tail);
    // Masks, since a branch would be a guess, and an index would cost a GPU another load.
    int node = head.node[0];
    for (int i = 1; i < HEAD_ARCS; ++i) {
        node ^= (head.node[i - 1] ^ head.node[i]) & -((u32)x >= sums.through[i - 1]);
    }
    return node | -(x >= sums.total());
}

// The open part of one row of weights, scanned by a whole warp.
template <class Combine>
struct OpenRow {
    LaneTree<Combine> tree;
    const float* weights;
    const u32* open;
    const int* nodes;  // of the columns; null where a column is its node
    int columns;

    DEVICE void scan(Warp warp, const Arcs& arcs, const float* row, const u32* bits, int from) {
        weights = row, open = bits, columns = arcs.columns;
        nodes = arcs.neighbours ? arcs.neighbours + (i64)from * arcs.listed : nullptr;
        if (!nodes) return tree.fold(warp, row, arcs.words(), [&](int w) { return bits[w]; });
        tree.fold(warp, row, arcs.words(), [&](int w) {
            return bits_at(warp, bits, nodes + 32 * w, lesser(columns - 32 * w, 32));
        });
    }

    DEVICE int node(int column) const { return nodes ? nodes[column] : column; }

    DEVICE float open_weight(int column) const {
        return float_from(bits_of(weights[column]) & (0 - is_open(open, node(column))));
    }

    // Of the entries `first`, `first + stride`, ... at one depth, the one on which x falls. It is
    // never an empty one, even where rounding has put x past the end.
    template <int COUNT>
    DEVICE int entry_at(float& x, int depth, int first, int stride) const {
        float before[COUNT + 1];
        before[0] = 0, before[1] = tree.at(depth, first);
        for (int i = 1; i < COUNT; ++i)
            before[i + 1] = before[i] + tree.at(depth, first + i * stride);
        const float inside = lesser(x, float_from(bits_of(before[COUNT]) - 1));
        int index = 0;
        float passed = 0;  // before[index], which would keep a GPU's array in slow memory
        for (int i = 1; i < COUNT; ++i) {
            index += inside >= before[i];
            if (ON_GPU) passed = inside >= before[i] ? before[i] : passed;
        }
        x -= ON_GPU ? passed : before[index];
        return first + index * stride;
    }

    // For Sum: the open node on which x falls.
    DEVICE int node_at(float x) const {
        const int eighth = entry_at<8>(x, 3, 0, 1), lane = entry_at<4>(x, 5, eighth, 8);
        if (columns <= 32) return node(lane);
        int chosen = lane;
        float before = 0;
        for (int c = lane; c < columns; c += 32) {
            const float weight = open_weight(c);
            chosen += (c - chosen) & -((x >= before) & (bits_of(weight) != 0));
            before += weight;
        }
        return node(chosen);
    }

    // For Max: a node with the greatest weight.
    DEVICE int heaviest_node() const {
        int c = 0;
        for (int depth = 1; depth <= 5; ++depth) {
            c += (tree.at(depth, c) != tree.total()) << (depth - 1);
        }
        while (open_weight(c) != tree.total()) c += 32;
        return node(c);
    }
};

constexpr int IN_TAIL = -2;

// The rest of a draw that landed in the tail, in its three stages.
struct TailDraw {
    OpenRow<Sum> row;
    double x;

    // After the row's scan: whether the draw landed on the open part of the tail.
    DEVICE bool lands(const Head& head, Random random) {
        x = random.fraction(0) * ((i64)head.tail * two_to(head.unit_exponent));
        return x < (double)row.tree.total();
    }

    // If not, it is drawn again. That gives a node of the head, or IN_TAIL, or NO_NODE where every
    // candidate is closed.
    DEVICE int again(const Head& head, Random random) {
        const OpenHead sums(head, row.open);
        const double in_head = sums.total() * two_to(head.unit_exponent);
        const double all = in_head + row.tree.total(), drawn = random.fraction(1) * all;
        const u32 units = (u32)(lesser(drawn, in_head) * two_to(-head.unit_exponent));
        const int node = head.node[sums.index_at(units)];
        x = drawn - in_head;
        return (node + ((IN_TAIL - node) & -(drawn >= in_head))) | -(all == 0);
    }

    DEVICE int node() const { return row.node_at((float)x); }
};
