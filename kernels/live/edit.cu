// Lays out a live tour, changes it, and reads it.

#include "board.cuh"

enum Change { INSERT, REMOVE, MOVE, MOVE_TO_FRONT, REPRICE };
constexpr int ALL_GAPS_UP_TO = 64;  // nodes, for which an insertion tries every place

// The tree is laid out by halving the positions. There is a thread for each node of a level, and
// the deepest level goes first. Slots are in the order of the tour.
KERNEL void lay_level(Thread thread, Sequence tour, int n, int level) {
    if (thread.idle()) return;
    int first = 0, end = n, parent = NONE;
    const auto middle_of = [&](int from, int to) {
        return from < to ? from + (to - from) / 2 : NONE;
    };
    for (int bit = level - 1; bit >= 0 && first < end; --bit) {
        parent = middle_of(first, end);
        if (thread.item() >> bit & 1)
            first = parent + 1;
        else
            end = parent;
    }
    if (first >= end) return;
    const int node = middle_of(first, end);
    tour.knots[node] = {{middle_of(first, node), middle_of(node + 1, end)}, parent, 0, 0};
    tour.sum_up(node);
    if (level == 0) *tour.root = node;
}

// One thread for each slot in use. A list with a hole takes any node in.
KERNEL void measure_reach(Thread thread, Board board) {
    if (thread.idle()) return;
    const int node = (int)thread.item();
    double furthest = -FAR;
    for (int i = 0; i < CANDIDATES; ++i) {
        const int other = board.near_of(node)[i];
        furthest =
            greater(furthest, other == NONE ? FAR : board.tour.space.remoteness(node, other));
    }
    board.reach[node] = furthest;
}

// One thread for each position.
KERNEL void list_tour(Thread thread, int* order, Sequence tour) {
    if (!thread.idle()) order[thread.item()] = tour.node_at((int)thread.item());
}

// One thread for each arc.
KERNEL void write_costs(Thread thread, double* matrix, const i64* cells, const double* costs) {
    if (!thread.idle()) matrix[cells[thread.item()]] = costs[thread.item()];
}

// One thread for each STALE node.
KERNEL void mend_candidates(Thread thread, Board board) {
    if (thread.idle()) return;
    const int node = board.entry(STALE, (int)thread.item());
    board.marks[node] &= ~(1 << STALE);
    if (board.tour.has(node)) board.find_candidates(node);
}

// One thread for each RELINKED node. It writes the node's predecessor, itself and its successor.
// One that has gone is its own neighbour.
KERNEL void list_links(Thread thread, int* links /* [][3] */, Board board) {
    if (thread.idle()) return;
    const int node = board.entry(RELINKED, (int)thread.item());
    const int position = board.tour.has(node) ? board.tour.position_of(node) : NONE;
    board.marks[node] &= ~(1 << RELINKED);
    for (int i = 0; i < 3; ++i) {
        links[3 * thread.item() + i] =
            position == NONE ? node : board.tour.node_at(position + i - 1);
    }
}

struct Editor {
    const Board& board;
    const Sequence& tour;
    const Space& space;

    // Gap g lies before position g. Position 0 is left alone, since it may be the hub's.
    DEVICE int cheapest_gap(int node) const {
        const int n = tour.size();
        int best = n;
        double least = 4 * FAR;
        const auto consider = [&](int gap) {
            const int before = tour.node_at(gap - 1), after = tour.node_at(gap);
            // Of two nodes in a ring, only one way round is the fixed edge.
            const bool is_way_back = n == 2 && space.hub == NONE &&
                                     (!space.directed || space.fixed[2 * before] != after);
            if (space.is_fixed(before, after) && !is_way_back) return;
            const double detour =
                space.cost(before, node) + space.cost(node, after) - space.cost(before, after);
            if (detour < least) least = detour, best = gap ? gap : n;
        };
        if (!space.matrix && n > ALL_GAPS_UP_TO) {
            if (space.hub != NONE) consider(1), consider(n);
            for (int i = 0; i < CANDIDATES; ++i) {
                const int position = tour.position_of(board.near_of(node)[i]);
                consider(position), consider(position + 1);
            }
        }
        if (least == 4 * FAR) {
            for (int gap = n; gap > 0; --gap) consider(gap);
        }
        return best;
    }

    // Smooths the trails round a node, and notes who may have it for a candidate, now or before.
    // Among points those are its candidates, and theirs.
    DEVICE void disturb(int node) const {
        const int others = space.matrix ? space.slots : CANDIDATES * (CANDIDATES + 1);
        for (int k = 0; k < others; ++k) {
            int other = space.matrix ? k : board.near_of(node)[k % CANDIDATES];
            if (!space.matrix && k >= CANDIDATES && board.is_there(other)) {
                other = board.near_of(other)[k / CANDIDATES - 1];
            }
            if (!board.is_there(other) || other == space.hub) continue;
            if (space.remoteness(other, node) > board.reach[other]) continue;
            board.note(STALE, other), board.smooth(other);
        }
    }

    DEVICE void relink(int position) const {
        for (int i = -1; i <= 1; ++i) board.note(RELINKED, tour.node_at(position + i));
    }

    DEVICE void take_out(int node) const {
        const int position = tour.position_of(node);
        relink(position);
        tour.take(position);
        if (tour.size() == 0) return;
        const int next = tour.node_at(position);
        board.ask_for_visit(next == space.hub ? tour.node_at(position - 1) : next);
    }

    DEVICE void apply(int change, int node, const Spot* spot) const {
        const bool stays = change == REPRICE || (change == MOVE && space.is_pinned(node));
        if (change != INSERT && change != REPRICE) disturb(node);
        if (change != INSERT && !stays) take_out(node);
        if (change == REMOVE) return;
        if (spot) space.spots[node] = *spot;
        for (int i = 0; change == INSERT && i < CANDIDATES; ++i) {
            board.near_of(node)[i] = NONE, board.trails_of(node)[i] = FIRST_TRAIL;
        }
        board.find_candidates(node), board.smooth(node);
        if (stays)
            tour.sum_up_from(node);
        else
            tour.put(node, change == MOVE_TO_FRONT ? 1 : cheapest_gap(node));
        relink(tour.position_of(node));
        if (change != REPRICE) disturb(node);
        board.visited[node] = 0;
        board.ask_for_visit(node);
    }
};

// One thread makes the changes in turn, since each depends on the last.
KERNEL void change_nodes(Thread thread, Board board, const int* nodes, const Spot* places,
                         int count, int change) {
    if (thread.idle()) return;
    const Editor editor{board, board.tour, board.tour.space};
    const bool has_place = board.tour.space.spots && (change == INSERT || change == MOVE);
    board.counts[STALE] = 0;
    for (int i = 0; i < count; ++i)
        editor.apply(change, nodes[i], has_place ? places + i : nullptr);
}
