/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "doa_data.h"
#include <stdlib.h>
#include <string.h>

static sr_status
check_elements(size_t num_elements, size_t num_snapshots, const sr_options* options)
{
    const sr_options plain = { 0 };
    const size_t supported = sr_tones_supported(num_elements, num_snapshots, &plain);
    if (supported < sr_max(options->num_tones, 1)) {
        return sr_fail(SR_ERROR_TOO_FEW_SAMPLES,
                       "%zu live elements and %zu snapshots can tell %zu sources apart, "
                       "not %zu: add elements or lower num_tones",
                       num_elements,
                       num_snapshots,
                       supported,
                       sr_max(options->num_tones, 1));
    }
    return SR_OK;
}

static size_t amplitudes_needed(const sr_doa* doa)
{
    return sr_max_sources(doa) * (sr_reports_waveforms(doa) ? doa->max_snapshots : 1);
}

static size_t responses_needed(const sr_doa* doa)
{
    return sr_max_sources(doa) * doa->geometry.num_elements;
}

/* Dead elements can leave the others on a coarser grid. */
static sr_status check_live_grid(const sr_doa* doa)
{
    const sr_geometry* geometry = &doa->geometry;
    const sr_subspace* live = &doa->subspace;
    const size_t* rows = geometry->grid.row;
    size_t step = 0;
    for (size_t i = 1; geometry->grid.length > 0 && i < live->size; i++) {
        const size_t a = rows[live->element[0]];
        const size_t b = rows[live->element[i]];
        step = sr_gcd(step, sr_max(a, b) - sr_min(a, b));
    }
    if (step > 1 && (double)step * sr_grid_scale(geometry) > 0.5 + 1e-9) {
        return sr_fail(
            SR_ERROR_MASK,
            "the %zu live elements are all multiples of %.12g positions apart, so "
            "angles are ambiguous: restore an element between them",
            live->size,
            (double)step * geometry->grid.step);
    }
    return SR_OK;
}

static sr_status find_and_report(sr_doa* doa, sr_result* result)
{
    const sr_subspace* subspace = &doa->subspace;
    const bool silent = subspace->size == 0;
    sr_status status = SR_OK;
    doa->bearings.directions.count = 0;
    doa->noise = 0;
    doa->more_sources = false;
    if (!silent) {
        const size_t independent = (size_t)fmax(subspace->num_snapshots, 1);
        status = check_elements(subspace->size, independent, &doa->options);
        status = status == SR_OK ? check_live_grid(doa) : status;
        status = status == SR_OK ? sr_find_sources(doa) : status;
    }
    if (status == SR_OK) {
        sr_report_sources(doa, result);
    }
    return status;
}

sr_status sr_doa_estimate(sr_doa* doa, const sr_frame* frame, sr_result* result)
{
    if (!doa || !result) {
        return sr_fail(SR_ERROR_ARGUMENT, "the estimator or the result is NULL");
    }
    sr_result_clear(result);
    if (result->response_capacity < responses_needed(doa) ||
        result->amplitude_capacity < amplitudes_needed(doa)) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the result was made for other sizes or options: make one with "
                       "sr_doa_result_create");
    }
    sr_deadline_start(&doa->deadline, doa->options.time_limit);
    sr_status status = sr_geometry_check(&doa->geometry);
    status = status == SR_OK ? sr_doa_load(doa, frame, doa->gains) : status;
    if (status != SR_OK) {
        return status;
    }
    result->method =
        doa->options.method == SR_AUTO ? SR_GREEDY : (sr_method)doa->options.method;
    result->converged = true;
    result->num_channels = sr_reports_waveforms(doa) ? doa->snapshots.frame.length : 1;
    result->num_snapshots = doa->num_snapshots;
    result->num_observed = doa->subspace.size;
    result->frame_len = doa->geometry.num_elements;
    status = find_and_report(doa, result);
    sr_spectrum_finish(result->angle_spectrum);
    result->converged = result->converged && !doa->deadline.missed;
    return status;
}

