/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame/sampling.h"
#include "support/numbers.h"
#include "zoom_data.h"
#include <complex.h>
#include <stdlib.h>
#include <string.h>

/* The filters span more outputs than this, and gaps that are closer become one. */
enum { OUTPUTS_PER_GAP = 16 };

static sr_status grow(sr_zoom* zoom, size_t num_channels, size_t capacity)
{
    if (capacity <= zoom->capacity) {
        return SR_OK;
    }
    sr_zoom larger = { .options = zoom->options,
                       .frame_len = zoom->frame_len,
                       .num_channels = num_channels,
                       .capacity = capacity,
                       .gaps.capacity = capacity / OUTPUTS_PER_GAP + 4 };
    sr_arena* arena = &larger.arena;
    sr_filters_take(&larger.filters, arena);
    SR_TAKE(arena, larger.cascades, num_channels);
    for (size_t channel = 0; larger.cascades && channel < num_channels; channel++) {
        sr_cascade_take(&larger.cascades[channel], arena, capacity);
    }
    SR_TAKE(arena, larger.gaps.ranges, larger.gaps.capacity);
    SR_TAKE(arena, larger.samples, 2 * capacity * num_channels);
    SR_TAKE(arena, larger.mask, capacity);
    SR_TAKE(arena, larger.channels, num_channels);
    const sr_status status = sr_arena_check(arena, "lower frame_len or narrow the band");
    sr_arena_free(status == SR_OK ? &zoom->arena : arena);
    if (status == SR_OK) {
        *zoom = larger;
    }
    return status;
}

sr_status sr_zoom_reserve(sr_zoom** zoom, size_t num_channels, size_t capacity)
{
    *zoom = *zoom ? *zoom : calloc(1, sizeof **zoom);
    return *zoom ? grow(*zoom, num_channels, capacity)
                 : sr_fail(SR_ERROR_MEMORY, "no memory for a zoom");
}

void sr_zoom_follow(sr_zoom* zoom, const sr_zoom_plan* plan, size_t frame_len)
{
    sr_filters_design(&zoom->filters, plan);
    zoom->frame_len = frame_len;
    zoom->gaps.count = 0;
    for (size_t channel = 0; channel < zoom->num_channels; channel++) {
        sr_cascade_resume(&zoom->cascades[channel], &zoom->filters, 0);
        zoom->channels[channel] = zoom->samples + (plan->real ? 1 : 2) * channel;
    }
}

sr_status sr_zoom_restart(sr_zoom* zoom, double sample_rate, double center_freq)
{
    sr_status status = sr_options_set_units(&zoom->options, sample_rate, center_freq);
    if (zoom->summary) {
        /* The estimator says why a channel does not suit the units. */
        sr_summary_restart(zoom);
        return status;
    }
    const sr_zoom_plan none = { .decimation = 1, .real = zoom->options.real_input };
    sr_zoom_plan plan = none;
    const bool suits =
        status == SR_OK &&
        sr_zoom_plan_to_fit(zoom->frame_len, &zoom->options, &plan) == SR_OK;
    if (suits) {
        status = grow(zoom, zoom->num_channels, zoom->frame_len / plan.decimation);
    }
    sr_zoom_follow(zoom, suits && status == SR_OK ? &plan : &none, zoom->frame_len);
    return status;
}

sr_status sr_zoom_create(sr_zoom** zoom,
                         size_t frame_len,
                         size_t num_channels,
                         const sr_options* options)
{
    if (!zoom) {
        return sr_fail(SR_ERROR_ARGUMENT, "the place for the zoom is NULL");
    }
    *zoom = NULL;
    sr_options resolved;
    size_t longest = 0;
    sr_status status = sr_check_num_channels(num_channels);
    status = status == SR_OK ? sr_options_resolve(options, &resolved) : status;
    status =
        status == SR_OK ? sr_zoom_longest_kept(frame_len, &resolved, &longest) : status;
    status = status == SR_OK ? sr_zoom_reserve(zoom, num_channels, 1) : status;
    if (status == SR_OK && *zoom) {
        (*zoom)->options = resolved;
        (*zoom)->frame_len = frame_len;
        status = sr_zoom_restart(*zoom, resolved.sample_rate, resolved.center_freq);
    }
    if (status != SR_OK) {
        sr_zoom_destroy(*zoom);
        *zoom = NULL;
    }
    return status;
}

