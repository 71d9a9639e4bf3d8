/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "backlog.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <superres/filter.h>

static const char* const OUTPUTS[] = { "filled", "tones", "residual", NULL };

/* A frame, in rows. Its model fades in from fade_start to fade_end, where the previous
 * frame ends. No later frame changes the rows before `settled`. */
typedef struct {
    uint64_t start, end;
    uint64_t fade_start, fade_end;
    uint64_t settled;
    uint64_t position;
} frame_plan;

/* All zero before the first sample. */
typedef struct {
    bool unbroken; /* the next samples may continue the earlier ones */
    bool real;
    uint64_t position; /* of the next row */
    size_t mask_phase;

    uint64_t stretch_start; /* the first row after the latest break or long gap */
    uint64_t next_start;    /* of the next frame to plan */
    uint64_t planned_end;
    size_t num_plans, num_handed_out;

    size_t num_unobserved; /* the newest rows, whose stretch has no length yet */
    bool some_lost;        /* of those */

    uint64_t settled, pulled;
} progress;

struct sr_filter {
    size_t frame_len, hop, max_gap;
    sr_output output;
    uint8_t* mask;         /* [frame_len], 0 or 1 */
    sr_complex* old_model; /* [frame_len][num_channels], scratch */
    double* fade;          /* [frame_len - hop]: a frame's weight in the overlap */

    sr_backlog rows;
    frame_plan* plans; /* [plan_capacity]: those without a result, oldest first */
    size_t plan_capacity;
    progress now;

    const void* channels[SR_MAX_CHANNELS];
    sr_frame view;
};

const char* const* sr_filter_outputs(void) { return OUTPUTS; }

static sr_status
check_arguments(size_t frame_len, size_t num_channels, uint64_t hop, uint64_t max_gap)
{
    if (frame_len < SR_MIN_FRAME_LEN || frame_len > SR_MAX_FRAME_LEN) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "frame_len is %zu, but a filter takes %d to %d",
                       frame_len,
                       SR_MIN_FRAME_LEN,
                       SR_MAX_FRAME_LEN);
    }
    if (num_channels < 1 || num_channels > SR_MAX_CHANNELS) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "num_channels is %zu: use 1 to %d",
                       num_channels,
                       SR_MAX_CHANNELS);
    }
    if (hop > frame_len) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the option hop is %" PRIu64 ", which would leave samples between "
                       "the frames: use at most %zu, or 0 to choose it automatically",
                       hop,
                       frame_len);
    }
    if (max_gap >= frame_len) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "max_gap is %" PRIu64 ", but a frame of %zu must span the gap: "
                       "lower it, or raise frame_len",
                       max_gap,
                       frame_len);
    }
    return SR_OK;
}

sr_status sr_filter_create(sr_filter** filter,
                           size_t frame_len,
                           size_t num_channels,
                           const char* output,
                           uint64_t hop,
                           uint64_t max_gap)
{
    if (!filter || !output) {
        return sr_fail(SR_ERROR_ARGUMENT, "the filter's place or its output is NULL");
    }
    *filter = NULL;
    size_t kind = 0;
    while (OUTPUTS[kind] && strcmp(OUTPUTS[kind], output) != 0) {
        kind++;
    }
    if (!OUTPUTS[kind]) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "output is %.80s, but must be filled, tones or residual",
                       output);
    }
    const sr_status status = check_arguments(frame_len, num_channels, hop, max_gap);
    if (status != SR_OK) {
        return status;
    }
    sr_filter* made = calloc(1, sizeof *made);
    if (made) {
        made->hop = hop > 0 ? hop : frame_len - (frame_len + 7) / 8;
        made->mask = malloc(frame_len);
        made->old_model = calloc(frame_len, num_channels * sizeof(sr_complex));
        made->fade = calloc(frame_len, sizeof(double));
    }
    if (!made || !made->mask || !made->old_model || !made->fade) {
        sr_filter_destroy(made);
        return sr_fail(SR_ERROR_MEMORY, "no memory for a filter: lower frame_len");
    }
    made->frame_len = frame_len;
    made->max_gap = max_gap > 0 ? max_gap : frame_len / 2;
    made->output = (sr_output)kind;
    made->rows.num_channels = num_channels;
    sr_filter_set_mask(made, NULL);
    const size_t overlap = frame_len - made->hop;
    for (size_t j = 0; j < overlap; j++) { /* a raised cosine */
        made->fade[j] = sr_square(sin(SR_PI / 2 * ((double)j + 0.5) / (double)overlap));
    }
    *filter = made;
    return SR_OK;
}

void sr_filter_destroy(sr_filter* filter)
{
    if (filter) {
        sr_backlog_free(&filter->rows);
        free(filter->plans);
        free(filter->mask);
        free(filter->old_model);
        free(filter->fade);
        free(filter);
    }
}

void sr_filter_reset(sr_filter* filter)
{
    filter->now = (progress){ 0 };
    filter->rows.first = filter->rows.end = 0;
}

void sr_filter_set_mask(sr_filter* filter, const uint8_t* mask)
{
    for (size_t j = 0; j < filter->frame_len; j++) {
        filter->mask[j] = !mask || mask[j];
    }
}

