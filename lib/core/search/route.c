/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "route.h"
#include "islands.h"
#include "joint_fit.h"
#include "passes.h"
#include "sparse.h"

/* With more observed rows per line than this, the greedy search finds what a
 * factorisation would. Empirical: the phase transitions and the rows with long gaps. */
enum { AMPLE_ROWS = 16 };

/* With fewer, wrong lines can all pay and leave a white residual. Empirical: the rows on
 * second opinions. */
enum { SCARCE_ROWS = 6 };

/* Tones that are this close leave too little to matter, and their islands do the rest. */
static const sr_effort WITHIN_NOISE = { 3, 12, INFINITY };

void sr_router_take(sr_router* router,
                    sr_arena* arena,
                    const sr_observations* observed,
                    const sr_options* options)
{
    sr_search* search = &router->search;
    sr_search_take(search, arena, observed, options);
    const size_t max_lines = sr_min(sr_max_factorised(options), observed->max_length);
    sr_factorisation_take(&router->factorisation,
                          arena,
                          observed,
                          max_lines * (options->real_input ? 2 : 1),
                          options);
    if (options->constant_amplitude) {
        sr_constant_amplitude_take(&router->constant_amplitude,
                                   arena,
                                   &search->island.projection,
                                   search->capacity);
    }
}

bool sr_router_plan(sr_router* router)
{
    return sr_search_plan(&router->search) &&
           sr_factorisation_plan(&router->factorisation);
}

void sr_router_free(sr_router* router)
{
    sr_search_free(&router->search);
    sr_factorisation_free(&router->factorisation);
}

/* Whether auto should try a factorisation after the greedy search. */
static bool needs_second_opinion(sr_router* router, sr_trial* trial)
{
    sr_search* search = &router->search;
    const size_t rank = sr_count_columns(&trial->fit, search->observed->real);
    const size_t rows = search->observed->values.rows;
    if (search->options->method != SR_AUTO || rows >= AMPLE_ROWS * rank ||
        sr_num_own(&search->island, &trial->fit) == 0 ||
        !sr_factorisation_has_room(&router->factorisation, rank) ||
        sr_deadline_passed(search->deadline) || sr_passes_as_noise(search, trial)) {
        return false;
    }
    return rows < SCARCE_ROWS * rank || sr_leaves_a_line(&search->island, trial) ||
           sr_weakest_line(&search->island, trial).surplus < 0;
}

static sr_origin fit_sparse(sr_router* router, sr_origin origin)
{
    sr_search* search = &router->search;
    sr_trial greedy;
    sr_load_frame(search, &greedy.fit);
    sr_fit_sparse(search, &greedy);
    if (needs_second_opinion(router, &greedy)) {
        sr_trial factored = greedy;
        const sr_origin second =
            sr_factorise_afresh(search,
                                &router->factorisation,
                                greedy.fit.num_lines,
                                sr_count_columns(&greedy.fit, search->observed->real),
                                &factored);
        origin.evaluations = second.evaluations;
        origin = sr_offer(&search->island, &greedy, &factored) ? second : origin;
    }
    sr_adopt_fit(search, &greedy.fit, true);
    return origin;
}

/* Islands need rows to spare for a floor, and noise to stand out from. */
static bool needs_islands(sr_search* search)
{
    const sr_fit* fit = &search->known.fit;
    const size_t lines = sr_max(fit->num_lines, search->options->num_tones);
    return !search->together ||
           !(sr_is_exact(&search->island, fit) || !search->options->refine ||
             (sr_is_crowded(search, lines) &&
              (sr_is_scattered(search) || search->options->num_tones > 0)));
}

static void finish(sr_search* search)
{
    if (needs_islands(search)) {
        sr_make_passes(search);
    } else {
        sr_measure_together(search);
    }
    sr_make_up_count(search);
}

static sr_origin find_greedily(sr_router* router)
{
    sr_search* search = &router->search;
    sr_origin origin = { .method = SR_GREEDY, .converged = true };
    const size_t wanted = search->options->num_tones;
    if (sr_is_short(search) || (sr_is_scattered(search) &&
                                search->observed->values.rows < AMPLE_ROWS * wanted)) {
        origin = fit_sparse(router, origin);
    }
    finish(search);
    return origin;
}

/* Those that a factorisation has room for, as steady tones. */
static void keep_strongest(const sr_search* search, sr_fit* fit)
{
    const sr_known_lines* known = &search->known;
    fit->num_lines = 0;
    for (size_t k = 0; k < known->fit.num_lines; k++) {
        const sr_line* line = &known->fit.lines[k];
        const bool wanted = sr_is_wanted(search, line);
        size_t stronger = 0;
        for (size_t other = search->options->remove_dc; other < known->fit.num_lines;
             other++) {
            stronger +=
                sr_is_wanted(search, &known->fit.lines[other]) == wanted &&
                (known->notes[other].energy > known->notes[k].energy ||
                 (known->notes[other].energy == known->notes[k].energy && other < k));
        }
        const size_t room =
            wanted ? sr_max_reported(search->options)
                   : sr_asks_for_band(search->options) * search->options->max_tones;
        if (line->kind == SR_OFFSET || stronger < room) {
            sr_fit_add(fit, line->freq, line->kind);
        }
    }
}

