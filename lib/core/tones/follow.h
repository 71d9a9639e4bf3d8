/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_FOLLOW_H
#define SR_FOLLOW_H

#include "search.h"

/* A residual that is not noise is searched afresh after this many frames, however steady.
 */
enum { SR_MAX_STEADY_FRAMES = 32 };

/* Refines the previous frame's tones on this one. False if a tone has appeared, vanished
 * or jumped, so that the frame needs a search of its own.
 *
 * Real signals often hold more than the model does, and then no residual passes as noise.
 * Such a residual is accepted while it stays near steady_noise: the variance, in the
 * input's units, that the last search left. */
bool sr_follow_tones(sr_search* search, sr_fit* fit, double steady_noise);

#endif
