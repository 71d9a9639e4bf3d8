/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "scene.h"

#include <inttypes.h>
#include <math.h>
#include <superres/framer.h>

/* Levels within this many dB of the noise stay far from the largest float. */
static const double MAX_LEVEL_DB = 200;

static double power_of(double decibels) { return pow(10, decibels / 10); }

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

static sr_status check_range(const char* name, double value, double low, double high)
{
    if (value < low || value > high) {
        return FAIL(
            SR_ERROR_ARGUMENT, "--%s holds %g: give %g to %g", name, value, low, high);
    }
    return SR_OK;
}

/* A list in which one number stands for all. */
static sr_status spread_list(const char* name,
                             number_list* list,
                             size_t count,
                             double fallback,
                             double low,
                             double high)
{
    for (size_t i = 0; i < list->count; i++) {
        TRY(check_range(name, list->items[i], low, high));
    }
    if (list->count == 1 && count > 0) {
        fallback = list->items[--list->count];
    }
    return fill_list(name, list, count, fallback, 0);
}

static sr_status
check_in_band(const test_scene* scene, const char* what, double frequency)
{
    if (fabs(frequency - scene->center_freq) > scene->sample_rate / 2) {
        return FAIL(SR_ERROR_ARGUMENT,
                    "%s at %.12g Hz is outside the band, %.12g to %.12g Hz: "
                    "change --sample-rate or --center-freq",
                    what,
                    frequency,
                    scene->center_freq - scene->sample_rate / 2,
                    scene->center_freq + scene->sample_rate / 2);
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
        TRY(check_in_band(scene, "the tone", scene->tones.items[tone]));
    }
    return fill_list("amplitudes", &scene->amplitudes, scene->tones.count, 1, 0);
}

static sr_status prepare_unsteadiness(test_scene* scene, double duration)
{
    const size_t count = scene->tones.count;
    const double nyquist = scene->sample_rate / 2;
    const double fastest_growth = MAX_LEVEL_DB * M_LN10 / 20 / duration;
    TRY(spread_list("drift", &scene->drift, count, 0, -INFINITY, INFINITY));
    TRY(spread_list("decay", &scene->decay, count, 0, -fastest_growth, INFINITY));
    TRY(spread_list("key-rate", &scene->key_rate, count, 0, 0, nyquist));
    TRY(spread_list("key-duty", &scene->key_duty, count, 0.5, 0, 1));
    TRY(spread_list("key-level", &scene->key_level, count, 0, 0, 1));
    TRY(spread_list("fade-rate", &scene->fade_rate, count, 0, 0, nyquist));
    /* Beyond half a turn per sample, a line is only noise. */
    TRY(spread_list(
        "wander", &scene->wander, count, 0, 0, M_PI * sqrt(scene->sample_rate)));
    for (size_t tone = 0; tone < count; tone++) {
        scene->fades[tone] =
            draw_fading(&scene->extras_state, scene->fade_rate.items[tone]);
    }
    return SR_OK;
}

static sr_status prepare_noise(test_scene* scene)
{
    TRY(check_range("impulses", scene->impulses, 0, 1));
    TRY(check_range("impulse-level", scene->impulse_db, -MAX_LEVEL_DB, MAX_LEVEL_DB));
    TRY(spread_list("noise-levels",
                    &scene->noise_levels,
                    scene->num_channels,
                    0,
                    -MAX_LEVEL_DB,
                    MAX_LEVEL_DB));
    scene->noise_power = power_of(-scene->snr_db);
    for (size_t channel = 0; channel < scene->num_channels; channel++) {
        scene->channel_noise[channel] =
            scene->noise_power * power_of(scene->noise_levels.items[channel]);
    }
    return SR_OK;
}

/* The phase, in cycles, of a plane wave at a channel's antenna. */
static double
arrival_phase(const test_scene* scene, size_t channel, double degrees, double frequency)
{
    const double scale = scene->position_unit == IN_METRES
                             ? fabs(frequency) / scene->wave_speed
                             : scene->spacing;
    const double radians = degrees * M_PI / 180;
    return scale * sin(radians) * scene->positions.items[channel] +
           scale * cos(radians) * scene->positions_y.items[channel];
}

static sr_status prepare_array(test_scene* scene)
{
    if (scene->wave_speed <= 0) {
        return FAIL(SR_ERROR_ARGUMENT,
                    "--wave-speed is %g, but must be above 0",
                    scene->wave_speed);
    }
    TRY(fill_list("positions", &scene->positions, scene->num_channels, 0, 1));
    return fill_list("positions", &scene->positions_y, scene->num_channels, 0, 0);
}

