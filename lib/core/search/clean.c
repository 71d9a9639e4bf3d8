/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "clean.h"
#include <string.h>

/* Rows that must be left over for the noise to show anything of itself. Empirical. */
enum { FEWEST_SPARE_ROWS = 24 };

/* A point is in a band from this many times the spectrum's geometric mean on. */
static const double OVER_FLOOR = 4;

enum { BLOCK_POINTS = SR_WHITENER_ROWS, CELL_BINS = 8, LINE_BINS = 4, MOST_POINTS = 512 };

static bool may_adapt(const sr_search* search)
{
    const sr_observations* observed = search->observed;
    const size_t lines = sr_max(search->known.fit.num_lines, search->options->num_tones);
    /* Near the limit of single precision, what is left is the input's rounding. */
    return search->options->noise_model == SR_ANY_NOISE &&
           observed->values.rows >=
               (observed->real ? 4 : 2) * lines + FEWEST_SPARE_ROWS &&
           search->residual_energy > 10 * SR_EXACT * observed->energy &&
           !sr_deadline_passed(search->deadline);
}

static void apply(sr_search* search)
{
    sr_noise_apply(&search->noise);
    sr_tariff_set(&search->tariff, search->observed, search->options->false_alarm);
    search->together = search->more_lines = false;
    for (size_t k = 0; k < search->known.fit.num_lines; k++) {
        search->known.notes[k].disturbance = INFINITY;
    }
}

bool sr_set_impulses_aside(sr_search* search, bool bursts)
{
    const bool changed =
        may_adapt(search) && !sr_is_ringing(search) &&
        sr_mark_impulses(
            &search->impulses,
            search->residual,
            sr_independent_channels(search->residual, search->observed->effective_rows),
            bursts,
            &search->noise);
    if (changed) {
        apply(search);
    }
    return changed;
}

/* Each point of the floor counts by its shape over the channels, not by its level. Bands
 * and lines are left out, so that lines from their directions are not nulled. Returns
 * the number of independent points. */
static double sum_covariance(sr_search* search)
{
    const sr_floor* floor = search->floor;
    const bool tapered = !sr_is_scattered(search);
    const size_t size = search->spectrum.size;
    const size_t channels = search->residual.cols;
    const size_t step = size / MOST_POINTS + 1;
    const size_t reach =
        sr_min((size_t)(CELL_BINS / 2.0 / floor->bins_per_point), size / 4);
    const double ceiling = search->plain.flat
                               ? INFINITY
                               : OVER_FLOOR * floor->unit *
                                     sr_geometric_power(floor, (sr_stretch){ 0, size });
    const double clearance =
        sr_lower(LINE_BINS * search->observed->bin,
                 0.1 / (double)sr_max(search->known.fit.num_lines, 1));
    double used = 0;
    sr_complex* covariance =
        memset(search->whitener.covariance, 0, channels * channels * sizeof *covariance);
    for (size_t first = 0; first < size; first += BLOCK_POINTS * step) {
        const size_t count = sr_min(BLOCK_POINTS, (size - first + step - 1) / step);
        const sr_matrix block = sr_matrix_on(search->whitener.block, count, channels);
        sr_clear_from(block, count);
        for (size_t row = 0; row < count; row++) {
            const ptrdiff_t point = (ptrdiff_t)(first + row * step);
            const sr_stretch around = { point - (ptrdiff_t)reach, 2 * reach + 1 };
            const double level = search->plain.flat ? floor->whole.level
                                                    : sr_mean_level(floor, around).level;
            const double freq = sr_fold(sr_freq_at(&search->spectrum, (double)point),
                                        search->observed->real);
            const bool counts =
                level < ceiling &&
                sr_fit_clearance(&search->known.fit, freq, SR_NO_LINE) > clearance;
            sr_gather_point(&search->spectrum,
                            tapered,
                            point,
                            counts ? sqrt(floor->whole.level / level) : 0,
                            block,
                            row);
            used += counts;
        }
        sr_gram_add(block, block, covariance, channels);
    }
    sr_mirror(covariance, channels, channels);
    return fmin(floor->whole.bins,
                used * fmin((tapered && !floor->tapered ? 1 / SR_TAPER_WIDTH : 1) *
                                floor->bins_per_point * (double)step,
                            1));
}

bool sr_whiten_channels(sr_search* search)
{
    sr_whitener* whitener = &search->whitener;
    const size_t channels = search->residual.cols;
    /* A mix of the channels has no constant amplitude. */
    if (!may_adapt(search) || search->options->constant_amplitude ||
        search->floor->whole.channels > 0.95 * (double)channels ||
        !sr_find_whitening(
            whitener, channels, sum_covariance(search), search->observed->real)) {
        return false;
    }
    sr_noise_whiten_further(&search->noise, whitener->step, whitener->inverse);
    search->num_empty = 0;
    sr_mix_known(&search->known, whitener->step);
    apply(search);
    return true;
}
