/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "shapes.h"

/* Constants without a derivation are empirical: see the accuracy group `drift`. */

/* A refinement finds a drift that spreads a line over fewer peaks than this. */
static const double FEW_PEAKS = 2.5;

/* A decay of 16 nepers per span spreads it over so many. */
static const double MANY_PEAKS = 8;

/* The best drift gains up to about this much over a steady tone in any hump. */
static const double GATHERS = 1.6;

/* The energy of the last line's hump, over the line's gain. */
static double peaks_worth(sr_island* island, sr_trial* trial)
{
    double gains[SR_MAX_MODEL];
    sr_projection_gains(&island->projection, &trial->fit, gains);
    return 1 + (trial->noise.level - trial->floor.level) * trial->noise.bins /
                   gains[trial->fit.num_lines - 1];
}

/* Moves a line that is one peak of a hump to the drift that gathers the hump, if there is
 * one. */
static bool scan_drifts(sr_island* island, sr_trial* trial, sr_line* start)
{
    const sr_observations* observed = &island->observed;
    const size_t line = trial->fit.num_lines - 1;
    const double num_peaks = peaks_worth(island, trial);
    /* A long gap cuts the hump in two, and gives the drift side lobes. */
    const bool gaps = observed->clumping > SR_LONG_GAPS;
    const double reach =
        num_peaks < 2 * FEW_PEAKS && !gaps ? SR_FASTEST_DRIFT / 4 : SR_FASTEST_DRIFT;
    const size_t cells =
        sr_min(sr_min((size_t)(4 * reach), island->envelopes->max_points),
               sr_most_cells(observed, &trial->fit.lines[line]));
    if (num_peaks < (gaps ? FEW_PEAKS / 2 : FEW_PEAKS) || cells < 8) {
        return false;
    }
    sr_complex direction[SR_MAX_CHANNELS];
    sr_baseband_of(island, &trial->fit, line, cells, true, direction);
    const sr_scan best = sr_scan_drifts(&island->chirp,
                                        island->periodogram.ladder,
                                        &island->fitter.baseband,
                                        cells,
                                        direction,
                                        fmin(reach, (double)cells * 0.75),
                                        gaps);
    start->drift = best.drift;
    sr_move_line(start, best.freq, observed->real);
    return best.over_steady > (gaps ? 1 : GATHERS);
}

/* What a decay or a drift of this size, per span, must at least explain of a line: Wald's
 * approximation falls far short once the waveform no longer resembles a steady tone's. */
static double least_share(double size, bool decay)
{
    size = fabs(size) + 1e-3;
    return fmax(1 - (decay ? 2 * tanh(size / 2) / size : 2 / size), 0);
}

/* Takes away the drift or decay that pays least, if it does not pay. Its evidence is
 * Wald's approximation, which saves a refinement for each. */
static bool drop_idle_shape(sr_island* island, sr_trial* trial)
{
    const sr_projection* projection = &island->projection;
    const double bin = island->observed.bin;
    double gains[SR_MAX_MODEL];
    sr_projection_gains(&island->projection, &trial->fit, gains);
    const double* covariance = NULL;
    double lowest =
        sr_gain_for(sr_prices_at(island->tariff, trial->noise).option, trial->noise);
    lowest = fmax(lowest, island->tariff->least_gain);
    bool* idle = NULL;
    double* value = NULL;
    for (size_t i = 2 * island->question.num_bystanders; i < 2 * trial->fit.num_lines;
         i++) {
        sr_line* line = &trial->fit.lines[i / 2];
        const bool decay = i % 2;
        const size_t unknown =
            (decay ? projection->decay_of : projection->drift_of)[i / 2];
        if (unknown == 0) {
            continue;
        }
        covariance =
            covariance ? covariance : sr_projection_covariance(&island->projection, 1);
        double* parameter = decay ? &line->decay : &line->drift;
        const double wald = sr_square(*parameter) /
                            fabs(covariance[unknown * (projection->num_unknowns + 1)]);
        const double size = *parameter / (decay ? bin : bin * bin);
        /* A drift says little where a decay leaves only the frame's start. */
        const bool large = fabs(size) > 2 && (decay || !line->decays);
        const double gain =
            fmax(wald, large ? gains[i / 2] * least_share(size, decay) : 0);
        if (!(gain >= lowest)) {
            lowest = gain;
            idle = decay ? &line->decays : &line->drifts;
            value = parameter;
        }
    }
    if (idle) {
        *idle = false;
        *value = 0;
    }
    return idle != NULL;
}

bool sr_drop_idle_shapes(sr_island* island, sr_trial* trial)
{
    bool any = false;
    while (isfinite(trial->fit.cost) && drop_idle_shape(island, trial)) {
        sr_refine(island, &trial->fit, SR_ROUGH);
        any = true;
    }
    if (any) {
        sr_assess(island, trial);
    }
    return any;
}

bool sr_add_shapes(sr_island* island, sr_trial* trial)
{
    sr_fit* fit = &trial->fit;
    const size_t first = island->question.num_bystanders;
    sr_line start = fit->lines[first];
    const bool scanned = sr_num_own(island, fit) == 1 && start.kind == SR_FREE &&
                         scan_drifts(island, trial, &start);
    if (scanned) {
        fit->lines[first] = start;
    } else if (sr_num_own(island, fit) == 1 && peaks_worth(island, trial) > MANY_PEAKS) {
        return false;
    }
    for (size_t k = first; k < fit->num_lines; k++) {
        fit->lines[k].drifts = fit->lines[k].kind == SR_FREE &&
                               (sr_num_own(island, fit) == 1 || fit->lines[k].drifts);
        fit->lines[k].decays = true;
    }
    sr_refine(island, fit, SR_ROUGH);
    sr_assess(island, trial);
    sr_drop_idle_shapes(island, trial);
    bool any = false;
    for (size_t k = first; k < fit->num_lines; k++) {
        any |= !sr_is_steady(&fit->lines[k]);
    }
    return any && isfinite(fit->cost);
}
