/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SIGNIFICANCE_H
#define SR_SIGNIFICANCE_H

/* How unlikely a peak is to be noise. A significance is minus the logarithm of the chance
 * that noise alone has so tall a peak anywhere in the frame's spectrum. */

#include "residual.h"

/* A fitted tone is out of the residual already; a candidate is still in it. */
typedef enum { SR_FITTED, SR_CANDIDATE } sr_peak_state;

/* Against the mean level of the whole residual. */
double
sr_white_significance(const sr_residual* residual, sr_peak peak, sr_peak_state state);

/* The same if the residual is flat; otherwise against the floor around the peak.
 * coloured: the answer of sr_is_coloured. */
double sr_significance(const sr_residual* residual,
                       bool coloured,
                       sr_peak peak,
                       sr_peak_state state);

/* Whether the residual's level varies over the spectrum by more than chance. */
bool sr_is_coloured(const sr_residual* residual);

/* The number of equal parts of the spectrum that sr_is_coloured compares. */
size_t sr_num_cells(const sr_observations* observed);

#endif
