/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_LOSS_STEP_H
#define SR_LOSS_STEP_H

/* A quick look for one step in the phase of a frame's strongest lines. */

#include "api/result_data.h"
#include "observations.h"

/* Samples [from, to) of the frame, among which the step lies. */
typedef struct {
    size_t from, to;
} sr_step;

/* result: of the observations. Nearly free of charge unless it has close lines or an
 * abrupt envelope, which are what a step turns into. */
bool sr_find_phase_step(const sr_observations* observed,
                        const sr_result* result,
                        sr_step* step);

#endif
