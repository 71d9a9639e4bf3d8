/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "collapse.h"
#include "greedy.h"
#include <complex.h>

/* Distances in bins. */
static const double NEAR = 0.5;
static const double TOUCHING = 0.1;

/* A pair's cancellation is the tones' own energies over the energy of their sum. Two
 * tones 0.3 bins apart in opposite phase reach 7. */
static const double SOME_CANCELLATION = 2;
static const double STRONG_CANCELLATION = 10;

/* A pair is resolved when its distance is this many standard deviations. */
static const double RESOLVED = 3;

typedef struct {
    size_t first, second;
    double cancellation;
    double centre;
} pair;

static pair measure_pair(const sr_projection* projection, size_t first, size_t second)
{
    const size_t columns = projection->num_columns;
    const sr_complex coherence =
        projection->moments[first + second * 2 * columns] / creal(projection->moments[0]);
    double own[2] = { 0, 0 };
    double cross = 0;
    for (size_t l = 0; l < projection->observed->values.cols; l++) {
        const sr_complex* amplitudes = projection->amplitudes + l * columns;
        own[0] += sr_abs2(amplitudes[first]);
        own[1] += sr_abs2(amplitudes[second]);
        cross += 2 * creal(conj(amplitudes[first]) * coherence * amplitudes[second]);
    }
    const double total = own[0] + own[1] + 1e-300;
    const double* freq = projection->fit.freq;
    return (pair){ first,
                   second,
                   total / fmax(total + cross, 1e-16 * total),
                   sr_wrap(freq[first] +
                           sr_wrap(freq[second] - freq[first]) * own[1] / total) };
}

static bool is_collapsed(sr_search* search, sr_fit* fit, pair tones)
{
    const double distance = sr_distance(fit->freq[tones.first], fit->freq[tones.second]);
    const bool touching = distance < TOUCHING * search->observed->bin;
    if (tones.cancellation < SOME_CANCELLATION && !touching) {
        return false;
    }
    sr_projection* projection = &search->projection;
    const double* covariance = sr_projection_covariance(
        projection, fit->cost / sr_projection_freedom(projection));
    const size_t size = fit->num_tones;
    const double variance = covariance[tones.first * (size + 1)] +
                            covariance[tones.second * (size + 1)] -
                            2 * covariance[tones.first + tones.second * size];
    if (!(distance * distance > RESOLVED * RESOLVED * variance)) {
        return true;
    }
    /* Error bars hold only if the model does. */
    return tones.cancellation > STRONG_CANCELLATION && !sr_residual_is_white(search, fit);
}

static bool find_collapsed(sr_search* search, sr_fit* fit, pair* found)
{
    double nearest = NEAR * search->observed->bin;
    bool any = false;
    for (size_t second = 1; second < fit->num_tones; second++) {
        for (size_t first = 0; first < second; first++) {
            const double distance = sr_distance(fit->freq[first], fit->freq[second]);
            if (distance >= nearest) {
                continue;
            }
            sr_project(&search->projection, fit);
            const pair tones = measure_pair(&search->projection, first, second);
            if (isinf(fit->cost) || is_collapsed(search, fit, tones)) {
                *found = tones;
                nearest = distance;
                any = true;
            }
        }
    }
    return any;
}

static void merge(sr_fit* fit, pair tones)
{
    const bool keep_second = fit->kind[tones.second] > fit->kind[tones.first];
    const size_t kept = keep_second ? tones.second : tones.first;
    if (fit->kind[kept] == SR_FREE && isfinite(fit->cost)) {
        fit->freq[kept] = tones.centre;
    }
    sr_fit_drop(fit, keep_second ? tones.first : tones.second);
}

/* A real tone near 0 or 1/2 can collapse onto its own mirror image. */
static void pin_edge_tones(sr_search* search, sr_fit* fit)
{
    const double bin = search->observed->bin;
    for (size_t k = 0; search->observed->real && k < fit->num_tones; k++) {
        const double edge = fit->freq[k] < 0.25 ? 0 : 0.5;
        const double distance = fabs(fit->freq[k] - edge);
        if (fit->kind[k] != SR_FREE || distance > NEAR * bin ||
            sr_fit_clearance(fit, edge, k) == 0) {
            continue;
        }
        sr_fit pinned = *fit;
        pinned.freq[k] = edge;
        pinned.kind[k] = SR_PINNED;
        sr_refine(search, &pinned);
        sr_project(&search->projection, fit);
        const double unknowns = (double)search->observed->values.cols + 1;
        const double chance = (unknowns + 4 * sqrt(2 * unknowns)) * fit->cost /
                              sr_projection_freedom(&search->projection);
        if (pinned.cost < fit->cost + chance || sr_is_exact(search, &pinned) ||
            (distance < TOUCHING * bin && !sr_residual_is_white(search, fit))) {
            *fit = pinned;
        }
    }
}

/* The last resort for tones still owed: peaks that stay where they are. */
static void add_unrefined(sr_search* search, sr_fit* fit)
{
    while (!sr_is_counting(search) && (sr_open_regions(search, fit) & SR_INSIDE)) {
        search->num_zones = 0;
        for (size_t k = 0; k < fit->num_tones; k++) {
            sr_add_zone(search, fit->freq[k], NEAR * search->observed->bin);
        }
        const sr_peak peak = sr_tallest_peak(search, fit, SR_INSIDE);
        if (peak.gain == 0) {
            return;
        }
        sr_fit_add(fit, peak.freq, SR_FREE);
        sr_project(&search->projection, fit);
    }
}

void sr_merge_collapsed(sr_search* search, sr_fit* fit)
{
    const size_t max_regrowths = sr_min(4 + fit->num_tones, SR_MAX_ZONES);
    size_t merges = 0;
    pair tones;
    for (pin_edge_tones(search, fit); find_collapsed(search, fit, &tones);
         pin_edge_tones(search, fit)) {
        merge(fit, tones);
        sr_refine(search, fit);
        if (merges++ < max_regrowths) {
            /* What drew the pair together is still there, so each new try keeps further
             * off. */
            sr_add_zone(search,
                        tones.centre,
                        (0.5 + 0.5 * (double)merges) * search->observed->bin);
            sr_grow(search, fit);
        }
        sr_prune(search, fit);
    }
    if (merges > 0) {
        add_unrefined(search, fit);
    }
    search->num_zones = 0;
}
