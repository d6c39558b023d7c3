// A window is a stretch of the best path, as a subproblem. Its two ends are fixed. Any order of the
// nodes between them that is feasible in the window is feasible in the whole path too.
//
// Nodes are numbered by their place in the stretch, so 0, 1, 2, ... is the order to beat. A window
// that is read from right to left has its arcs and precedences turned round.
#pragma once

#include "../common/precedences.cuh"
#include "../local_search/neighbours.cuh"
#include "replicas.cuh"
#include "node_set.cuh"

constexpr int LONGEST_WINDOW = 64 * SET_WORDS;
constexpr int RANKS_IN_A_UNIT = 64;
constexpr int NOISE = 32;  // the most that noise adds to a rank; more varies beams, but misleads
constexpr int WORST_RANK = 1 << 20, MAX_COST = 1 << 22;  // of an arc, so that sums fit an int

struct WindowNode {
    NodeSet predecessors;  // direct ones only
    NodeSet successors;
};

struct WindowArc {
    int cost;  // exact, unless the window's length is above MAX_COST
    int rank;  // its reduced cost plus noise, which guides the beam
};

struct Windows {
    WindowNode* window_nodes;  // [slots][span]
    WindowArc* window_arcs;    // [slots][span][span]
    const int* places;         // [runs][n]: of the nodes in the best path
    const i64* matrix;         // [n][n]
    Precedences precedences;
    Neighbours neighbours;
    double beta;  // the weight of reduced costs against noise; 2 is usual
    int span;     // the most nodes in a window
};

struct Window {
    WindowNode* nodes;
    WindowArc* arcs;
    int size;
    int origin, way;  // node k is at position origin + way * k. Position n is the start again.

    DEVICE int position(int node) const { return origin + way * node; }
    DEVICE WindowArc& arc(int from, int to) const { return arcs[from * size + to]; }
};

// Fills in a window's nodes and arcs.
template <class Team>
struct WindowMaker : Window {
    Team team;
    const Replicas& replicas;
    const Windows& with;
    const int* best;
    i64 first_row;

    DEVICE int original(int node) const {
        return best[position(node) < replicas.n ? position(node) : 0];
    }
    DEVICE int local(int node) const { return (with.places[first_row + node] - origin) * way; }
    DEVICE bool inside(int node) const { return node > 0 && node < size - 1; }
    DEVICE i64 cost(int from, int to) const { return with.matrix[(i64)from * replicas.n + to]; }

    // The bits that costs must lose for their sums to fit an int.
    DEVICE int excess_bits() const {
        i64 length = 0;
        for (int k = team.lane(); k < size - 1; k += team.size()) {
            length += cost(original(k + (way < 0)), original(k + (way > 0)));
        }
        int bits = 0;
        for (length = team.reduce(length, Sum()); length >> bits >= MAX_COST;) ++bits;
        return bits;
    }

    // Noise is added to each arc, and to all arcs from a node together, which makes beams visit
    // that node earlier or later.
    DEVICE void price_arcs(Random noise) const {
        const int shift = excess_bits();
        const float scale = (float)(RANKS_IN_A_UNIT * with.beta / 2 / replicas.unit);
        const i64* potentials = with.neighbours.potentials;
        const int lanes = lesser(team.size(), 32);  // to each row
        for (int a = team.lane() / lanes; a < size; a += team.size() / lanes) {
            const int here = original(a), offset = (int)noise.below(NOISE, a);
            const u64 noise_bits = noise.bits(size + a) | 1;
            for (int b = team.lane() % lanes; b < size; b += lanes) {
                const int from = way > 0 ? here : original(b), to = way > 0 ? original(b) : here;
                const i64 reduced = cost(from, to) + potentials[2 * from] + potentials[2 * to + 1];
                const float rank = lesser(greater((float)reduced * scale, 0.0f), (float)WORST_RANK);
                const int arc_noise = (int)((u32)(noise_bits * (b + 1) >> 32) % NOISE);
                arc(a, b) = {(int)lesser<i64>(cost(from, to) >> shift, MAX_COST),
                             (int)rank + offset + arc_noise};
            }
        }
    }

    DEVICE NodeSet set_of(NodeList list) const {
        NodeSet set{};
        for (const int other : list) set.flip(inside(local(other)) ? local(other) : -1);
        return set;
    }

    DEVICE void fill(Rng& rng) const {
        price_arcs(rng.random.branch(rng.draws++));
        for (int a = team.lane(); a < size; a += team.size()) {
            const NodeSet before =
                inside(a) ? set_of(with.precedences.before(original(a))) : NodeSet{};
            const NodeSet after =
                inside(a) ? set_of(with.precedences.after(original(a))) : NodeSet{};
            nodes[a].predecessors = way > 0 ? before : after,
            nodes[a].successors = way > 0 ? after : before;
        }
        team.sync();
    }
};
