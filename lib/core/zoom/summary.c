/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "summary.h"
#include "frame/observations.h"
#include "zoom_data.h"
#include <complex.h>
#include <string.h>

/* Samples of one channel that are pushed before the next one's. */
enum { CHUNK = 2048 };

void sr_summary_take(sr_summary* summary,
                     sr_arena* arena,
                     size_t num_elements,
                     bool remove_dc)
{
    for (size_t part = 0; part <= SR_SUMMARY_PARTS; part++) {
        sr_covariance_take(
            &summary->parts[part].covariance, arena, num_elements, remove_dc);
    }
    sr_covariance_take(&summary->scratch, arena, num_elements, remove_dc);
    SR_TAKE(arena, summary->block, sr_pitch(SR_BLOCK_SNAPSHOTS) * (num_elements + 1));
    SR_TAKE(arena, summary->vectors, sr_dense_size(num_elements, num_elements));
    sr_eigen_work_take(&summary->eigen, arena, num_elements);
}

static void forget(sr_zoom* zoom)
{
    sr_summary* summary = zoom->summary;
    summary->has_origin = false;
    summary->summed = 0;
    for (size_t part = 0; part <= SR_SUMMARY_PARTS; part++) {
        summary->parts[part].number = UINT64_MAX;
    }
    for (size_t channel = 0; channel < zoom->num_channels; channel++) {
        sr_cascade_resume(&zoom->cascades[channel], &zoom->filters, 0);
    }
}

sr_status sr_summary_restart(sr_zoom* zoom)
{
    sr_zoom_plan plan;
    const sr_status status = sr_channel_plan_for(zoom->frame_len, &zoom->options, &plan);
    sr_zoom_follow(zoom, &plan, zoom->frame_len);
    forget(zoom);
    return status;
}

static uint64_t part_at(const sr_zoom* zoom, uint64_t position)
{
    return (position - zoom->summary->origin) * SR_SUMMARY_PARTS / zoom->frame_len;
}

static uint64_t divide_up(uint64_t a, uint64_t b) { return (a + b - 1) / b; }

/* Adds the next `count` outputs, which lie in one part. */
static void sum_block(sr_zoom* zoom, uint64_t number, size_t count)
{
    sr_summary* summary = zoom->summary;
    sr_summary_part* part = &summary->parts[number % (SR_SUMMARY_PARTS + 1)];
    if (part->number != number) {
        part->number = number;
        part->input_power = 0;
        sr_covariance_clear(&part->covariance);
    }
    const sr_matrix block = sr_matrix_on(summary->block, count, zoom->num_channels);
    double power = 0;
    for (size_t channel = 0; channel < block.cols; channel++) {
        const sr_decimated* outputs = zoom->cascades[channel].outputs;
        size_t place = (size_t)(summary->summed % zoom->capacity);
        for (size_t row = 0; row < count; row++) {
            sr_column(block, channel)[row] = outputs[place].value;
            power +=
                isfinite(outputs[place].input_power) ? outputs[place].input_power : 0;
            place = place + 1 < zoom->capacity ? place + 1 : 0;
        }
    }
    sr_clear_from(block, count);
    part->input_power += power / (double)block.cols;
    sr_covariance_of(&summary->scratch, NULL, block);
    sr_covariance_add(&part->covariance, &summary->scratch);
    summary->summed += count;
}

/* Sums the outputs that every channel has made, if there are at least so many. */
static void sum_outputs(sr_zoom* zoom, uint64_t least)
{
    sr_summary* summary = zoom->summary;
    const uint64_t decimation = zoom->filters.plan.decimation;
    uint64_t end = UINT64_MAX;
    for (size_t channel = 0; channel < zoom->num_channels; channel++) {
        const uint64_t made = zoom->cascades[channel].next_output;
        end = made < end ? made : end;
    }
    while (summary->summed + least <= end) {
        const uint64_t number = part_at(zoom, summary->summed * decimation);
        const uint64_t next_part =
            summary->origin + divide_up((number + 1) * zoom->frame_len, SR_SUMMARY_PARTS);
        const uint64_t stop = divide_up(next_part, decimation);
        const uint64_t count = (stop < end ? stop : end) - summary->summed;
        sum_block(zoom,
                  number,
                  count < SR_BLOCK_SNAPSHOTS ? (size_t)count : SR_BLOCK_SNAPSHOTS);
    }
}

/* Lets a channel write its outputs up to `end`. What the others have not made by then is
 * lost. */
static void make_room(sr_zoom* zoom, uint64_t end)
{
    sr_summary* summary = zoom->summary;
    if (end > summary->summed + zoom->capacity) {
        sum_outputs(zoom, 1);
    }
    if (end > summary->summed + zoom->capacity) {
        summary->summed = end - zoom->capacity;
    }
}

static void skip_to(sr_zoom* zoom, sr_cascade* cascade, uint64_t position)
{
    const uint64_t next = divide_up(position, zoom->filters.plan.decimation);
    make_room(zoom, next);
    const uint64_t summed = zoom->summary->summed;
    for (uint64_t k = cascade->next_output > summed ? cascade->next_output : summed;
         k < next;
         k++) {
        cascade->outputs[k % cascade->capacity] = (sr_decimated){ NAN, NAN };
    }
    sr_cascade_resume(cascade, &zoom->filters, position);
}

