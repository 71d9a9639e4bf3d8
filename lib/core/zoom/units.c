/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "units.h"
#include "frame/sampling.h"
#include <complex.h>
#include <string.h>

/* A line this little above what the filters let through of the input may be an alias. */
static const double ALIAS_MARGIN_DB = 6;

sr_options sr_zoomed_options(const sr_options* options,
                             const sr_zoom_plan* plan,
                             const sr_zoom_info* info)
{
    const double rate = options->sample_rate;
    sr_options zoomed = *options;
    zoomed.sample_rate = rate / info->decimation;
    zoomed.center_freq = options->center_freq + info->shift * rate;
    zoomed.min_freq = fmax(options->min_freq, options->center_freq - 0.5 * rate);
    zoomed.max_freq = fmin(options->max_freq, options->center_freq + 0.5 * rate);
    zoomed.remove_dc = options->remove_dc && plan->keeps_dc;
    return zoomed;
}

void sr_take_noise_from_band(sr_result* result,
                             const sr_floor* floor,
                             double low,
                             double high)
{
    /* So many measure a level to half a dB. */
    enum { LEAST_BINS = 64 };
    if (!floor || floor->flat) {
        return;
    }
    const sr_zone band = { (low + high) / 2,
                           fmin(fmax(high - low, LEAST_BINS * result->bin), 1) / 2 };
    const double share =
        sr_mean_level(floor, sr_stretch_of(floor, band)).level / floor->whole.level;
    result->noise_power *= share > 0 && isfinite(share) ? share : 1;
}

static void drop_line(sr_result* result, size_t line)
{
    const size_t num_later = --result->num_tones - line;
#define CLOSE_UP(array, width)                                                           \
    memmove(result->array + line * (width),                                              \
            result->array + (line + 1) * (width),                                        \
            num_later * (width) * sizeof *result->array)
    CLOSE_UP(normalised, 1);
    CLOSE_UP(frequencies, 1);
    CLOSE_UP(freq_std, 1);
    CLOSE_UP(snr_db, 1);
    CLOSE_UP(power, 1);
    CLOSE_UP(amplitudes, result->num_channels);
    CLOSE_UP(drift, 1);
    CLOSE_UP(decay, 1);
    CLOSE_UP(steady, 1);
    CLOSE_UP(detected, 1);
    CLOSE_UP(envelopes, 1);
    CLOSE_UP(angles, 1);
    CLOSE_UP(angle_std, 1);
    CLOSE_UP(angle_fit, 1);
#undef CLOSE_UP
}

static void drop_aliases(sr_result* result, double input_power)
{
    const double least =
        input_power * pow(10, (ALIAS_MARGIN_DB - SR_ZOOM_REJECTION_DB) / 10.0);
    for (size_t line = result->num_tones; isfinite(least) && line-- > 0;) {
        if (result->power[line] < least) {
            drop_line(result, line);
        }
    }
}

/* The result's sizes and rate are still the decimated frame's. */
static void unzoom_line(sr_result* result, size_t line, const sr_zoom_info* info)
{
    const double rate = result->sample_rate;
    const double drift = result->drift[line] / rate / rate;
    const double last = (double)result->frame_len - 1;
    /* The input's first sample and its middle, in decimated samples. */
    const double first = -info->start / info->decimation;
    const double middle = first + (double)(info->frame_len - 1) / 2 / info->decimation;

    const sr_complex turn = sr_phasor(
        (result->normalised[line] + drift / 2 * (first - last)) * first - info->phase);
    const double growth = exp(-result->decay[line] / rate * first);
    for (size_t l = 0; l < result->num_channels; l++) {
        result->amplitudes[line * result->num_channels + l] *= turn * growth;
    }
    const sr_reported_envelope* envelope = &result->envelopes[line];
    for (size_t point = 0; point < envelope->num_points; point++) {
        envelope->times[point] = info->start + envelope->times[point] * info->decimation;
        for (size_t l = 0; l < result->num_channels; l++) {
            envelope->values[point * result->num_channels + l] *= turn;
        }
    }
    const double moved = drift * (middle - last / 2);
    result->frequencies[line] += moved * rate;
    result->normalised[line] =
        info->shift + (result->normalised[line] + moved) / info->decimation;
    result->snr_db[line] -= 10 * log10(info->decimation);
}

void sr_unzoom_result(sr_result* result, const sr_frame* frame, const sr_options* options)
{
    const sr_zoom_info* info = frame->zoomed;
    if (options->num_tones == 0) {
        drop_aliases(result, info->input_power);
    }
    for (size_t line = 0; line < result->num_tones; line++) {
        unzoom_line(result, line, info);
    }
    result->frame_len = (size_t)info->frame_len;
    /* Less by the share that the estimator has left out itself. */
    const size_t num_offered = sr_sampling_of(frame->mask, frame->length).num_kept;
    result->num_observed =
        (size_t)llround((double)info->num_observed *
                        ((double)result->num_observed / (double)num_offered));
    result->num_outliers *= (size_t)info->decimation;
    result->noise_power *= info->decimation;
    result->bin /= info->decimation;
    result->sample_rate = options->sample_rate;
    result->center_freq = options->center_freq;
    result->has_signal = false;
}
