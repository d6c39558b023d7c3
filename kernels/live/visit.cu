// One iteration of a live tour, in three launches: choose the centres, search a region round each,
// and put what they found into the tour.

#include "colony.cuh"
#include "cut.cuh"
#include "paste.cuh"

constexpr int LOTS = 16;  // nodes that are drawn for a sweep: more come closer to the very oldest
constexpr int SERVED_NODES = 4;  // the nearest to a centre, which need no visit of their own

DEVICE int next_waiting(const Board& board) {
    while (board.counts[QUEUED] > 0) {
        const int node = board.entry(QUEUED, 0), is_waiting = board.marks[node] & WAITING;
        board.counts[LISTS] = (board.counts[LISTS] + 1) % board.tour.space.slots;
        --board.counts[QUEUED], board.marks[node] &= ~(1 << QUEUED | WAITING);
        if (is_waiting && board.tour.has(node)) return node;
    }
    return NONE;
}

DEVICE int least_visited(const Board& board, Random random) {
    const int first = board.tour.space.hub != NONE, n = board.tour.size() - first;
    int best = NONE;
#pragma unroll 1
    for (int lot = 0; lot < LOTS; ++lot) {
        const int node = board.tour.node_at(first + (int)random.below(n, lot));
        if (best == NONE || board.visited[node] < board.visited[best]) best = node;
    }
    return best;
}

// One thread. The changes come first, in their order.
KERNEL void choose_centres(Thread thread, Desk* desks, Board board, int regions, u64 seed,
                           i64 iteration) {
    if (thread.idle()) return;
    for (int i = 0; i < regions; ++i) {
        int centre = next_waiting(board);
        if (centre == NONE) centre = least_visited(board, random_for(seed, 1, iteration, i));
        desks[i].centre = centre, board.visited[centre] = iteration;
        for (int k = 0; k < SERVED_NODES; ++k) {
            const int other = board.near_of(centre)[k];
            if (other != NONE) board.marks[other] &= ~WAITING;
        }
    }
}

KERNEL void search_regions(SoloWarp team, Desk* desks, Board board, int ants, double alpha,
                           double beta, u64 seed, i64 iteration) {
    if (team.idle()) return;
    Desk& desk = desks[team.item()];
    const Region region = cut_out(team, desk, board, alpha, beta);
    const Colony colony{team, region, desk};
    const i64 gain = colony.search(board, random_for(seed, 0, iteration, team.item()), ants);
    if (team.lane() == 0) desk.gain = gain;
}

// A trail moves toward 1 if the region's best tour has its edge, and else toward 0.
DEVICE void lay_trails(const Board& board, const Region& region, int slot, float rho) {
    const Tour best(region.desk, BEST);
    const int node = number_in(region.desk, slot);
    bool is_stale = false;
    for (int k = 0; k < CANDIDATES; ++k) {
        const int other = board.near_of(slot)[k];
        if (other == NONE) continue;
        const bool is_used = best.has_edge(node, number_in(region.desk, other), region.directed);
        float& trail = board.trails_of(slot)[k];
        trail = greater((1 - rho) * trail + (is_used ? rho : 0), FAINTEST_TRAIL);
        is_stale |=
            !board.tour.has(other) || region.space.remoteness(slot, other) > board.reach[slot];
    }
    if (is_stale) board.find_candidates(slot);
}

// One team takes the regions in turn. Its lanes share out the trails.
KERNEL void paste_regions_in_turn(SoloWarp team, Desk* desks, Paster* paster, Board board,
                                  int regions, float rho, i64 iteration) {
    if (team.idle()) return;
    const Space& space = board.tour.space;
    for (int i = 0; i < regions; ++i) {
        Desk& desk = desks[i];
        const Region region(space, desk);
        if (team.lane() == 0 && desk.gain > 0 && !paster->paste(board, region)) {
            board.ask_for_visit(desk.centre);
        }
        team.sync();
        for (int k = team.lane(); k < region.focus(); k += team.size()) {
            if (desk.found[k] == space.hub) continue;
            board.visited[desk.found[k]] = iteration;
            lay_trails(board, region, desk.found[k], rho);
        }
        team.sync();
    }
}
