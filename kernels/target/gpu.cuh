// The primitives that kernels are written in, for CUDA. cpu.h has the same for the CPU.
//
// A kernel's first parameter is the team that works on one item: a Thread, Warp, SoloWarp,
// HalfBlock or Block. The host reads it to shape the launch. Every lane of a team must reach each
// of its collective operations (sync, reduce and the like), which give all lanes the same result.

#define ON_GPU 1
#define KERNEL extern "C" __global__
#define DEVICE __device__ __forceinline__
#define OUTLINE __device__ __noinline__
#define RESTRICT __restrict__
#define TEAM_LOCAL __shared__  // one variable for a team with a block to itself, in its fast memory

// A long function. The CPU compiles it much sooner if it stays a call. A GPU inlines it, since a
// call would put its arguments in slow memory.
#define CPU_OUTLINE DEVICE
// A lambda that the CPU must inline, since a call would force all that it captures into memory.
#define INLINED
// The next loop is short on a GPU, so unrolling it would only cost registers.
#define ROLLED _Pragma("unroll 1")
// No iteration of the next loop touches memory that another writes, so the CPU may vectorise it.
#define INDEPENDENT

typedef long long i64;
typedef unsigned long long u64;
typedef unsigned int u32;
typedef unsigned short u16;
typedef unsigned char u8;

constexpr u32 ALL_LANES = 0xffffffffu;

DEVICE int lowest_bit(u32 word) { return __ffs((int)word) - 1; }
DEVICE int count_bits(u32 word) { return __popc(word); }
DEVICE int lowest_wide_bit(u64 word) { return __ffsll((i64)word) - 1; }
DEVICE int count_wide_bits(u64 word) { return __popcll(word); }
DEVICE u64 high_product(u64 a, u64 b) { return __umul64hi(a, b); }
DEVICE double square_root(double x) { return __dsqrt_rn(x); }
DEVICE int bits_of(float x) { return __float_as_int(x); }
DEVICE i64 bits_of(double x) { return __double_as_longlong(x); }
DEVICE float float_from(int bits) { return __int_as_float(bits); }
DEVICE double double_from(i64 bits) { return __longlong_as_double(bits); }
DEVICE u32 atomic_add(u32* sum, u32 x) { return atomicAdd(sum, x); }  // the sum before
DEVICE void atomic_add(u64* sum, u64 x) { atomicAdd(sum, x); }
DEVICE void atomic_min(u64* least, u64 x) { atomicMin(least, x); }
DEVICE void atomic_max(int* most, int x) { atomicMax(most, x); }

// The operations of common/math.cuh that a warp can reduce in one instruction.
struct Sum;
struct Min;
struct Max;

extern __shared__ u32 shared_words[];

DEVICE i64 thread_in_grid() { return (i64)blockIdx.x * blockDim.x + threadIdx.x; }

// The sums of a number over the lanes before this one, and over all lanes.
struct Scan {
    int before, all;
};

struct Thread {
    i64 first, end;  // the launch covers items first to end - 1

    DEVICE i64 item() const { return first + thread_in_grid(); }
    DEVICE bool idle() const { return item() >= end; }
    DEVICE int lane() const { return 0; }
    DEVICE int size() const { return 1; }
    DEVICE void sync() const {}
    template <class T, class Combine>
    DEVICE T reduce(T x, Combine) const {
        return x;
    }
    DEVICE u32 ballot(bool vote) const { return vote; }
    template <class T>
    DEVICE T from_lane(T x, int) const {
        return x;
    }
    template <class T>
    DEVICE T sum_before(T) const {
        return 0;
    }
    DEVICE Scan scan(int x) const { return {0, x}; }
    DEVICE void count(u32* tally) const { ++*tally; }
    DEVICE u64 lower(u64* least, u64 x) const {
        const u64 before = *least;
        *least = x < before ? x : before;
        return before;
    }
    // This item's share of the launch's shared memory.
    DEVICE u32* shared(int words) const { return shared_words + threadIdx.x * words; }
};

struct Warp {
    i64 first, end;

    DEVICE i64 item() const { return first + thread_in_grid() / 32; }
    DEVICE bool idle() const { return item() >= end; }
    DEVICE int lane() const { return threadIdx.x % 32; }
    DEVICE int size() const { return 32; }
    DEVICE void sync() const { __syncwarp(); }
    DEVICE u32* shared(int words) const { return shared_words + threadIdx.x / 32 * words; }
    // Bit i is the vote of lane i. Like from_lane and reduce, it is no barrier for memory.
    DEVICE u32 ballot(bool vote) const { return __ballot_sync(ALL_LANES, vote); }

    template <class T>
    DEVICE T from_lane(T x, int lane) const {
        return __shfl_sync(ALL_LANES, x, lane);
    }

    template <class T, class Combine>
    DEVICE T reduce(T x, Combine combine) const {
        for (int gap = 16; gap > 0; gap /= 2) x = combine(x, __shfl_xor_sync(ALL_LANES, x, gap));
        return x;
    }

#if __CUDA_ARCH__ < 800
    DEVICE int sum(int x) const {
        return reduce(x, [](int a, int b) { return a + b; });
    }
#else
    DEVICE int sum(int x) const { return __reduce_add_sync(ALL_LANES, x); }
    DEVICE int reduce(int x, const Sum&) const { return sum(x); }
    DEVICE int reduce(int x, const Min&) const { return __reduce_min_sync(ALL_LANES, x); }
    DEVICE int reduce(int x, const Max&) const { return __reduce_max_sync(ALL_LANES, x); }

