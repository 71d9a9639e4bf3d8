/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "finder.h"
#include "tones/collapse.h"
#include "tones/escape.h"

#include "tones/greedy.h"

/* As a start for the refinement, a descent stops at the first tolerance. It goes on to
 * the second only if the refined fit does not pass as noise, and either the user asked
 * for the method or the frame is crowded: elsewhere it takes long and finds nothing new.
 */
static const double START_TOLERANCES[] = { 2e-2, 1e-4 };
enum { MAX_START_ITERATIONS = 400 };

void sr_finder_take(sr_finder* finder,
                    sr_arena* arena,
                    const sr_observations* observed,
                    const sr_options* options)
{
    sr_search* search = &finder->search;
    sr_search_take(search, arena, observed, options);
    const size_t max_rank = (search->capacity - 1) * (options->real_input ? 2 : 1);
    sr_factorisation_take(&finder->factorisation, arena, observed, max_rank, options);
    if (options->constant_amplitude) {
        sr_constant_amplitude_take(
            &finder->constant_amplitude, arena, &search->projection, search->capacity);
    }
}

bool sr_finder_plan(sr_finder* finder)
{
    return sr_periodogram_plan(&finder->search.residual.periodogram) &&
           sr_factorisation_plan(&finder->factorisation);
}

void sr_finder_free(sr_finder* finder)
{
    sr_periodogram_free(&finder->search.residual.periodogram);
    sr_factorisation_free(&finder->factorisation);
}

static bool is_named(const sr_options* options)
{
    return options->method == SR_MHTGD || options->method == SR_CHTGD;
}

/* Takes a refined fit the rest of the way. grown: the greedy search has nothing to add.
 */
static void settle(sr_search* search, sr_fit* fit, bool grown)
{
    sr_prune(search, fit);
    const sr_fit before = *fit;
    sr_search_side_lobes(search, fit);
    /* A count with room to spare has had no reason to leave a tone out. */
    if (!sr_is_counting(search) || !sr_open_regions(search, fit) ||
        sr_is_crowded(search, fit)) {
        sr_exchange_tones(search, fit);
    }
    if (!grown || !sr_same_tones(&before, fit) || sr_has_band(search)) {
        sr_grow(search, fit);
        sr_prune(search, fit);
    }
    sr_merge_collapsed(search, fit);
}

static sr_finding find_greedily(sr_search* search)
{
    sr_finding found = { .fit = sr_empty_fit(search),
                         .method = SR_GREEDY,
                         .converged = true };
    sr_grow(search, &found.fit);
    settle(search, &found.fit, true);
    return found;
}

static void remove_at(double* freqs, size_t* count, size_t index)
{
    for (--*count; index < *count; index++) {
        freqs[index] = freqs[index + 1];
    }
}

/* The factorisation's frequencies as `num_tones` tones, the offset among them. A real
 * tone appears twice, at plus and minus its frequency. */
static sr_fit read_tones(sr_finder* finder, size_t num_tones)
{
    const sr_search* search = &finder->search;
    double freqs[2 * SR_MAX_MODEL];
    size_t count = finder->factorisation.objective.rank;
    sr_fit fit = { 0 };
    sr_factorisation_frequencies(&finder->factorisation, freqs);
    if (search->options->remove_dc) {
        size_t nearest = 0;
        for (size_t k = 1; k < count; k++) {
            nearest = fabs(freqs[k]) < fabs(freqs[nearest]) ? k : nearest;
        }
        remove_at(freqs, &count, nearest);
        sr_fit_add(&fit, 0, SR_OFFSET);
    }
    while (fit.num_tones + count > num_tones) {
        size_t first = 0;
        size_t second = 1;
        for (size_t j = 1; j < count; j++) {
            for (size_t i = 0; i < j; i++) {
                if (sr_distance(freqs[i], -freqs[j]) <
                    sr_distance(freqs[first], -freqs[second])) {
                    first = i;
                    second = j;
                }
            }
        }
        sr_fit_add(&fit, (fabs(freqs[first]) + fabs(freqs[second])) / 2, SR_FREE);
        remove_at(freqs, &count, second);
        remove_at(freqs, &count, first);
    }
    for (size_t k = 0; k < count; k++) {
        sr_fit_add(&fit, sr_fold(freqs[k], search->observed->real), SR_FREE);
    }
    return fit;
}

static sr_finding
descend(sr_finder* finder, size_t num_tones, double tolerance, size_t own_limit)
{
    sr_search* search = &finder->search;
    const sr_options* options = search->options;
    sr_factorisation* factorisation = &finder->factorisation;
    const bool reached = sr_descend(&factorisation->descent,
                                    fmax(tolerance, options->tolerance),
                                    sr_min(own_limit, options->max_iterations),
                                    &search->deadline);
    sr_finding found = { .fit = read_tones(finder, num_tones),
                         .method = factorisation->method,
                         .converged = reached || own_limit < options->max_iterations,
                         .iterations = factorisation->descent.iterations };
    if (options->refine) {
        sr_refine(search, &found.fit);
    }
    return found;
}

