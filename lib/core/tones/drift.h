/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_DRIFT_H
#define SR_DRIFT_H

#include "search.h"

/* A tone that drifts within the frame leaves ghosts about a bin to each side, which a
 * count takes for tones. This drops a tone's weaker neighbours where a drift fits as
 * well. */
void sr_drop_ghosts(sr_search* search, sr_fit* fit);

#endif
