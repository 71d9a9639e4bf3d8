/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "impulses.h"
#include "support/kernels.h"
#include "support/statistics.h"
#include <complex.h>
#include <string.h>

/* Constants without a derivation are empirical: see the accuracy group `impulses`. */

/* The chance per frame that Gaussian noise is taken to have impulses; and, once it is,
 * the share of its good rows that go with them. */
static const double FALSE_ALARM = 1e-3;
static const double LOST_SHARE = 5e-4;

/* Beyond these shares of the frame, what is loud is the signal itself. */
static const double LONGEST_BURST = 1.0 / 7;
static const double MOST_OUTLIERS = 0.25;

/* The share of the noise's energy, or of the rows, that is worth another search. */
static const double WORTH_A_CHANGE = 0.25;

/* A burst is where most rows within this many of each other are above the noise. */
enum { BURST_REACH = 8, MEDIAN_SAMPLE = 256 };
static const double ABOVE_NOISE = 2; /* standard deviations */

/* A line's own burst has this many times the frame's mean power, and the fit leaves less
 * than this share of it. */
static const double LINE_IS_ON = 2;
static const double LEFT_BY_LINE = 0.1;

/* A burst of which one tone holds more than this may be a keyed line, and one that starts
 * the frame may be lines that ring. */
static const double ONE_TONE = 0.6;

/* A row with less than this share of its residual's power is a dip in a line, and no
 * impulse. */
static const double DIP = 0.1;

/* A row this many times as loud as the burst around it is an impulse all the same. */
static const double OVER_BURST = 30;

void sr_impulse_work_take(sr_impulse_work* work, sr_arena* arena, size_t max_rows)
{
    SR_TAKE(arena, work->powers, sr_pitch(max_rows));
    SR_TAKE(arena, work->flags, max_rows);
}

/* Leaves the rows' powers without their weights; returns the highest over the mean. */
static double measure_rows(sr_matrix residual, const double* scale, sr_complex* powers)
{
    sr_kernels()->sum_powers(residual, powers);
    for (size_t row = 0; scale && row < residual.rows; row++) {
        powers[row] = creal(powers[row]) / sr_square(scale[2 * row]);
    }
    double highest = 0;
    double sum = 1e-300;
    for (size_t row = 0; row < residual.rows; row++) {
        highest = creal(powers[row]) > highest ? creal(powers[row]) : highest;
        sum += creal(powers[row]);
    }
    return highest / sum * (double)residual.rows;
}

static double median_of(const sr_complex* powers, size_t rows)
{
    double sample[MEDIAN_SAMPLE];
    const size_t count = sr_min(rows, MEDIAN_SAMPLE);
    for (size_t i = 0; i < count; i++) {
        /* The offsets keep the sample from locking to a periodic impulse. */
        sample[i] = creal(powers[i * rows / count + i * i % (rows / count)]);
    }
    return sr_quantile(sample, count, 0.5);
}

/* Without the row's weight. */
static double power_at(const sr_observations* observed, size_t row)
{
    double power = 0;
    for (size_t l = 0; l < observed->values.cols; l++) {
        power += sr_abs2(sr_column(observed->values, l)[row]);
    }
    return observed->scale ? power / sr_square(observed->scale[2 * row]) : power;
}

/* Whether the rows [start, end) are loud because a line is on there. What its envelope
 * leaves of a strong burst is far above the noise too, and so is what a cut leaves of a
 * strong line at the frame's ends. */
static bool is_fitted_burst(const sr_impulse_work* work,
                            const sr_observations* observed,
                            size_t start,
                            size_t end)
{
    double energy = 0;
    double unexplained = 0;
    for (size_t row = start; row < end; row++) {
        energy += power_at(observed, row);
        unexplained += creal(work->powers[row]);
    }
    const double usual =
        observed->energy / observed->time_moments[0] * (double)(end - start);
    const bool at_end =
        start <= BURST_REACH || end + BURST_REACH >= observed->values.rows;
    return (at_end || energy > LINE_IS_ON * usual) && unexplained < LEFT_BY_LINE * energy;
}

