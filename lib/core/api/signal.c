/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The signal that a result describes. */
#include "result_data.h"
#include "support/kernels.h"
#include <complex.h>
#include <string.h>

/* A tile of the signal is small enough for the stack, and for the fastest cache. */
enum { TILE_ROWS = 32, TILE_CHANNELS = 6, TILE_PITCH = TILE_ROWS + SR_LANES };

typedef struct {
    size_t rows;
    double times[2 * TILE_ROWS]; /* each twice, as the kernels take them */
    sr_complex* signal;          /* [rows][num_channels] */
} tile;

/* Adds the envelope's value at a time, times `carrier`, to one sample's channels.
 * next: the first point after the previous call's time; times must not fall. */
static void add_envelope(const sr_reported_envelope* envelope,
                         size_t channels,
                         double time,
                         sr_complex carrier,
                         size_t* next,
                         sr_complex* sample)
{
    const double* times = envelope->times;
    while (*next < envelope->num_points && times[*next] <= time) {
        ++*next;
    }
    const size_t before = *next > 0 ? *next - 1 : 0;
    const size_t after = sr_min(*next, envelope->num_points - 1);
    const double share =
        after > before ? (time - times[before]) / (times[after] - times[before]) : 0;
    for (size_t l = 0; l < channels; l++) {
        sample[l] += sr_times(carrier,
                              (1 - share) * envelope->values[before * channels + l] +
                                  share * envelope->values[after * channels + l]);
    }
}

static sr_waveform waveform_of(const sr_result* result, size_t tone)
{
    const double rate = result->sample_rate;
    const double drift = result->drift[tone] / rate / rate;
    const double centre = ((double)result->frame_len - 1) / 2;
    return (sr_waveform){ .freq = result->normalised[tone] - drift * centre,
                          .drift = drift,
                          .decay = result->decay[tone] / rate };
}

static void steer(const tile* part, sr_waveform waveform, sr_complex* column)
{
    const sr_sample_times when = { .time = part->times };
    sr_kernels()->steer(waveform, when, sr_padded(part->rows), column);
}

static void write_lines(const sr_result* result, const sr_waveform* waveforms, tile* part)
{
    const size_t tones = result->num_tones;
    const size_t channels = result->num_channels;
    sr_complex columns[SR_MAX_TONES * TILE_PITCH];
    const sr_matrix lines = { columns, part->rows, tones, TILE_PITCH };
    for (size_t k = 0; k < tones; k++) {
        steer(part, waveforms[k], sr_column(lines, k));
    }
    for (size_t first = 0; first < channels; first += TILE_CHANNELS) {
        sr_complex weights[TILE_CHANNELS * SR_MAX_TONES];
        sr_complex values[TILE_CHANNELS * TILE_PITCH];
        const sr_matrix sums = {
            values, part->rows, sr_min(TILE_CHANNELS, channels - first), TILE_PITCH
        };
        for (size_t l = 0; l < sums.cols; l++) {
            for (size_t k = 0; k < tones; k++) {
                weights[l * tones + k] = result->amplitudes[k * channels + first + l];
            }
        }
        sr_kernels()->combine(sums, SR_ZERO, lines, weights, tones);
        for (size_t l = 0; l < sums.cols; l++) {
            for (size_t j = 0; j < part->rows; j++) {
                part->signal[j * channels + first + l] = values[l * TILE_PITCH + j];
            }
        }
    }
}

/* next_points: [num_tones], for add_envelope. */
static void add_envelopes(const sr_result* result,
                          const sr_waveform* waveforms,
                          size_t* next_points,
                          tile* part)
{
    const size_t channels = result->num_channels;
    for (size_t k = 0; k < result->num_tones; k++) {
        if (result->envelopes[k].num_points == 0) {
            continue;
        }
        sr_complex carrier[TILE_ROWS];
        steer(part, (sr_waveform){ waveforms[k].freq, waveforms[k].drift, 0 }, carrier);
        for (size_t j = 0; j < part->rows; j++) {
            add_envelope(&result->envelopes[k],
                         channels,
                         part->times[2 * j],
                         carrier[j],
                         &next_points[k],
                         part->signal + j * channels);
        }
    }
}

/* signal: [elements][snapshots] */
static void write_sources(const sr_result* result, sr_complex* signal)
{
    const size_t snapshots = result->num_channels;
    memset(signal, 0, result->frame_len * snapshots * sizeof *signal);
    for (size_t e = 0; e < result->frame_len; e++) {
        for (size_t k = 0; k < result->num_tones; k++) {
            const sr_complex response = result->responses[k * result->frame_len + e];
            for (size_t t = 0; t < snapshots; t++) {
                signal[e * snapshots + t] +=
                    sr_times(response, result->amplitudes[k * snapshots + t]);
            }
        }
    }
}

void sr_result_signal(const sr_result* result, double* signal)
{
    const size_t count = result->frame_len * result->num_channels;
    sr_complex* out = (sr_complex*)signal;
    if (result->has_signal) {
        memcpy(out, result->signal, count * sizeof *out);
        return;
    }
    if (result->num_tones == 0) {
        memset(out, 0, count * sizeof *out);
        return;
    }
    if (result->responses) {
        write_sources(result, out);
        return;
    }
    sr_waveform waveforms[SR_MAX_TONES];
    size_t next_points[SR_MAX_TONES] = { 0 };
    for (size_t k = 0; k < result->num_tones; k++) {
        waveforms[k] = waveform_of(result, k);
    }
    tile part = { 0 };
    for (size_t first = 0; first < result->frame_len; first += TILE_ROWS) {
        part.rows = sr_min(TILE_ROWS, result->frame_len - first);
        part.signal = out + first * result->num_channels;
        for (size_t j = 0; j < part.rows; j++) {
            part.times[2 * j] = part.times[2 * j + 1] = (double)(first + j);
        }
        write_lines(result, waveforms, &part);
        add_envelopes(result, waveforms, next_points, &part);
    }
    for (size_t i = 0; result->real && i < count; i++) {
        out[i] = creal(out[i]);
    }
}
