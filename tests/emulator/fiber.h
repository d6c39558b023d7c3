// Stacks that take turns on one thread. A warp operation costs 32 switches, so they must be cheap.

#include <cstddef>

#if defined(__x86_64__) && !defined(PORTABLE_FIBERS)

extern "C" void switch_stacks(void** save, void* load);
asm(R"(
    .pushsection .text
    .hidden switch_stacks
    .globl switch_stacks
switch_stacks:
    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
    ret
    .popsection
)");

struct Fiber {
    void* top;

    // `entry` must never return.
    void start(char* stack, size_t bytes, void (*entry)()) {
        void** frame = (void**)(stack + bytes) - 8;  // six registers, entry, and its caller
        for (int i = 0; i < 8; ++i) frame[i] = nullptr;
        frame[6] = (void*)entry;
        top = frame;
    }

    void yield_to(Fiber& next) { switch_stacks(&top, next.top); }
};

// CuPy compiles with -ftz=true. Here that flushes doubles too, which is the stricter test.
struct FlushSubnormals {
    const unsigned callers = __builtin_ia32_stmxcsr();

    FlushSubnormals() { __builtin_ia32_ldmxcsr(callers | 0x8040); }
    ~FlushSubnormals() { __builtin_ia32_ldmxcsr(callers); }
};

#else

#include <ucontext.h>

struct Fiber {
    ucontext_t context;

    void start(char* stack, size_t bytes, void (*entry)()) {
        getcontext(&context);
        context.uc_stack = {stack, 0, bytes};
        makecontext(&context, entry, 0);
    }

    void yield_to(Fiber& next) { swapcontext(&context, &next.context); }
};

struct FlushSubnormals {};

#endif
