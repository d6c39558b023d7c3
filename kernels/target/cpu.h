// The primitives that kernels are written in, for the CPU. gpu.cuh explains each of them.
//
// Here every team has one lane, and vector instructions do the work of a warp. No system header
// is included, which keeps the first compile short.

#define ON_GPU 0
#define KERNEL static inline
#define DEVICE inline __attribute__((always_inline))
#define OUTLINE __attribute__((noinline))
#define RESTRICT __restrict__
#define TEAM_LOCAL
#define CPU_OUTLINE OUTLINE
#define INLINED __attribute__((always_inline))
#define ROLLED
#ifdef __clang__
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety) interleave_count(1)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

typedef long long i64;
typedef unsigned long long u64;
typedef unsigned int u32;
typedef unsigned short u16;
typedef unsigned char u8;

template <class To, class From>
DEVICE To same_bits(From from) {
    To to;
    __builtin_memcpy(&to, &from, sizeof to);
    return to;
}

DEVICE int lowest_bit(u32 word) { return __builtin_ctz(word); }
DEVICE int count_bits(u32 word) { return __builtin_popcount(word); }
DEVICE int lowest_wide_bit(u64 word) { return __builtin_ctzll(word); }
DEVICE int count_wide_bits(u64 word) { return __builtin_popcountll(word); }
DEVICE u64 high_product(u64 a, u64 b) { return (u64)((unsigned __int128)a * b >> 64); }
DEVICE double square_root(double x) { return __builtin_sqrt(x); }
DEVICE int bits_of(float x) { return same_bits<int>(x); }
DEVICE i64 bits_of(double x) { return same_bits<i64>(x); }
DEVICE float float_from(int bits) { return same_bits<float>(bits); }
DEVICE double double_from(i64 bits) { return same_bits<double>(bits); }
DEVICE u32 atomic_add(u32* sum, u32 x) { return __atomic_fetch_add(sum, x, __ATOMIC_RELAXED); }
DEVICE void atomic_add(u64* sum, u64 x) { __atomic_fetch_add(sum, x, __ATOMIC_RELAXED); }

