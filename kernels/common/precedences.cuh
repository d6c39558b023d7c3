// The precedences of a sequential ordering problem, without those that follow from others.
#pragma once

struct NodeList {
    const int* first;
    const int* last;

    DEVICE const int* begin() const { return first; }
    DEVICE const int* end() const { return last; }
    DEVICE int size() const { return (int)(last - first); }
};

struct Precedences {
    const int* offsets;  // [2 * n + 1]: where each node's two lists begin
    const int* nodes;

    DEVICE NodeList list(int index) const {
        return {nodes + offsets[index], nodes + offsets[index + 1]};
    }

    DEVICE NodeList before(int node) const { return list(2 * node); }
    DEVICE NodeList after(int node) const { return list(2 * node + 1); }
};
