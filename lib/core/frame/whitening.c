/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "whitening.h"
#include "support/statistics.h"
#include <complex.h>
#include <string.h>

/* Constants without a derivation are empirical: see the accuracy group `channels`. */

/* Powers within this ratio of each other cost under 3% of the error, and stay. */
static const double UNEVEN = 1.6;

/* Standard deviations by which powers must differ. */
static const double BEYOND_CHANCE = 4;

/* A direction with less of the strongest one's noise holds only rounding, as where two
 * channels are copies. */
static const double EMPTY = 1e-11;

void sr_whitener_take(sr_whitener* whitener, sr_arena* arena, size_t num_channels)
{
    const size_t square = sr_dense_size(num_channels, num_channels);
    SR_TAKE(arena, whitener->step, square);
    SR_TAKE(arena, whitener->inverse, square);
    SR_TAKE(arena, whitener->covariance, square);
    SR_TAKE(arena, whitener->block, sr_pitch(SR_WHITENER_ROWS) * num_channels);
    SR_TAKE(arena, whitener->gains, num_channels);
    SR_TAKE(arena, whitener->powers, num_channels);
    sr_eigen_work_take(&whitener->eigen, arena, num_channels);
}

static bool are_uneven(const double* powers, size_t count, double samples)
{
    double lowest = INFINITY;
    double highest = 0;
    for (size_t l = 0; l < count; l++) {
        lowest = fmin(lowest, powers[l]);
        highest = fmax(highest, powers[l]);
    }
    const double chance = sr_gamma_limit(samples, BEYOND_CHANCE) /
                          sr_gamma_limit(samples, -BEYOND_CHANCE / 2);
    return highest > fmax(UNEVEN, chance) * lowest;
}

/* Turns the covariance into that of equal channels; returns whether they were unequal. */
static bool equalise(sr_whitener* whitener, size_t size, double samples)
{
    double* gains = whitener->gains;
    double mean = 0;
    for (size_t l = 0; l < size; l++) {
        mean += creal(whitener->covariance[l * (size + 1)]) / (double)size;
    }
    for (size_t l = 0; l < size; l++) {
        const double power = creal(whitener->covariance[l * (size + 1)]) / mean;
        gains[l] = power > sr_square(EMPTY) ? power : 1;
    }
    const bool unequal = are_uneven(gains, size, samples);
    for (size_t l = 0; l < size; l++) {
        gains[l] = unequal ? 1 / sqrt(gains[l]) : 1;
    }
    for (size_t col = 0; col < size; col++) {
        for (size_t row = 0; row < size; row++) {
            whitener->covariance[row + col * size] *= gains[row] * gains[col] / mean;
        }
    }
    return unequal;
}

/* The sample eigenvalues of white noise spread up to the edge that Marchenko and Pastur
 * (1967) give. Those within it are replaced by their mean, and all are then relative to
 * that. Returns whether any stood out. */
static bool shrink(sr_whitener* whitener, size_t size, double samples)
{
    double* powers = whitener->powers;
    /* With fewer samples than channels, the rest are zero for want of samples. */
    size_t first = 0;
    while (samples >= 2 * (double)size && first + 1 < size &&
           powers[first] < EMPTY * powers[size - 1]) {
        first++;
    }
    size_t end = size;
    double mean = 1;
    for (; end > first; end--) {
        const double count = (double)(end - first);
        const double left = fmax(samples - (double)(size - end), 1);
        double sum = 0;
        for (size_t l = first; l < end; l++) {
            sum += powers[l];
        }
        mean = fmax(sum / count, EMPTY * powers[size - 1]);
        const double spread = sqrt(count / left) + BEYOND_CHANCE / 2 / sqrt(left);
        const double highest = fmax(sr_square(1 + spread), sqrt(UNEVEN));
        const double lowest = fmin(sr_square(fmax(1 - spread, 0)), 1 / UNEVEN);
        if (powers[end - 1] < highest * mean &&
            (spread > 0.7 || powers[first] > lowest * mean)) {
            break;
        }
    }
    for (size_t l = 0; l < size; l++) {
        powers[l] = l < end ? 1 : powers[l] / mean;
    }
    return end < size;
}

/* step = gains V powers^(-1/2) V^H, which keeps real channels real. */
static void compose(sr_whitener* whitener, size_t size, bool real)
{
    const sr_complex* vectors = whitener->covariance;
    for (size_t i = 0; i < size * size; i++) {
        whitener->step[i] = whitener->inverse[i] = i % (size + 1) == 0;
    }
    for (size_t v = 0; v < size; v++) {
        const double root = sqrt(whitener->powers[v]);
        for (size_t i = 0; root != 1 && i < size * size; i++) {
            const sr_complex outer =
                sr_conj_times(vectors[i / size + v * size], vectors[i % size + v * size]);
            whitener->step[i] += (1 / root - 1) * (real ? creal(outer) : outer);
            whitener->inverse[i] += (root - 1) * (real ? creal(outer) : outer);
        }
    }
    for (size_t col = 0; col < size; col++) {
        for (size_t row = 0; row < size; row++) {
            whitener->step[row + col * size] *= whitener->gains[row];
            whitener->inverse[row + col * size] /= whitener->gains[col];
        }
    }
}

bool sr_find_whitening(sr_whitener* whitener, size_t size, double samples, bool real)
{
    for (size_t i = 0; real && i < size * size; i++) {
        whitener->covariance[i] = creal(whitener->covariance[i]);
    }
    const bool unequal = equalise(whitener, size, samples);
    if (!sr_eigen_hermitian(
            &whitener->eigen, whitener->covariance, size, whitener->powers)) {
        return false;
    }
    const bool shared = shrink(whitener, size, real ? 2 * samples : samples);
    compose(whitener, size, real);
    return unequal || shared;
}