/* The frame that ends at this row: frame_len long, unless the stretch is shorter. */
static sr_status plan_frame(sr_filter* filter, uint64_t end, uint64_t settled)
{
    progress* now = &filter->now;
    if (now->num_plans == filter->plan_capacity) {
        const size_t capacity = 2 * filter->plan_capacity + 4;
        frame_plan* plans = realloc(filter->plans, capacity * sizeof *plans);
        if (!plans) {
            return sr_fail(SR_ERROR_MEMORY, "no memory for the filter's frames");
        }
        filter->plans = plans;
        filter->plan_capacity = capacity;
    }
    const bool is_short = end - now->stretch_start < filter->frame_len;
    const uint64_t start = is_short ? now->stretch_start : end - filter->frame_len;
    filter->plans[now->num_plans++] =
        (frame_plan){ .start = start,
                      .end = end,
                      .fade_start = now->next_start,
                      .fade_end = now->planned_end,
                      .settled = settled,
                      .position = now->position - (filter->rows.end - start) };
    now->planned_end = end;
    now->next_start = settled;
    return SR_OK;
}

/* Gives the unobserved rows before `end` their length, if they are worth a mention. */
static void close_filled_stretch(sr_filter* filter, uint64_t end)
{
    progress* now = &filter->now;
    if (now->some_lost || now->num_unobserved >= SR_MIN_MASKED_STRETCH) {
        filter->rows.num_filled[end - now->num_unobserved - filter->rows.first] =
            (uint32_t)now->num_unobserved;
    }
    now->num_unobserved = 0;
    now->some_lost = false;
}

/* Without branches on the mask, which may be random. */
static void find_filled_stretches(sr_filter* filter, uint64_t from)
{
    const sr_backlog* rows = &filter->rows;
    const unsigned fills_masked = filter->output == SR_FILLED;
    size_t run = filter->now.num_unobserved;
    unsigned some_lost = filter->now.some_lost;
    for (size_t at = from - rows->first; at < rows->end - rows->first; at++) {
        const size_t filled = rows->lost[at] | (fills_masked & (rows->observed[at] ^ 1U));
        if ((some_lost || run >= SR_MIN_MASKED_STRETCH) &&
            (!filled || run >= filter->frame_len)) {
            filter->now.num_unobserved = run;
            filter->now.some_lost = some_lost;
            close_filled_stretch(filter, rows->first + at);
            run = some_lost = 0;
        }
        run = (run + 1) * filled;
        some_lost |= rows->lost[at];
    }
    filter->now.num_unobserved = run;
    filter->now.some_lost = some_lost;
}

/* A stretch's last frame reaches back by up to frame_len from wherever it ends. */
static uint64_t first_needed(const sr_filter* filter)
{
    const progress* now = &filter->now;
    uint64_t first = filter->rows.end -
                     sr_min(filter->rows.end - filter->rows.first, filter->frame_len);
    if (now->num_plans > 0 && filter->plans[0].start < first) {
        first = filter->plans[0].start;
    }
    return now->pulled < first ? now->pulled : first;
}

/* samples: NULL for lost ones. */
static sr_status append(sr_filter* filter, const sr_frame* samples, size_t count)
{
    progress* now = &filter->now;
    sr_backlog* rows = &filter->rows;
    const uint64_t from = rows->end;
    sr_status status = sr_backlog_append(rows, first_needed(filter), samples, count);
    if (status != SR_OK) {
        return status;
    }
    uint8_t* observed = rows->observed + (from - rows->first);
    for (size_t done = 0; done < count;) {
        const size_t run = sr_min(count - done, filter->frame_len - now->mask_phase);
        memcpy(observed + done, filter->mask + now->mask_phase, run);
        now->mask_phase = (now->mask_phase + run) % filter->frame_len;
        done += run;
    }
    const uint8_t* own_mask = samples ? samples->mask : NULL;
    for (size_t j = 0; own_mask && j < count; j++) {
        observed[j] &= own_mask[j] != 0;
    }
    if (!samples) {
        memset(observed, 0, count);
    }
    now->position += count;
    find_filled_stretches(filter, from);
    while (status == SR_OK && now->next_start + filter->frame_len <= rows->end) {
        status = plan_frame(
            filter, now->next_start + filter->frame_len, now->next_start + filter->hop);
    }
    return status;
}

static sr_status end_stretch(sr_filter* filter)
{
    progress* now = &filter->now;
    const uint64_t end = filter->rows.end;
    close_filled_stretch(filter, end);
    if (end > now->planned_end) {
        const sr_status status = plan_frame(filter, end, end);
        if (status != SR_OK) {
            return status;
        }
    } else if (now->num_plans > 0) {
        filter->plans[now->num_plans - 1].settled = end;
    } else {
        now->settled = end;
    }
    now->stretch_start = now->next_start = end;
    return SR_OK;
}

sr_status sr_filter_break(sr_filter* filter)
{
    filter->now.unbroken = false;
    return end_stretch(filter);
}

