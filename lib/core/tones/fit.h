/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_FIT_H
#define SR_FIT_H

#include "support/numbers.h"
#include <superres/frame.h>

/* The tones in the band, as many outside it, the offset, and one on trial. */
#define SR_MAX_MODEL (2 * SR_MAX_TONES + 2)

/* A cost below this share of the frame's energy is rounding error. */
#define SR_EXACT 1e-12

typedef enum {
    SR_FREE,
    SR_PINNED, /* a real tone at 0 or 1/2, where it is its own mirror image */
    SR_OFFSET  /* the hidden tone of remove_dc */
} sr_tone_kind;

/* A set of tones. It is small, and copied freely; amplitudes follow by projection. */
typedef struct {
    size_t num_tones;
    double cost;               /* the energy that the tones leave unexplained */
    double freq[SR_MAX_MODEL]; /* cycles per sample; at or above 0 for real input */
    uint8_t kind[SR_MAX_MODEL];
} sr_fit;

static inline void sr_fit_add(sr_fit* fit, double freq, sr_tone_kind kind)
{
    fit->freq[fit->num_tones] = freq;
    fit->kind[fit->num_tones++] = (uint8_t)kind;
}

static inline void sr_fit_drop(sr_fit* fit, size_t tone)
{
    fit->num_tones--;
    fit->freq[tone] = fit->freq[fit->num_tones];
    fit->kind[tone] = fit->kind[fit->num_tones];
}

static inline bool sr_same_tones(const sr_fit* a, const sr_fit* b)
{
    bool same = a->num_tones == b->num_tones;
    for (size_t k = 0; same && k < a->num_tones; k++) {
        same = a->freq[k] == b->freq[k] && a->kind[k] == b->kind[k];
    }
    return same;
}

/* From this frequency to the nearest tone but `except`; 1 if there is none. */
static inline double sr_fit_clearance(const sr_fit* fit, double freq, size_t except)
{
    double nearest = 1;
    for (size_t k = 0; k < fit->num_tones; k++) {
        const double distance = sr_distance(fit->freq[k], freq);
        nearest = k != except && distance < nearest ? distance : nearest;
    }
    return nearest;
}

/* Into [-0.5, 0.5), or [0, 0.5] for real input. */
static inline double sr_fold(double freq, bool real)
{
    return real ? fabs(sr_wrap(freq)) : sr_wrap(freq);
}

#endif
