/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "whole_frame.h"
#include "frame/observations.h"
#include <complex.h>
#include <float.h>

/* The error grows as the samples' share to the power -3/2, so this keeps it within 1.1.
 */
static const double MOST_SPOILT = 0.06;

/* A frame that has no other route may lose more. */
static const double MOST_SPOILT_OF_LONG_FRAME = 0.75;

static double power_at(const sr_frame* frame, size_t channel, size_t index)
{
    const void* sample = sr_sample_at(frame, channel, index);
    switch (frame->format) {
    case SR_COMPLEX_FLOAT:
        return sr_abs2(*(const float complex*)sample);
    case SR_COMPLEX_DOUBLE:
        return sr_abs2(*(const double complex*)sample);
    case SR_REAL_FLOAT:
        return sr_square(*(const float*)sample);
    case SR_REAL_DOUBLE:
        break;
    }
    return sr_square(*(const double*)sample);
}

static bool is_kept(const sr_frame* frame, size_t index)
{
    return !frame->mask || frame->mask[index];
}

/* The filters would smear impulses into noise, which can no longer be set aside. Unlike
 * a burst, an impulse has nothing to do with the power a few samples on. */
static bool has_impulses(const sr_frame* frame, size_t length, size_t num_channels)
{
    /* The ratio below is at most 3 for noise and for tones, and above 12 once impulses
     * hold three quarters of the power. All are empirical. */
    enum { NUM_PAIRS = 2048, LAG = 13, IMPULSIVE = 6 };
    double alone = 0;
    double paired = 0;
    uint64_t state = 0;
    for (size_t pair = 0; pair < NUM_PAIRS; pair++) {
        const size_t index = (size_t)(sr_random(&state) % (length - LAG));
        if (is_kept(frame, index) && is_kept(frame, index + LAG)) {
            const double first = power_at(frame, pair % num_channels, index);
            const double second = power_at(frame, pair % num_channels, index + LAG);
            alone += (first * first + second * second) / 2;
            paired += first * second;
        }
    }
    return alone > IMPULSIVE * paired;
}

static bool is_finite_output(const sr_zoom* zoom, size_t row, size_t channel)
{
    return isfinite(*(const double*)sr_sample_at(&zoom->frame, channel, row));
}

/* Masks the outputs that are not finite, but for channels that have no others. Returns
 * whether there were any. live: [num_channels] */
static bool mask_non_finite(sr_zoom* zoom, bool* live)
{
    const size_t length = zoom->frame.length;
    bool any_live = false;
    for (size_t channel = 0; channel < zoom->num_channels; channel++) {
        live[channel] = false;
        for (size_t row = 0; row < length && !live[channel]; row++) {
            live[channel] = is_finite_output(zoom, row, channel);
        }
        any_live |= live[channel];
    }
    bool any = false;
    for (size_t channel = 0; channel < zoom->num_channels; channel++) {
        for (size_t row = 0; (live[channel] || !any_live) && row < length; row++) {
            if (zoom->mask[row] && !is_finite_output(zoom, row, channel)) {
                zoom->mask[row] = 0;
                any = true;
            }
        }
    }
    return any;
}

/* live: [num_channels] */
static size_t
count_finite(const sr_frame* frame, size_t length, const bool* live, size_t num_channels)
{
    size_t count = 0;
    for (size_t index = 0; index < length; index++) {
        bool finite = is_kept(frame, index);
        for (size_t channel = 0; finite && channel < num_channels; channel++) {
            finite = !live[channel] || isfinite(power_at(frame, channel, index));
        }
        count += finite;
    }
    return count;
}

static const sr_frame*
decimate(sr_zoom* zoom, const sr_zoom_plan* plan, const sr_frame* frame, size_t length)
{
    sr_zoom_follow(zoom, plan, length);
    for (sr_range run = { 0, 0 }; run.to < length;) {
        run = sr_mask_next_run(frame->mask, 0, (sr_range){ run.to, length });
        for (size_t channel = 0; channel < zoom->num_channels; channel++) {
            sr_zoom_push(zoom,
                         channel,
                         run.from,
                         sr_sample_at(frame, channel, run.from),
                         frame->format,
                         frame->stride,
                         (size_t)(run.to - run.from));
        }
    }
    const sr_frame* zoomed = sr_zoom_frame(zoom, 0, NULL);
    bool live[SR_MAX_CHANNELS];
    if (mask_non_finite(zoom, live)) {
        zoom->info.num_observed = count_finite(frame, length, live, zoom->num_channels);
    }
    return zoomed;
}

/* Whether the mask's gaps would spoil more than this share of the samples that it keeps.
 */