sr_status sr_doa_check_mask(const sr_doa* doa, const uint8_t* mask, size_t length)
{
    const size_t num_elements = doa->geometry.num_elements;
    if (length != 0 && length != num_elements) {
        return sr_fail(SR_ERROR_MASK,
                       "mask has %zu entries for %zu elements: give one for each",
                       length,
                       num_elements);
    }
    size_t num_live = 0;
    for (size_t element = 0; element < num_elements; element++) {
        num_live += !mask || mask[element];
    }
    return num_live >= 2 ? SR_OK
                         : sr_fail(SR_ERROR_TOO_FEW_SAMPLES,
                                   "mask keeps fewer than 2 elements: keep more");
}

static bool needs_grid(const sr_options* options)
{
    return sr_asks_for_factorisation(options) || options->constant_amplitude;
}

static sr_status check_request(const sr_doa* doa)
{
    const sr_options* options = &doa->options;
    const size_t max_snapshots = doa->max_snapshots;
    if (max_snapshots < 1 || (double)max_snapshots > (double)SR_MAX_ZOOMED_FRAME_LEN) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "num_snapshots is %zu, but must be from 1 to 2^40",
                       max_snapshots);
    }
    if (options->real_input) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "real_input is true, but direction finding needs complex (I/Q) samples");
    }
    if (needs_grid(options) && doa->geometry.grid.length == 0) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "mhtgd, chtgd, constant_amplitude and refine=false need positions on a "
            "line that are multiples of one step: leave those options out");
    }
    if (options->constant_amplitude &&
        (max_snapshots > SR_MAX_SNAPSHOTS || sr_asks_for_band(options))) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "chtgd and constant_amplitude fit every snapshot: use at most %d, and "
            "no min_freq or max_freq",
            SR_MAX_SNAPSHOTS);
    }
    return check_elements(doa->geometry.num_elements, max_snapshots, options);
}

/* For an estimator whose samples are the elements. */
static sr_options options_on_grid(const sr_doa* doa)
{
    sr_options inner = doa->options;
    inner.max_tones = sr_max_sources(doa);
    inner.tone_model = SR_STEADY_TONES;
    inner.noise_model = SR_WHITE_NOISE;
    inner.untagged_losses = SR_IGNORE_LOSSES;
    inner.sample_rate = 1;
    inner.center_freq = 0;
    inner.min_freq = -INFINITY;
    inner.max_freq = INFINITY;
    inner.track = inner.remove_dc = false;
    inner.positions.count = 0;
    return inner;
}

static sr_status create_line_fits(sr_doa* doa, size_t max_vectors)
{
    sr_options inner = options_on_grid(doa);
    sr_status status = SR_OK;
    if (inner.constant_amplitude) {
        status = sr_line_fit_create(&doa->constant,
                                    &doa->arena,
                                    &doa->geometry,
                                    doa->max_snapshots,
                                    &inner,
                                    &doa->deadline);
        /* The other fit then only counts the sources. */
        inner.method = SR_AUTO;
        inner.refine = true;
        inner.constant_amplitude = false;
    }
    status = status == SR_OK ? sr_line_fit_create(&doa->on_grid,
                                                  &doa->arena,
                                                  &doa->geometry,
                                                  max_vectors,
                                                  &inner,
                                                  &doa->deadline)
                             : status;
    doa->snapshots.workers = status == SR_OK ? doa->on_grid.estimator->workers : NULL;
    return status;
}

static sr_status allocate(sr_doa* doa)
{
    const size_t elements = doa->geometry.num_elements;
    const size_t sources = sr_max_sources(doa);
    const size_t vectors =
        sr_min(doa->max_snapshots, SR_SNAPSHOTS_PER_ELEMENT * elements);
    sr_arena* arena = &doa->arena;
    sr_status status =
        doa->geometry.grid.length > 0 ? create_line_fits(doa, vectors) : SR_OK;
    if (status == SR_OK && sr_asks_for_band(&doa->options)) {
        status = sr_zoom_create_for_directions(
            &doa->zoom, doa->max_snapshots, elements, &doa->options);
    }
    if (status != SR_OK) {
        return status;
    }
    sr_dense_setup();
    sr_snapshots_take(&doa->snapshots, arena, elements, doa->options.remove_dc);
    sr_subspace_take(&doa->subspace, arena, elements);
    doa->finder.search.fit.deadline = &doa->deadline;
    sr_direction_finder_take(
        &doa->finder, arena, &doa->geometry, &doa->options, sources, vectors);
    sr_spectrum_work_take(&doa->spectrum, arena, elements, sources);
    SR_TAKE(arena, doa->unmixing, sr_dense_size(elements, sources));
    SR_TAKE(arena, doa->waveforms, sr_pitch(SR_BLOCK_SNAPSHOTS) * sources);
    doa->tracker = sr_tracker_create();
    arena->failed |= !doa->tracker;
    return sr_arena_check(arena, "lower num_snapshots");
}

