/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "factorised.h"
#include "island/close_lines.h"
#include "sparse.h"

/* As a start for the refinement, a descent pauses at each of these tolerances, and goes
 * on only if the refined fit is in doubt. Empirical: the rows in FFT units, and the
 * noiseless rows of the accuracy benchmark. */
enum { GLANCE, USUAL, THOROUGH, NUM_STAGES };
static const double START_TOLERANCES[NUM_STAGES] = { 0.1, 2e-2, 1e-4 };
enum { MAX_START_ITERATIONS = 400 };

static void remove_at(double* freqs, size_t* count, size_t index)
{
    for (--*count; index < *count; index++) {
        freqs[index] = freqs[index + 1];
    }
}

/* A real line appears twice, at plus and minus its frequency, but once at 0 or 1/2. This
 * takes the one or two that are most nearly their own mirror image. */
static void take_real_line(sr_fit* fit, double* freqs, size_t* count)
{
    size_t first = 0;
    size_t second = 0;
    for (size_t j = 0; j < *count; j++) {
        for (size_t i = 0; i <= j; i++) {
            if (sr_distance(freqs[i], -freqs[j]) <
                sr_distance(freqs[first], -freqs[second])) {
                first = i;
                second = j;
            }
        }
    }
    const double freq = (fabs(freqs[first]) + fabs(freqs[second])) / 2;
    const double edge = round(2 * freq) / 2;
    const bool pinned = first == second && sr_fit_clearance(fit, edge, SR_NO_LINE) > 0;
    sr_fit_add(fit, pinned ? edge : freq, pinned ? SR_PINNED : SR_FREE);
    remove_at(freqs, count, second);
    if (first != second) {
        remove_at(freqs, count, first);
    }
}

/* The factorisation's frequencies as `num_lines` lines, the offset among them. */
static sr_fit
read_lines(sr_search* search, sr_factorisation* factorisation, size_t num_lines)
{
    double freqs[2 * SR_MAX_MODEL];
    size_t count = factorisation->objective.rank;
    sr_fit fit = { 0 };
    sr_factorisation_frequencies(factorisation, search->deadline, freqs);
    if (search->options->remove_dc) {
        size_t nearest = 0;
        for (size_t k = 1; k < count; k++) {
            nearest = fabs(freqs[k]) < fabs(freqs[nearest]) ? k : nearest;
        }
        remove_at(freqs, &count, nearest);
        sr_fit_add(&fit, 0, SR_OFFSET);
    }
    while (search->observed->real && count > 0 && fit.num_lines < search->capacity) {
        take_real_line(&fit, freqs, &count);
    }
    for (size_t k = 0; !search->observed->real && k < count; k++) {
        sr_fit_add(&fit, sr_wrap(freqs[k]), SR_FREE);
    }
    /* Lines at the edges leave some of the rank to noise. */
    while (fit.num_lines > num_lines) {
        double gains[SR_MAX_MODEL];
        sr_projection_gains(&search->island.projection, &fit, gains);
        size_t weakest = fit.num_lines - 1;
        for (size_t k = search->options->remove_dc; k < fit.num_lines; k++) {
            weakest = gains[k] < gains[weakest] ? k : weakest;
        }
        sr_fit_drop(&fit, weakest);
    }
    return fit;
}

/* Returns whether it reached the tolerance. */
static bool descend(sr_search* search,
                    sr_factorisation* factorisation,
                    size_t num_lines,
                    double tolerance,
                    size_t own_limit,
                    sr_trial* found)
{
    const sr_options* options = search->options;
    const bool reached = sr_descend(&factorisation->descent,
                                    fmax(tolerance, options->tolerance),
                                    sr_min(own_limit, options->max_iterations),
                                    search->deadline);
    found->fit = read_lines(search, factorisation, num_lines);
    if (options->refine) {
        sr_refine(&search->island, &found->fit, SR_FINE);
    }
    sr_assess(&search->island, found);
    return reached;
}

static bool is_worth_going_on(sr_search* search, sr_trial* found, size_t next_stage)
{
    if (sr_deadline_passed(search->deadline)) {
        return false;
    }
    if (next_stage == USUAL) {
        return sr_weakest_line(&search->island, found).surplus < 0 ||
               !sr_passes_as_noise(search, found);
    }
    /* Elsewhere the last stage takes long and finds nothing new. */
    return (sr_asks_for_factorisation(search->options) ||
            sr_is_crowded(search, found->fit.num_lines)) &&
           !sr_passes_as_noise(search, found);
}