sr_status sr_zoom_create_for_directions(sr_zoom** zoom,
                                        size_t num_snapshots,
                                        size_t num_elements,
                                        const sr_options* options)
{
    if (!zoom) {
        return sr_fail(SR_ERROR_ARGUMENT, "the place for the zoom is NULL");
    }
    *zoom = NULL;
    if (num_snapshots < 1 || (double)num_snapshots > (double)SR_MAX_ZOOMED_FRAME_LEN) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "num_snapshots is %zu, but must be from 1 to 2^40",
                       num_snapshots);
    }
    sr_options resolved;
    sr_status status = sr_check_num_channels(num_elements);
    status = status == SR_OK ? sr_options_resolve(options, &resolved) : status;
    /* Room for the lead, for a push, and for a block that is not yet full. */
    status = status == SR_OK
                 ? sr_zoom_reserve(zoom, num_elements, (size_t)2 * SR_ZOOM_MAX_LEAD)
                 : status;
    sr_zoom* made = *zoom;
    if (status == SR_OK && made) {
        made->options = resolved;
        made->frame_len = num_snapshots;
        made->filters.redundancy = 1;
        if (SR_TAKE(&made->arena, made->summary, 1)) {
            sr_summary_take(
                made->summary, &made->arena, num_elements, resolved.remove_dc);
        }
        status = sr_arena_check(&made->arena, "use fewer elements");
        sr_dense_setup();
        status = status == SR_OK
                     ? sr_zoom_restart(made, resolved.sample_rate, resolved.center_freq)
                     : status;
    }
    if (status != SR_OK) {
        sr_zoom_destroy(made);
        *zoom = NULL;
    }
    return status;
}

void sr_zoom_destroy(sr_zoom* zoom)
{
    if (zoom) {
        sr_arena_free(&zoom->arena);
        free(zoom);
    }
}

void sr_zoom_push(sr_zoom* zoom,
                  size_t channel,
                  uint64_t position,
                  const void* samples,
                  sr_sample_format format,
                  size_t stride,
                  size_t count)
{
    const sr_filters* filters = &zoom->filters;
    if (channel >= zoom->num_channels || count == 0) {
        return;
    }
    if (zoom->summary) {
        sr_summary_push(
            zoom, channel, position, samples, format, sr_max(stride, 1), count);
        return;
    }
    if (filters->plan.num_stages == 0) {
        return;
    }
    sr_cascade* cascade = &zoom->cascades[channel];
    if (position != cascade->position) {
        const uint64_t from = position > cascade->position ? cascade->position : 0;
        sr_gaps_add(&zoom->gaps, (sr_range){ from, position }, filters->span);
        sr_cascade_resume(cascade, filters, position);
    }
    sr_cascade_run(cascade, filters, samples, format, stride ? stride : 1, count);
}

/* The positions whose outputs every channel has made, and still holds. */
static sr_range held_within(const sr_zoom* zoom, sr_range range)
{
    for (size_t channel = 0; channel < zoom->num_channels; channel++) {
        const sr_cascade* cascade = &zoom->cascades[channel];
        if (cascade->next_output > cascade->capacity) {
            const uint64_t overwritten = (cascade->next_output - cascade->capacity - 1) *
                                         zoom->filters.plan.decimation;
            range.from = overwritten >= range.from ? overwritten + 1 : range.from;
        }
        range.to = cascade->position < range.to ? cascade->position : range.to;
    }
    return range;
}

