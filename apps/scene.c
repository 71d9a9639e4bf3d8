/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "scene.h"

#include <inttypes.h>
#include <math.h>
#include <superres/framer.h>

/* SplitMix64, in (0, 1): the same scene on every platform. */
static double draw_uniform(uint64_t* state)
{
    uint64_t bits = *state += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return ((double)((bits ^ bits >> 31) >> 12) + 0.5) * 0x1p-52;
}

static double complex turn(double cycles)
{
    const double angle = 2 * M_PI * (cycles - floor(cycles));
    return cos(angle) + I * sin(angle);
}

static sr_status
fill_list(const char* name, number_list* list, size_t count, double first, double step)
{
    if (list->count > 0 && list->count != count) {
        return FAIL(SR_ERROR_ARGUMENT,
                    "--%s has %zu numbers: give %zu",
                    name,
                    list->count,
                    count);
    }
    for (; list->count < count; list->count++) {
        list->items[list->count] = first + step * (double)list->count;
    }
    return SR_OK;
}

static sr_status choose_tones(test_scene* scene)
{
    /* Half a bin apart, which an FFT cannot resolve; for an array, well apart, so that
     * the sources are uncorrelated. */
    const bool is_array = scene->angles.count > 0;
    const size_t count = is_array ? scene->angles.count : 2;
    if (scene->tones.count == 0 || is_array) {
        const double step = is_array ? 0.3 / (double)count : 0.5 / SR_DEFAULT_FRAME_LEN;
        TRY(fill_list("tones",
                      &scene->tones,
                      count,
                      scene->center_freq + scene->sample_rate / 10,
                      step * scene->sample_rate));
    }
    if (scene->tones.count > SR_MAX_TONES) {
        return FAIL(SR_ERROR_ARGUMENT,
                    "%zu tones are too many: give up to %d",
                    scene->tones.count,
                    SR_MAX_TONES);
    }
    for (size_t tone = 0; tone < scene->tones.count; tone++) {
        if (fabs(scene->tones.items[tone] - scene->center_freq) >
            scene->sample_rate / 2) {
            return FAIL(SR_ERROR_ARGUMENT,
                        "the tone at %.12g Hz is outside the band, %.12g to %.12g Hz: "
                        "change --sample-rate or --center-freq",
                        scene->tones.items[tone],
                        scene->center_freq - scene->sample_rate / 2,
                        scene->center_freq + scene->sample_rate / 2);
        }
    }
    return fill_list("amplitudes", &scene->amplitudes, scene->tones.count, 1, 0);
}

sr_status scene_prepare(test_scene* scene)
{
    if (scene->num_channels == 0) {
        scene->num_channels = scene->positions.count > 0 ? scene->positions.count : 4;
    }
    if (scene->num_channels > SR_MAX_CHANNELS) {
        return FAIL(SR_ERROR_ARGUMENT,
                    "%" PRIu64 " channels are too many: give --channels up to %d",
                    scene->num_channels,
                    SR_MAX_CHANNELS);
    }
    if (scene->sample_rate <= 0) {
        return FAIL(SR_ERROR_ARGUMENT,
                    "--sample-rate is %g, but must be above 0",
                    scene->sample_rate);
    }
    TRY(choose_tones(scene));
    TRY(fill_list("positions", &scene->positions, scene->num_channels, 0, 1));

    scene->random_state = scene->seed;
    for (size_t tone = 0; tone < scene->tones.count; tone++) {
        const double at_origin = draw_uniform(&scene->random_state);
        const double per_position =
            scene->spacing * sin(scene->angles.items[tone] * M_PI / 180);
        for (size_t channel = 0; channel < scene->num_channels; channel++) {
            const double cycles =
                scene->angles.count > 0
                    ? at_origin + per_position * scene->positions.items[channel]
                    : draw_uniform(&scene->random_state);
            scene->weights[tone][channel] = scene->amplitudes.items[tone] * turn(cycles);
        }
    }
    return SR_OK;
}

void scene_sample(test_scene* scene, uint64_t index, double complex* sample)
{
    const double noise_power = pow(10, -scene->snr_db / 10);
    for (size_t channel = 0; channel < scene->num_channels; channel++) {
        const double power = -noise_power * log(draw_uniform(&scene->random_state));
        sample[channel] = sqrt(power) * turn(draw_uniform(&scene->random_state));
    }
    const double time = (double)index / scene->sample_rate;
    for (size_t tone = 0; tone < scene->tones.count; tone++) {
        const double offset = scene->tones.items[tone] - scene->center_freq;
        const double complex carrier = turn((offset + scene->drift * time / 2) * time);
        for (size_t channel = 0; channel < scene->num_channels; channel++) {
            sample[channel] += scene->weights[tone][channel] * carrier;
        }
    }
}
