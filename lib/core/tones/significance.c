/* SPDX-License-Identifier: GPL-3.0-or-later */
/* For lgamma_r: plain lgamma writes a global. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include "significance.h"

/* Tones below this share of the frame's energy are taken for the spurs of an oscillator
 * or of single precision. */
static const double DYNAMIC_RANGE = 1e-10;

/* An estimate of the gain that noise gives a tone, and the bins that went into it. */
typedef struct {
    double level;
    double bins;
} noise_floor;

static double log_gamma(double x)
{
    int sign = 0;
    return lgamma_r(x, &sign);
}

/* Over frequency, gain / level is an F process. The chance that it tops a high value is
 * near its expected number of upcrossings, which Rice's formula gives. */
static double
significance_over(const sr_residual* residual, double gain, noise_floor noise)
{
    const sr_observations* observed = residual->periodogram.observed;
    const double shape = residual->independent_channels;
    const double freedom = fmax(shape * noise.bins, 0.75);
    const double ratio = gain / (noise.level * noise.bins);
    if (gain <= DYNAMIC_RANGE * observed->energy || gain <= noise.level) {
        return 0;
    }
    const double time_variance =
        observed->time_square_sum / (double)observed->values.rows;
    const double crossings = (observed->real ? 1 : 2) * sqrt(SR_PI * time_variance);
    const double log_count = log(crossings) + log_gamma(shape + freedom - 0.5) -
                             log_gamma(shape) - log_gamma(freedom) +
                             (shape - 0.5) * log(ratio) -
                             (shape + freedom - 1) * log1p(ratio);
    return fmax(-log_count, 0);
}

static noise_floor whole_floor(const sr_residual* residual, double removed_gain)
{
    const double bins = fmax(residual->freedom - (removed_gain > 0), 0.5);
    return (noise_floor){ fmax(residual->weighted_energy - removed_gain,
                               1e-6 * residual->weighted_energy) /
                              bins,
                          bins };
}

double
sr_white_significance(const sr_residual* residual, sr_peak peak, sr_peak_state state)
{
    return significance_over(
        residual,
        peak.gain,
        whole_floor(residual, state == SR_CANDIDATE ? peak.gain : 0));
}

/* The bins that a fitted tone empties: one for its amplitudes, and more for its
 * frequency, which the fit chose to empty as much as it could. */
static double notch_width(const sr_residual* residual)
{
    return 1 + 0.5 / residual->independent_channels;
}

/* A tone near either end counts in part. */
static double tones_between(const sr_residual* residual, double low, double high)
{
    const sr_observations* observed = residual->periodogram.observed;
    const double half_width = (high - low) / 2 / observed->bin;
    double count = 0;
    for (size_t k = 0; k < residual->fit.num_tones; k++) {
        const bool mirrored = observed->real && residual->fit.kind[k] == SR_FREE;
        for (int sign = mirrored ? -1 : 1; sign <= 1; sign += 2) {
            const double distance =
                sr_distance(sign * residual->fit.freq[k], (low + high) / 2) /
                observed->bin;
            count += sr_clamp(half_width - distance + 0.5, 0, 1);
        }
    }
    return count;
}

static noise_floor floor_between(const sr_residual* residual, double low, double high)
{
    const sr_observations* observed = residual->periodogram.observed;
    const double width = (high - low) / observed->bin / observed->clumping;
    const double bins = fmax(
        width - notch_width(residual) * tones_between(residual, low, high), width / 4);
    /* Under a mask, a fitted tone also takes a little from every other bin. */
    const double rows = (double)observed->values.rows;
    const double spread = fmax(1 - rows * observed->bin * observed->clumping, 0);
    const double thinning =
        1 - spread * (1 - (observed->real ? 2 : 1) * residual->freedom / rows);
    const double mean = sr_periodogram_mean(&residual->periodogram, low, high);
    return (noise_floor){ mean * width / bins / thinning, fmin(bins, residual->freedom) };
}