sr_status sr_filter_push(sr_filter* filter, uint64_t position, const sr_frame* samples)
{
    if (!filter || !samples || !samples->channels || samples->format > SR_REAL_DOUBLE) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the filter or the samples are NULL, or their format is unknown");
    }
    progress* now = &filter->now;
    if (now->unbroken && position < now->position) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "position %" PRIu64 " is before %" PRIu64
                       ", where the samples so far end: call sr_filter_break first",
                       position,
                       now->position);
    }
    if (samples->length == 0) {
        return SR_OK;
    }
    sr_status status = SR_OK;
    const uint64_t num_lost = position - now->position;
    if (!now->unbroken) {
        now->mask_phase = 0;
    } else if (num_lost > filter->max_gap) {
        status = end_stretch(filter);
        now->mask_phase = (now->mask_phase + num_lost) % filter->frame_len;
    } else if (num_lost > 0) {
        status = append(filter, NULL, num_lost);
    }
    if (status != SR_OK) {
        return status;
    }
    now->unbroken = true;
    now->real = samples->format == SR_REAL_FLOAT || samples->format == SR_REAL_DOUBLE;
    now->position = position;
    return append(filter, samples, samples->length);
}

uint64_t sr_filter_length(const sr_filter* filter) { return filter->rows.end; }

const sr_frame* sr_filter_next_frame(sr_filter* filter, uint64_t* position)
{
    progress* now = &filter->now;
    if (now->num_handed_out == now->num_plans) {
        return NULL;
    }
    const frame_plan* plan = &filter->plans[now->num_handed_out++];
    const sr_backlog* rows = &filter->rows;
    const size_t at = plan->start - rows->first;
    for (size_t l = 0; l < rows->num_channels; l++) {
        filter->channels[l] = rows->samples + at * rows->num_channels + l;
    }
    filter->view = (sr_frame){ .channels = filter->channels,
                               .format = now->real ? SR_REAL_DOUBLE : SR_COMPLEX_DOUBLE,
                               .length = plan->end - plan->start,
                               .stride = rows->num_channels * (now->real ? 2 : 1),
                               .mask = rows->observed + at };
    *position = plan->position;
    return &filter->view;
}

static bool needs_model(const sr_filter* filter, const frame_plan* plan)
{
    const sr_backlog* rows = &filter->rows;
    const size_t at = plan->fade_start - rows->first;
    const size_t count = plan->end - plan->fade_start;
    return filter->output != SR_FILLED || memchr(rows->observed + at, 0, count) ||
           memchr(rows->lost + at, 1, count);
}

/* The new model is written in place. The rows before fade_start that a stretch's last
 * frame covers are settled, and are put back. */
static void fade_in(sr_filter* filter, const frame_plan* plan, const sr_result* result)
{
    const size_t width = filter->rows.num_channels;
    const size_t length = plan->end - plan->start;
    const size_t num_settled = (plan->fade_start - plan->start) * width;
    sr_complex* model = filter->rows.model + (plan->start - filter->rows.first) * width;
    const sr_complex* old = filter->old_model;
    memcpy(
        filter->old_model, model, (plan->fade_end - plan->start) * width * sizeof *old);
    if (result && sr_result_frame_len(result) == length &&
        sr_result_num_channels(result) == width) {
        sr_result_signal(result, (double*)model);
    } else {
        memset(model, 0, length * width * sizeof *model);
    }
    memcpy(model, old, num_settled * sizeof *old);
    model += num_settled;
    old += num_settled;
    for (size_t j = 0; j < plan->fade_end - plan->fade_start; j++) {
        for (size_t l = 0; l < width; l++, model++, old++) {
            *model = *old + filter->fade[j] * (*model - *old);
        }
    }
}

bool sr_filter_add_result(sr_filter* filter, const sr_result* result)
{
    progress* now = &filter->now;
    if (now->num_handed_out == 0) {
        return false;
    }
    if (needs_model(filter, filter->plans)) {
        fade_in(filter, filter->plans, result);
    }
    now->settled = filter->plans->settled;
    now->num_handed_out--;
    memmove(filter->plans, filter->plans + 1, --now->num_plans * sizeof *filter->plans);
    return true;
}

size_t sr_filter_num_ready(const sr_filter* filter)
{
    const progress* now = &filter->now;
    const uint64_t measured = filter->rows.end - now->num_unobserved;
    return (now->settled < measured ? now->settled : measured) - now->pulled;
}

size_t sr_filter_pull(sr_filter* filter,
                      void* const* channels,
                      sr_sample_format format,
                      size_t stride,
                      size_t count,
                      size_t* num_filled)
{
    const sr_backlog* rows = &filter->rows;
    const size_t at = filter->now.pulled - rows->first;
    const size_t most = sr_min(count, sr_filter_num_ready(filter));
    *num_filled = most > 0 ? rows->num_filled[at] : 0;
    if (most == 0) {
        return 0;
    }
    count = 1;
    while (count < most && rows->num_filled[at + count] == 0) {
        count++;
    }
    sr_backlog_export(
        rows, at, count, filter->output, channels, format, sr_max(stride, 1));
    filter->now.pulled += count;
    return count;
}
