/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "estimator_data.h"
#include "loss.h"
#include "report.h"
#include "search/passes.h"
#include "zoom/units.h"
#include "zoom/whole_frame.h"
#include <stdlib.h>

static size_t amplitudes_needed(const sr_estimator* estimator)
{
    return sr_max_reported(&estimator->options) * estimator->observed.num_channels;
}

static size_t signal_needed(const sr_estimator* estimator)
{
    return estimator->options.refine ? 0
                                     : sr_min(estimator->frame_len, SR_MAX_FRAME_LEN) *
                                           estimator->observed.num_channels;
}

static sr_status prepare(sr_estimator* estimator, sr_result* result)
{
    if (!estimator || !result) {
        return sr_fail(SR_ERROR_ARGUMENT, "the estimator or the result is NULL");
    }
    sr_result_clear(result);
    if (result->amplitude_capacity < amplitudes_needed(estimator) ||
        result->signal_capacity < signal_needed(estimator) || result->responses ||
        result->has_angles != (estimator->bearings != NULL) ||
        !sr_result_holds_envelopes(result, &estimator->router)) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the result was made for other sizes or options: make one with "
                       "sr_result_create");
    }
    sr_deadline_start(&estimator->own_deadline, estimator->options.time_limit);
    return estimator->bearings
               ? sr_line_bearings_check(estimator->bearings, &estimator->options)
               : SR_OK;
}

sr_status
sr_estimate_lines(sr_estimator* estimator, const sr_frame* frame, sr_result* result)
{
    const sr_options* options = &estimator->options;
    sr_status status = sr_observations_load(&estimator->observed, frame, options);
    status = status == SR_OK ? sr_search_begin(&estimator->router.search) : status;
    if (status != SR_OK) {
        return status;
    }
    const sr_origin origin = sr_find_lines(&estimator->router);
    sr_search* search = &estimator->router.search;
    sr_bands bands;
    sr_gather_bands(search, &bands);
    sr_report(result, &estimator->router, &origin);
    sr_report_bands(result, search, &bands);
    if (estimator->bearings) {
        sr_find_line_bearings(estimator->bearings, search->floor, &search->noise, result);
    }
    if (frame && frame->zoomed) {
        sr_take_noise_from_band(result, search->floor, search->low, search->high);
    }
    return SR_OK;
}

static sr_status
estimate_intact(sr_estimator* estimator, const sr_frame* frame, sr_result* result)
{
    const sr_status status = sr_estimate_lines(estimator, frame, result);
    return status == SR_OK && estimator->part_result
               ? sr_estimate_around_loss(estimator, frame, result)
               : status;
}

static sr_status estimate_zoomed(sr_estimator* estimator,
                                 const sr_frame* frame,
                                 const sr_zoom_plan* plan,
                                 sr_result* result)
{
    const sr_options given = estimator->options;
    estimator->options = sr_zoomed_options(&given, plan, frame->zoomed);
    const sr_status status = estimate_intact(estimator, frame, result);
    estimator->options = given;
    if (status != SR_OK) {
        return sr_fail(
            status, "decimated by %.0f, %s", frame->zoomed->decimation, sr_last_error());
    }
    sr_unzoom_result(result, frame, &given);
    return SR_OK;
}

sr_status sr_estimate(sr_estimator* estimator, const sr_frame* frame, sr_result* result)
{
    sr_status status = prepare(estimator, result);
    if (status != SR_OK) {
        return status;
    }
    sr_zoom_plan plan;
    const sr_zoom_limits limits = { &estimator->options,
                                    estimator->frame_len,
                                    estimator->observed.max_length };
    status = sr_zoom_in(estimator->zoom, limits, &frame, &plan);
    if (status != SR_OK) {
        return status;
    }
    const bool zoomed = frame && frame->zoomed;
    const double decimation = zoomed ? frame->zoomed->decimation : 1;
    estimator->router.has_previous &= decimation == estimator->previous_decimation;
    estimator->previous_decimation = decimation;
    status = zoomed ? estimate_zoomed(estimator, frame, &plan, result)
                    : estimate_intact(estimator, frame, result);
    if (status == SR_OK && estimator->options.track) {
        sr_tracker_label(estimator->tracker, result);
    }
    return status;
}

