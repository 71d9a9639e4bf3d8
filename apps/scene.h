/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_APPS_SCENE_H
#define SUPERRES_APPS_SCENE_H

#include "flags.h"

#include <complex.h>
#include <superres/frame.h>

/* Tones in white noise. On a channel, a tone's phase is random, or, with angles, that of
 * a plane wave at the channel's position. */
typedef struct {
    uint64_t num_channels;
    double sample_rate;
    double center_freq;
    number_list tones;      /* Hz, centre included */
    number_list amplitudes; /* one a tone */
    number_list angles;     /* degrees, one a tone; or none */
    number_list positions;  /* one a channel */
    double spacing;         /* wavelengths */
    double drift;           /* Hz a second */
    double snr_db;          /* of a tone of amplitude 1 */
    uint64_t seed;

    uint64_t random_state;
    double complex weights[SR_MAX_TONES][SR_MAX_CHANNELS];
} test_scene;

/* Fills in what was left out, checks the rest, and draws the phases. */
sr_status scene_prepare(test_scene* scene);

/* sample: [num_channels]. Call it with rising indices, for the same noise every time. */
void scene_sample(test_scene* scene, uint64_t index, double complex* sample);

#endif