/* An output is observed if all of its inputs are. Returns the number of those inputs. */
static uint64_t
mark_observed(sr_zoom* zoom, uint64_t start, uint64_t first, const uint8_t* mask)
{
    const uint64_t decimation = zoom->filters.plan.decimation;
    const uint64_t span = zoom->filters.span;
    uint64_t num_inputs = 0;
    memset(zoom->mask, 0, zoom->frame.length);
    sr_range rest = held_within(zoom, (sr_range){ start, start + zoom->frame_len });
    while (rest.from < rest.to) {
        const sr_range run =
            sr_mask_next_run(mask, start, sr_gaps_next_run(&zoom->gaps, rest));
        for (uint64_t k = (run.from + decimation - 1) / decimation;
             k * decimation + span <= run.to && k - first < zoom->frame.length;
             k++) {
            zoom->mask[k - first] = 1;
        }
        num_inputs += run.to - run.from >= span ? run.to - run.from : 0;
        rest.from = run.to;
    }
    return num_inputs;
}

/* Mixes the outputs down. The phase counts from the frame's start, so it is as exact
 * after hours as at first. lead: input samples from there to the first output's first.
 * Returns the input's mean power. */
static double gather(sr_zoom* zoom, uint64_t first, uint64_t lead)
{
    const sr_zoom_plan* plan = &zoom->filters.plan;
    const sr_complex step =
        sr_phasor(plan->place - sr_wrap(plan->centre * (double)plan->decimation));
    /* Beside its image, a real tone has half its amplitude. */
    sr_complex turn = sr_phasor(-plan->centre * (double)lead) / plan->width;
    double* sample = zoom->samples;
    double power = 0;
    size_t num_powers = 0;
    size_t place = (size_t)(first % zoom->capacity);
    for (size_t row = 0; row < zoom->frame.length; row++) {
        for (size_t channel = 0; channel < zoom->num_channels; channel++) {
            const sr_decimated output = zoom->mask[row]
                                            ? zoom->cascades[channel].outputs[place]
                                            : (sr_decimated){ NAN, NAN };
            const sr_complex value = sr_times(turn, output.value);
            *sample++ = creal(value);
            if (!plan->real) {
                *sample++ = cimag(value);
            }
            if (isfinite(output.input_power)) {
                power += output.input_power;
                num_powers++;
            }
        }
        turn = sr_times(turn, step);
        place = place + 1 < zoom->capacity ? place + 1 : 0;
    }
    return power / (double)sr_max(num_powers, 1);
}

const sr_frame* sr_zoom_frame(sr_zoom* zoom, uint64_t start, const uint8_t* mask)
{
    if (zoom->summary) {
        return sr_summary_frame(zoom, start);
    }
    const sr_zoom_plan* plan = &zoom->filters.plan;
    zoom->info = (sr_zoom_info){ .frame_len = zoom->frame_len };
    zoom->frame = (sr_frame){ .channels = zoom->channels,
                              .format = plan->real ? SR_REAL_DOUBLE : SR_COMPLEX_DOUBLE,
                              .stride = zoom->num_channels,
                              .mask = zoom->mask,
                              .zoomed = &zoom->info };
    if (plan->num_stages == 0) {
        return &zoom->frame;
    }
    const uint64_t span = zoom->filters.span;
    const uint64_t first = (start + plan->decimation - 1) / plan->decimation;
    const uint64_t lead = first * plan->decimation - start;
    sr_zoom_info* info = &zoom->info;
    /* As many as fit at any lead. */
    zoom->frame.length = (size_t)((zoom->frame_len - span + 1) / plan->decimation);
    info->num_observed = mark_observed(zoom, start, first, mask);
    info->input_power = gather(zoom, first, lead);
    info->decimation = (double)plan->decimation;
    info->start = (double)lead + (double)(span - 1) / 2;
    info->shift = sr_zoom_shift(plan);
    info->phase = -plan->place * info->start / info->decimation;
    return &zoom->frame;
}
