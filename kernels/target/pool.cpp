// The CPU's launcher: a pool of threads that share out a launch's items.
//
// Launches come microseconds apart, so idle workers spin for a moment before they sleep. The
// caller works too, and never waits for a worker that has not claimed anything.

#include <pthread.h>
#include <sched.h>

#define API extern "C" __attribute__((visibility("default")))

typedef long long i64;
typedef void (*Entry)(void** arguments, i64 first, i64 end);

constexpr int CHUNKS_PER_THREAD = 16;  // evens out items of unequal cost
constexpr int SPINS_BEFORE_SLEEP = 1000;
constexpr int STACK_BYTES = 1 << 20;

struct Pool {
    Entry entry;
    void** arguments;
    i64 first, items, chunks;
    alignas(64) i64 unclaimed;
    alignas(64) i64 unfinished;
    int sleepers, workers;
    bool closing;
    pthread_t* threads;
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_cond_t wake = PTHREAD_COND_INITIALIZER;
};

template <class T>
static T read(const T& value) {
    return __atomic_load_n(&value, __ATOMIC_SEQ_CST);
}

static void work(Pool& pool) {
    i64 left = read(pool.unclaimed);
    while (left > 0) {
        if (!__atomic_compare_exchange_n(&pool.unclaimed, &left, left - 1, true, __ATOMIC_SEQ_CST,
                                         __ATOMIC_SEQ_CST)) {
            continue;
        }
        // The launch cannot change while a claimed chunk is unfinished.
        const i64 chunk = pool.chunks - left;
        pool.entry(pool.arguments, pool.first + pool.items * chunk / pool.chunks,
                   pool.first + pool.items * (chunk + 1) / pool.chunks);
        __atomic_fetch_sub(&pool.unfinished, 1, __ATOMIC_SEQ_CST);
        left = read(pool.unclaimed);
    }
}

static void* worker(void* address) {
    Pool& pool = *(Pool*)address;
    for (bool closing = false; !closing;) {
        for (int spins = 0; spins < SPINS_BEFORE_SLEEP; ++spins) {
            if (read(pool.unclaimed) > 0) {
                work(pool);
                spins = 0;
            }
            sched_yield();
        }
        pthread_mutex_lock(&pool.mutex);
        __atomic_fetch_add(&pool.sleepers, 1, __ATOMIC_SEQ_CST);
        while (read(pool.unclaimed) == 0 && !pool.closing) {
            pthread_cond_wait(&pool.wake, &pool.mutex);
        }
        __atomic_fetch_sub(&pool.sleepers, 1, __ATOMIC_SEQ_CST);
        closing = pool.closing;
        pthread_mutex_unlock(&pool.mutex);
    }
    return nullptr;
}

static void wake_all(Pool& pool, bool closing) {
    pthread_mutex_lock(&pool.mutex);
    pool.closing = closing;
    pthread_cond_broadcast(&pool.wake);
    pthread_mutex_unlock(&pool.mutex);
}

// Starts as many of the threads as the system allows. Results do not depend on their number.
API Pool* open_pool(int threads) {
    Pool* pool = new Pool{};
    pool->threads = new pthread_t[threads];
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    while (pool->workers < threads - 1 &&
           pthread_create(pool->threads + pool->workers, &attributes, worker, pool) == 0) {
        ++pool->workers;
    }
    pthread_attr_destroy(&attributes);
    return pool;
}

API void launch(Pool* pool, Entry entry, void** arguments) {
    const i64* team = (const i64*)arguments[0];
    const i64 items = team[1] - team[0], most = (pool->workers + 1) * CHUNKS_PER_THREAD;
    if (pool->workers == 0 || items <= 1) return entry(arguments, team[0], team[1]);
    pool->entry = entry;
    pool->arguments = arguments;
    pool->first = team[0];
    pool->items = items;
    pool->chunks = items < most ? items : most;
    __atomic_store_n(&pool->unfinished, pool->chunks, __ATOMIC_SEQ_CST);
    __atomic_store_n(&pool->unclaimed, pool->chunks, __ATOMIC_SEQ_CST);
    if (read(pool->sleepers) > 0) wake_all(*pool, false);
    work(*pool);
    while (read(pool->unfinished) > 0) sched_yield();
}

API void close_pool(Pool* pool) {
    wake_all(*pool, true);
    for (int i = 0; i < pool->workers; ++i) pthread_join(pool->threads[i], nullptr);
    delete[] pool->threads;
    delete pool;
}
