// The parts of CUDA that the kernels use, for a plain C++ compiler.

#ifndef __global__
#define __global__
#endif
#define __device__
#define __forceinline__ inline
#define __noinline__ inline __attribute__((noinline))
#define __launch_bounds__(...)

// For the few accesses that are not the kernel's own.
#define UNWATCHED __attribute__((no_sanitize("thread"), noinline))

struct dim3 {
    unsigned x;
};

#define threadIdx (dim3{place_of_lane().thread})
#define blockIdx (dim3{place_of_lane().block})
#define blockDim (dim3{place_of_lane().threads})
#define gridDim (dim3{place_of_lane().blocks})

namespace emulator {

template <class To, class From>
inline __attribute__((always_inline)) To bits_as(From from) {
    To to{};
    __builtin_memcpy(&to, &from, sizeof to < sizeof from ? sizeof to : sizeof from);
    return to;
}

inline int lane() { return threadIdx.x % 32; }

template <class T>
inline T shuffle(int line, unsigned mask, T x, int source) {
    static_assert(sizeof x <= 8);
    return bits_as<T>(meet_lanes(SHUFFLE, line, mask, bits_as<unsigned long long>(x), source & 31));
}

inline int lane_below(int gap) { return lane() < gap ? lane() : lane() - gap; }

// Lanes change places only at meetings, so a plain update is atomic here.
template <class T, class Update>
UNWATCHED T update(T* address, Update update) {
    const T old = *address;
    *address = update(old);
    return old;
}

}  // namespace emulator

#define __syncthreads() (void)meet_lanes(BLOCK_BARRIER, __LINE__, ~0u, 0, 0)
#define __syncwarp() (void)meet_lanes(WARP_BARRIER, __LINE__, ~0u, 0, 0)
#define __ballot_sync(mask, test) (unsigned)meet_lanes(BALLOT, __LINE__, mask, (bool)(test), 0)
#define __shfl_sync(mask, x, source) emulator::shuffle(__LINE__, mask, x, source)
#define __shfl_xor_sync(mask, x, gap) __shfl_sync(mask, x, emulator::lane() ^ (gap))
#define __shfl_up_sync(mask, x, gap) __shfl_sync(mask, x, emulator::lane_below(gap))

#define __CUDA_ARCH__ 900
#define REDUCE(name, result)                                       \
    template <class T>                                             \
    inline T name(unsigned mask, T x) {                            \
        static_assert(sizeof x == 4);                              \
        for (int gap = 16; gap > 0; gap /= 2) {                    \
            const T other = __shfl_xor_sync(mask, x, gap);         \
            x = result;                                            \
        }                                                          \
        return x;                                                  \
    }
REDUCE(__reduce_add_sync, x + other)
REDUCE(__reduce_min_sync, other < x ? other : x)
REDUCE(__reduce_max_sync, other > x ? other : x)
#undef REDUCE

#define ATOMIC(name, result)                                          \
    template <class T, class X>                                       \
    inline T name(T* address, X operand) {                            \
        const T x = operand;                                          \
        note_atomic(address, sizeof x);                               \
        return emulator::update(address, [x](T old) { return result; }); \
    }
ATOMIC(atomicAdd, old + x)
ATOMIC(atomicMin, x < old ? x : old)
ATOMIC(atomicMax, x > old ? x : old)
#undef ATOMIC

inline int __popc(unsigned x) { return __builtin_popcount(x); }
inline int __ffs(int x) { return __builtin_ffs(x); }
inline int __popcll(unsigned long long x) { return __builtin_popcountll(x); }
inline int __ffsll(long long x) { return __builtin_ffsll(x); }
inline double __dsqrt_rn(double x) { return __builtin_sqrt(x); }
inline int __float_as_int(float x) { return emulator::bits_as<int>(x); }
inline float __int_as_float(int x) { return emulator::bits_as<float>(x); }
inline long long __double_as_longlong(double x) { return emulator::bits_as<long long>(x); }
inline double __longlong_as_double(long long x) { return emulator::bits_as<double>(x); }

inline unsigned long long __umul64hi(unsigned long long a, unsigned long long b) {
    return (unsigned long long)((unsigned __int128)a * b >> 64);
}