void sr_summary_push(sr_zoom* zoom,
                     size_t channel,
                     uint64_t position,
                     const void* samples,
                     sr_sample_format format,
                     size_t stride,
                     size_t count)
{
    sr_summary* summary = zoom->summary;
    sr_cascade* cascade = &zoom->cascades[channel];
    const uint64_t decimation = zoom->filters.plan.decimation;
    if (position < cascade->position) {
        forget(zoom);
    }
    if (!summary->has_origin) {
        summary->has_origin = true;
        summary->origin = position;
        summary->summed = divide_up(position, decimation);
    }
    if (position != cascade->position) {
        skip_to(zoom, cascade, position);
    }
    const sr_frame pushed = { .channels = &samples, .format = format, .stride = stride };
    for (size_t done = 0; done < count; done += CHUNK) {
        const size_t length = sr_min(count - done, CHUNK);
        make_room(zoom, divide_up(cascade->position + length, decimation));
        sr_cascade_run(cascade,
                       &zoom->filters,
                       sr_sample_at(&pushed, 0, done),
                       format,
                       stride,
                       length);
        sum_outputs(zoom, SR_BLOCK_SNAPSHOTS);
    }
}

/* Scaled eigenvectors, of which a covariance of few snapshots has as few. */
static void
write_snapshots(sr_zoom* zoom, const sr_covariance* total, double num_independent)
{
    sr_summary* summary = zoom->summary;
    const size_t size = zoom->num_channels;
    for (size_t i = 0; i < size * size; i++) {
        summary->vectors[i] =
            total->count > 0 ? sr_covariance_at(total, i % size, i / size) : 0;
    }
    double powers[SR_MAX_CHANNELS];
    const bool solved =
        sr_eigen_hermitian(&summary->eigen, summary->vectors, size, powers);
    const size_t length = zoom->frame.length =
        (size_t)sr_clamp(num_independent, 1, (double)size);
    sr_complex* snapshots = (sr_complex*)zoom->samples;
    for (size_t row = 0; row < length; row++) {
        const size_t place = size - 1 - row;
        const double scale = solved ? sqrt(fmax(powers[place], 0) * (double)length) : NAN;
        for (size_t e = 0; e < size; e++) {
            const bool live =
                total->count > 0 && creal(sr_covariance_at(total, e, e)) != 0;
            snapshots[row * size + e] =
                live ? scale * summary->vectors[e + place * size] : 0;
        }
    }
    memset(zoom->mask, 1, size);
}

const sr_frame* sr_summary_frame(sr_zoom* zoom, uint64_t start)
{
    sr_summary* summary = zoom->summary;
    const sr_zoom_plan* plan = &zoom->filters.plan;
    sum_outputs(zoom, 1);
    const uint64_t first =
        start > summary->origin
            ? divide_up((start - summary->origin) * SR_SUMMARY_PARTS, zoom->frame_len)
            : 0;
    sr_covariance* total = &summary->scratch;
    double input_power = 0;
    sr_covariance_clear(total);
    for (size_t index = 0; index <= SR_SUMMARY_PARTS; index++) {
        const sr_summary_part* part = &summary->parts[index];
        if (part->number != UINT64_MAX && part->number >= first) {
            sr_covariance_add(total, &part->covariance);
            input_power += part->input_power;
        }
    }
    const double inputs_per_snapshot =
        (double)plan->decimation * zoom->filters.redundancy;
    zoom->info =
        (sr_zoom_info){ .frame_len = zoom->frame_len,
                        .num_observed = (uint64_t)total->count * plan->decimation,
                        .decimation = inputs_per_snapshot,
                        .shift = plan->centre,
                        .input_power = input_power / fmax(total->count, 1) };
    zoom->frame = (sr_frame){ .channels = zoom->channels,
                              .format = SR_COMPLEX_DOUBLE,
                              .stride = zoom->num_channels,
                              .mask = zoom->mask,
                              .zoomed = &zoom->info };
    write_snapshots(zoom, total, (double)zoom->info.num_observed / inputs_per_snapshot);
    return &zoom->frame;
}

sr_status sr_summarise(sr_zoom* zoom, const sr_options* options, sr_frame* frame)
{
    zoom->options.sample_rate = options->sample_rate;
    zoom->options.center_freq = options->center_freq;
    zoom->frame_len = frame->length;
    const sr_status status = sr_summary_restart(zoom);
    if (status != SR_OK) {
        return status;
    }
    /* An element outside the mask may hold anything, so another stands in for it. */
    size_t stand_in = 0;
    while (frame->mask && !frame->mask[stand_in] && stand_in + 1 < zoom->num_channels) {
        stand_in++;
    }
    for (size_t first = 0; first < frame->length; first += CHUNK) {
        for (size_t e = 0; e < zoom->num_channels; e++) {
            sr_summary_push(
                zoom,
                e,
                first,
                sr_sample_at(frame, !frame->mask || frame->mask[e] ? e : stand_in, first),
                frame->format,
                sr_max(frame->stride, 1),
                sr_min(frame->length - first, CHUNK));
        }
    }
    const uint8_t* mask = frame->mask;
    *frame = *sr_summary_frame(zoom, 0);
    frame->mask = mask;
    return sr_check_summary(frame->zoomed, options);
}

sr_status sr_check_summary(const sr_zoom_info* info, const sr_options* options)
{
    sr_zoom_plan plan;
    const sr_status status = sr_channel_plan_for((size_t)info->frame_len, options, &plan);
    if (status != SR_OK) {
        return status;
    }
    if (info->shift != plan.centre) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "the frame was summed for another channel or other units: give the "
            "zoom and the estimator the same");
    }
    return info->num_observed > 0 ? SR_OK
                                  : sr_fail(SR_ERROR_TOO_FEW_SAMPLES,
                                            "lost or NaN samples leave no snapshot of "
                                            "the frame: mask the faulty "
                                            "elements, or widen the channel");
}

double sr_leaked_power(const sr_zoom_info* info)
{
    return info->input_power * pow(10, -SR_CHANNEL_REJECTION_DB / 10);
}
