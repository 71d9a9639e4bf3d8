/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_LOSS_H
#define SR_LOSS_H

/* Samples lost without a mark make every tone jump in phase at once. The line model
 * explains that by false lines, so the frame is estimated from its longer part instead.
 */

#include <superres/estimator.h>

/* result: the estimator's latest, of this frame. It is replaced only if steady tones
 * that jump explain the frame, and are not the lines that it has. */
sr_status sr_estimate_around_loss(sr_estimator* estimator,
                                  const sr_frame* frame,
                                  sr_result* result);

#endif
