// Beam search through a window. It holds many prefixes of equal size, and extends them all by one
// node at a time. Of prefixes with the same nodes and the same last node, the cheapest dominates
// the others. The window's present order always stays in the beam, so the result is never worse.
//
//     prefixes --branch--> extensions --select--> the best by rank --advance--> longer prefixes
//                                                 (by a histogram)              (not dominated)
//
// The lanes of a team take the prefixes or extensions in turn. Lists are filled in the order in
// which one lane alone would fill them.
#pragma once

#include "window.cuh"

constexpr int EXTENSIONS_PER_PREFIX = 8;  // if there are more, the beam narrows
constexpr int BUCKETS = 256;              // of ranks, 16 for each doubling
constexpr int HASH_SLOTS = 4;             // per prefix; with fewer, more dominated prefixes survive

struct Prefix {
    NodeSet left;   // the nodes still to visit
    NodeSet ready;  // those of them whose predecessors are all visited
    int cost;
    int rank;  // the guide of the search, relative to the best of the round before
    int last;
};

// A prefix and one more node.
struct Extension {
    u16 parent;
    u8 node;
    u8 bucket;
};

struct Child {
    Extension extension;
    int cost;
    u32 hash;
};

struct Beams {
    Prefix* prefixes;       // [slots][2][widest]
    Extension* extensions;  // [slots][EXTENSIONS_PER_PREFIX * widest + LONGEST_WINDOW]
    Child* children;        // [slots][widest + 1]
    Extension* traces;      // [slots][span][widest]: the extension that made each prefix
    u64* dominance;         // [slots][HASH_SLOTS * widest]: the cheapest child for each hash
    u32* histograms;        // [slots][BUCKETS]
    int widest;
};

template <class Team>
struct Beam {
    Team team;
    Window window;
    int width;
    Prefix *now, *next;
    Extension *extensions, *traces;
    Child* children;
    u64* dominance;
    u32* histogram;
    int count = 1, floor = 0;  // of the prefixes, and the least of their ranks
    NodeSet own_left;          // what the window's present order has left at this size

    DEVICE Beam(Team team, Window window, int width, const Beams& all, int span)
        : team(team), window(window), width(width) {
        const i64 slot = team.item(), widest = all.widest;
        now = all.prefixes + slot * 2 * widest, next = now + widest;
        extensions = all.extensions + slot * (EXTENSIONS_PER_PREFIX * widest + LONGEST_WINDOW);
        children = all.children + slot * (widest + 1);
        traces = all.traces + slot * span * widest;
        dominance = all.dominance + slot * HASH_SLOTS * widest;
        histogram = all.histograms + slot * BUCKETS;

        NodeSet ready{};
        own_left = {};
        for (int node = 1; node < window.size - 1; ++node) {
            own_left.flip(node);
            if (window.nodes[node].predecessors.empty()) ready.flip(node);
        }
        if (team.lane() == 0) now[0] = {own_left, ready, 0, 0, 0};
        for (int k = team.lane(); k < HASH_SLOTS * width; k += team.size()) dominance[k] = ~0ULL;
    }

    // The bucket is given by the leading bits of the rank as a float.
    static DEVICE int bucket_of(int rank) {
        return lesser((bits_of((float)(rank + 34)) - bits_of(32.0f)) >> 19, BUCKETS - 1);
    }

    // Lists each prefix's extensions by the nodes that are ready, and returns their number.
    DEVICE int branch() const {
        for (int k = team.lane(); k < BUCKETS; k += team.size()) histogram[k] = 0;
        team.sync();
        const int most = EXTENSIONS_PER_PREFIX * width;
        int listed = 0;
        for (int base = 0; base < count; base += team.size()) {
            const int i = lesser(base + team.lane(), count - 1);
            const Prefix prefix = now[i];
            NodeSet open = prefix.ready;
            const int wanted = base + team.lane() < count ? open.size() : 0;
            const Scan places = team.scan(wanted);
            const int first = listed + places.before, end = lesser(first + wanted, most);
            listed += places.all;
            const WindowArc* arcs = &window.arc(prefix.last, 0);
            for (int k = first; k < end; ++k) {
                const int node = open.take();
                const int bucket = bucket_of(prefix.rank - floor + arcs[node].rank);
                extensions[k] = {(u16)i, (u8)node, (u8)bucket};
                team.count(histogram + bucket);
            }
        }
        team.sync();
        return listed;
    }

