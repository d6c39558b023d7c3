// Applies an iteration's patches to their source, best first, in one pass over its nodes.
//
// The cuts of all patches divide the tour into segments. Patches then reorder only the short
// list of segments, and the nodes move once, at the end. One block works on each source: all
// its lanes follow the same patches, and they share the copying.

#include "patch.cuh"
#include "sources.cuh"

// Scratch for one source. A segment or its place in the list is stored as twice its number, plus
// 1 if it lies reversed.
struct Segments {
    int* of_position;  // [n]
    int* first;        // [n + 1]: the position at which each segment began
    int* in_place;     // [n]
    int* place_of;     // [n]
    int* is_cut;       // [n]: whether the source's edge into the segment is gone
    int* spare;        // [n]
    int* queue;        // [2 * ants]
    int count;
};

// Calls visit(i, sum of value(j) for j < i) for each i below count, and returns the total.
template <class Value, class Visit>
DEVICE int running_sums(Block block, int count, Value value, Visit visit) {
    const int share = (count + block.size() - 1) / block.size();
    const int begin = lesser(block.lane() * share, count), end = lesser(begin + share, count);
    int own = 0;
    for (int i = begin; block.size() > 1 && i < end; ++i) own += value(i);
    int sum = block.sum_before(own);
    for (int i = begin; i < end; ++i) {
        const int x = value(i);
        visit(i, sum);
        sum += x;
    }
    return (int)block.reduce((i64)sum, Max());
}

// Lists the ants whose patches are accepted, by falling worth, and returns how many they are.
DEVICE int line_up(Block block, int* queue, const Report* reports, int ants) {
    int* unsorted = queue + ants;
    const int offers = running_sums(
        block, ants, [&](int ant) { return reports[ant].accepted; },
        [&](int ant, int before) {
            if (reports[ant].accepted) unsorted[before] = ant;
        });
    for (int i = block.lane(); i < offers; i += block.size()) {
        const double worth = reports[unsorted[i]].worth;
        int ahead = 0;
        for (int j = 0; j < offers; ++j) {
            const double other = reports[unsorted[j]].worth;
            ahead += (other > worth) | ((other == worth) & (j < i));
        }
        queue[ahead] = unsorted[i];
    }
    block.sync();
    return offers;
}

DEVICE void divide(Block block, Segments& segments, const Patches& patches, i64 first_ant,
                   int offers, int n) {
    int* marks = segments.of_position;
    for (int p = block.lane(); p < n; p += block.size()) marks[p] = p == 0;
    block.sync();
    for (int i = block.lane(); i < offers; i += block.size()) {
        const Patch patch = patches[first_ant + segments.queue[i]];
        for (int e = 0; e < patch.count; ++e) {
            if (patch.ends[e] % 2 == 0) block.mark(marks + patch.ends[e] / 2);
        }
    }
    block.sync();
    segments.count = running_sums(
        block, n, [&](int p) { return marks[p]; },
        [&](int p, int before) {
            if (marks[p]) segments.first[before] = p;
            segments.of_position[p] = before + marks[p] - 1;
        });
    for (int s = block.lane(); s < segments.count; s += block.size()) {
        segments.in_place[s] = segments.place_of[s] = 2 * s;
        segments.is_cut[s] = 0;
    }
    if (block.lane() == 0) segments.first[segments.count] = n;
    block.sync();
}

// False if an edge that the patch removes is gone already, or if it would split the tour.
DEVICE bool reorder(Block block, const Segments& segments, Patch patch) {
    int ends[MAX_ENDS];
    for (int e = 0; e < patch.count; ++e) {
        const int segment = segments.of_position[patch.ends[e] / 2], side = patch.ends[e] % 2;
        if (side == 0 && segments.is_cut[segment]) return false;
        ends[e] = segments.place_of[segment] ^ side;
    }
    PieceTour list({{}, {}, segments.count});
    if (Patch{ends, patch.count}.trace(list).size < segments.count) return false;

    const auto each_moved_place = [&](auto visit) {
        for (int i = 0; i < list.count; ++i) {
            if (list.rank[i] == list.first[i] && list.step[i] > 0) continue;
            const int from = list.entry(i), to = list.rank[i], step = list.step[i];
            for (int k = block.lane(); k < list.size[i]; k += block.size()) {
                visit(from + k * step, to + k, step < 0);
            }
        }
        block.sync();
    };
    each_moved_place(
        [&](int from, int to, int flip) { segments.spare[to] = segments.in_place[from] ^ flip; });
    for (int e = block.lane(); e < patch.count; e += block.size()) {
        if (patch.ends[e] % 2 == 0) segments.is_cut[segments.of_position[patch.ends[e] / 2]] = 1;
    }
    each_moved_place([&](int, int to, int) {
        const int segment = segments.in_place[to] = segments.spare[to];
        segments.place_of[segment / 2] = 2 * to + segment % 2;
    });
    return true;
}

DEVICE void move_nodes(Block block, const Segments& segments, const Source& source) {
    int* goes_to = segments.is_cut;  // the new position of each segment's first node
    const auto size = [&](int place) {
        const int s = segments.in_place[place] / 2;
        return segments.first[s + 1] - segments.first[s];
    };
    running_sums(block, segments.count, size, [&](int place, int before) {
        const int segment = segments.in_place[place];
        goes_to[segment / 2] = segment % 2 ? before + size(place) - 1 : before;
    });
    for (int p = block.lane(); p < source.n; p += block.size()) {
        const int s = segments.of_position[p], along = p - segments.first[s],
                  node = source.order[p];
        const int position = goes_to[s] + (segments.place_of[s] % 2 ? -along : along);
        segments.spare[position] = node;
        source.position[node] = position;
    }
    block.sync();
    for (int p = block.lane(); p < source.n; p += block.size()) source.order[p] = segments.spare[p];
}

// scratch is [sources][runs][6 * n + 1 + 2 * ants].
KERNEL void apply_patches(Block block, Sources all, int* scratch, Patches patches) {
    const i64 slot = block.item(), first_ant = slot * patches.ants, n = all.n;
    if (all.rests(slot)) return;
    scratch += slot * (6 * n + 1 + 2 * patches.ants);
    Segments segments{scratch,         scratch + 5 * n, scratch + n,         scratch + 2 * n,
                      scratch + 3 * n, scratch + 4 * n, scratch + 6 * n + 1, 0};
    const int offers = line_up(block, segments.queue, patches.reports + first_ant, patches.ants);
    if (offers == 0) return;
    divide(block, segments, patches, first_ant, offers, all.n);
    i64 gain = 0;
    for (int i = 0; i < offers; ++i) {
        const i64 ant = first_ant + segments.queue[i];
        if (reorder(block, segments, patches[ant])) gain += patches.reports[ant].gain;
    }
    move_nodes(block, segments, all[slot]);
    if (block.lane() == 0) all.lengths[slot] -= gain;
}
