/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_PASSES_H
#define SR_PASSES_H

/* The search of one frame, in passes of clean, look, cut and explain. */

#include "spectrum/bands.h"
#include "state.h"

/* Goes on from the known lines until a look shows nothing new. */
void sr_make_passes(sr_search* search);

/* One pass that only confirms the known lines; false as soon as the frame holds more. */
bool sr_confirm_known(sr_search* search);

/* Adds the likeliest lines until there are num_tones. */
void sr_make_up_count(sr_search* search);

/* What the lines leave above the floor. It uses up the latest look. */
void sr_gather_bands(sr_search* search, sr_bands* bands);

#endif