    // Makes children of the `quota` extensions in the lowest buckets, and returns their number.
    DEVICE int select(int listed, int quota) const {
        int edge = BUCKETS;  // the bucket that fits only in part; `quota` becomes that part
        for (int base = 0; base < BUCKETS && edge == BUCKETS; base += team.size()) {
            const int bucket = base + team.lane(), size = histogram[bucket];
            const Scan sizes = team.scan(size);
            const bool is_edge = sizes.before <= quota && sizes.before + size > quota;
            const int found =
                (int)team.reduce(is_edge ? sizes.before * BUCKETS + bucket : -1, Max());
            if (found >= 0) edge = found % BUCKETS;
            quota -= found >= 0 ? found / BUCKETS : sizes.all;
        }
        int chosen = 0;
        for (int base = 0; base < listed; base += team.size()) {
            const bool exists = base + team.lane() < listed;
            const Extension extension = extensions[exists ? base + team.lane() : 0];
            const bool is_below = exists & (extension.bucket < edge);
            const bool is_on_edge = exists & (extension.bucket == edge);
            const Scan both = team.scan(is_below | is_on_edge << 16);
            const int on_edge_before = both.before >> 16, taken = lesser(both.all >> 16, quota);
            const int place = chosen + (u16)both.before + lesser(on_edge_before, quota);
            // A single lane always writes, which spares the CPU a branch that it cannot predict.
            if (team.size() == 1 || is_below || (is_on_edge && on_edge_before < quota))
                children[place].extension = extension;
            quota -= taken, chosen += (u16)both.all + taken;
        }
        return chosen;
    }

    // Makes the children that are not dominated the new prefixes. Returns the index of the one that
    // follows the window's present order.
    DEVICE int advance(int chosen, int round) {
        for (int k = team.lane(); k < chosen; k += team.size()) {
            Child& child = children[k];
            const Prefix& parent = now[child.extension.parent];
            u64 hash = child.extension.node;
            for (int w = 0; w < SET_WORDS; ++w) {
                hash = (hash ^ hash >> 32 ^ parent.left.words[w]) * 0x9e3779b97f4a7c15ULL;
                hash = (hash ^ hash >> 32) * 0xbf58476d1ce4e5b9ULL;
            }
            child.hash = (u32)((hash >> 32) * (HASH_SLOTS * width) >> 32);
            child.cost = parent.cost + window.arc(parent.last, child.extension.node).cost;
            // A later round's entries beat an earlier one's, so the table needs no clearing.
            team.lower(dominance + child.hash,
                       (u64)(255 - round) << 56 | (u64)child.cost << 16 | k);
        }
        team.sync();
        int kept = 0, least = 0x7fffffff;
        int own = 0;
        for (int base = 0; base < chosen; base += team.size()) {
            const int k = lesser(base + team.lane(), chosen - 1);
            const Child child = children[k];
            const Extension extension = child.extension;
            const Prefix& parent = now[extension.parent];
            const int winner = (u16)dominance[child.hash];
            const Extension rival = children[winner].extension;
            const bool dominated = (winner != k) & (rival.node == extension.node) &
                                   (now[rival.parent].left == parent.left);
            const bool stays = base + team.lane() < chosen && !dominated;
            const Scan staying = team.scan(stays);
            if (stays) {
                const int rank = parent.rank - floor + window.arc(parent.last, extension.node).rank;
                Prefix prefix{parent.left, parent.ready, child.cost, rank, extension.node};
                if (extension.node == round && parent.left == own_left)
                    own = greater(own, kept + staying.before);
                prefix.left.flip(extension.node), prefix.ready.flip(extension.node);
                NodeSet waiting = window.nodes[extension.node].successors;
                for (int more = waiting.size(); more > 0; --more) {
                    const int node = waiting.take();
                    prefix.ready.flip((window.nodes[node].predecessors & prefix.left).empty() ? node
                                                                                              : -1);
                }
                next[kept + staying.before] = prefix;
                traces[round * width + kept + staying.before] = extension;
                least = lesser(least, rank);
            }
            kept += staying.all;
        }
        count = kept, floor = (int)team.reduce(least, Min());
        exchange(now, next);
        own_left.flip(round);
        return (int)team.reduce(own, Max());
    }

    // Returns which prefix of the last round is the cheapest way to the window's end.
    DEVICE int search() {
        int own = 0;
        for (int round = 1; round < window.size - 1; ++round) {
            const int wanted = branch(), most = EXTENSIONS_PER_PREFIX * width;
            const int quota = (int)lesser<i64>(width - 1, (i64)most * count / wanted);
            const int chosen = select(lesser(wanted, most), quota);
            team.sync();
            if (team.lane() == 0) children[chosen].extension = {(u16)own, (u8)round, 0};
            team.sync();
            own = advance(chosen + 1, round);
        }
        team.sync();
        i64 best = ENDLESS;
        for (int i = team.lane(); i < count; i += team.size()) {
            const i64 cost = now[i].cost + window.arc(now[i].last, window.size - 1).cost;
            best = lesser(best, cost << 16 | i);
        }
        return (u16)team.reduce(best, Min());
    }
};
