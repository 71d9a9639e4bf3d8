/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SIDE_LOBES_H
#define SR_SIDE_LOBES_H

/* A mask's tall side lobes are local minima of the fit. */

#include "score.h"

/* Whether the fit can still improve, and there is time for it. */
bool sr_may_go_on(sr_island* island, const sr_trial* trial);

/* Returns whether the trial, once refined, has become the best. */
bool sr_refine_and_offer(sr_island* island, sr_trial* best, sr_trial* trial);

/* Tries each line, and each near pair, at the offsets of the question's lobes. */
void sr_search_side_lobes(sr_island* island, sr_trial* trial);

#endif