/* To the middle of the channel. */
static void tune(sr_doa* doa)
{
    const sr_options* options = &doa->options;
    const double low =
        fmax(options->min_freq, options->center_freq - options->sample_rate / 2);
    const double high =
        fmin(options->max_freq, options->center_freq + options->sample_rate / 2);
    const double middle =
        sr_asks_for_band(options) ? (low + high) / 2 : options->center_freq;
    const double scale = doa->geometry.scale;
    sr_geometry_tune(&doa->geometry, options->center_freq != 0 ? middle : 0);
    if (doa->geometry.scale != scale) {
        sr_describe_ambiguity(&doa->geometry, doa->warning);
    }
}

sr_status sr_doa_create_from_options(sr_doa** doa,
                                     size_t num_elements,
                                     size_t max_snapshots,
                                     const sr_options* options)
{
    if (!doa) {
        return sr_fail(SR_ERROR_ARGUMENT, "the place for the estimator is NULL");
    }
    sr_doa* made = *doa = calloc(1, sizeof *made);
    if (!made) {
        return sr_fail(SR_ERROR_MEMORY, "no memory for an estimator");
    }
    made->max_snapshots = max_snapshots;
    sr_status status = sr_options_resolve(options, &made->options);
    status = status == SR_OK
                 ? sr_geometry_set(&made->geometry, num_elements, &made->options)
                 : status;
    status = status == SR_OK ? check_request(made) : status;
    status = status == SR_OK ? allocate(made) : status;
    if (status != SR_OK) {
        sr_doa_destroy(made);
        *doa = NULL;
        return status;
    }
    sr_describe_ambiguity(&made->geometry, made->warning);
    tune(made);
    return sr_doa_set_calibration(made, NULL);
}

sr_status sr_doa_create(sr_doa** doa,
                        size_t num_elements,
                        size_t max_snapshots,
                        const int32_t* positions,
                        double spacing,
                        const sr_options* options)
{
    if (doa) {
        *doa = NULL;
    }
    sr_options all;
    sr_status status = sr_options_resolve(options, &all);
    status = status == SR_OK ? sr_options_set_number(&all, "spacing", spacing) : status;
    if (positions && num_elements <= SR_MAX_ELEMENTS) {
        all.positions = (sr_positions){ .count = num_elements };
        for (size_t e = 0; e < num_elements; e++) {
            all.positions.x[e] = positions[e];
        }
    }
    return status == SR_OK
               ? sr_doa_create_from_options(doa, num_elements, max_snapshots, &all)
               : status;
}

sr_status sr_doa_set_units(sr_doa* doa, double sample_rate, double center_freq)
{
    sr_options* options = &doa->options;
    if (sample_rate == options->sample_rate && center_freq == options->center_freq) {
        return SR_OK;
    }
    const sr_status status = sr_options_set_units(options, sample_rate, center_freq);
    tune(doa);
    return status;
}

void sr_doa_destroy(sr_doa* doa)
{
    if (!doa) {
        return;
    }
    sr_zoom_destroy(doa->zoom);
    sr_line_fit_free(&doa->on_grid);
    sr_line_fit_free(&doa->constant);
    sr_tracker_destroy(doa->tracker);
    sr_arena_free(&doa->arena);
    free(doa);
}

sr_status sr_doa_result_create(sr_result** result, const sr_doa* doa)
{
    if (!result || !doa) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the estimator or the place for the result is NULL");
    }
    *result = NULL;
    return sr_result_allocate(result, amplitudes_needed(doa), 0, responses_needed(doa));
}

const char* sr_doa_warning(const sr_doa* doa)
{
    return doa->warning[0] ? doa->warning : NULL;
}

void sr_doa_reset(sr_doa* doa) { sr_tracker_reset(doa->tracker); }

void sr_doa_interrupt(sr_doa* doa) { sr_deadline_interrupt(&doa->deadline); }