    DEVICE i64 reduce(i64 x, const Max&) const {
        const int high = __reduce_max_sync(ALL_LANES, (int)(x >> 32));
        return (u64)high << 32 | __reduce_max_sync(ALL_LANES, x >> 32 == high ? (u32)x : 0u);
    }

    DEVICE i64 reduce(i64 x, const Min&) const {
        const int high = __reduce_min_sync(ALL_LANES, (int)(x >> 32));
        return (u64)high << 32 | __reduce_min_sync(ALL_LANES, x >> 32 == high ? (u32)x : ~0u);
    }
#endif

    // The sum of x over the lanes before this one.
    template <class T>
    DEVICE T sum_before(T x) const {
        T through = x;
        for (int gap = 1; gap < 32; gap *= 2) {
            const T other = __shfl_up_sync(ALL_LANES, through, gap);
            if (lane() >= gap) through += other;
        }
        return through - x;
    }

    // These two are safe among the lanes of one warp. On the CPU they are plain operations.
    DEVICE void count(u32* tally) const { atomicAdd(tally, 1u); }
    DEVICE u64 lower(u64* least, u64 x) const { return atomicMin(least, x); }
};

// A warp that has a block to itself. The GPU hands it the next item as soon as it is done. The
// compiler knows that its lanes share the item, which saves registers.
struct SoloWarp : Warp {
    DEVICE i64 item() const { return first + blockIdx.x; }
    DEVICE bool idle() const { return false; }
    DEVICE u32* shared(int) const { return shared_words; }
};

struct Block {
    i64 first, end;

    DEVICE i64 item() const { return first + blockIdx.x; }
    DEVICE bool idle() const { return false; }
    DEVICE int lane() const { return threadIdx.x; }
    DEVICE int size() const { return blockDim.x; }
    DEVICE void sync() const { __syncthreads(); }
    // These four are safe among the lanes of one block. On the CPU they are plain operations.
    DEVICE void count(u32* tally) const { atomicAdd(tally, 1u); }
    DEVICE void add(u64* sum, u64 x) const { atomicAdd(sum, x); }
    DEVICE void mark(int* flag) const { atomicMax(flag, 1); }
    DEVICE u64 lower(u64* least, u64 x) const { return atomicMin(least, x); }

    // Also a barrier: what any lane wrote before the call, every lane sees after it.
    template <class Combine>
    DEVICE i64 reduce(i64 x, Combine combine) const {
        __shared__ i64 of_warp[32];
        x = Warp{}.reduce(x, combine);
        __syncthreads();  // the previous reduction has been read
        if (lane() % 32 == 0) of_warp[lane() / 32] = x;
        __syncthreads();
        x = of_warp[0];
        for (int w = 1; w < size() / 32; ++w) x = combine(x, of_warp[w]);
        return x;
    }

    // Also a barrier.
    DEVICE Scan scan(int x) const {
        __shared__ int of_warp[32];
        const Warp warp{};
        const int before = warp.sum_before(x);
        __syncthreads();
        if (warp.lane() == 31) of_warp[lane() / 32] = before + x;
        __syncthreads();
        const int part = warp.lane() < size() / 32 ? of_warp[warp.lane()] : 0;
        return {before + warp.sum(warp.lane() < lane() / 32 ? part : 0), warp.sum(part)};
    }

    DEVICE int sum_before(int x) const { return scan(x).before; }
};

// A block with half as many warps.
typedef Block HalfBlock;

// Bit b of the result is bit indices[b] of a set, for b below count, which is at most 32.
DEVICE u32 bits_at(Warp warp, const u32* set, const int* indices, int count) {
    const int index = indices[warp.lane() < count ? warp.lane() : 0];
    return __ballot_sync(ALL_LANES, warp.lane() < count && set[index >> 5] >> (index & 31) & 1);
}

// Folds the weights whose bits are set, in the one order that every target uses: column c goes
// to lane c % 32, and the 32 lanes are then halved five times.
template <class Combine>
struct LaneTree {
    float level[6];  // level[d] is this lane's entry among the 2^d of depth d

    template <class Mask>
    DEVICE void fold(Warp warp, const float* weights, int words, Mask mask) {
        float x = 0;
#pragma unroll 8
        for (int w = 0; w < words; ++w) {
            // Not in a branch, so that the loads overlap.
            const float weight = weights[32 * w + warp.lane()];
            x = Combine()(x, mask(w) >> warp.lane() & 1 ? weight : 0);
        }
        level[5] = x;
#pragma unroll
        for (int d = 4; d >= 0; --d) {
            level[d] = Combine()(level[d + 1], __shfl_xor_sync(ALL_LANES, level[d + 1], 1 << d));
        }
    }

    DEVICE float total() const { return level[0]; }
    DEVICE float at(int depth, int lane) const {
        return __shfl_sync(ALL_LANES, level[depth], lane);
    }
};