static void release_buffers(sr_estimator* estimator)
{
    sr_router_free(&estimator->router);
    sr_arena_free(&estimator->arena);
    estimator->arena = (sr_arena){ 0 };
    estimator->router = (sr_router){ .search.deadline = estimator->deadline };
}

/* frame_len: after any decimation */
static sr_status allocate(sr_estimator* estimator, size_t frame_len, size_t num_channels)
{
    const sr_options* options = &estimator->options;
    sr_observations_take(&estimator->observed,
                         &estimator->arena,
                         frame_len,
                         num_channels,
                         estimator->workers);
    sr_router_take(&estimator->router, &estimator->arena, &estimator->observed, options);
    SR_TAKE(&estimator->arena,
            estimator->part_mask,
            options->untagged_losses == SR_DETECT_LOSSES ? frame_len : 0);
    if (sr_arena_check(&estimator->arena,
                       !sr_asks_for_factorisation(options)
                           ? "lower frame_len or num_channels"
                           : "lower them or num_tones (max_tones when counting), or use "
                             "method auto") != SR_OK) {
        return sr_fail(SR_ERROR_MEMORY,
                       "frame_len %zu with num_channels %zu: %s",
                       frame_len,
                       num_channels,
                       sr_last_error());
    }
    sr_dense_setup();
    return sr_router_plan(&estimator->router)
               ? SR_OK
               : sr_fail(SR_ERROR_MEMORY, "FFTW cannot plan for %zu samples", frame_len);
}

/* Makes room for all that the present units leave of a frame. */
static sr_status make_room(sr_estimator* estimator, size_t num_channels)
{
    const sr_options* options = &estimator->options;
    const size_t old_room = estimator->observed.max_length;
    size_t room = 0;
    sr_status status = sr_zoom_longest_kept(estimator->frame_len, options, &room);
    if (status != SR_OK || room <= old_room) {
        /* Units that do not suit a running estimator fail its frames, and may change. */
        return old_room > 0 ? SR_OK : status;
    }
    if (sr_asks_for_band(options) &&
        estimator->frame_len >= (size_t)SR_ZOOM_LEAST_GAIN * SR_ZOOM_LEAST_OUTPUTS) {
        status = sr_zoom_reserve(&estimator->zoom, num_channels, room);
    }
    if (status != SR_OK) {
        return status;
    }
    release_buffers(estimator);
    status = allocate(estimator, room, num_channels);
    if (status != SR_OK) {
        /* Every frame is now too long, until other units make room again. */
        estimator->observed.max_length = 0;
    }
    return status;
}

sr_status sr_estimator_build(sr_estimator** estimator,
                             size_t frame_len,
                             size_t num_channels,
                             const sr_options* options,
                             sr_deadline* deadline)
{
    sr_estimator* made = calloc(1, sizeof *made);
    if (!made) {
        return sr_fail(SR_ERROR_MEMORY, "no memory for an estimator");
    }
    made->options = *options;
    made->frame_len = frame_len;
    made->deadline = deadline ? deadline : &made->own_deadline;
    made->tracker = sr_tracker_create();
    made->workers = sr_workers_create(options->threads);
    const sr_status status = made->tracker && made->workers
                                 ? make_room(made, num_channels)
                                 : sr_fail(SR_ERROR_MEMORY,
                                           "cannot start %zu threads: lower threads",
                                           options->threads);
    if (status != SR_OK) {
        sr_estimator_destroy(made);
        return status;
    }
    *estimator = made;
    return SR_OK;
}