/* The most that one tone holds of the energy of a burst's middle rows. */
static double
tone_share(const sr_observations* observed, sr_matrix residual, size_t start, size_t end)
{
    enum { ROWS = 16, FREQS = 64 };
    const size_t count = sr_min(end - start, ROWS);
    const size_t first = (start + end - count) / 2;
    sr_complex turns[FREQS] = { 1, sr_phasor(-1.0 / FREQS) };
    for (size_t f = 2; f < FREQS; f++) {
        turns[f] = sr_times(turns[f - 1], turns[1]);
    }
    double gains[FREQS] = { 0 };
    double energy = 1e-300;
    double highest = 0;
    for (size_t l = 0; l < residual.cols; l++) {
        sr_complex sums[FREQS] = { 0 };
        for (size_t row = first; row < first + count; row++) {
            const sr_complex value = sr_column(residual, l)[row] /
                                     (observed->scale ? observed->scale[2 * row] : 1);
            energy += sr_abs2(value);
            for (size_t f = 0; f < FREQS; f++) {
                sums[f] += sr_times(value, turns[f * observed->index[row] % FREQS]);
            }
        }
        for (size_t f = 0; f < FREQS; f++) {
            gains[f] += sr_abs2(sums[f]);
            highest = sr_higher(highest, gains[f]);
        }
    }
    return (observed->real ? 2 : 1) * highest / (double)count / energy;
}

/* Flags whole the bursts of interference up to this length that hold an impulse, and
 * clears the others. */
static void judge_bursts(const sr_impulse_work* work,
                         const sr_observations* observed,
                         sr_matrix residual,
                         double above,
                         bool lines_known)
{
    const size_t rows = observed->values.rows;
    size_t loud = 0; /* of the rows from `row` back to the window's start */
    size_t start = SIZE_MAX;
    const size_t window = 2 * BURST_REACH + 1;
    for (size_t row = 0; row < rows + window; row++) {
        loud += row < rows && creal(work->powers[row]) > above;
        loud -= row >= window && creal(work->powers[row - window]) > above;
        if (start == SIZE_MAX && loud > BURST_REACH) {
            start = row + 1 - sr_min(window, row + 1);
        } else if (start != SIZE_MAX && loud <= BURST_REACH / 4) {
            size_t end = sr_min(row + 1, rows);
            while (!(creal(work->powers[start]) > above)) {
                start++;
            }
            while (!(creal(work->powers[end - 1]) > above)) {
                end--;
            }
            const bool any = memchr(work->flags + start, 1, end - start) != NULL;
            const bool interferes =
                any && (double)(end - start) <= LONGEST_BURST * (double)rows &&
                !is_fitted_burst(work, observed, start, end) &&
                (lines_known || (start > BURST_REACH &&
                                 tone_share(observed, residual, start, end) < ONE_TONE));
            const double limit =
                OVER_BURST * median_of(work->powers + start, end - start);
            for (size_t i = start; i < end; i++) {
                work->flags[i] =
                    interferes || (work->flags[i] && creal(work->powers[i]) > limit);
            }
            start = SIZE_MAX;
        }
    }
}

bool sr_mark_impulses(const sr_impulse_work* work,
                      sr_matrix residual,
                      double channels,
                      bool bursts,
                      sr_noise* noise)
{
    const sr_observations* observed = &noise->weighted;
    const size_t rows = residual.rows;
    /* A row's power follows a gamma law. */
    const double shape = channels / (observed->real ? 2 : 1);
    const double gate =
        sr_gamma_limit(shape, sr_normal_limit(FALSE_ALARM / (double)rows));
    if (measure_rows(residual, observed->scale, work->powers) <= gate &&
        noise->num_outliers == 0) {
        return false;
    }
    const double mean = median_of(work->powers, rows) / sr_gamma_limit(shape, 0);
    const double limit = mean * sr_gamma_limit(shape, sr_normal_limit(LOST_SHARE));
    bool any = false;
    size_t loud = 0;
    size_t in_runs = 0;
    for (size_t row = 0; row < rows; row++) {
        const double power = creal(work->powers[row]);
        const bool dip = power > limit && power_at(observed, row) < DIP * power;
        work->flags[row] = power > limit && !dip;
        any |= !dip && power > gate * mean;

        loud += work->flags[row];
        in_runs += row > 0 && work->flags[row] && work->flags[row - 1];
    }
    judge_bursts(
        work, observed, residual, mean * sr_gamma_limit(shape, ABOVE_NOISE), bursts);
    /* Heavy tails give many outliers too, but those do not come in runs. */
    size_t count = 0;
    for (size_t row = 0; row < rows; row++) {
        count += work->flags[row];
    }
    if (!any || ((double)count > MOST_OUTLIERS * (double)rows && 2 * in_runs > loud)) {
        count = 0;
    }
    /* In rows' worth of noise. Before any line is known, it costs no search. */
    double change = 0;
    for (size_t row = 0; row < rows; row++) {
        const bool was = noise->num_outliers > 0 && noise->outlier[row];
        const bool is = count > 0 && work->flags[row];
        change += is == was ? 0 : is ? creal(work->powers[row]) / mean : 1;
    }
    if (change < WORTH_A_CHANGE * (double)rows && (bursts || count == 0)) {
        return false;
    }
    memcpy(noise->outlier, work->flags, rows);
    noise->num_outliers = count;
    return true;
}
