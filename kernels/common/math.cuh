// Arithmetic that gives the same bits on every target. The math libraries of CUDA and of the
// host round differently, so these use only +, -, *, / and square roots.
#pragma once

constexpr i64 ENDLESS = 0x7fffffffffffffffLL;
constexpr double LN_2 = 0.6931471805599453;

template <class T>
DEVICE T lesser(T a, T b) {
    return a < b ? a : b;
}

template <class T>
DEVICE T greater(T a, T b) {
    return a > b ? a : b;
}

template <class T>
DEVICE void exchange(T& a, T& b) {
    const T old = a;
    a = b;
    b = old;
}

struct Sum {
    template <class T>
    DEVICE T operator()(T a, T b) const {
        return a + b;
    }
};

struct Min {
    template <class T>
    DEVICE T operator()(T a, T b) const {
        return lesser(a, b);
    }
};

struct Max {
    template <class T>
    DEVICE T operator()(T a, T b) const {
        return greater(a, b);
    }
};

DEVICE double magnitude(double x) { return x < 0 ? -x : x; }

// For exponents from -1022 to 1023.
DEVICE double two_to(int exponent) { return double_from((i64)(exponent + 1023) << 52); }

// For x > 0, to 12 digits.
DEVICE double logarithm(double x) {
    const int exponent = (int)(bits_of(x * 1.4142135623730951) >> 52) - 1023;
    const double near_one = x * two_to(-exponent);
    const double z = (near_one - 1) / (near_one + 1);
    double series = 0;
    for (int k = 15; k > 0; k -= 2) series = series * (z * z) + 1.0 / k;
    return exponent * LN_2 + 2 * z * series;
}

// x^y for 0 < x <= 1 and y >= 0. It stops falling at about 1e-300.
DEVICE double power(double x, double y) {
    if (y == 0 || y == 1 || y == 2) return y == 0 ? 1 : y == 1 ? x : x * x;
    const double target = greater(y * logarithm(x), -690.0);
    const int exponent = (int)(target / LN_2 - 0.5);
    const double rest = target - exponent * LN_2;
    double series = 1;
    for (int k = 11; k > 0; --k) series = 1 + series * rest * (1.0 / k);
    return series * two_to(exponent);
}

// For 0 <= x <= 1. Halves the angle until a short series is enough.
DEVICE double arcsine(double x) {
    double factor = 1;
    for (; x > 0.05; factor *= 2) x /= square_root(2 + 2 * square_root(1 - x * x));
    const double s = x * x;
    return factor * x *
           (1 + s * (1.0 / 6 + s * (3.0 / 40 + s * (15.0 / 336 + s * (105.0 / 3456)))));
}
