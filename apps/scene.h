/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_APPS_SCENE_H
#define SUPERRES_APPS_SCENE_H

#include "flags.h"
#include "waveforms.h"

#include <superres/frame.h>

enum { MAX_SCENE_BANDS = MAX_LIST_LEN / 2 }; /* a list holds two edges for each */

typedef enum { IN_SPACINGS, IN_METRES } scene_position_unit;

/* Lines, bands and impulses in white noise. On a channel, a signal's phase is random, or,
 * with angles, that of a plane wave at the channel's position. */
typedef struct {
    uint64_t num_channels;
    double sample_rate;
    double center_freq;
    number_list tones;       /* Hz, centre included */
    number_list amplitudes;  /* one a tone */
    number_list angles;      /* degrees, one a tone; or none */
    number_list positions;   /* x, one a channel */
    number_list positions_y; /* none on a line */
    size_t position_unit;    /* scene_position_unit */
    double spacing;          /* wavelengths */
    double wave_speed;       /* metres per second */
    double snr_db;           /* of a tone of amplitude 1 */
    uint64_t seed;

    /* One for all tones, or one for each. */
    number_list drift;     /* Hz per second */
    number_list decay;     /* nepers per second, from the start or the latest key-down */
    number_list key_rate;  /* Hz; 0 is always on */
    number_list key_duty;  /* the share of the time that the key is down */
    number_list key_level; /* the share of the amplitude that is left while it is up */
    number_list fade_rate; /* Hz: the largest Doppler shift */
    number_list wander;    /* radians rms after one second */

    number_list bands;       /* Hz: each one's lower and upper edge */
    number_list band_snr_db; /* density over the noise's; one for all, or for each */
    number_list band_angles; /* degrees, one for each band; or none */
    double impulses;         /* the share of the samples that are hit */
    double impulse_db;       /* their power over the noise's */
    number_list
        noise_levels; /* dB added to the noise; one for all channels, or for each */

    uint64_t random_state; /* of the tones' phases and the noise */
    uint64_t extras_state; /* of the rest, so that adding any leaves those as they are */
    double noise_power;    /* before noise_levels */
    double channel_noise[SR_MAX_CHANNELS]; /* after them */
    double complex weights[SR_MAX_TONES][SR_MAX_CHANNELS];
    fading fades[SR_MAX_TONES];
    double wandered[SR_MAX_TONES]; /* cycles */
    band_noise band_sources[MAX_SCENE_BANDS];
    double complex band_weights[MAX_SCENE_BANDS][SR_MAX_CHANNELS];
} test_scene;

static inline size_t scene_num_bands(const test_scene* scene)
{
    return scene->bands.count / 2;
}

/* Fills in what was left out, checks the rest for a scene of `count` samples, and draws
 * the phases. */
sr_status scene_prepare(test_scene* scene, uint64_t count);

/* sample: [num_channels]. Call it for index 0, 1, 2, ... */
void scene_sample(test_scene* scene, uint64_t index, double complex* sample);

#endif
