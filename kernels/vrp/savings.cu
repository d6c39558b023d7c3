// The first plan, by Clarke and Wright's savings over candidate edges. Each stop begins as a chain
// of its own, and chains are joined end to end, the greatest saving first, while a vehicle can
// drive them.

#include "../common/keys.cuh"
#include "chain.cuh"
#include "team.cuh"

struct Chains {
    Chain* chains;  // [n]: each is stored at both of its ends
    int* links;     // [n][2], or -1: the next and the previous stop, in any order if reversible
    PlainVehicle vehicle;

    // The chain of a followed by that of b. Its size is 0 if that is not feasible.
    DEVICE Chain joined(int a, int b) const {
        if (links[2 * a + vehicle.constraints.reversible] >= 0 || links[2 * b + 1] >= 0) return {};
        const Chain first = chains[a], second = chains[b];
        if (first.other_end == b || !first.size || !second.size) return {};
        const Chain both = vehicle.joined(first, a, b, second);
        return vehicle.can_drive(both, second.other_end) ? both : Chain{};
    }

    DEVICE void join(int a, int b, Chain both) const {
        const int head = both.other_end, tail = chains[b].other_end;
        chains[tail] = both;
        both.other_end = tail;
        chains[head] = both;
        links[2 * a + (links[2 * a] >= 0)] = b;
        links[2 * b + (!vehicle.constraints.reversible || links[2 * b] >= 0)] = a;
    }
};

KERNEL void begin_chains(Thread thread, Chains all, const u8* included) {
    if (thread.idle()) return;
    const int node = (int)thread.item();
    Chain chain = all.vehicle.alone(node);
    const bool served = included[node] && all.vehicle.can_drive(chain, node);
    chain.size = served;
    all.chains[node] = chain;
    all.links[2 * node] = all.links[2 * node + 1] = served ? -1 : node;
}

// One thread for each candidate edge of the `tails`. The greatest saving has the least key.
KERNEL void compute_savings(Thread thread, u64* keys, Chains all, const int* tails,
                            const int* neighbours /* [n][candidates] */, int candidates, int used) {
    if (thread.idle()) return;
    const Fleet& fleet = all.vehicle.fleet;
    const int a = tails[thread.item() / used];
    const u32 edge = (u32)a * candidates + (u32)(thread.item() % used);
    const int b = neighbours[edge];
    keys[thread.item()] = NO_KEY;
    if (b < 0 || !all.joined(a, b).size) return;
    // If a chain is reversible, either end may be first.
    const int end = all.vehicle.constraints.reversible ? fleet.depot : fleet.end();
    const i64 cost = fleet.cost(a, b) - fleet.cost(a, end) - fleet.cost(fleet.depot, b);
    keys[thread.item()] = key_of((float)cost, edge);
}

// One warp. Most edges can no longer be used when their turn comes, so its lanes test 32 at once.
KERNEL void join_chains(SoloWarp warp, Chains all, const u64* keys, const int* neighbours,
                        int candidates, i64 first, i64 end) {
    for (; first < end; first += warp.size()) {
        const u32 edge = tag_of(keys[lesser(first + warp.lane(), end - 1)]);
        const int a = (int)(edge / candidates), b = neighbours[edge];
        for (bool waits = first + warp.lane() < end;;) {
            const Chain both = waits ? all.joined(a, b) : Chain{};
            const u32 joinable = warp.ballot(both.size > 0);
            if (!joinable) break;
            warp.sync();
            if (warp.lane() == lowest_bit(joinable)) all.join(a, b, both);
            warp.sync();
            waits = waits && warp.lane() > lowest_bit(joinable);
        }
    }
}

// One thread for each chain.
KERNEL void trace_chains(Thread thread, int* stops, const int* heads, const int* firsts,
                         const int* links) {
    if (thread.idle()) return;
    int before = -1, stop = heads[thread.item()];
    for (int at = firsts[thread.item()]; at < firsts[thread.item() + 1]; ++at) {
        stops[at] = stop;
        exchange(before, stop);
        stop = links[2 * before + (links[2 * before] == stop)];
    }
}
