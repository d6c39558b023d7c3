// Finds each node's neighbours, in the k-d tree where there are points and else in the matrix.

#include "../common/costs.cuh"

constexpr int MAX_NEIGHBOURS = 64;
constexpr int ANYWHERE = -1, NOWHERE = -2;

// The cheapest nodes offered so far, in order.
struct Shortlist {
    int nodes[MAX_NEIGHBOURS];
    i64 costs[MAX_NEIGHBOURS];
    int capacity, count = 0;

    DEVICE explicit Shortlist(int capacity) : capacity(capacity) {}
    DEVICE bool wants(i64 cost) const { return count < capacity || cost < costs[count - 1]; }

    DEVICE void offer(int node, i64 cost) {
        if (!wants(cost)) return;
        int i = count < capacity ? count++ : count - 1;
        for (; i > 0 && costs[i - 1] > cost; --i) nodes[i] = nodes[i - 1], costs[i] = costs[i - 1];
        nodes[i] = node, costs[i] = cost;
    }

    DEVICE bool has(int node) const {
        bool found = false;
        for (int i = 0; i < count; ++i) found |= nodes[i] == node;
        return found;
    }
};

// Bit a of a quadrant is set for the upper side of axis a. The half-axes of the plane go round,
// one to each quadrant, so that points on a grid see a neighbour in each direction.
DEVICE int quadrant_of(Point centre, Point p) {
    const double x = p.axis[0] - centre.axis[0], y = p.axis[1] - centre.axis[1];
    if (x == 0 && y == 0) return NOWHERE;
    return (x > 0 || (x == 0 && y < 0)) | (y > 0 || (y == 0 && x > 0)) << 1 |
           (p.axis[2] > centre.axis[2]) << 2;
}

struct Search {
    const Costs& costs;
    const int* eligible;
    int from;

    // As strict as quadrant_of, or an empty quadrant would search every cell along its edge.
    DEVICE bool reaches(int quadrant, Point centre, Point low, Point high) const {
        bool inside = low.axis[0] <= high.axis[0];
        for (int a = 0; a < 3 && quadrant != ANYWHERE; ++a) {
            const bool upper = quadrant >> a & 1;
            const double into =
                upper ? high.axis[a] - centre.axis[a] : centre.axis[a] - low.axis[a];
            const bool is_open = a == 2 ? upper : a == ((quadrant ^ quadrant >> 1) & 1);
            inside &= is_open ? into > 0 : into >= 0;
        }
        return inside;
    }

    DEVICE void consider(Shortlist& list, int node) const {
        if (node != from && (!eligible || eligible[node])) list.offer(node, costs(from, node));
    }

    // Climbs from the node's own leaf, and searches each sibling cell that could hold a better one.
    OUTLINE void in_tree(Shortlist& list, int quadrant) const {
        const Point centre = costs.point(from);
        int stack[64], top = 0;
        const int own = costs.leaves + from / Costs::LEAF_SIZE;
        for (int cell = own; cell > 1; cell /= 2) ++top;
        for (int cell = own, i = top; cell > 1; cell /= 2) stack[--i] = cell ^ 1;
        stack[top++] = own;
        while (top > 0) {
            const int cell = stack[--top];
            const Point low = costs.row(costs.boxes, 2 * cell),
                        high = costs.row(costs.boxes, 2 * cell + 1);
            if (!reaches(quadrant, centre, low, high) ||
                !list.wants(costs.to_box(centre, low, high)))
                continue;
            if (cell < costs.leaves) {
                const int nearer =
                    2 * cell + (distance_to(2 * cell + 1, centre) < distance_to(2 * cell, centre));
                stack[top++] = nearer ^ 1, stack[top++] = nearer;
                continue;
            }
            const int first = (cell - costs.leaves) * Costs::LEAF_SIZE;
            for (int node = first; node < lesser(first + Costs::LEAF_SIZE, costs.n); ++node) {
                if (quadrant == ANYWHERE || quadrant_of(centre, costs.point(node)) == quadrant)
                    consider(list, node);
            }
        }
    }

    // Only to order two cells by, so any norm will do.
    DEVICE double distance_to(int cell, Point p) const {
        const Point low = costs.row(costs.boxes, 2 * cell),
                    high = costs.row(costs.boxes, 2 * cell + 1);
        double sum = 0;
        for (int a = 0; a < 3; ++a)
            sum += greater(greater(low.axis[a] - p.axis[a], p.axis[a] - high.axis[a]), 0.0);
        return sum;
    }

    // From the node on, so that equal costs do not all lead to node 0.
    DEVICE void in_row(Shortlist& list) const {
        for (int i = from + 1; i < from + costs.n; ++i)
            consider(list, i < costs.n ? i : i - costs.n);
    }
};

// For each of `queries` (null: all nodes), the `each_quadrant` nearest in every quadrant, and then
// the nearest overall, among the `eligible` (null: all). Rows are sorted by cost and end in -1
// where too few are eligible. One thread for each row.
KERNEL void find_neighbours(Thread thread, int* found /* [rows][count] */, i64* found_costs,
                            Costs costs, const int* queries, const int* eligible, int count,
                            int each_quadrant) {
    if (thread.idle()) return;
    const int from = queries ? queries[thread.item()] : (int)thread.item();
    const Search search{costs, eligible, from};
    const bool has_tree = costs.points && from != costs.hub;
    Shortlist nearest(count), chosen(count);
    has_tree ? search.in_tree(nearest, ANYWHERE) : search.in_row(nearest);

    for (int quadrant = 0; quadrant < (has_tree && each_quadrant ? 1 << costs.axes : 0);
         ++quadrant) {
        Shortlist list(each_quadrant);
        for (int i = 0; i < nearest.count; ++i) {
            const Point p = costs.point(nearest.nodes[i]);
            if (quadrant_of(costs.point(from), p) == quadrant)
                list.offer(nearest.nodes[i], nearest.costs[i]);
        }
        if (list.count < each_quadrant) {
            list.count = 0;
            search.in_tree(list, quadrant);
        }
        for (int i = 0; i < list.count; ++i) chosen.offer(list.nodes[i], list.costs[i]);
    }
    for (int i = 0; i < nearest.count && chosen.count < count; ++i) {
        if (!chosen.has(nearest.nodes[i])) chosen.offer(nearest.nodes[i], nearest.costs[i]);
    }
    for (int i = 0; i < count; ++i) {
        found[thread.item() * count + i] = i < chosen.count ? chosen.nodes[i] : -1;
        found_costs[thread.item() * count + i] = i < chosen.count ? chosen.costs[i] : 0;
    }
}

// Local search must add an edge at the very cost at which it removes it, or it could gain by
// undoing its own move. The host's scaled costs may differ in their last unit.
KERNEL void measure_neighbours(Thread thread, i64* found_costs, const int* found /* [n][count] */,
                               Costs costs, int count) {
    if (thread.idle()) return;
    for (i64 i = thread.item() * count; i < (thread.item() + 1) * count; ++i) {
        found_costs[i] = costs((int)thread.item(), found[i]);
    }
}
