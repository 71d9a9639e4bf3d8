/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sampling.h"
#include "support/numbers.h"
#include <superres/frame.h>

sr_status sr_check_frame_len(size_t frame_len)
{
    if (frame_len < SR_MIN_FRAME_LEN || frame_len > SR_MAX_FRAME_LEN) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "frame_len is %zu, but must be from %d to %d samples",
                       frame_len,
                       SR_MIN_FRAME_LEN,
                       SR_MAX_FRAME_LEN);
    }
    return SR_OK;
}

sr_status sr_check_num_channels(size_t num_channels)
{
    if (num_channels < 1 || num_channels > SR_MAX_CHANNELS) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "num_channels is %zu, but must be from 1 to %d",
                       num_channels,
                       SR_MAX_CHANNELS);
    }
    return SR_OK;
}

sr_status sr_band_of_interest(const sr_options* options, double* low, double* high)
{
    const double lowest = options->real_input ? 0 : -0.5;
    *low =
        fmax((options->min_freq - options->center_freq) / options->sample_rate, lowest);
    *high = fmin((options->max_freq - options->center_freq) / options->sample_rate, 0.5);
    if (*low >= *high) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "min_freq to max_freq (%.12g to %.12g Hz) misses the sampled range, %.12g to "
            "%.12g Hz: the limits include center_freq",
            options->min_freq,
            options->max_freq,
            options->center_freq + lowest * options->sample_rate,
            options->center_freq + 0.5 * options->sample_rate);
    }
    return SR_OK;
}

sr_sampling sr_sampling_of(const uint8_t* mask, size_t length)
{
    if (!mask) {
        return (sr_sampling){ length, length, 1 };
    }
    sr_sampling sampling = { length, 0, 0 };
    size_t previous = length;
    for (size_t j = 0; j < length && sampling.step != 1; j++) {
        if (mask[j]) {
            sampling.step = previous < j ? sr_gcd(sampling.step, j - previous) : 0;
            previous = j;
        }
    }
    for (size_t j = 0; j < length; j++) {
        sampling.num_kept += mask[j] != 0;
    }
    return sampling;
}

sr_status sr_check_aliasing(sr_sampling sampling)
{
    if (sampling.step > 1) {
        return sr_fail(
            SR_ERROR_MASK,
            "mask aliases: the kept samples are all multiples of %zu apart, so "
            "frequencies 1/%zu of the sample rate apart look the same: use a random "
            "or coprime mask, or keep two neighbouring samples",
            sampling.step,
            sampling.step);
    }
    return SR_OK;
}

size_t sr_tones_supported(size_t num_kept, size_t num_channels, const sr_options* options)
{
    /* Real numbers a channel, less the offset's. A tone takes two, and one frequency. */
    const size_t parts = options->real_input ? 1 : 2;
    const size_t known = parts * (num_kept - sr_min(num_kept, options->remove_dc));
    const size_t equations = known * num_channels;
    const size_t unknowns = 2 * num_channels + 1;
    /* With none to spare, several sets of tones fit exactly; a single tone is safe. */
    return equations <= unknowns ? equations / unknowns : (equations - 1) / unknowns;
}

sr_status
sr_check_sampling(sr_sampling sampling, size_t num_channels, const sr_options* options)
{
    const size_t wanted = sr_max(options->num_tones, 1);
    const size_t supported = sr_tones_supported(sampling.num_kept, num_channels, options);
    if (wanted <= supported) {
        return sr_check_aliasing(sampling);
    }
    const char* plural = wanted > 1 ? "s" : "";
    const char* other_cure = wanted > 1 ? " or lower num_tones" : "";
    if (sampling.num_kept == sampling.length) {
        return sr_fail(
            SR_ERROR_TOO_FEW_SAMPLES,
            "a frame of %zu samples is too short for %zu tone%s: lengthen it%s",
            sampling.length,
            wanted,
            plural,
            other_cure);
    }
    return sr_fail(SR_ERROR_TOO_FEW_SAMPLES,
                   "mask keeps %zu of %zu samples, too few for %zu tone%s: keep more%s",
                   sampling.num_kept,
                   sampling.length,
                   wanted,
                   plural,
                   other_cure);
}