sr_status sr_estimator_create(sr_estimator** estimator,
                              size_t frame_len,
                              size_t num_channels,
                              const sr_options* options)
{
    if (!estimator) {
        return sr_fail(SR_ERROR_ARGUMENT, "the place for the estimator is NULL");
    }
    *estimator = NULL;
    sr_options resolved;
    sr_status status = sr_check_num_channels(num_channels);
    if (status == SR_OK && frame_len < SR_MIN_FRAME_LEN) {
        status = sr_check_frame_len(frame_len);
    }
    status = status == SR_OK ? sr_options_resolve(options, &resolved) : status;
    status =
        status == SR_OK
            ? sr_check_sampling(sr_sampling_of(NULL, frame_len), num_channels, &resolved)
            : status;
    status = status == SR_OK
                 ? sr_estimator_build(estimator, frame_len, num_channels, &resolved, NULL)
                 : status;
    if (status == SR_OK && resolved.positions.count > 0) {
        status =
            sr_line_bearings_create(&(*estimator)->bearings, num_channels, &resolved);
    }
    if (status == SR_OK && resolved.untagged_losses == SR_DETECT_LOSSES) {
        status = sr_result_create(&(*estimator)->part_result, *estimator);
    }
    if (status != SR_OK) {
        sr_estimator_destroy(*estimator);
        *estimator = NULL;
    }
    return status;
}

void sr_estimator_destroy(sr_estimator* estimator)
{
    if (!estimator) {
        return;
    }
    release_buffers(estimator);
    sr_line_bearings_destroy(estimator->bearings);
    sr_zoom_destroy(estimator->zoom);
    sr_result_destroy(estimator->part_result);
    sr_workers_destroy(estimator->workers);
    sr_tracker_destroy(estimator->tracker);
    free(estimator);
}

sr_status sr_result_create(sr_result** result, const sr_estimator* estimator)
{
    if (!result || !estimator) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the estimator or the place for the result is NULL");
    }
    *result = NULL;
    sr_status status = sr_result_allocate(
        result, amplitudes_needed(estimator), signal_needed(estimator), 0);
    status =
        status == SR_OK ? sr_result_take_envelopes(*result, &estimator->router) : status;
    if (status != SR_OK) {
        sr_result_destroy(*result);
        *result = NULL;
        return status;
    }
    (*result)->has_angles = estimator->bearings != NULL;
    return SR_OK;
}

sr_status
sr_estimator_check_mask(const sr_estimator* estimator, const uint8_t* mask, size_t length)
{
    const sr_observations* observed = &estimator->observed;
    length = length ? length : estimator->frame_len;
    if (length > observed->max_length && length <= estimator->frame_len) {
        return sr_zoom_check_mask(&estimator->options, mask, length);
    }
    const sr_status status = sr_check_length(observed, length);
    return status != SR_OK ? status
                           : sr_check_sampling(sr_sampling_of(mask, length),
                                               observed->num_channels,
                                               &estimator->options);
}

sr_status
sr_estimator_set_units(sr_estimator* estimator, double sample_rate, double center_freq)
{
    sr_options* options = &estimator->options;
    if (sample_rate == options->sample_rate && center_freq == options->center_freq) {
        return SR_OK;
    }
    const sr_status status = sr_options_set_units(options, sample_rate, center_freq);
    if (status != SR_OK) {
        return status;
    }
    estimator->router.has_previous = false;
    if (estimator->bearings) {
        sr_line_bearings_set_units(estimator->bearings, options);
    }
    return make_room(estimator, estimator->observed.num_channels);
}

const char* sr_estimator_warning(const sr_estimator* estimator)
{
    const sr_line_bearings* bearings = estimator->bearings;
    return bearings && bearings->warning[0] ? bearings->warning : NULL;
}

void sr_estimator_reset(sr_estimator* estimator)
{
    estimator->router.has_previous = false;
    sr_tracker_reset(estimator->tracker);
}

void sr_estimator_interrupt(sr_estimator* estimator)
{
    sr_deadline_interrupt(estimator->deadline);
}
