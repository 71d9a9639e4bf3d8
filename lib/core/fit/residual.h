/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_RESIDUAL_H
#define SR_RESIDUAL_H

/* What a fit leaves unexplained. */

#include "projection.h"

typedef struct {
    const sr_observations* observed;
    sr_fit fit; /* what the rest belongs to, if `valid` */
    bool valid;
    sr_matrix values;
    double energy;
    double freedom; /* complex numbers per channel that the fit leaves */
} sr_residual;

void sr_residual_take(sr_residual* residual,
                      sr_arena* arena,
                      const sr_observations* observed);

static inline bool sr_residual_is_of(const sr_residual* residual, const sr_fit* fit)
{
    return residual->valid && sr_same_lines(&residual->fit, fit);
}

/* Free of charge for the lines of the previous call. */
void sr_residual_update(sr_residual* residual, sr_projection* projection, sr_fit* fit);

#endif