/* Runs a factorisation that has been started. */
static sr_finding factorise(sr_finder* finder, size_t num_tones)
{
    sr_search* search = &finder->search;
    const bool is_start = finder->factorisation.is_start;
    sr_finding found =
        is_start ? descend(finder, num_tones, START_TOLERANCES[0], MAX_START_ITERATIONS)
                 : descend(finder, num_tones, 0, SIZE_MAX);
    const bool persist = is_named(search->options) || sr_is_crowded(search, &found.fit);
    if (is_start && persist && !sr_passes_as_noise(search, &found.fit)) {
        const sr_fit early = found.fit;
        found = descend(finder, num_tones, START_TOLERANCES[1], MAX_START_ITERATIONS);
        found.fit = sr_is_better(search, &early, &found.fit) ? early : found.fit;
    }
    if (search->options->refine) {
        settle(search, &found.fit, false);
    }
    finder->evaluations += finder->factorisation.objective.evaluations;
    return found;
}

static sr_finding factorise_afresh(sr_finder* finder, size_t num_tones, size_t rank)
{
    sr_factorisation_start(&finder->factorisation, rank);
    return factorise(finder, num_tones);
}

static sr_finding factorise_from(sr_finder* finder, sr_fit fit)
{
    sr_projection* projection = &finder->search.projection;
    double freqs[2 * SR_MAX_MODEL];
    sr_project(projection, &fit);
    for (size_t c = 0; c < projection->num_columns; c++) {
        freqs[c] = c < fit.num_tones ? fit.freq[c] : -fit.freq[projection->tone_of[c]];
    }
    sr_factorisation_start_from(
        &finder->factorisation, projection->num_columns, freqs, projection->amplitudes);
    return factorise(finder, fit.num_tones);
}

static sr_finding search_afresh(sr_finder* finder)
{
    sr_search* search = &finder->search;
    const sr_options* options = search->options;
    if (is_named(options) && !sr_is_counting(search) && !sr_has_band(search)) {
        return factorise_afresh(finder,
                                options->num_tones + options->remove_dc,
                                options->num_tones * (options->real_input ? 2 : 1) +
                                    options->remove_dc);
    }
    /* A factorisation needs its rank, which the greedy search finds. */
    sr_finding greedy = find_greedily(search);
    const size_t rank = sr_count_columns(&greedy.fit, options->real_input);
    const bool any_tone = sr_count_in(search, &greedy.fit, SR_ANYWHERE) > 0;
    if (is_named(options)) {
        greedy.method = (sr_method)options->method;
        return any_tone ? factorise_afresh(finder, greedy.fit.num_tones, rank) : greedy;
    }
    if (!any_tone || rank > finder->factorisation.max_rank ||
        sr_deadline_passed(&search->deadline) ||
        sr_passes_as_noise(search, &greedy.fit)) {
        return greedy;
    }
    const sr_finding factored = factorise_afresh(finder, greedy.fit.num_tones, rank);
    const bool complete =
        sr_is_counting(search) || sr_count_in(search, &factored.fit, SR_INSIDE) >=
                                      sr_count_in(search, &greedy.fit, SR_INSIDE);
    return complete && sr_is_better(search, &factored.fit, &greedy.fit) ? factored
                                                                        : greedy;
}

/* The previous frame's tones, if they still explain this one. */
static bool follow(sr_finder* finder, sr_finding* found)
{
    sr_search* search = &finder->search;
    const sr_options* options = search->options;
    const bool as_published = is_named(options) && options->optimizer == SR_GRADIENT;
    if (!options->track || !finder->has_previous || as_published) {
        return false;
    }
    *found = finder->previous;

    if (!sr_follow_tones(search, &found->fit, &finder->searched)) {
        return false;
    }
    found->iterations = 0;
    found->converged = true;
    if (is_named(options) && sr_count_in(search, &found->fit, SR_ANYWHERE) > 0) {
        *found = factorise_from(finder, found->fit);
    }
    found->tracked = true;
    return true;
}

sr_finding sr_find_tones(sr_finder* finder, sr_solution* solution)
{
    sr_search* search = &finder->search;
    const sr_options* options = search->options;
    const sr_observations* observed = search->observed;
    finder->evaluations = 0;
    sr_finding found = { .method =
                             is_named(options) ? (sr_method)options->method : SR_GREEDY,
                         .converged = true };
    if (observed->energy == 0) {
        finder->has_previous = false;
        *solution = (sr_solution){ 0 };
        return found;
    }
    if (!follow(finder, &found)) {
        found = search_afresh(finder);
    }
    if (options->track && !found.tracked) {
        finder->searched = sr_leftover_of(search, &found.fit);
        /* A search that was cut short is no standard for the next frames. */
        finder->searched.noise *= !search->deadline.missed;
    }
    finder->previous = found;
    finder->has_previous = true;
    sr_solve(search, &found.fit, solution);
    if (options->constant_amplitude && options->refine && observed->values.cols > 1 &&
        solution->fit.num_tones > 0) {
        search->steps += sr_constant_amplitude_refine(
            &finder->constant_amplitude, solution, &search->deadline);
    }
    found.converged = found.converged && !search->deadline.missed;
    found.iterations = found.iterations ? found.iterations : search->steps;
    return found;
}
