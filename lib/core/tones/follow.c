/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "follow.h"
#include "collapse.h"
#include "escape.h"
#include "greedy.h"

enum { MAX_AGE = 16 };

static double noise_of(sr_search* search, sr_fit* fit)
{
    return sr_variance_of(search, fit) * pow(search->observed->unit, 2);
}

/* Among the peaks that there is room for. */
static double starkest_of(sr_search* search, sr_fit* fit)
{
    const sr_region open = sr_open_regions(search, fit);
    if (!open) {
        return 0;
    }
    const sr_residual* residual = sr_residual_of(search, fit);
    const bool coloured = sr_is_coloured(residual);
    const sr_peak peak = coloured ? sr_starkest_peak(search, fit, open)
                                  : sr_tallest_peak(search, fit, open);
    return sr_significance(residual, coloured, peak, SR_CANDIDATE);
}

sr_leftover sr_leftover_of(sr_search* search, sr_fit* fit)
{
    return (sr_leftover){ .noise = noise_of(search, fit),
                          .starkest = starkest_of(search, fit) };
}

static bool is_steady(sr_search* search, sr_fit* fit, const sr_leftover* searched)
{
    const double change = log(noise_of(search, fit) / searched->noise);
    const double tolerance =
        fmin(0.15 + 4 / sqrt(sr_projection_freedom(&search->projection)), 0.7);
    const double bar = searched->starkest > search->required ? 1.2 * searched->starkest
                                                             : 0.75 * search->required;
    return searched->age <= MAX_AGE && fabs(change) < tolerance &&
           starkest_of(search, fit) < bar;
}

/* Whether a search would rather have one of the residual's peaks than one of
 * the tones. */
static bool is_outdone(sr_search* search, sr_fit* fit)
{
    double gains[SR_MAX_MODEL];
    const sr_peak peak = sr_tallest_peak(search, fit, SR_INSIDE);
    sr_projection_gains(&search->projection, fit, search->residual.weight, gains);
    for (size_t k = 0; k < fit->num_tones; k++) {
        if (sr_region_of(search, fit, k) == SR_INSIDE && gains[k] < 1.5 * peak.gain) {
            return true;
        }
    }
    return false;
}

bool sr_follow_tones(sr_search* search, sr_fit* fit, sr_leftover* searched)
{
    const size_t num_tones = fit->num_tones;
    searched->age++;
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
    return (sr_promising_peak(search, fit, open).gain == 0 &&
            sr_passes_as_noise(search, fit)) ||
           is_steady(search, fit, searched);
}
