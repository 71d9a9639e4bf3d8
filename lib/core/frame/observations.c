/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "observations.h"
#include "support/kernels.h"
#include <complex.h>
#include <string.h>

/* Outside this range of energy, the fit's products could leave the range of a double. */
static const double MIN_ENERGY = 1e-100;
static const double MAX_ENERGY = 1e100;

/* In longer frames few lines are close calls, and the shift would cost as much as the
 * FFT. */
enum { MOST_SHIFTED = 256 };

void sr_observations_take(sr_observations* observed,
                          sr_arena* arena,
                          size_t max_length,
                          size_t num_channels,
                          sr_workers* workers)
{
    *observed = (sr_observations){ .max_length = max_length,
                                   .num_channels = num_channels,
                                   .workers = workers };
    SR_TAKE(arena, observed->values.data, sr_pitch(max_length) * num_channels);
    SR_TAKE(arena, observed->channel, num_channels);
    SR_TAKE(arena, observed->index, max_length + 1);
    SR_TAKE(arena, observed->time, 2 * sr_padded(max_length));
    SR_TAKE(arena, observed->mask, max_length);
    SR_TAKE(arena, observed->next_mask, max_length);
    SR_TAKE(arena, observed->channel_energy, num_channels);
    SR_TAKE(arena, observed->to_origin, MOST_SHIFTED);
}

bool sr_frame_is_real(const sr_frame* frame)
{
    return frame->format == SR_REAL_FLOAT || frame->format == SR_REAL_DOUBLE;
}

const void* sr_sample_at(const sr_frame* frame, size_t channel, uint64_t index)
{
    static const size_t bytes[] = { [SR_COMPLEX_FLOAT] = sizeof(float complex),
                                    [SR_COMPLEX_DOUBLE] = sizeof(double complex),
                                    [SR_REAL_FLOAT] = sizeof(float),
                                    [SR_REAL_DOUBLE] = sizeof(double) };
    return (const char*)frame->channels[channel] +
           index * sr_max(frame->stride, 1) * bytes[frame->format];
}

sr_status sr_check_frame(const sr_frame* frame, size_t num_channels)
{
    if (!frame || !frame->channels) {
        return sr_fail(SR_ERROR_ARGUMENT, "the frame or its list of channels is NULL");
    }
    for (size_t channel = 0; channel < num_channels; channel++) {
        if (!frame->channels[channel]) {
            return sr_fail(
                SR_ERROR_ARGUMENT, "channel %zu of the frame is NULL", channel);
        }
    }
    if ((unsigned)frame->format > SR_REAL_DOUBLE) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the frame's format is %d, which is no sr_sample_format",
                       (int)frame->format);
    }
    return SR_OK;
}

sr_status sr_check_length(const sr_observations* observed, size_t length)
{
    if (length > observed->max_length) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the frame has %zu samples, but the estimator was made for %zu: "
                       "raise its frame_len",
                       length,
                       observed->max_length);
    }
    return length ? sr_check_frame_len(length) : SR_OK;
}

#define READ_AS(type)                                                                    \
    for (size_t i = 0; i < count; i++) {                                                 \
        out[i] = ((const type*)samples)[index[i] * stride];                              \
    }

static void read_channel(const sr_frame* frame,
                         size_t channel,
                         const uint32_t* index,
                         size_t count,
                         sr_complex* out)
{
    const void* samples = frame->channels[channel];
    const size_t stride = frame->stride ? frame->stride : 1;
    if (frame->format == SR_COMPLEX_FLOAT) {
        READ_AS(float complex)
    } else if (frame->format == SR_COMPLEX_DOUBLE) {
        READ_AS(double complex)
    } else if (frame->format == SR_REAL_FLOAT) {
        READ_AS(float)
    } else {
        READ_AS(double)
    }
}

/* How much more often two rows share a sixteenth of the span than in a full frame. */
static double clumping_of(const uint32_t* index, size_t rows)
{
    enum { PARTS = 16 };
    const size_t span = index[rows - 1] - index[0] + 1;
    double pairs = 0;
    for (size_t part = 1, row = 0; part <= PARTS; part++) {
        const size_t first = row;
        while (row < rows && (size_t)(index[row] - index[0]) * PARTS < part * span) {
            row++;
        }
        pairs += pow((double)(row - first), 2);
    }
    return PARTS * pairs / pow((double)rows, 2);
}

static void find_runs(sr_observations* observed)
{
    /* Empirical: shorter runs spread a line over the whole spectrum. */
    enum { SHORTEST_MEAN_RUN = 32 };
    const size_t rows = observed->sampling.num_kept;
    size_t count = 0;
    for (size_t row = 1; row <= rows && count <= SR_MAX_RUNS; row++) {
        if (row == rows || observed->index[row] != observed->index[row - 1] + 1) {
            observed->run_end[sr_min(count++, SR_MAX_RUNS - 1)] = row;
        }
    }
    observed->num_runs =
        count <= SR_MAX_RUNS && rows >= count * SHORTEST_MEAN_RUN ? count : 0;
}

