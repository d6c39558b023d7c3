// What a kernel may ask of the test device's runtime.

enum Meeting { BLOCK_BARRIER, WARP_BARRIER, BALLOT, SHUFFLE };

struct LanePlace {
    unsigned thread, block, threads, blocks;
};

#pragma GCC visibility push(default)
extern "C" {
LanePlace place_of_lane() __attribute__((const));
// Suspends the lane until the rest of its warp or block has come to the same line.
unsigned long long meet_lanes(Meeting kind, int line, unsigned mask, unsigned long long value, int source);
void* dynamic_shared_memory() __attribute__((const));
void* static_shared_memory(const void* declaration, unsigned long bytes);
void note_atomic(const void* address, unsigned long bytes);
}
#pragma GCC visibility pop