static bool descend_in_stages(sr_search* search,
                              sr_factorisation* factorisation,
                              size_t num_lines,
                              sr_trial* found)
{
    bool reached = descend(search,
                           factorisation,
                           num_lines,
                           START_TOLERANCES[GLANCE],
                           MAX_START_ITERATIONS,
                           found);
    for (size_t stage = USUAL;
         stage < NUM_STAGES && is_worth_going_on(search, found, stage);
         stage++) {
        const sr_trial early = *found;
        reached = descend(search,
                          factorisation,
                          num_lines,
                          START_TOLERANCES[stage],
                          MAX_START_ITERATIONS,
                          found);
        sr_offer(&search->island, found, &early);
    }
    return reached;
}

/* Runs a factorisation that has been started. */
static sr_origin factorise(sr_search* search,
                           sr_factorisation* factorisation,
                           size_t num_lines,
                           sr_trial* found)
{
    const bool reached =
        factorisation->is_start
            ? descend_in_stages(search, factorisation, num_lines, found)
            : descend(search, factorisation, num_lines, 0, SIZE_MAX, found);
    if (!search->options->refine) {
        const sr_effort none = { INFINITY, 0, INFINITY };
        sr_pin_edge_lines(&search->island, found, none);
    } else if (sr_is_short(search) || sr_is_crowded(search, num_lines)) {
        sr_fit_sparse(search, found);
    }
    return (sr_origin){ .method = factorisation->method,
                        .converged = reached,
                        .iterations = factorisation->descent.iterations,
                        .evaluations = factorisation->objective.evaluations };
}

/* When time is up before there are factors: the tallest peaks of one periodogram. */
static void guess_lines(sr_search* search, size_t num_lines, sr_trial* found)
{
    sr_island* island = &search->island;
    sr_fit* fit = &found->fit;
    sr_peak peaks[SR_MAX_MODEL];
    fit->num_lines = island->question.num_bystanders;
    const size_t count =
        sr_peaks_of(island, fit, island->question.view, SR_MAX_MODEL, peaks);
    for (size_t i = 0; i < count && fit->num_lines < num_lines; i++) {
        if (sr_fit_clearance(fit, peaks[i].freq, SR_NO_LINE) >= search->observed->bin) {
            sr_fit_add(fit, peaks[i].freq, SR_FREE);
        }
    }
    sr_assess(island, found);
}

sr_origin sr_factorise_afresh(sr_search* search,
                              sr_factorisation* factorisation,
                              size_t num_lines,
                              size_t rank,
                              sr_trial* found)
{
    if (!sr_factorisation_start(factorisation, rank, search->deadline)) {
        guess_lines(search, num_lines, found);
        return (sr_origin){ .method = factorisation->method };
    }
    return factorise(search, factorisation, num_lines, found);
}

sr_origin
sr_factorise_from(sr_search* search, sr_factorisation* factorisation, sr_trial* found)
{
    sr_projection* projection = &search->island.projection;
    sr_project(projection, &found->fit);
    if (sr_deadline_passed(search->deadline) || isinf(found->fit.cost)) {
        return (sr_origin){ .method = factorisation->method };
    }
    const size_t columns = projection->num_columns;
    double freqs[2 * SR_MAX_MODEL];
    for (size_t c = 0; c < columns; c++) {
        const double freq = found->fit.lines[projection->line_of[c]].freq;
        freqs[c] = c < found->fit.num_lines ? freq : -freq;
        /* The factorisation works on the raw channels. */
        sr_complex amplitudes[SR_MAX_CHANNELS];
        for (size_t l = 0; l < search->observed->values.cols; l++) {
            amplitudes[l] = sr_amplitude(projection, c, l);
        }
        sr_unwhiten(&search->noise, amplitudes);
        for (size_t l = 0; l < search->observed->values.cols; l++) {
            projection->amplitudes[c + l * columns] = amplitudes[l];
        }
    }
    projection->valid = false;
    sr_factorisation_start_from(factorisation, columns, freqs, projection->amplitudes);
    return factorise(search, factorisation, found->fit.num_lines, found);
}
