/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "baseband.h"
#include <complex.h>
#include <string.h>

/* A cell with less of the mean weight holds only outliers or a taper's far end. */
static const double NEGLIGIBLE = 1e-6;

void sr_baseband_take(sr_baseband* baseband,
                      sr_arena* arena,
                      const sr_observations* observed,
                      size_t max_cells)
{
    baseband->observed = observed;
    SR_TAKE(arena, baseband->time, max_cells);
    SR_TAKE(arena, baseband->span_time, max_cells);
    SR_TAKE(arena, baseband->weight, max_cells);
    SR_TAKE(arena, baseband->values, max_cells * observed->num_channels);
    SR_TAKE(arena, baseband->runs.end, max_cells);
    SR_TAKE(arena, baseband->runs.moments, 2 * max_cells);
    baseband->steering = sr_steering_take(arena, 1, observed->max_length, 1);
}

size_t sr_most_cells(const sr_observations* observed, const sr_line* line)
{
    const double to_image = sr_distance(line->freq, -line->freq);
    return (size_t)((observed->real && line->kind == SR_FREE ? to_image : 1) /
                        observed->bin +
                    0.5);
}

static double run_start(const sr_observations* observed, size_t run, size_t count)
{
    return observed->time[0] - 0.5 + (double)run / ((double)count * observed->bin);
}

static void
divide_rows(sr_runs* runs, const sr_observations* observed, size_t count, bool each_row)
{
    const size_t rows = observed->values.rows;
    if (runs->serial == observed->serial && runs->count == count &&
        runs->each_row == each_row) {
        return;
    }
    runs->serial = observed->serial;
    runs->count = count;
    runs->each_row = each_row;
    for (size_t run = 0, row = 0; run < count; run++) {
        const double until = each_row ? observed->time[2 * run] + 0.5
                                      : run_start(observed, run + 1, count);
        double sums[2] = { 0, 0 };
        for (; row < rows && observed->time[2 * row] < until; row++) {
            const double weight =
                observed->scale ? sr_square(observed->scale[2 * row]) : 1;
            sums[0] += weight;
            sums[1] += weight * observed->time[2 * row];
        }
        runs->end[run] = (uint32_t)row;
        memcpy(runs->moments + 2 * run, sums, sizeof sums);
    }
}

static void weigh_cells(sr_baseband* baseband)
{
    const sr_runs* runs = &baseband->runs;
    for (size_t run = 0; run < runs->count; run++) {
        baseband->weight[run] = runs->moments[2 * run];
        baseband->time[run] = runs->moments[2 * run + 1];
    }
}

/* carrier: for the rows of `values`, which begin at `first`.
 * Returns the run that the next rows begin in. */
static size_t sum_cells(
    sr_baseband* baseband, sr_matrix carrier, sr_matrix values, size_t first, size_t run)
{
    const sr_kernel_set* kernels = sr_kernels();
    const sr_runs* runs = &baseband->runs;
    const size_t channels = values.cols;
    for (size_t row = 0, end = 0; row < values.rows; row = end) {
        while (runs->end[run] <= first + row) {
            run++;
        }
        end = sr_min(runs->end[run] - first, values.rows);
        kernels->dot_rows(
            carrier.data, &values, row, end, baseband->values + run * channels);
    }
    return run;
}

/* Turns sums into means, and closes the gaps. */
static void pack(sr_baseband* baseband, size_t count, bool mirrored)
{
    const sr_observations* observed = baseband->observed;
    const size_t channels = observed->values.cols;
    const double least = NEGLIGIBLE * observed->time_moments[0] / (double)count;
    size_t kept = 0;
    for (size_t cell = 0; cell < count; cell++) {
        const double weight = baseband->weight[cell];
        if (weight <= least) {
            continue;
        }
        const double inverse = 1 / weight;
        const double time = baseband->time[cell] * inverse;
        baseband->time[kept] = kept > 0 ? fmax(time, baseband->time[kept - 1]) : time;
        baseband->span_time[kept] = baseband->time[kept] * observed->bin;
        baseband->weight[kept] = mirrored ? 2 * weight : weight;
        for (size_t l = 0; l < channels; l++) {
            baseband->values[kept * channels + l] =
                baseband->values[cell * channels + l] * inverse;
        }
        kept++;
    }
    baseband->num_cells = kept;
}

