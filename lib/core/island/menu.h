/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_MENU_H
#define SR_MENU_H

/* The explanation of one island: the best of a fixed menu.
 *
 * - nothing, which leaves noise or a band;
 * - one line that is steady, drifts or decays;
 * - a line with an envelope, and tones beside it;
 * - several lines. */

#include "score.h"

typedef enum {
    SR_MEASURE, /* the lines stay as they are */
    SR_REFINE,  /* they move to where they fit best */
    SR_POLISH,  /* and those that do not pay are dropped */
    SR_EXPLAIN  /* the rest of the menu is tried against them */
} sr_depth;

/* best: its fit holds the lines known so far, if any. effort: for their refinement.
 * Returns false if the answer is provisional, and the question is to be put again. */
bool sr_explain(sr_island* island, sr_depth depth, sr_effort effort, sr_trial* best);

/* variances: [K], of the frequencies */
void sr_find_error_bars(sr_island* island, sr_trial* trial, double* variances);

#endif