static sr_status prepare_bands(test_scene* scene)
{
    const size_t count = scene_num_bands(scene);
    if (scene->bands.count % 2 != 0) {
        return FAIL(SR_ERROR_ARGUMENT,
                    "--bands has %zu numbers: give a lower and an upper edge for each "
                    "band",
                    scene->bands.count);
    }
    if (count == 0 && scene->band_snr_db.count > 0) {
        return FAIL(SR_ERROR_ARGUMENT,
                    "--band-snr has no band to apply to: give --bands");
    }
    TRY(spread_list(
        "band-snr", &scene->band_snr_db, count, 30, -MAX_LEVEL_DB, MAX_LEVEL_DB));
    const bool has_angles = scene->band_angles.count > 0;
    if (has_angles) {
        TRY(fill_list("band-angles", &scene->band_angles, count, 0, 0));
    }
    for (size_t band = 0; band < count; band++) {
        const double* edges = scene->bands.items + 2 * band;
        TRY(check_in_band(scene, "the edge", edges[0]));
        TRY(check_in_band(scene, "the edge", edges[1]));
        if (edges[0] >= edges[1]) {
            return FAIL(
                SR_ERROR_ARGUMENT,
                "--bands has one from %.12g to %.12g Hz: give the lower edge first",
                edges[0],
                edges[1]);
        }
        const double power = scene->noise_power *
                             power_of(scene->band_snr_db.items[band]) *
                             (edges[1] - edges[0]) / scene->sample_rate;
        for (size_t channel = 0; channel < scene->num_channels; channel++) {
            const double cycles = has_angles
                                      ? arrival_phase(scene,
                                                      channel,
                                                      scene->band_angles.items[band],
                                                      (edges[0] + edges[1]) / 2)
                                      : draw_uniform(&scene->extras_state);
            scene->band_weights[band][channel] = sqrt(power) * turn(cycles);
        }
    }
    return SR_OK;
}

sr_status scene_prepare(test_scene* scene, uint64_t count)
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
    TRY(prepare_array(scene));

    scene->extras_state = ~scene->seed;
    TRY(prepare_unsteadiness(scene, (double)count / scene->sample_rate));
    TRY(prepare_noise(scene));
    TRY(prepare_bands(scene));

    scene->random_state = scene->seed;
    for (size_t tone = 0; tone < scene->tones.count; tone++) {
        const double at_origin = draw_uniform(&scene->random_state);
        for (size_t channel = 0; channel < scene->num_channels; channel++) {
            const double cycles =
                scene->angles.count > 0
                    ? at_origin + arrival_phase(scene,
                                                channel,
                                                scene->angles.items[tone],
                                                scene->tones.items[tone])
                    : draw_uniform(&scene->random_state);
            scene->weights[tone][channel] = scene->amplitudes.items[tone] * turn(cycles);
        }
    }
    return SR_OK;
}

/* What keying, decay, fading and wander make of a tone's amplitude. */
static double complex envelope(test_scene* scene, size_t tone, double time)
{
    const double key_rate = scene->key_rate.items[tone];
    const double key_cycle = fmod(time * key_rate, 1);
    const double age = key_rate > 0 ? key_cycle / key_rate : time;
    double complex gain = exp(-scene->decay.items[tone] * age);
    if (key_rate > 0 && key_cycle >= scene->key_duty.items[tone]) {
        gain *= scene->key_level.items[tone];
    }
    if (scene->fade_rate.items[tone] > 0) {
        gain *= fading_gain(&scene->fades[tone], time);
    }
    if (scene->wander.items[tone] > 0) {
        gain *= turn(scene->wandered[tone]);
        const double step =
            scene->wander.items[tone] / (2 * M_PI * sqrt(scene->sample_rate));
        scene->wandered[tone] += step * creal(draw_noise(&scene->extras_state, 2));
    }
    return gain;
}

static void add_source(const test_scene* scene,
                       const double complex* weights,
                       double complex value,
                       double complex* sample)
{
    for (size_t channel = 0; channel < scene->num_channels; channel++) {
        sample[channel] += weights[channel] * value;
    }
}

void scene_sample(test_scene* scene, uint64_t index, double complex* sample)
{
    const bool is_hit = draw_uniform(&scene->extras_state) < scene->impulses;
    for (size_t channel = 0; channel < scene->num_channels; channel++) {
        sample[channel] = draw_noise(&scene->random_state, scene->channel_noise[channel]);
        if (is_hit) {
            sample[channel] += draw_noise(
                &scene->extras_state, scene->noise_power * power_of(scene->impulse_db));
        }
    }
    const double time = (double)index / scene->sample_rate;
    for (size_t tone = 0; tone < scene->tones.count; tone++) {
        const double offset = scene->tones.items[tone] - scene->center_freq;
        const double complex carrier =
            turn((offset + scene->drift.items[tone] * time / 2) * time);
        add_source(
            scene, scene->weights[tone], carrier * envelope(scene, tone, time), sample);
    }
    for (size_t band = 0; band < scene_num_bands(scene); band++) {
        const double* edges = scene->bands.items + 2 * band;
        const double width = edges[1] - edges[0];
        const double complex carrier =
            turn((edges[0] + width / 2 - scene->center_freq) * time);
        const double complex noise =
            band_noise_at(&scene->band_sources[band], &scene->extras_state, width * time);
        add_source(scene, scene->band_weights[band], carrier * noise, sample);
    }
}