/* How many standard deviations a floor lies above a wider one, by the cube root that
 * makes a gamma variable nearly normal. */
static double excess_of(const sr_residual* residual, noise_floor part, noise_floor whole)
{
    const double variance = 1 / (9 * residual->independent_channels * part.bins);
    return (cbrt(part.level / whole.level) - 1 + variance) / sqrt(variance);
}

/* The mean of both sides, but near the higher one at a filter's edge. */
static noise_floor floor_beside(const sr_residual* residual, double freq, double width)
{
    const double bin = residual->periodogram.observed->bin;

    const noise_floor below = floor_between(residual, freq - bin - width, freq - bin);
    const noise_floor above = floor_between(residual, freq + bin, freq + bin + width);
    const double bins = below.bins + above.bins;
    const double mean = (below.level * below.bins + above.level * above.bins) / bins;
    return (noise_floor){ fmax(mean, 0.75 * fmax(below.level, above.level)),
                          fmin(bins, residual->freedom) };
}

/* From a wide window, for a steady estimate, unless a narrow one shows a hump in it. */
static noise_floor floor_around(const sr_residual* residual, double freq)
{
    const double bin = residual->periodogram.observed->bin;
    const double wanted = sr_clamp(72 / residual->independent_channels, 16, 48) * bin;
    const double width = fmin(wanted, fmax(0.1, 3 * bin));
    noise_floor wide = floor_beside(residual, freq, width);
    const noise_floor narrow = floor_beside(residual, freq, fmax(width / 3, 2 * bin));
    wide.level = excess_of(residual, narrow, wide) > 2 ? narrow.level : wide.level;
    return wide;
}

/* Fewer bins than this say nothing of the noise's shape. */
static bool shows_shape(const sr_residual* residual)
{
    return residual->periodogram.observed->bin <= 1.0 / 24 && residual->freedom >= 8;
}

/* False alarms are shared out by the floor's level, so few are spent on a stop band. And
 * once there are several lines, an uneven floor is likely to be more of them: where it is
 * well measured, the chance allowed rises from the fourth tone to 64 times at the
 * seventh. */
static double
leniency(const sr_residual* residual, noise_floor local, sr_peak_state state)
{
    const double share = sr_clamp(local.level / whole_floor(residual, 0).level, 0.1, 4);
    double place = state == SR_CANDIDATE;
    for (size_t k = 0; k < residual->fit.num_tones; k++) {
        place += residual->fit.kind[k] != SR_OFFSET;
    }
    return log(share) +
           (local.bins >= 40 ? log(64) * sr_clamp((place - 3) / 4, 0, 1) : 0);
}

double sr_significance(const sr_residual* residual,
                       bool coloured,
                       sr_peak peak,
                       sr_peak_state state)
{
    if (shows_shape(residual)) {
        const noise_floor local = floor_around(residual, peak.freq);
        if (coloured || excess_of(residual, local, whole_floor(residual, 0)) > 3) {
            const double significance = significance_over(residual, peak.gain, local);
            return significance > 0 ? significance + leniency(residual, local, state) : 0;
        }
    }
    return sr_white_significance(residual, peak, state);
}

size_t sr_num_cells(const sr_observations* observed)
{
    return (size_t)sr_clamp((observed->real ? 0.5 : 1) / observed->bin / 12, 4, 16);
}

bool sr_is_coloured(const sr_residual* residual)
{
    const sr_observations* observed = residual->periodogram.observed;
    const size_t cells = sr_num_cells(observed);
    const double width = (observed->real ? 0.5 : 1) / (double)cells;
    double chi_square = 0;
    for (size_t cell = 0; shows_shape(residual) && cell < cells; cell++) {
        const double low = ((double)cell - (observed->real ? 0 : 0.5)) * width;
        chi_square += pow(excess_of(residual,
                                    floor_between(residual, low, low + width),
                                    whole_floor(residual, 0)),
                          2);
    }
    return chi_square > (double)cells + 3.5 * sqrt(2 * (double)cells);
}
