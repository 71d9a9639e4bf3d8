/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SAMPLING_H
#define SR_SAMPLING_H

/* What a frame's length and kept samples allow. */

#include "api/settings.h"
#include <stdint.h>

sr_status sr_check_frame_len(size_t frame_len);
sr_status sr_check_num_channels(size_t num_channels);

/* In cycles per sample, cut to the sampled range. Fails if nothing is left. */
sr_status sr_band_of_interest(const sr_options* options, double* low, double* high);

typedef struct {
    size_t length;
    size_t num_kept;
    size_t step; /* the greatest common divisor of the kept samples' distances */
} sr_sampling;

/* mask: [length], or NULL for all */
sr_sampling sr_sampling_of(const uint8_t* mask, size_t length);

sr_status sr_check_aliasing(sr_sampling sampling);

/* The most tones, besides a removed offset, whose unknowns the samples can fix. */
size_t
sr_tones_supported(size_t num_kept, size_t num_channels, const sr_options* options);

/* Whether the samples are enough for the options, and free of aliases. */
sr_status
sr_check_sampling(sr_sampling sampling, size_t num_channels, const sr_options* options);

#endif
