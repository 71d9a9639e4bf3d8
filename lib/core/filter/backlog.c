/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "backlog.h"
#include "support/arena.h"
#include <complex.h>
#include <stdlib.h>
#include <string.h>

void sr_backlog_free(sr_backlog* rows)
{
    free(rows->samples);
    free(rows->model);
    free(rows->observed);
    free(rows->lost);
    free(rows->num_filled);
}

static void move_rows(sr_backlog* to, const sr_backlog* from, uint64_t first)
{
    const size_t skip = first - from->first;
    const size_t count = from->end - first;
    const size_t width = from->num_channels;
    if (count > 0) {
        const size_t bytes = count * width * sizeof(sr_complex);
        memmove(to->samples, from->samples + skip * width, bytes);
        memmove(to->model, from->model + skip * width, bytes);
        memmove(to->observed, from->observed + skip, count);
        memmove(to->lost, from->lost + skip, count);
        memmove(to->num_filled, from->num_filled + skip, count * sizeof(uint32_t));
    }
    to->first = first;
}

/* At most half is in use afterwards, so that rows are seldom moved. */
static sr_status make_room(sr_backlog* rows, uint64_t first_needed, size_t count)
{
    if (rows->end - rows->first + count <= rows->capacity) {
        return SR_OK;
    }
    const size_t needed = rows->end - first_needed + count;
    if (2 * needed <= rows->capacity) {
        move_rows(rows, rows, first_needed);
        return SR_OK;
    }
    sr_backlog larger = { .num_channels = rows->num_channels,
                          .capacity = 2 * needed + needed / 4,
                          .end = rows->end };
    const size_t row_size = rows->num_channels * sizeof(sr_complex);
    if (2.0 * (double)larger.capacity * (double)row_size < sr_memory_size()) {
        larger.samples = calloc(larger.capacity, row_size);
        larger.model = calloc(larger.capacity, row_size);
        larger.observed = malloc(larger.capacity);
        larger.lost = malloc(larger.capacity);
        larger.num_filled = calloc(larger.capacity, sizeof(uint32_t));
    }
    if (!larger.samples || !larger.model || !larger.observed || !larger.lost ||
        !larger.num_filled) {
        sr_backlog_free(&larger);
        return sr_fail(SR_ERROR_MEMORY,
                       "no memory to filter %zu samples of %zu channels: lower frame_len",
                       needed,
                       rows->num_channels);
    }
    move_rows(&larger, rows, first_needed);
    sr_backlog smaller = *rows;
    *rows = larger;
    sr_backlog_free(&smaller);
    return SR_OK;
}

/* Runs STEP(type) with the C type of the format's samples. */
#define BY_FORMAT(format, STEP)                                                          \
    switch (format) {                                                                    \
    case SR_COMPLEX_FLOAT:                                                               \
        STEP(float complex) break;                                                       \
    case SR_COMPLEX_DOUBLE:                                                              \
        STEP(sr_complex) break;                                                          \
    case SR_REAL_FLOAT:                                                                  \
        STEP(float) break;                                                               \
    case SR_REAL_DOUBLE:                                                                 \
        STEP(double) break;                                                              \
    }

static void import(sr_complex* restrict values,
                   uint8_t* restrict lost,
                   const sr_frame* frame,
                   size_t count,
                   size_t width)
{
    const size_t stride = sr_max(frame->stride, 1);
    const void* const* channels = frame->channels;
#define IMPORT(type)                                                                     \
    for (size_t j = 0; j < count; j++) {                                                 \
        sr_complex zero_if_finite = 0;                                                   \
        for (size_t l = 0; l < width; l++) {                                             \
            const sr_complex value = ((const type*)channels[l])[j * stride];             \
            values[j * width + l] = value;                                               \
            zero_if_finite += 0.0 * value;                                               \
        }                                                                                \
        lost[j] = isnan(creal(zero_if_finite) + cimag(zero_if_finite)) != 0;             \
    }
    BY_FORMAT(frame->format, IMPORT)
}

sr_status sr_backlog_append(sr_backlog* rows,
                            uint64_t first_needed,
                            const sr_frame* samples,
                            size_t count)
{
    const sr_status status = make_room(rows, first_needed, count);
    if (status != SR_OK) {
        return status;
    }
    const size_t at = rows->end - rows->first;
    sr_complex* values = rows->samples + at * rows->num_channels;
    if (samples) {
        import(values, rows->lost + at, samples, count, rows->num_channels);
    } else {
        for (size_t i = 0; i < count * rows->num_channels; i++) {
            values[i] = NAN;
        }
        memset(rows->lost + at, 1, count);
    }
    memset(rows->num_filled + at, 0, count * sizeof(uint32_t));
    rows->end += count;
    return SR_OK;
}

static inline sr_complex output_of(sr_output output,
                                   const sr_complex* sample,
                                   const sr_complex* model,
                                   bool observed,
                                   bool lost)
{
    if (lost && !(isfinite(creal(*sample)) && isfinite(cimag(*sample)))) {
        return output == SR_RESIDUAL ? 0 : *model;
    }
    if (output == SR_RESIDUAL) {
        return *sample - *model;
    }
    const sr_complex* choices[] = { model, sample }; /* a random mask defeats a branch */
    return *choices[observed & (output == SR_FILLED)];
}

void sr_backlog_export(const sr_backlog* rows,
                       size_t at,
                       size_t count,
                       sr_output output,
                       void* const* channels,
                       sr_sample_format format,
                       size_t stride)
{
    const size_t width = rows->num_channels;
    const sr_complex* samples = rows->samples + at * width;
    const sr_complex* model = rows->model + at * width;
#define EXPORT(type)                                                                     \
    for (size_t j = 0; j < count; j++) {                                                 \
        typedef type sample;                                                             \
        const bool observed = rows->observed[at + j];                                    \
        const bool lost = rows->lost[at + j];                                            \
        for (size_t l = 0; l < width; l++) {                                             \
            ((sample*)channels[l])[j * stride] =                                         \
                (sample)output_of(output, samples++, model++, observed, lost);           \
        }                                                                                \
    }
    BY_FORMAT(format, EXPORT)
}
