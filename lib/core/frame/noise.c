/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "noise.h"
#include "support/dense.h"
#include "support/kernels.h"
#include <complex.h>
#include <string.h>

/* Not zero, so that an outlier's residual can be scaled back and judged again. */
static const double OUTLIER_SCALE = 1e-15;

void sr_noise_take(sr_noise* noise,
                   sr_arena* arena,
                   const sr_observations* raw,
                   bool adapts)
{
    noise->raw = raw;
    noise->weighted = *raw;
    if (!adapts) {
        return;
    }
    const size_t square = sr_dense_size(raw->num_channels, raw->num_channels);
    SR_TAKE(arena, noise->outlier, raw->max_length);
    SR_TAKE(arena, noise->whitening, square);
    SR_TAKE(arena, noise->unwhitening, square);
    SR_TAKE(arena, noise->product, square);
    SR_TAKE(arena, noise->values, sr_pitch(raw->max_length) * raw->num_channels);
    SR_TAKE(arena, noise->scale, 2 * sr_padded(raw->max_length));
}

void sr_noise_reset(sr_noise* noise)
{
    noise->num_outliers = 0;
    noise->whitens = false;
    sr_noise_apply(noise);
}

static void weigh_rows(sr_noise* noise)
{
    sr_observations* weighted = &noise->weighted;
    const size_t rows = weighted->values.rows;
    for (size_t row = 0; row < sr_padded(rows); row++) {
        noise->scale[2 * row] = noise->scale[2 * row + 1] = row >= rows ? 0
                                                            : noise->outlier[row]
                                                                ? OUTLIER_SCALE
                                                                : 1;
    }
    weighted->scale = noise->scale;
    /* No raw serial has the top bit. */
    weighted->serial = ++noise->num_weightings | (uint64_t)1 << 63;
    for (size_t l = 0; l < weighted->values.cols; l++) {
        sr_kernels()->weigh(
            noise->scale, sr_padded(rows), sr_column(weighted->values, l));
    }
    sr_sum_time_moments(weighted);
    weighted->effective_rows = weighted->time_moments[0];
}

void sr_noise_apply(sr_noise* noise)
{
    const sr_matrix raw = noise->raw->values;
    sr_observations* weighted = &noise->weighted;
    const bool weighs = noise->num_outliers > 0;
    *weighted = *noise->raw;
    if (!weighs && !noise->whitens) {
        return;
    }
    weighted->values.data = noise->values;
    if (noise->whitens) {
        sr_combine(weighted->workers,
                   weighted->values,
                   SR_ZERO,
                   raw,
                   noise->whitening,
                   raw.cols);
    } else {
        memcpy(noise->values, raw.data, raw.pitch * raw.cols * sizeof *raw.data);
    }
    if (weighs) {
        weigh_rows(noise);
    }
    weighted->frame_energy = weighted->energy = sr_energy(weighted->values);
}

void sr_noise_whiten_further(sr_noise* noise,
                             const sr_complex* step,
                             const sr_complex* inverse)
{
    const size_t size = noise->raw->values.cols;
    const size_t bytes = size * size * sizeof *step;
    if (noise->whitens) {
        sr_multiply("NN",
                    size,
                    size,
                    size,
                    1,
                    noise->whitening,
                    size,
                    step,
                    size,
                    0,
                    noise->product);
        step = noise->product;
    }
    memcpy(noise->whitening, step, bytes);
    if (noise->whitens) {
        sr_multiply("NN",
                    size,
                    size,
                    size,
                    1,
                    inverse,
                    size,
                    noise->unwhitening,
                    size,
                    0,
                    noise->product);
        inverse = noise->product;
    }
    memcpy(noise->unwhitening, inverse, bytes);
    noise->whitens = true;
}

void sr_mix_channels(sr_complex* values, const sr_complex* matrix, size_t num_channels)
{
    sr_complex given[SR_MAX_CHANNELS];
    memcpy(given, values, num_channels * sizeof *given);
    for (size_t to = 0; to < num_channels; to++) {
        values[to] = 0;
        for (size_t from = 0; from < num_channels; from++) {
            values[to] += sr_times(given[from], matrix[from + to * num_channels]);
        }
    }
}

void sr_unwhiten(const sr_noise* noise, sr_complex* values)
{
    if (noise->whitens) {
        sr_mix_channels(values, noise->unwhitening, noise->raw->values.cols);
    }
}

double sr_raw_power(const sr_noise* noise)
{
    const size_t channels = noise->raw->values.cols;
    double sum = 0;
    for (size_t i = 0; noise->whitens && i < channels * channels; i++) {
        sum += sr_abs2(noise->unwhitening[i]);
    }
    return noise->whitens ? sum / (double)channels : 1;
}