void sr_demodulate(sr_baseband* baseband,
                   const sr_residual* residual,
                   const sr_line* line,
                   size_t cells)
{
    const sr_observations* observed = baseband->observed;
    const sr_waveform carrier = sr_carrier_of(line);
    const size_t rows = residual->values.rows;
    const size_t most = sr_most_cells(observed, line);
    const bool each_row = cells >= rows && (double)most * observed->bin > 0.999;
    const size_t count = each_row ? rows : sr_max(sr_min(cells, most), 2);
    divide_rows(&baseband->runs, observed, count, each_row);
    weigh_cells(baseband);
    memset(baseband->values, 0, count * residual->values.cols * sizeof(sr_complex));
    for (size_t first = 0, run = 0; first < rows; first += SR_BLOCK_ROWS) {
        run = sum_cells(baseband,
                        sr_steer(baseband->steering, observed, first, &carrier, 1),
                        sr_rows(residual->values, first, first + SR_BLOCK_ROWS),
                        first,
                        run);
    }
    pack(baseband, count, observed->real && line->kind == SR_FREE);
}

void sr_baseband_restore(sr_baseband* baseband,
                         const sr_line* line,
                         const sr_complex* amplitudes)
{
    const size_t channels = baseband->observed->values.cols;
    sr_envelope_place place = { 0 };
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        const double time = baseband->time[cell];
        const double fall = line->decays ? exp(-line->decay * time) : 1;
        sr_complex* values = baseband->values + cell * channels;
        if (line->envelope) {
            sr_envelope_seek(line->envelope, time, &place);
        }
        for (size_t l = 0; l < channels; l++) {
            values[l] +=
                fall * amplitudes[l] +
                (line->envelope ? sr_envelope_at(line->envelope, place, l, channels) : 0);
        }
    }
}

double sr_normalise(sr_complex* vector, size_t count)
{
    double energy = 0;
    for (size_t l = 0; l < count; l++) {
        energy += sr_abs2(vector[l]);
    }
    const double length = sqrt(energy);
    for (size_t l = 0; l < count; l++) {
        vector[l] = length > 0 ? vector[l] * (1 / length) : l == 0;
    }
    return length;
}

void sr_measure_straying(const sr_baseband* baseband,
                         const sr_complex* direction,
                         double variance,
                         double straying[SR_NUM_PARTS])
{
    const size_t channels = baseband->observed->values.cols;
    sr_complex means[SR_MAX_CHANNELS];
    sr_complex sums[SR_MAX_CHANNELS];
    double total = 0;
    memset(means, 0, channels * sizeof *means);
    memset(sums, 0, channels * sizeof *sums);
    memset(straying, 0, SR_NUM_PARTS * sizeof *straying);
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        total += baseband->weight[cell];
        for (size_t l = 0; l < channels; l++) {
            means[l] += baseband->weight[cell] * baseband->values[cell * channels + l];
        }
    }
    for (size_t l = 0; l < channels; l++) {
        means[l] *= 1 / total;
    }
    const double unit = 1 / (total * total * variance);
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        const double weight = baseband->weight[cell];
        sr_complex along = 0;
        double energy = 0;
        for (size_t l = 0; l < channels; l++) {
            sums[l] += weight * (baseband->values[cell * channels + l] - means[l]);
            along += sr_conj_times(direction[l], sums[l]);
            energy += sr_abs2(sums[l]);
        }
        const double scale = weight * unit;
        straying[SR_IN_PHASE] += scale * sr_square(creal(along));
        straying[SR_QUADRATURE] += scale * sr_square(cimag(along));
        straying[SR_ACROSS] += scale * (energy - sr_abs2(along));
    }
}