static bool
is_scattered(const sr_zoom_plan* plan, const uint8_t* mask, size_t length, double share)
{
    const double span = SR_ZOOM_SPAN * (double)plan->decimation / plan->width;
    double kept = 0;
    double spoilt = 0;
    for (sr_range run = { 0, 0 }; run.to < length && spoilt <= share * (double)length;) {
        run = sr_mask_next_run(mask, 0, (sr_range){ run.to, length });
        kept += (double)(run.to - run.from);
        spoilt += fmin((double)(run.to - run.from), span);
    }
    return spoilt >= share * kept;
}

sr_status
sr_zoom_check_mask(const sr_options* options, const uint8_t* mask, size_t length)
{
    sr_zoom_plan plan;
    if (mask && sr_zoom_plan_to_fit(length, options, &plan) == SR_OK &&
        is_scattered(&plan, mask, length, MOST_SPOILT_OF_LONG_FRAME)) {
        return sr_fail(
            SR_ERROR_MASK,
            "mask keeps scattered samples, which cannot be decimated: keep long "
            "runs of samples, or lower frame_len to %d",
            SR_MAX_FRAME_LEN);
    }
    return SR_OK;
}

/* NULL if it is not. */
static const sr_frame* decimate_if_better(sr_zoom* zoom,
                                          const sr_zoom_plan* plan,
                                          const sr_frame* frame,
                                          size_t length,
                                          const sr_options* options)
{
    if (plan->decimation < SR_ZOOM_LEAST_GAIN ||
        is_scattered(plan, frame->mask, length, MOST_SPOILT) ||
        (options->noise_model == SR_ANY_NOISE &&
         has_impulses(frame, length, zoom->num_channels))) {
        return NULL;
    }
    const sr_frame* zoomed = decimate(zoom, plan, frame, length);
    size_t num_outputs = 0;
    for (size_t row = 0; row < zoomed->length; row++) {
        num_outputs += zoomed->mask[row];
    }
    /* NaNs may be scattered too, and doubles may lie beyond the range of a float. */
    const sr_zoom_info* info = &zoom->info;
    const bool keeps_enough = (double)num_outputs * info->decimation >
                              (1 - MOST_SPOILT) * (double)info->num_observed;
    return keeps_enough && info->input_power > FLT_MIN ? zoomed : NULL;
}

static sr_status
check_decimated(const sr_frame* frame, const sr_options* options, sr_zoom_plan* plan)
{
    const sr_zoom_info* info = frame->zoomed;
    const sr_status status = sr_zoom_plan_to_fit((size_t)info->frame_len, options, plan);
    if (status == SR_OK && (info->decimation != (double)plan->decimation ||
                            info->shift != sr_zoom_shift(plan))) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "the frame was decimated for another band or other units: give the "
            "zoom and the estimator the same");
    }
    return status;
}

sr_status sr_zoom_in(sr_zoom* zoom,
                     sr_zoom_limits limits,
                     const sr_frame** frame,
                     sr_zoom_plan* plan)
{
    const sr_frame* input = *frame;
    const sr_options* options = limits.options;
    if (input && input->zoomed) {
        return check_decimated(input, options, plan);
    }
    /* What is wrong with a frame is said when it is loaded. */
    if (!zoom || !input || sr_check_frame(input, zoom->num_channels) != SR_OK) {
        return SR_OK;
    }
    const size_t length = input->length ? input->length : limits.max_length;
    const bool fits = length <= limits.max_estimated;
    if (length > limits.max_length || sr_frame_is_real(input) != options->real_input) {
        return fits || limits.max_length == limits.max_estimated
                   ? SR_OK
                   : sr_fail(
                         SR_ERROR_ARGUMENT,
                         "the frame has %zu %s samples, but the estimator was made for "
                         "%zu: check its frame_len and real_input",
                         length,
                         sr_frame_is_real(input) ? "real" : "complex",
                         limits.max_length);
    }
    if (fits) {
        const sr_status status = sr_zoom_plan_for(length, options, plan);
        const sr_frame* better =
            status == SR_OK ? decimate_if_better(zoom, plan, input, length, options)
                            : NULL;
        *frame = better ? better : input;
        return status;
    }
    sr_status status = sr_zoom_plan_to_fit(length, options, plan);
    status = status == SR_OK ? sr_zoom_check_mask(options, input->mask, length) : status;
    if (status == SR_OK && length / plan->decimation > limits.max_estimated) {
        return sr_fail(SR_ERROR_MEMORY, "the estimator has no room for so wide a band");
    }
    *frame = status == SR_OK ? decimate(zoom, plan, input, length) : input;
    return status;
}