/* A factorisation needs its rank. Unless that is given, the greedy search finds it. */
static sr_origin find_by_factorisation(sr_router* router)
{
    sr_search* search = &router->search;
    const sr_options* options = search->options;
    sr_factorisation* factorisation = &router->factorisation;
    sr_origin origin = { .method = factorisation->method, .converged = true };
    sr_trial found;
    if (options->num_tones > 0 && !sr_has_band(search)) {
        sr_load_frame(search, &found.fit);
        origin = sr_factorise_afresh(search,
                                     factorisation,
                                     options->num_tones + options->remove_dc,
                                     options->num_tones * (options->real_input ? 2 : 1) +
                                         options->remove_dc,
                                     &found);
    } else {
        find_greedily(router);
        sr_trial greedy;
        sr_load_frame(search, &greedy.fit);
        keep_strongest(search, &greedy.fit);
        if (greedy.fit.num_lines == options->remove_dc) {
            return origin;
        }
        sr_assess(&search->island, &greedy);
        found = greedy;
        origin = sr_factorise_afresh(search,
                                     factorisation,
                                     greedy.fit.num_lines,
                                     sr_count_columns(&greedy.fit, options->real_input),
                                     &found);
        /* A start that has gone astray gives way to the lines that are known. */
        if (options->refine && sr_offer(&search->island, &found, &greedy)) {
            origin = sr_factorise_from(search, factorisation, &found);
        }
    }
    search->num_empty = 0;
    sr_adopt_fit(search, &found.fit, true);
    sr_envelopes_keep(&search->envelopes, 0, &search->known.fit);
    finish(search);
    return origin;
}

static bool is_all_steady(const sr_fit* fit)
{
    bool steady = true;
    for (size_t k = 0; k < fit->num_lines; k++) {
        steady &= sr_is_steady(&fit->lines[k]);
    }
    return steady;
}

/* The previous frame's tones only save time: they stand if they leave this frame nothing
 * but white noise, and otherwise it is searched as if there had been no other. */
static bool find_from_previous(sr_router* router, sr_origin* origin)
{
    sr_search* search = &router->search;
    const sr_options* options = search->options;
    const bool asked = sr_asks_for_factorisation(options);
    if (!options->track || !router->has_previous ||
        router->previous.num_lines > search->most_lines ||
        (asked && options->optimizer == SR_GRADIENT)) {
        return false;
    }
    sr_trial trial;
    sr_load_frame(search, &trial.fit);
    sr_fit_copy(&trial.fit, &router->previous);
    sr_refine(&search->island, &trial.fit, asked ? SR_FINE : WITHIN_NOISE);
    *origin = (sr_origin){ .method = router->previous_method, .converged = true };
    if (asked && trial.fit.num_lines > options->remove_dc) {
        if (!sr_factorisation_has_room(
                &router->factorisation,
                sr_count_columns(&trial.fit, options->real_input))) {
            return false;
        }
        *origin = sr_factorise_from(search, &router->factorisation, &trial);
    }
    sr_adopt_fit(search, &trial.fit, true);
    if (needs_islands(search)) {
        search->together = false;
        origin->tracked = sr_confirm_known(search) && is_all_steady(&search->known.fit);
    } else {
        if (!asked) {
            sr_refine(&search->island, &trial.fit, SR_FINE);
            sr_adopt_fit(search, &trial.fit, true);
        }
        sr_assess(&search->island, &trial);
        origin->tracked = sr_passes_as_noise(search, &trial) &&
                          sr_weakest_line(&search->island, &trial).surplus >= 0;
        sr_measure_together(search);
    }
    origin->tracked &= search->known.fit.num_lines == router->previous.num_lines &&
                       sr_count_wanted(search, &search->known.fit) >= options->num_tones;
    if (!origin->tracked) {
        sr_search_restart(search);
    }
    return origin->tracked;
}

static void share_magnitudes(sr_router* router)
{
    sr_search* search = &router->search;
    sr_projection* projection = &search->island.projection;
    sr_known_lines* known = &search->known;
    sr_solution solution;
    sr_load_frame(search, &solution.fit);
    sr_project(projection, &solution.fit);
    if (isinf(solution.fit.cost)) {
        return;
    }
    const size_t count = solution.fit.num_lines;
    const double* covariance = sr_projection_covariance(projection, 1);
    double free[SR_MAX_MODEL];
    for (size_t k = 0; k < count; k++) {
        free[k] = solution.sensitivity[k] =
            covariance[k * (projection->num_unknowns + 1)];
    }
    solution.pitch = projection->num_columns;
    search->island.steps += sr_constant_amplitude_refine(
        &router->constant_amplitude, &solution, search->deadline);
    sr_fit_copy(&known->fit, &solution.fit);
    for (size_t k = 0; k < count; k++) {
        known->notes[k].freq_variance *=
            free[k] != 0 ? fabs(solution.sensitivity[k] / free[k]) : 1;
        for (size_t l = 0; l < known->num_channels; l++) {
            sr_amplitudes_of(known, k)[l] = solution.amplitudes[k + l * solution.pitch];
        }
    }
}

sr_origin sr_find_lines(sr_router* router)
{
    sr_search* search = &router->search;
    const sr_options* options = search->options;
    const bool asked = sr_asks_for_factorisation(options);
    sr_origin origin = { .method = asked ? (sr_method)options->method : SR_GREEDY,
                         .converged = true };
    if (search->observed->energy == 0) {
        router->has_previous = false;
        return origin;
    }
    if (!find_from_previous(router, &origin)) {
        origin = asked ? find_by_factorisation(router) : find_greedily(router);
    }
    if (options->noise_model == SR_WHITE_NOISE && options->refine) {
        sr_fit_together(search);
    }
    const sr_fit* fit = &search->known.fit;
    router->has_previous = is_all_steady(fit) && (!search->floor || search->plain.flat) &&
                           !search->more_lines && search->num_humps == 0 &&
                           search->noise.num_outliers == 0 && !search->noise.whitens;
    router->previous_method = origin.method;
    sr_fit_copy(&router->previous, fit);
    if (options->constant_amplitude && options->refine &&
        search->observed->values.cols > 1 && fit->num_lines > 0) {
        share_magnitudes(router);
    }
    return origin;
}
