/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "follow.h"
#include "collapse.h"
#include "escape.h"
#include "greedy.h"

static bool is_steady(sr_search* search, sr_fit* fit, double steady_noise)
{
    sr_project(&search->projection, fit);
    const double freedom = sr_projection_freedom(&search->projection);
    const double unit = search->observed->unit;
    const double change = fit->cost / freedom * unit * unit / steady_noise;
    return fabs(log(change)) < fmin(0.1 + 4 / sqrt(freedom), 0.7);
}

/* Whether a search would rather have one of the residual's peaks than one of the tones.
 */
static bool is_outdone(sr_search* search, sr_fit* fit)
{
    double gains[SR_MAX_MODEL];
    const sr_peak peak = sr_tallest_peak(search, fit, SR_INSIDE);
    sr_project(&search->projection, fit);
    sr_projection_gains(&search->projection, search->residual.weight, gains);
    for (size_t k = 0; k < fit->num_tones; k++) {
        if (sr_region_of(search, fit, k) == SR_INSIDE && gains[k] < 1.5 * peak.gain) {
            return true;
        }
    }
    return false;
}

static bool has_new_tone(sr_search* search, sr_fit* fit, sr_region open)
{
    const sr_residual* residual = sr_residual_of(search, fit);
    const bool coloured = sr_is_coloured(residual);
    const sr_peak peak = coloured ? sr_starkest_peak(search, fit, open)
                                  : sr_tallest_peak(search, fit, open);
    return sr_significance(residual, coloured, peak, SR_CANDIDATE) >
           0.5 * search->required;
}

bool sr_follow_tones(sr_search* search, sr_fit* fit, double steady_noise)
{
    const size_t num_tones = fit->num_tones;
    if (num_tones > search->max_model) {
        return false;
    }
    sr_refine(search, fit);
    if (isinf(fit->cost)) {
        return false;
    }
    sr_search_side_lobes(search, fit);
    sr_prune(search, fit);
    sr_merge_collapsed(search, fit);
    const sr_region open = sr_open_regions(search, fit);
    if (fit->num_tones != num_tones ||
        ((open & SR_INSIDE) ? !sr_is_counting(search) : is_outdone(search, fit))) {
        return false;
    }
    if (sr_promising_peak(search, fit, open).gain > 0) {
        return is_steady(search, fit, steady_noise) && !has_new_tone(search, fit, open);
    }
    return sr_passes_as_noise(search, fit) || is_steady(search, fit, steady_noise);
}
