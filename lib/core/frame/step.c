/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "step.h"
#include <complex.h>
#include <string.h>

/* All are empirical: the scenes of tests/python/test_losses.py. */
enum {
    CELLS = 32,
    LEAST_ROWS = 2 * CELLS,
    MOST_CARRIERS = 4,
    MOST_CHANNELS = 8,
    OFFSETS_PER_BIN = 8 /* a step moves a line by up to a bin */
};
static const double SKIRT_BINS = 6;   /* false lines lie this close to their carrier */
static const double ABRUPT = 0.05;    /* of a line's power, from one point to the next */
static const double MOST_LEFT = 0.35; /* by a step, of what a steady tone leaves */
static const double LIKE_POWER = 2;   /* on both sides of it */
static const double NOISE_DEVIATIONS = 5;
static const double DOUBT_CELLS = 0.75;

/* A line brought to frequency 0, and summed in equal stretches of the frame. */
typedef struct {
    sr_complex sums[CELLS][MOST_CHANNELS];
    double rows[CELLS];
    size_t num_channels;
    double energy;
} cells;

/* A line this many times as high as the floor shows a step of half a radian. A step
 * leaves one such line unmoved now and then, but hardly two. */
static const double WITNESS_GAIN = 200;
enum { ENOUGH_WITNESSES = 2 };

/* What one tone explains of them with a step before each cell; entry 0 is without. */
typedef struct {
    double gain[CELLS];
    double power_ratio[CELLS]; /* of the two sides */
} step_fit;

static bool is_abrupt(const sr_result* result, size_t line)
{
    const sr_reported_envelope* envelope = &result->envelopes[line];
    const size_t channels = result->num_channels;
    const double power = (double)channels * result->power[line];
    for (size_t point = 1; point < envelope->num_points; point++) {
        const sr_complex* values = envelope->values + point * channels;
        const sr_complex* before = values - channels;
        double change = 0;
        for (size_t l = 0; l < channels; l++) {
            change += sr_abs2(values[l] - before[l]);
        }
        if (change > ABRUPT * power) {
            return true;
        }
    }
    return false;
}

static bool are_close(const sr_result* result, size_t line, size_t other)
{
    return line != other &&
           sr_distance(result->normalised[line], result->normalised[other]) <
               SKIRT_BINS * result->bin;
}

/* Whether it is the strongest of some close lines, or alone and abrupt. The samples
 * around a step are also often taken for impulses. */
static bool is_suspect(const sr_result* result, size_t line)
{
    bool has_neighbour = false;
    for (size_t other = 0; other < result->num_tones; other++) {
        if (are_close(result, line, other)) {
            if (result->power[other] > result->power[line]) {
                return false;
            }
            has_neighbour = true;
        }
    }
    return has_neighbour || is_abrupt(result, line) ||
           (!result->steady[line] && result->num_outliers > 0);
}

static bool is_in_steady_pair(const sr_result* result, size_t line)
{
    size_t num_close = 0;
    bool steady = result->steady[line];
    for (size_t other = 0; other < result->num_tones; other++) {
        if (are_close(result, line, other)) {
            num_close++;
            steady &= result->steady[other];
        }
    }
    return steady && num_close == 1;
}

/* The lines that have gone on unmoved, although a step would have shown in them. One at 0
 * has no step in any case. */
static size_t count_witnesses(const sr_result* result)
{
    const double values = (double)(result->num_observed * result->num_channels);
    size_t count = 0;
    for (size_t line = 0; line < result->num_tones; line++) {
        bool alone = fabs(result->normalised[line]) > SKIRT_BINS * result->bin;
        for (size_t other = 0; other < result->num_tones; other++) {
            alone &= !are_close(result, line, other);
        }
        count += alone && !is_suspect(result, line) &&
                 values * pow(10, result->snr_db[line] / 10) > WITNESS_GAIN;
    }
    return count;
}

/* The strongest suspects; returns how many. lines: [MOST_CARRIERS + 1] */
static size_t list_suspects(const sr_result* result, size_t* lines)
{
    size_t count = 0;
    for (size_t line = 0; line < result->num_tones; line++) {
        if (is_suspect(result, line)) {
            size_t place = count;
            for (; place > 0 && result->power[lines[place - 1]] < result->power[line];
                 place--) {
                lines[place] = lines[place - 1];
            }
            lines[place] = line;
            count = sr_min(count + 1, MOST_CARRIERS);
        }
    }
    return count;
}

