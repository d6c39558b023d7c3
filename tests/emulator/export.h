// EXPORT(kernel) adds two entry points. run_kernel takes the arguments as cuLaunchKernel does.
// describe_kernel reports the parameters as the compiler sees them, down to the fields of structs.

namespace emulator {

struct Listener {
    void (*field)(char kind, int bytes, bool behind_pointer);
    void (*parameter)(const void* sample, int bytes);
};

template <class T>
struct Facts {
    static constexpr bool plain = !__is_class(T);

    static constexpr char kind() {  // as NumPy names it
        if constexpr (!plain) return 'V';
        else return T(0.5) != T(0) ? 'f' : T(-1) < T(0) ? 'i' : 'u';
    }

    static void report(const Listener& to, bool behind_pointer = false) {
        to.field(kind(), sizeof(T), behind_pointer);
    }
};

template <class T>
struct Facts<T*> {
    static constexpr bool plain = true;
    static void report(const Listener& to) { Facts<T>::report(to, true); }
};

template <bool>
struct Only {};
template <>
struct Only<true> {
    typedef int then;
};

// Turns into any number or pointer, and reports which. A list of probes in braces therefore walks
// a struct's fields. Each fills its field with its own number, which shows where the field lies.
struct Probe {
    const Listener& listener;
    int number;

    template <class T, typename Only<Facts<T>::plain>::then = 0>
    operator T() const {
        Facts<T>::report(listener);
        return bits_as<T>(0x0101010101010101ULL * number);
    }
};

template <class T, class... Probes>
void describe_fields(long, const Listener& listener, Probes... probes) {
    const T sample = {probes...};
    listener.parameter(&sample, sizeof sample);
}

// Preferred for as long as one more probe fits.
template <class T, class... Probes>
auto describe_fields(int, const Listener& listener, Probes... probes)
    -> decltype((void)T{probes..., Probe{listener, 0}}) {
    describe_fields<T>(0, listener, probes..., Probe{listener, sizeof...(probes) + 1});
}

template <class T>
void describe_parameter(const Listener& listener) {
    if constexpr (Facts<T>::plain) {
        const T sample = Probe{listener, 1};
        listener.parameter(&sample, sizeof sample);
    } else {
        describe_fields<T>(0, listener);
    }
}

template <class... Parameters>
void describe(void (*)(Parameters...), const Listener& listener) {
    (describe_parameter<Parameters>(listener), ...);
}

// Braces evaluate from left to right, where a call's parentheses need not.
template <class... Parameters>
struct Call {
    UNWATCHED Call(void (*kernel)(Parameters...), Parameters*... arguments) {
        kernel(*arguments...);
    }
};

template <class... Parameters>
UNWATCHED void run(void (*kernel)(Parameters...), void** arguments) {
    Call<Parameters...>{kernel, (Parameters*)*arguments++...};
}

}  // namespace emulator

#define EXPORT(kernel)                                                                          \
    extern "C" __attribute__((visibility("default"))) void run_##kernel(void** arguments) {     \
        emulator::run(kernel, arguments);                                                       \
    }                                                                                           \
    extern "C" __attribute__((visibility("default"))) void describe_##kernel(                   \
        decltype(emulator::Listener::field) field,                                              \
        decltype(emulator::Listener::parameter) parameter) {                                    \
        emulator::describe(kernel, {field, parameter});                                         \
    }
