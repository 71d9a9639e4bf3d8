/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_FOLLOW_H
#define SR_FOLLOW_H

#include "search.h"

/* What the last full search left. Real signals often hold more than the model does, and
 * then no residual passes as noise: one that stays like this is accepted for a while. */
typedef struct {
    double noise;    /* its variance, in the input's units */
    double starkest; /* the significance of its most tone-like peak */
    size_t age;      /* frames */
} sr_leftover;

sr_leftover sr_leftover_of(sr_search* search, sr_fit* fit);

/* Refines the previous frame's tones on this one. False if a tone has appeared, vanished
 * or jumped, so that the frame needs a search of its own. */
bool sr_follow_tones(sr_search* search, sr_fit* fit, sr_leftover* searched);

#endif
