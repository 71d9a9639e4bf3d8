/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_CLEAN_H
#define SR_CLEAN_H

/* Fits the noise model to the residual. Each returns whether the model has changed. */

#include "state.h"

/* A burst may be a keyed line that is not explained yet, so it counts only
 * with `bursts`. */
bool sr_set_impulses_aside(sr_search* search, bool bursts);

/* From the latest look. */
bool sr_whiten_channels(sr_search* search);

#endif
