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
    const double crossings =
        (observed->real ? 1 : 2) * sqrt(SR_PI * observed->time_variance);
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

/* The bins from low to high that the fitted tones have emptied: one around each. */
static double notched_bins(const sr_residual* residual, double low, double high)
{
    const sr_observations* observed = residual->periodogram.observed;
    const double half_width = (high - low) / 2 / observed->bin;
    double notched = 0;
    for (size_t k = 0; k < residual->fit.num_tones; k++) {
        const bool mirrored = observed->real && residual->fit.kind[k] == SR_FREE;
        for (int sign = mirrored ? -1 : 1; sign <= 1; sign += 2) {
            const double distance =
                sr_distance(sign * residual->fit.freq[k], (low + high) / 2) /
                observed->bin;
            notched += sr_clamp(half_width - distance + 0.5, 0, 1);
        }
    }
    return notched;
}

static noise_floor floor_between(const sr_residual* residual, double low, double high)
{
    const sr_observations* observed = residual->periodogram.observed;
    const double width = (high - low) / observed->bin;
    const double bins = fmax(width - notched_bins(residual, low, high), 0.5);
    /* Under a mask, a fitted tone also takes a little from every other bin. */
    const double all_bins = 1 / observed->bin;
    const double share_left =
        1 - (double)sr_count_columns(&residual->fit, observed->real) / all_bins;
    const double thinning = (observed->real ? 2 : 1) * residual->freedom /
                            (double)observed->values.rows / share_left;
    const double mean = sr_periodogram_mean(&residual->periodogram, low, high);
    return (noise_floor){ mean * width / bins / thinning, fmin(bins, residual->freedom) };
}

/* How many standard deviations a floor lies above the whole residual's, by the cube root
 * that makes a gamma variable nearly normal. */
static double excess_of(const sr_residual* residual, noise_floor part)
{
    const double variance = 1 / (9 * residual->independent_channels * part.bins);
    return (cbrt(part.level / whole_floor(residual, 0).level) - 1 + variance) /
           sqrt(variance);
}

/* The higher of the two sides' floors, since at a filter's edge the lower is no guide. */
static noise_floor floor_around(const sr_residual* residual, double freq)
{
    const double bin = residual->periodogram.observed->bin;
    const double wanted = sr_clamp(48 / residual->independent_channels, 12, 32) * bin;
    const double width = fmin(wanted, fmax(1.0 / 12, 3 * bin));
    const noise_floor below = floor_between(residual, freq - bin - width, freq - bin);
    const noise_floor above = floor_between(residual, freq + bin, freq + bin + width);
    return below.level > above.level ? below : above;
}

/* Fewer bins than this say nothing of the noise's shape. */
static bool shows_shape(const sr_residual* residual)
{
    return residual->periodogram.observed->bin <= 1.0 / 24 && residual->freedom >= 8;
}

double sr_significance(const sr_residual* residual,
                       bool coloured,
                       sr_peak peak,
                       sr_peak_state state)
{
    if (shows_shape(residual)) {
        const noise_floor local = floor_around(residual, peak.freq);
        if (coloured || excess_of(residual, local) > 3) {
            return significance_over(residual, peak.gain, local);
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
        chi_square +=
            pow(excess_of(residual, floor_between(residual, low, low + width)), 2);
    }
    return chi_square > (double)cells + 3.5 * sqrt(2 * (double)cells);
}
