/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "joint_fit.h"
#include "island/close_lines.h"

/* Constants without a derivation are empirical: see the accuracy groups `steady` and
 * `combined`. */

/* The products of a joint fit that cost no more than the lines' islands. */
static const double CHEAP_FIT = 1e4;
static const double WORTH_PER_LINE = 3e4;

/* So many lines with a neighbour in view, and this far above what is left, are dense. */
enum { MANY_LINES = 12 };
static const double WELL_EXPLAINED = 300;

void sr_load_frame(sr_search* search, sr_fit* fit)
{
    const sr_zone all = { 0, 0.5 };
    sr_question question = {
        .stretch = all,
        .reach = all,
        .view = all,
        .floor = { INFINITY, 1, (double)search->observed->values.cols },
        .channels = INFINITY,
        .num_bystanders = search->options->remove_dc,
        .most = search->most_lines
    };
    sr_ask_for_lobes(search, 0.5, 1, &question);
    sr_island_load(&search->island, search->observed, question);
    sr_fit_copy(fit, &search->known.fit);
}

void sr_adopt_fit(sr_search* search, sr_fit* fit, bool anew)
{
    sr_known_lines* known = &search->known;
    sr_projection* projection = &search->island.projection;
    sr_project(projection, fit);
    while (isinf(fit->cost)) {
        sr_fit_drop(fit, fit->num_lines - 1);
        sr_project(projection, fit);
    }
    double gains[SR_MAX_MODEL];
    sr_projection_gains(projection, fit, gains);
    for (size_t k = 0; k < fit->num_lines; k++) {
        if (anew) {
            known->notes[k] = (sr_line_notes){ .detected = true };
        }
        sr_complex amplitudes[SR_MAX_CHANNELS];
        sr_line_amplitudes(projection, k, amplitudes);
        /* About the energy by which the line has changed. */
        double change =
            gains[k] *
            sr_square(2 * SR_PI *
                      sr_distance(fit->lines[k].freq, known->fit.lines[k].freq) /
                      search->observed->bin) /
            12;
        for (size_t l = 0; l < known->num_channels; l++) {
            change += search->observed->time_moments[0] *
                      sr_abs2(amplitudes[l] - sr_amplitudes_of(known, k)[l]);
            sr_amplitudes_of(known, k)[l] = amplitudes[l];
        }
        known->notes[k].disturbance +=
            anew || !known->notes[k].fitted ? INFINITY : change;
        known->notes[k].energy = sr_energy_shown(&search->island, fit, k, gains[k]);
        known->notes[k].fitted = true;
    }
    sr_fit_copy(&known->fit, fit);
    search->together = true;
}

bool sr_is_dense(const sr_search* search)
{
    const sr_fit* fit = &search->known.fit;
    const double least =
        WELL_EXPLAINED * search->residual_energy / (double)search->residual.rows;
    size_t count = 0;
    for (size_t k = 0; k < fit->num_lines; k++) {
        if (fit->lines[k].envelope) {
            return false;
        }
        count += search->known.notes[k].energy > least &&
                 sr_fit_clearance(fit, fit->lines[k].freq, k) <
                     SR_IN_VIEW_BINS * search->observed->bin;
    }
    return count >= MANY_LINES &&
           sr_joint_products(search) < WORTH_PER_LINE * (double)count;
}

bool sr_fit_together(sr_search* search)
{
    const bool cheap = !search->leaks && (sr_joint_products(search) < CHEAP_FIT ||
                                          sr_is_ringing(search) || sr_is_dense(search));
    const bool needed =
        sr_is_scattered(search) || search->options->noise_model == SR_WHITE_NOISE;
    if (search->known.fit.num_lines == 0 || !(cheap || needed)) {
        return false;
    }
    sr_fit fit;
    sr_load_frame(search, &fit);
    /* Among many lines, a step that gains little shows that they are no steady tones. */
    sr_effort effort = SR_FINE;
    effort.patience = needed || fit.num_lines < MANY_LINES ? effort.patience : 1;
    sr_refine(&search->island, &fit, effort);
    if (isinf(fit.cost)) {
        return false;
    }
    sr_adopt_fit(search, &fit, false);
    return true;
}
