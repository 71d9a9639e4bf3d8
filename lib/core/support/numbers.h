/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_NUMBERS_H
#define SR_NUMBERS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef double _Complex sr_complex;

#define SR_PI 3.14159265358979323846

static inline size_t sr_min(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t sr_max(size_t a, size_t b) { return a > b ? a : b; }

/* fmin and fmax are calls, for the sake of NaN. */
static inline double sr_lower(double a, double b) { return a < b ? a : b; }
static inline double sr_higher(double a, double b) { return a > b ? a : b; }

static inline double sr_clamp(double value, double low, double high)
{
    return value < low ? low : value > high ? high : value;
}

static inline size_t sr_gcd(size_t a, size_t b)
{
    while (b != 0) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static inline double sr_abs2(sr_complex z)
{
    return __real__ z * __real__ z + __imag__ z * __imag__ z;
}

/* a b and conj(a) b, without C's costly care for infinities. */
static inline sr_complex sr_times(sr_complex a, sr_complex b)
{
    sr_complex z = __real__ a * __real__ b - __imag__ a * __imag__ b;
    __imag__ z = __real__ a * __imag__ b + __imag__ a * __real__ b;
    return z;
}

static inline sr_complex sr_conj_times(sr_complex a, sr_complex b)
{
    __imag__ a = -__imag__ a;
    return sr_times(a, b);
}

static inline double sr_square(double x) { return x * x; }

static inline double sr_dot(const double* a, const double* b, size_t length)
{
    double sum = 0;
    for (size_t i = 0; i < length; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

/* Cycles per sample, into [-0.5, 0.5). */
static inline double sr_wrap(double freq) { return freq - floor(freq + 0.5); }

static inline double sr_distance(double freq, double other)
{
    return fabs(sr_wrap(freq - other));
}

/* The frequencies within `radius` of `centre`. */
typedef struct {
    double centre, radius;
} sr_zone;

static inline bool sr_zone_holds(sr_zone zone, double freq)
{
    return sr_distance(zone.centre, freq) <= zone.radius;
}

static inline sr_zone sr_widened(sr_zone zone, double margin)
{
    zone.radius = fmin(zone.radius + margin, 0.5);
    return zone;
}

static inline double sr_gap_between(sr_zone a, sr_zone b)
{
    return sr_distance(a.centre, b.centre) - a.radius - b.radius;
}

/* The smallest that holds both. */
static inline sr_zone sr_joined(sr_zone a, sr_zone b)
{
    const double offset = sr_wrap(b.centre - a.centre);
    const double low = fmin(-a.radius, offset - b.radius);
    const double high = fmax(a.radius, offset + b.radius);
    a.centre += (low + high) / 2;
    a.radius = fmin((high - low) / 2, 0.5);
    return a;
}

/* exp(+i 2 pi cycles) */
static inline sr_complex sr_phasor(double cycles)
{
    const double angle = 2 * SR_PI * sr_wrap(cycles);
    sr_complex z = cos(angle);
    __imag__ z = sin(angle);
    return z;
}

/* SplitMix64: the same numbers on every platform. Stored masks depend on it. */
static inline uint64_t sr_random(uint64_t* state)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

/* Uniform on a square around zero. */
static inline sr_complex sr_random_complex(uint64_t* state)
{
    const uint64_t bits = sr_random(state);
    sr_complex z = (double)(uint32_t)bits * 0x1p-32 - 0.5;
    __imag__ z = (double)(bits >> 32) * 0x1p-32 - 0.5;
    return z;
}

#endif
