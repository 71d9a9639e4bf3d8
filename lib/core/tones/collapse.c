/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "collapse.h"
#include "greedy.h"
#include <complex.h>

/* Distances in bins. */
static const double NEAR = 0.5;
static const double TOUCHING = 0.1;
static const double SKIRT = 4;

/* A pair's cancellation is the tones' own energies over the energy of their sum. Two
 * tones 0.3 bins apart in opposite phase reach 7. */
static const double SOME_CANCELLATION = 2;
static const double STRONG_CANCELLATION = 10;

/* A slight drift of a strong tone looks like a companion with this share of its power. */
static const double FAINT = 1e-3;

/* A pair is resolved when its distance is this many standard deviations. */
static const double RESOLVED = 3;

typedef struct {
    size_t first, second;
    double distance; /* from the first to the second */
    double cancellation;
    double weaker_share; /* of the two tones' power */
    double centre;
} pair;

/* The tone's energy over the frame's: above 1, something cancels it, be that a third tone
 * or a mirror image. */
static double excess_energy(sr_projection* projection, sr_fit* fit, size_t tone)
{
    const sr_matrix values = projection->observed->values;
    double power = 0;
    sr_project(projection, fit);
    for (size_t l = 0; l < values.cols; l++) {
        power += sr_abs2(projection->amplitudes[tone + l * projection->num_columns]);
    }
    return (projection->mirror_of[tone] ? 2 : 1) * power * (double)values.rows /
           projection->observed->energy;
}

static pair
measure_pair(sr_projection* projection, sr_fit* fit, size_t first, size_t second)
{
    sr_project(projection, fit);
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
    const double distance = sr_wrap(fit->freq[second] - fit->freq[first]);
    return (pair){ .first = first,
                   .second = second,
                   .distance = distance,
                   .cancellation = fmax(total / fmax(total + cross, 1e-16 * total),
                                        excess_energy(projection, fit, first) +
                                            excess_energy(projection, fit, second)),
                   .weaker_share = fmin(own[0], own[1]) / total,
                   .centre = sr_wrap(fit->freq[first] + distance * own[1] / total) };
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

static bool is_resolved(sr_search* search, sr_fit* fit, pair tones)
{
    const double* covariance = sr_covariance_of(search, fit);
    const size_t size = fit->num_tones;
    const double variance = covariance[tones.first * (size + 1)] +
                            covariance[tones.second * (size + 1)] -
                            2 * covariance[tones.first + tones.second * size];
    return fabs(tones.distance) > RESOLVED * sqrt(fabs(variance));
}

/* The data may show that there are two tones, but hardly their distance. This moves them
 * apart until they cancel little, if the fit is then as good. */
static bool spread(sr_search* search, sr_fit* fit, pair tones)
{
    if (sr_is_counting(search) || fit->kind[tones.first] != SR_FREE ||
        fit->kind[tones.second] != SR_FREE) {
        return false;
    }
    const double chance = RESOLVED * RESOLVED * sr_variance_of(search, fit);
    const double middle = fit->freq[tones.first] + tones.distance / 2;
    for (int wanted = 1; wanted < STRONG_CANCELLATION; wanted *= 3) {
        /* At small distances, cancellation - 1/2 goes as 1 / distance^2. */
        const double distance =
            tones.distance * sqrt((tones.cancellation - 0.5) / (wanted - 0.5));
        sr_fit trial = *fit;
        trial.freq[tones.first] = sr_fold(middle - distance / 2, search->observed->real);
        trial.freq[tones.second] = sr_fold(middle + distance / 2, search->observed->real);
        sr_project(&search->projection, &trial);
        if (trial.cost < fit->cost + chance) {
            *fit = trial;
            return true;
        }
    }
    return false;
}

static bool must_merge(sr_search* search, sr_fit* fit, pair tones)
{
    const bool touching = fabs(tones.distance) < TOUCHING * search->observed->bin;
    const bool faint = tones.weaker_share < FAINT && fit->kind[tones.first] != SR_OFFSET;
    const bool cancels = tones.cancellation > STRONG_CANCELLATION;
    if (tones.cancellation < SOME_CANCELLATION && !touching && !faint) {
        return false;
    }
    const bool resolved = is_resolved(search, fit, tones);
    if (!sr_residual_is_white(search, fit)) {
        /* Error bars hold only if the model does. */
        return !resolved || faint || cancels;
    }
    if (resolved) {
        return false;
    }
    sr_fit trial = *fit;
    merge(&trial, tones);
    sr_refine_roughly(search, &trial);
    if (!sr_is_better(search, fit, &trial)) {
        return true;
    }
    trial = *fit;
    return cancels && !spread(search, &trial, tones);
}

/* Spreads the cancelling pairs that were not merged. It comes last, as refining undoes
 * it. */
static void spread_all(sr_search* search, sr_fit* fit)
{
    for (size_t second = 1; second < fit->num_tones; second++) {
        for (size_t first = 0; first < second; first++) {
            if (sr_distance(fit->freq[first], fit->freq[second]) >=
                NEAR * search->observed->bin) {
                continue;
            }
            const pair tones = measure_pair(&search->projection, fit, first, second);
            if (tones.cancellation > 2 * SOME_CANCELLATION &&
                !is_resolved(search, fit, tones)) {
                spread(search, fit, tones);
            }
        }
    }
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
            const pair tones = measure_pair(&search->projection, fit, first, second);
            if (isinf(fit->cost) || must_merge(search, fit, tones)) {
                *found = tones;
                nearest = distance;
                any = true;
            }
        }
    }
    return any;
}