static void sum_cells(const sr_observations* observed, double freq, cells* out)
{
    enum { NEAR = 8 };
    const sr_matrix values = observed->values;
    const size_t length = observed->sampling.length;
    memset(out, 0, sizeof *out);
    out->num_channels = sr_min(values.cols, MOST_CHANNELS);
    sr_complex turns[NEAR] = { 1, sr_phasor(-freq) };
    for (size_t i = 2; i < NEAR; i++) {
        turns[i] = sr_times(turns[i - 1], turns[1]);
    }
    sr_complex turn = 1;
    for (size_t row = 0, last = 0, cell = 0; row < values.rows; row++) {
        const size_t index = observed->index[row];
        turn = index - last < NEAR ? sr_times(turn, turns[index - last])
                                   : sr_phasor(-freq * (double)index);
        last = index;
        while (index * CELLS >= (cell + 1) * length) {
            cell++;
        }
        out->rows[cell]++;
        for (size_t l = 0; l < out->num_channels; l++) {
            out->sums[cell][l] += sr_times(turn, sr_column(values, l)[row]);
        }
    }
    for (size_t cell = 0; cell < CELLS; cell++) {
        for (size_t l = 0; l < out->num_channels; l++) {
            out->energy += sr_abs2(out->sums[cell][l]) / fmax(out->rows[cell], 1);
        }
    }
}

/* Keeps what is better than the fit so far. offset: bins from the cells' frequency */
static void try_offset(const cells* summed, double offset, step_fit* fit)
{
    sr_complex before[CELLS + 1][MOST_CHANNELS];
    double rows[CELLS + 1] = { 0 };
    const sr_complex step = sr_phasor(-offset / CELLS);
    sr_complex turn = 1;
    memset(before[0], 0, sizeof before[0]);
    for (size_t cell = 0; cell < CELLS; cell++) {
        rows[cell + 1] = rows[cell] + summed->rows[cell];
        for (size_t l = 0; l < summed->num_channels; l++) {
            before[cell + 1][l] = before[cell][l] + sr_times(turn, summed->sums[cell][l]);
        }
        turn = sr_times(turn, step);
    }
    for (size_t cell = 0; cell < CELLS; cell++) {
        double early = 0;
        double late = 0;
        for (size_t l = 0; l < summed->num_channels; l++) {
            early += sr_abs2(before[cell][l]);
            late += sr_abs2(before[CELLS][l] - before[cell][l]);
        }
        const double early_rows = rows[cell] > 1 ? rows[cell] : 1;
        const double late_rows = rows[CELLS] > rows[cell] ? rows[CELLS] - rows[cell] : 1;
        const double gain = early / early_rows + late / late_rows;
        if (gain > fit->gain[cell]) {
            fit->gain[cell] = gain;
            fit->power_ratio[cell] = early / late * sr_square(late_rows / early_rows);
        }
    }
}

bool sr_find_phase_step(const sr_observations* observed,
                        const sr_result* result,
                        sr_step* step)
{
    size_t lines[MOST_CARRIERS + 1];
    const size_t count =
        observed->values.rows < LEAST_ROWS || count_witnesses(result) >= ENOUGH_WITNESSES
            ? 0
            : list_suspects(result, lines);
    step_fit fits[MOST_CARRIERS];
    double energies[MOST_CARRIERS];
    double total[CELLS] = { 0 };
    size_t best = 1;
    for (size_t k = 0; k < count; k++) {
        cells summed;
        sum_cells(observed, result->normalised[lines[k]], &summed);
        energies[k] = summed.energy;
        memset(&fits[k], 0, sizeof *fits);
        for (int offset = -OFFSETS_PER_BIN; offset <= OFFSETS_PER_BIN; offset++) {
            try_offset(&summed, (double)offset / OFFSETS_PER_BIN, &fits[k]);
        }
        for (size_t cell = 1; cell < CELLS; cell++) {
            total[cell] += fits[k].gain[cell];
        }
    }
    for (size_t cell = 2; cell < CELLS; cell++) {
        best = total[cell] > total[best] ? cell : best;
    }
    const double cell_len = (double)observed->sampling.length / CELLS;
    *step = (sr_step){ (size_t)(((double)best - DOUBT_CELLS) * cell_len),
                       (size_t)(((double)best + DOUBT_CELLS) * cell_len) };

    const double num_values =
        (double)(CELLS * sr_min(observed->values.cols, MOST_CHANNELS));
    for (size_t k = 0; k < count; k++) {
        const double noise = result->power[lines[k]] *
                             pow(10, -result->snr_db[lines[k]] / 10) /
                             sr_square(observed->unit);
        const double excess = energies[k] - num_values * noise;
        /* A steady pair leaves only noise, so a step that is to replace it must too. */
        const double most_left = fmin(MOST_LEFT * (excess - fits[k].gain[0]),
                                      is_in_steady_pair(result, lines[k])
                                          ? NOISE_DEVIATIONS * sqrt(num_values) * noise
                                          : INFINITY);
        /* A step within a short side's only cell lowers that side's power. */
        const double like =
            best == 1 || best == CELLS - 1 ? sr_square(LIKE_POWER) : LIKE_POWER;
        if (excess - fits[k].gain[best] < most_left && fits[k].power_ratio[best] < like &&
            fits[k].power_ratio[best] > 1 / like) {
            return true;
        }
    }
    return false;
}
