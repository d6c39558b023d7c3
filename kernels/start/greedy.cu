// The greedy tour: take each edge, shortest first, that leaves every node on a simple path.
// Each choice depends on all before it, so one thread does the work, a slice at a time.

// links is [n][2]: a node's successor and predecessor, in either order unless directed, else -1.
// far_ends is [n]: for each end of a path, its other end.
KERNEL void link_greedily(Thread thread, int* links, int* far_ends, const int* edges /* [][2] */,
                          int directed, i64 first_edge, i64 end_edge) {
    if (thread.idle()) return;
    for (i64 e = first_edge; e < end_edge; ++e) {
        const int a = edges[2 * e], b = edges[2 * e + 1];
        int& leaving = links[2 * a + (!directed && links[2 * a] >= 0)];
        int& entering = links[2 * b + (directed || links[2 * b + 1] < 0)];
        if (leaving >= 0 || entering >= 0 || far_ends[a] == b) continue;
        leaving = b, entering = a;
        const int head = far_ends[a], tail = far_ends[b];
        far_ends[head] = tail, far_ends[tail] = head;
    }
}

// Writes out the one path that is left, whose first node is order[0].
KERNEL void trace_path(Thread thread, int* order, const int* links, int first_step, int end_step) {
    if (thread.idle()) return;
    for (int step = first_step; step < end_step; ++step) {
        const int* link = links + 2 * order[step - 1];
        order[step] = link[link[0] == (step > 1 ? order[step - 2] : -1)];
    }
}