/* As must_merge, for a real tone this far from 0 or 1/2 and its mirror image. */
static bool must_pin(sr_search* search, sr_fit* fit, size_t tone, double distance)
{
    const bool cancels =
        excess_energy(&search->projection, fit, tone) > STRONG_CANCELLATION;
    const bool touching = distance < TOUCHING * search->observed->bin;
    if (!sr_residual_is_white(search, fit)) {
        return cancels || touching;
    }
    const double variance = sr_covariance_of(search, fit)[tone * (fit->num_tones + 1)];
    return cancels && (touching || distance < RESOLVED * sqrt(fabs(variance)));
}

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
        const double unknowns = (double)search->observed->values.cols + 1;
        const double chance =
            (unknowns + 4 * sqrt(2 * unknowns)) * sr_variance_of(search, fit);
        if (pinned.cost < fit->cost + chance || sr_is_exact(search, &pinned) ||
            must_pin(search, fit, k, distance)) {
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

/* Returns whether there was any. `merges` counts them for the frame. */
static bool merge_all(sr_search* search, sr_fit* fit, size_t* merges)
{
    const size_t before = *merges;
    pair tones;
    for (pin_edge_tones(search, fit); find_collapsed(search, fit, &tones);
         pin_edge_tones(search, fit)) {
        merge(fit, tones);
        sr_refine(search, fit);
        /* What drew the pair together is still there, so each new try keeps further off;
         * and a count should not include its skirts at all. */
        const double bins = sr_is_counting(search) ? SKIRT : 1 + 0.5 * (double)*merges;
        sr_add_zone(search, tones.centre, bins * search->observed->bin);
        ++*merges;
    }
    return *merges > before;
}

void sr_merge_collapsed(sr_search* search, sr_fit* fit)
{
    const int max_regrowths = sr_is_counting(search) ? 1 : 6;
    size_t merges = 0;
    for (int round = 0; merge_all(search, fit, &merges); round++) {
        if (round < max_regrowths) {
            sr_grow(search, fit);
        }
        sr_prune(search, fit);
    }
    if (merges > 0) {
        add_unrefined(search, fit);
    }
    spread_all(search, fit);
    search->num_zones = 0;
}
