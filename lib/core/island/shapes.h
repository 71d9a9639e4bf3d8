/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SHAPES_H
#define SR_SHAPES_H

/* Drifts and decays. */

#include "score.h"

/* Gives the lines in question each drift and decay that pays, and assesses the result.
 * False if none does; the trial is then of no use. */
bool sr_add_shapes(sr_island* island, sr_trial* trial);

/* Takes away the drifts and decays that do not pay. Returns whether there were any. */
bool sr_drop_idle_shapes(sr_island* island, sr_trial* trial);

#endif
