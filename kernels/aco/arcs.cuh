// Which arcs carry trails and counts: all of them, or those to each node's candidates.
#pragma once

struct Arcs {
    // [n][listed], nearest first, or null for all nodes. The first `columns` are the candidates;
    // the rest spare most scans when those are used up.
    const int* neighbours;
    int listed;
    int columns;   // of a row of trails
    int per_tour;  // a tour's entries, or one less where there is no closing arc
    int symmetric;
    int n;

    // A row of weights is padded with zeros to whole words of 32 columns.
    DEVICE int words() const { return (columns + 31) / 32; }

    DEVICE int target(int from, int column) const {
        return neighbours ? neighbours[(i64)from * listed + column] : column;
    }

    // `columns` where the arc has no column.
    DEVICE int column(int from, int to) const {
        if (!neighbours) return to;
        const int* row = neighbours + (i64)from * listed;
        if (ON_GPU) {  // with no early exit, so that the loads overlap
            int found = columns;
#pragma unroll 8
            for (int c = columns - 1; c >= 0; --c) found = row[c] == to ? c : found;
            return found;
        }
        int c = 0;
        while (c < columns && row[c] != to) ++c;
        return c;
    }
};
