/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "drift.h"
#include <complex.h>

/* In bins, from a drifting tone to its farthest ghost. */
static const double REACH = 2.5;

/* What a steady drift of this tone would take off the cost, to first order: it adds
 * i time^2 times the tone, with one real weight for all channels. */
static double drift_gain(sr_search* search, sr_fit* fit, size_t tone)
{
    const sr_observations* observed = search->observed;
    const sr_matrix residual = sr_residual_of(search, fit)->values;
    sr_project(&search->projection, fit);
    const sr_complex* amplitudes = search->projection.amplitudes + tone;
    const size_t pitch = search->projection.num_columns;
    const double mean_square = observed->time_square_sum / (double)residual.rows;
    double overlap = 0;
    double shape_energy = 0;
    double tilt = 0;
    for (size_t row = 0; row < residual.rows; row++) {
        const double time = observed->time[2 * row];
        const double shape = time * time - mean_square;
        sr_complex along = 0;
        for (size_t l = 0; l < residual.cols; l++) {
            along += conj(amplitudes[l * pitch]) * sr_column(residual, l)[row];
        }
        overlap += shape * cimag(along * sr_phasor(-fit->freq[tone] * time));
        shape_energy += shape * shape;
        tilt += shape * time;
    }
    double power = 0;
    for (size_t l = 0; l < residual.cols; l++) {
        power += sr_abs2(amplitudes[l * pitch]);
    }
    /* The part of the shape that is a change of frequency has been fitted already. */
    const double energy =
        power * (shape_energy - tilt * tilt / observed->time_square_sum);
    return energy > 0 ? (observed->real ? 2 : 1) * overlap * overlap / energy : 0;
}

/* The tone first, then all others but its weaker neighbours. */
static sr_fit without_neighbours(sr_search* search, sr_fit* fit, size_t tone)
{
    double gains[SR_MAX_MODEL];
    sr_projection_gains(&search->projection, fit, NULL, gains);
    sr_fit rest = { 0 };
    sr_fit_add(&rest, fit->freq[tone], SR_FREE);
    for (size_t k = 0; k < fit->num_tones; k++) {
        const bool near =
            sr_distance(fit->freq[k], fit->freq[tone]) < REACH * search->observed->bin;
        if (k != tone && !(near && fit->kind[k] == SR_FREE && gains[k] < gains[tone])) {
            sr_fit_add(&rest, fit->freq[k], (sr_tone_kind)fit->kind[k]);
        }
    }
    return rest;
}

static bool drop_ghosts_of(sr_search* search, sr_fit* fit, size_t tone)
{
    if (fit->kind[tone] != SR_FREE ||
        sr_fit_clearance(fit, fit->freq[tone], tone) >= REACH * search->observed->bin) {
        return false;
    }
    sr_fit rest = without_neighbours(search, fit, tone);
    if (rest.num_tones == fit->num_tones) {
        return false;
    }
    sr_refine_roughly(search, &rest);
    sr_fit drifting = rest;
    const double gain = drift_gain(search, &rest, 0);
    drifting.cost = fmax(rest.cost - gain, 0);
    if (!(gain > (rest.cost - fit->cost) / 2) || sr_is_better(search, fit, &drifting)) {
        return false;
    }
    *fit = rest;
    sr_refine(search, fit);
    return true;
}

void sr_drop_ghosts(sr_search* search, sr_fit* fit)
{
    for (size_t tone = 0;
         sr_is_counting(search) && tone < fit->num_tones && !sr_is_exact(search, fit);) {
        tone = drop_ghosts_of(search, fit, tone) ? 0 : tone + 1;
    }
}
