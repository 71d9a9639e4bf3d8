/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "level.h"
#include <complex.h>
#include <superres/frame.h>

enum { SAMPLE_ROWS = 256 };

/* Standard deviations by which a statistic must pass its value for white noise. */
static const double BEYOND_CHANCE = 4;

double sr_excess(sr_level a, sr_level b)
{
    const double mean = sr_pooled(a, b).level;
    const double nats =
        -a.channels * (a.bins * log(a.level / mean) + b.bins * log(b.level / mean));
    return copysign(sqrt(2 * fmax(nats, 0)), a.level - b.level);
}

/* The variance of the powers over their squared mean, beyond chance. */
static double inequality_of(const double* powers, size_t count, double samples)
{
    const double channels = (double)count;
    double sum = 1e-300;
    double squares = 0;
    for (size_t l = 0; l < count; l++) {
        sum += powers[l];
    }
    for (size_t l = 0; l < count; l++) {
        squares += sr_square(powers[l] * channels / sum - 1) / channels;
    }
    const double chance = 1 / samples;
    return squares > chance * (1 + BEYOND_CHANCE * sqrt(2 / channels))
               ? fmin(squares - chance * (1 - squares / (channels - 1)), channels - 1)
               : 0;
}

/* The mean squared correlation of two channels, beyond chance. */
static double correlation_of(const sr_complex* gram, size_t count, double samples)
{
    const double pairs = (double)count * (double)(count - 1) / 2;
    double correlation = 0;
    for (size_t j = 1; j < count; j++) {
        for (size_t i = 0; i < j; i++) {
            const double first = creal(gram[i * (count + 1)]);
            const double second = creal(gram[j * (count + 1)]);
            const sr_complex cross = gram[i + j * count];
            correlation +=
                first > 0 && second > 0
                    ? creal(sr_conj_times(cross / first, cross / second)) / pairs
                    : 0;
        }
    }
    const double chance = 1 / samples;
    return correlation > fmin(chance * (1 + BEYOND_CHANCE * sqrt(1 / pairs)), 0.9)
               ? (correlation - chance) / (1 - chance)
               : 0;
}

/* Satterthwaite's (1946) approximation: trace(R)^2 / trace(R^2), for their covariance. */
double sr_independent_channels(sr_matrix noise, double freedom)
{
    const size_t count = sr_min(noise.cols, SR_SAMPLE_CHANNELS);
    const double channels = (double)noise.cols;
    if (count < 2 || freedom < 8) {
        return channels;
    }
    const size_t first =
        (noise.rows - sr_min(noise.rows, SAMPLE_ROWS)) / 2 / SR_LANES * SR_LANES;
    const sr_matrix sample = sr_rows(noise, first, first + SAMPLE_ROWS);
    const double samples = freedom * (double)sample.rows / (double)noise.rows;
    sr_complex gram[SR_SAMPLE_CHANNELS * SR_SAMPLE_CHANNELS];
    double powers[SR_MAX_CHANNELS];
    sr_gram(
        NULL, sr_columns(sample, 0, count), sr_columns(sample, 0, count), gram, count);
    for (size_t l = 0; l < noise.cols; l++) {
        powers[l] = l < count ? creal(gram[l * (count + 1)])
                              : sr_energy(sr_columns(sample, l, 1));
    }
    const double own = (1 + inequality_of(powers, noise.cols, samples)) / channels;
    return 1 / (own + (1 - own) * correlation_of(gram, count, samples));
}