template <class T, class Beats>
DEVICE void atomic_keep(T* best, T x, Beats beats) {
    T old = __atomic_load_n(best, __ATOMIC_RELAXED);
    while (beats(x, old) &&
           !__atomic_compare_exchange_n(best, &old, x, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
}

DEVICE void atomic_min(u64* least, u64 x) {
    atomic_keep(least, x, [](u64 a, u64 b) { return a < b; });
}

DEVICE void atomic_max(int* most, int x) {
    atomic_keep(most, x, [](int a, int b) { return a > b; });
}

struct Scan {
    int before, all;
};

struct Team {
    i64 first, end;  // the launcher calls the kernel once for each item, with first set to it

    DEVICE i64 item() const { return first; }
    DEVICE bool idle() const { return false; }
    DEVICE int lane() const { return 0; }
    DEVICE int size() const { return 1; }
    DEVICE void sync() const {}
    DEVICE u32* shared(int) const { return nullptr; }
    DEVICE void add(u64* sum, u64 x) const { *sum += x; }
    DEVICE void count(u32* tally) const { ++*tally; }
    DEVICE void mark(int* flag) const { *flag = 1; }
    DEVICE u64 lower(u64* least, u64 x) const {
        const u64 before = *least;
        *least = x < before ? x : before;
        return before;
    }
    DEVICE Scan scan(int x) const { return {0, x}; }
    DEVICE u32 ballot(bool vote) const { return vote; }

    template <class T>
    DEVICE T sum_before(T) const {
        return 0;
    }

    template <class T>
    DEVICE T from_lane(T x, int) const {
        return x;
    }

    template <class T, class Combine>
    DEVICE T reduce(T x, Combine) const {
        return x;
    }
};
typedef Team Thread, Warp, SoloWarp, HalfBlock, Block;

#ifdef __AVX2__
constexpr int VECTOR = 8;
#define LANE_BITS \
    { 1, 2, 4, 8, 16, 32, 64, 128 }
#else
constexpr int VECTOR = 4;
#define LANE_BITS \
    { 1, 2, 4, 8 }
#endif
typedef float Floats __attribute__((vector_size(4 * VECTOR)));
typedef u32 Words __attribute__((vector_size(4 * VECTOR)));

template <class Vector>
DEVICE Vector load(const void* from) {
    Vector vector;
    __builtin_memcpy(&vector, from, sizeof vector);
    return vector;
}

// The lanes of a vector of comparisons, as the bits of a number.
template <class Vector>
DEVICE u32 lane_bits(Vector truths) {
#if defined(__AVX2__)
    return __builtin_ia32_movmskps256((Floats)truths);
#elif defined(__SSE2__)
    return __builtin_ia32_movmskps((Floats)truths);
#else
    const Words bit = Words LANE_BITS & (Words)truths;
    return bit[0] | bit[1] | bit[2] | bit[3];
#endif
}

DEVICE u32 bits_at(Warp, const u32* set, const int* indices, int count) {
    u32 bits = 0;
#pragma GCC unroll 4
    for (int b = count - 1; b >= 0; --b) {
        const u32 index = indices[b];
        bits = 2 * bits + (set[index / 32] >> index % 32 & 1);
    }
    return bits;
}

template <class Combine>
struct LaneTree {
    alignas(Floats) float heap[64];  // depth d starts at entry 2^d

    template <class Mask>
    DEVICE void fold(Warp, const float* weights, int words, Mask mask) {
        Floats lanes[32 / VECTOR] = {};
        for (int w = 0; w < words; ++w) {
            const Words word = Words{} + mask(w);
            for (int v = 0; v < 32 / VECTOR; ++v) {
                const Words bit = Words LANE_BITS << (VECTOR * v);
                const Words weight = load<Words>(weights + 32 * w + VECTOR * v);
                lanes[v] = Combine()(lanes[v], (Floats)(weight & (Words)((word & bit) == bit)));
            }
        }
#pragma GCC unroll 4
        for (int count = 32 / VECTOR; count > 0; count /= 2) {
            for (int v = 0; v < count; ++v) {
                if (count < 32 / VECTOR) lanes[v] = Combine()(lanes[v], lanes[v + count]);
                const Floats folded = lanes[v];
                __builtin_memcpy(heap + (count + v) * VECTOR, &folded, sizeof folded);
            }
        }
        Floats last = lanes[0];
#pragma GCC unroll 3
        for (int size = VECTOR / 2; size > 0; size /= 2) {
#pragma GCC unroll 4
            for (int i = 0; i < size; ++i) {
                heap[size + i] = last[i] = Combine()((float)last[i], (float)last[size + i]);
            }
        }
    }

    DEVICE float total() const { return heap[1]; }
    DEVICE float at(int depth, int lane) const { return heap[(1 << depth) + lane]; }
};

// EXPORT(kernel) adds an entry point that takes its arguments as cuLaunchKernel does: an array
// with the address of each.
template <class... Rest>
struct Unpack {
    template <class Kernel, class... Done>
    static DEVICE void run(Kernel kernel, void**, i64 first, i64 end, Done... done) {
        for (i64 item = first; item < end; ++item) kernel(Team{item, end}, done...);
    }
};

template <class Next, class... Rest>
struct Unpack<Next, Rest...> {
    template <class Kernel, class... Done>
    static DEVICE void run(Kernel kernel, void** arguments, i64 first, i64 end, Done... done) {
        Unpack<Rest...>::run(kernel, arguments + 1, first, end, done..., *(Next*)*arguments);
    }
};

template <class... Parameters>
DEVICE void run_items(void (*kernel)(Team, Parameters...), void** arguments, i64 first, i64 end) {
    Unpack<Parameters...>::run(kernel, arguments + 1, first, end);
}

#ifdef _WIN32
#define VISIBLE __declspec(dllexport)
#else
#define VISIBLE __attribute__((visibility("default")))
#endif

#define EXPORT(kernel)                                                           \
    extern "C" VISIBLE void run_##kernel(void** arguments, i64 first, i64 end) { \
        run_items(kernel, arguments, first, end);                                \
    }