void sr_sum_time_moments(sr_observations* observed)
{
    double sums[3] = { 0, 0, 0 };
    for (size_t row = 0; row < observed->values.rows; row++) {
        const double weight = observed->scale ? sr_square(observed->scale[2 * row]) : 1;
        const double time = observed->time[2 * row];
        sums[0] += weight;
        sums[1] += weight * time;
        sums[2] += weight * time * time;
    }
    memcpy(observed->time_moments, sums, sizeof sums);
}

void sr_spread_rows(const sr_observations* observed,
                    const sr_complex* column,
                    double factor,
                    size_t size,
                    float complex* out)
{
    const size_t rows = observed->values.rows;
    if (observed->index[rows - 1] == rows - 1 && observed->origin == 0) {
        sr_kernels()->narrow(column, rows, factor, out);
        memset(out + rows, 0, (size - rows) * sizeof *out);
        return;
    }
    memset(out, 0, size * sizeof *out);
    for (size_t row = 0; row < rows; row++) {
        const sr_complex value = factor * column[row];
        out[observed->index[row]] = (float complex)(
            observed->origin != 0 ? sr_times(value, observed->to_origin[row]) : value);
    }
}

static void set_times(sr_observations* observed)
{
    const size_t rows = observed->sampling.num_kept;
    double sum = 0;
    for (size_t row = 0; row < rows; row++) {
        sum += observed->index[row];
    }
    const double mean = sum / (double)rows;
    observed->centre = round(mean);
    observed->bin = 1.0 / (observed->index[rows - 1] - observed->index[0] + 1);
    observed->clumping = clumping_of(observed->index, rows);
    find_runs(observed);
    for (size_t row = 0; row < sr_padded(rows); row++) {
        const double time = row < rows ? observed->index[row] - observed->centre : 0;
        observed->time[2 * row] = observed->time[2 * row + 1] = time;
    }
    observed->frame_centre =
        (double)(observed->sampling.length - 1) / 2 - observed->centre;
    observed->values.rows = rows;
    observed->effective_rows = (double)rows;
    sr_sum_time_moments(observed);
}

static void choose_rows(sr_observations* observed, const uint8_t* mask, size_t length)
{
    if (length == observed->sampling.length &&
        memcmp(mask, observed->mask, length) == 0) {
        return;
    }
    memcpy(observed->mask, mask, length);
    observed->serial = ++observed->mask_serial;
    observed->sampling = sr_sampling_of(mask, length);
    for (size_t j = 0, row = 0; j < length; j++) {
        observed->index[row] = (uint32_t)j;
        row += mask[j] != 0;
    }
    if (observed->sampling.num_kept > 0) {
        set_times(observed);
    }
}

typedef struct {
    sr_observations* observed;
    const sr_frame* frame;
} read_job;

static void read_channels(void* context, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const read_job* job = context;
    sr_observations* observed = job->observed;
    for (size_t channel = begin; channel < end; channel++) {
        const sr_matrix column = sr_columns(observed->values, channel, 1);
        read_channel(job->frame, channel, observed->index, column.rows, column.data);
        sr_clear_from(column, column.rows);
        observed->channel_energy[channel] = sr_energy(column);
    }
}

static void read_rows(sr_observations* observed, const sr_frame* frame)
{
    observed->values = sr_matrix_on(
        observed->values.data, observed->sampling.num_kept, observed->num_channels);
    read_job job = { observed, frame };
    sr_workers_run(observed->workers,
                   observed->num_channels,
                   4 * observed->values.rows,
                   read_channels,
                   &job);
    observed->energy = 0;
    for (size_t channel = 0; channel < observed->num_channels; channel++) {
        observed->energy += observed->channel_energy[channel];
    }
}

static bool is_finite(sr_complex z) { return isfinite(creal(z)) && isfinite(cimag(z)); }

/* Takes the rows with a NaN or an infinity out of the mask. A channel with nothing else
 * would take them all, so it is passed over while another channel has samples. */
static void mask_non_finite(sr_observations* observed)
{
    const sr_matrix values = observed->values;
    const size_t length = observed->sampling.length;
    memcpy(observed->next_mask, observed->mask, length);
    bool any_finite = false;
    for (size_t channel = 0; channel < values.cols; channel++) {
        const sr_complex* column = sr_column(values, channel);
        size_t num_finite = 0;
        for (size_t row = 0; row < values.rows; row++) {
            num_finite += is_finite(column[row]);
        }
        any_finite |= num_finite > 0;
        for (size_t row = 0; num_finite > 0 && row < values.rows; row++) {
            if (!is_finite(column[row])) {
                observed->next_mask[observed->index[row]] = 0;
            }
        }
    }
    if (!any_finite) {
        memset(observed->next_mask, 0, length);
    }
    choose_rows(observed, observed->next_mask, length);
}

