// Counts the ants that cross each arc, and scores tours by how rarely crossed their arcs are.
//
// Counts are [runs][n][columns + 1]. The extra column pools a node's arcs to non-candidates. Each
// direction is counted apart, and a symmetric problem adds the two when it reads them.

#include "../common/math.cuh"
#include "../common/tours.cuh"
#include "arcs.cuh"

DEVICE i64 count_index(const Arcs& arcs, i64 run, int from, int column) {
    return (run * arcs.n + from) * (arcs.columns + 1) + column;
}

// A run has `parts` blocks. On a GPU they share out the ants. On the CPU, whose adds are plain,
// they share out the rows.
KERNEL void count_arcs(Block block, u64* counts, Rows tours, Arcs arcs, int ants, int parts) {
    const i64 run = block.item() / parts;
    const int part = (int)(block.item() % parts);
    const u32 rows = ON_GPU ? arcs.n : (arcs.n + parts - 1) / parts, low = ON_GPU ? 0 : part * rows;
    for (int ant = ON_GPU ? part : 0; ant < ants; ant += ON_GPU ? parts : 1) {
        const Row tour = tours[run * ants + ant];
        for (int step = block.lane(); step < arcs.per_tour; step += block.size()) {
            const int from = tour[step];
            if (from - low >= rows) continue;
            const int to = tour[step + 1 < tours.n ? step + 1 : 0];
            block.add(counts + count_index(arcs, run, from, arcs.column(from, to)), 1);
        }
    }
}

// Whether fewer than `elite` of the run's ants come before this one, by length and then index.
DEVICE bool is_elite(Warp warp, const i64* lengths, int ants, int ant, int elite) {
    int ahead = 0;
    for (int base = 0; base < ants && ahead < elite; base += 32) {
        int here = 0;
        for (int other = base + warp.lane(); other < lesser(base + 32, ants);
             other += warp.size()) {
            here += lengths[other] < lengths[ant] + (other < ant);
        }
        ahead += warp.reduce(here, Sum());
    }
    return ahead < elite;
}

// The sum of 1/N over a tour's arcs, in units of n / 2^62 so that the sum is an integer. Only the
// `elite` shortest tours of a run are ranked by it, and the others score 0.
KERNEL void score_originality(Warp warp, i64* originality /* [runs][ants] */, const u64* counts,
                              Rows tours, const i64* lengths, Arcs arcs, int ants, int elite) {
    if (warp.idle()) return;
    const i64 run = warp.item() / ants;
    i64 score = 0;
    if (is_elite(warp, lengths + run * ants, ants, (int)(warp.item() % ants), elite)) {
        const Row tour = tours[warp.item()];
        const double one = 0x1p62 / tours.n;
        for (int step = warp.lane(); step < arcs.per_tour; step += warp.size()) {
            const int from = tour[step], to = tour[step + 1 < tours.n ? step + 1 : 0];
            if (from == to) continue;  // an unused vehicle
            const int back = arcs.symmetric ? arcs.column(to, from) : arcs.columns;
            u64 crossings = counts[count_index(arcs, run, from, arcs.column(from, to))];
            if (back < arcs.columns) crossings += counts[count_index(arcs, run, to, back)];
            score += (i64)(one / (double)(i64)crossings);
        }
        score = warp.reduce(score, Sum());
    }
    if (warp.lane() == 0) originality[warp.item()] = score;
}
