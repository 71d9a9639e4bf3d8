/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_FRAME_H
#define SUPERRES_FRAME_H

#include <stddef.h>
#include <stdint.h>

#define SR_MIN_FRAME_LEN 3
#define SR_MAX_FRAME_LEN 1048576
/* Of the input, when min_freq and max_freq let it be decimated to SR_MAX_FRAME_LEN. */
#define SR_MAX_ZOOMED_FRAME_LEN 1099511627776
#define SR_MAX_MASK_LEN 268435456
#define SR_MAX_CHANNELS 256
#define SR_MAX_TONES 64
#define SR_MAX_BANDS 256
/* Of a frame whose waveforms are reported. Others have up to SR_MAX_ZOOMED_FRAME_LEN. */
#define SR_MAX_SNAPSHOTS 65536

/* Complex samples are (real, imaginary) pairs. The real formats go with the option
 * real_input, the complex ones without it. */
typedef enum {
    SR_COMPLEX_FLOAT = 0,
    SR_COMPLEX_DOUBLE = 1,
    SR_REAL_FLOAT = 2,
    SR_REAL_DOUBLE = 3
} sr_sample_format;

typedef struct sr_zoom_info sr_zoom_info;

/* A view of the caller's samples. Initialise it with `= { 0 }` or with designated
 * initialisers: zero is the default of every field, now and in later releases. */
typedef struct {
    const void* const* channels; /* [num_channels]: each channel's first sample */
    sr_sample_format format;
    size_t length;              /* samples per channel; 0 is the estimator's frame_len */
    size_t stride;              /* samples from one of a channel's to its next; 0 is 1 */
    const uint8_t* mask;        /* [length], non-zero where observed; NULL is all */
    const sr_zoom_info* zoomed; /* only from sr_zoom_frame */
    size_t reserved[3];
} sr_frame;

#endif