/* Scales the largest value to about 1, and silences the channels that are not finite. */
static void rescale(sr_observations* observed)
{
    double* parts = (double*)observed->values.data;
    const size_t num_parts = 2 * observed->values.pitch * observed->values.cols;
    for (size_t i = 0; i < num_parts / 2; i++) {
        observed->values.data[i] =
            is_finite(observed->values.data[i]) ? observed->values.data[i] : 0;
    }
    double peak = 0;
    for (size_t i = 0; i < num_parts; i++) {
        peak = fmax(peak, fabs(parts[i]));
    }
    observed->unit = peak > 0 ? peak : 1;
    for (size_t i = 0; i < num_parts; i++) {
        parts[i] /= observed->unit;
    }
    for (size_t channel = 0; channel < observed->num_channels; channel++) {
        observed->channel_energy[channel] =
            sr_energy(sr_columns(observed->values, channel, 1));
    }
    observed->energy = sr_energy(observed->values);
}

/* A silent channel says nothing of the tones or the noise, and is a saddle point of the
 * factorisations. */
static void drop_silent_channels(sr_observations* observed)
{
    sr_matrix* values = &observed->values;
    values->cols = 0;
    for (size_t channel = 0; channel < observed->num_channels; channel++) {
        if (observed->channel_energy[channel] == 0) {
            continue;
        }
        if (values->cols != channel) {
            memcpy(sr_column(*values, values->cols),
                   sr_column(*values, channel),
                   values->pitch * sizeof(sr_complex));
        }
        observed->channel[values->cols++] = channel;
    }
}

/* At the spectrum's centre of mass on the circle. */
static void place_origin(sr_observations* observed)
{
    const sr_matrix values = observed->values;
    observed->origin = 0;
    if (observed->real || observed->sampling.length > MOST_SHIFTED) {
        return;
    }
    sr_complex sum = 0;
    for (size_t l = 0; l < values.cols; l++) {
        const sr_complex* column = sr_column(values, l);
        for (size_t row = 1; row < values.rows; row++) {
            const bool adjacent = observed->index[row] == observed->index[row - 1] + 1;
            sum += adjacent ? sr_conj_times(column[row - 1], column[row]) : 0;
        }
    }
    observed->origin = carg(sum) / (2 * SR_PI);
    const sr_complex step = sr_phasor(-observed->origin);
    sr_complex turn = 1;
    for (size_t place = 0, row = 0; row < values.rows; place++) {
        observed->to_origin[row] = (float complex)turn;
        row += observed->index[row] == place;
        turn = sr_times(turn, step);
    }
}

size_t sr_observations_read(sr_observations* observed, const sr_frame* frame)
{
    const size_t length = frame->length ? frame->length : observed->max_length;
    choose_rows(observed,
                frame->mask ? frame->mask : memset(observed->next_mask, 1, length),
                length);
    read_rows(observed, frame);
    observed->real = sr_frame_is_real(frame);
    observed->unit = 1;

    const size_t num_masked_in = observed->sampling.num_kept;
    if (!(observed->energy > MIN_ENERGY && observed->energy < MAX_ENERGY)) {
        mask_non_finite(observed);
        read_rows(observed, frame);
        rescale(observed);
    }
    drop_silent_channels(observed);
    place_origin(observed);
    observed->frame_energy = observed->energy;
    return num_masked_in - observed->sampling.num_kept;
}

sr_status sr_observations_load(sr_observations* observed,
                               const sr_frame* frame,
                               const sr_options* options)
{
    sr_status status = sr_check_frame(frame, observed->num_channels);
    status = status == SR_OK ? sr_check_length(observed, frame->length) : status;
    if (status != SR_OK) {
        return status;
    }
    const bool real = sr_frame_is_real(frame);
    if (real != options->real_input) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the samples are %s: set real_input to %s",
                       real ? "real" : "complex",
                       real ? "true" : "false");
    }
    const size_t num_non_finite = sr_observations_read(observed, frame);
    const size_t live = observed->values.cols;
    status = sr_check_sampling(
        observed->sampling, live ? live : observed->num_channels, options);
    if (status != SR_OK && num_non_finite > 0) {
        return sr_fail(status,
                       "%s (%zu samples were NaN or infinite, and count as masked)",
                       sr_last_error(),
                       num_non_finite);
    }
    return status;
}
