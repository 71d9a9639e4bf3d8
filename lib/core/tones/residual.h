/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_RESIDUAL_H
#define SR_RESIDUAL_H

/* What a fit leaves unexplained, its periodogram, and how its noise is spread over the
 * channels. */

#include "periodogram.h"
#include "projection.h"

typedef struct {
    sr_fit fit; /* what the rest belongs to, if `valid` */
    bool valid;
    sr_matrix values;
    double energy;

    /* Channels with unequal noise are weighted to equal shares; gains that meet the
     * periodogram or `weighted_energy` take the same weights. */
    double* weight; /* [L] */
    double weighted_energy;
    double* channel_energy;      /* [L] */
    double independent_channels; /* L, or fewer where the channels' noise is correlated */
    double freedom;              /* complex numbers a channel that the fit leaves */
    sr_periodogram periodogram;
} sr_residual;

void sr_residual_take(sr_residual* residual,
                      sr_arena* arena,
                      const sr_observations* observed);

/* Free of charge for the tones of the previous call. */
void sr_residual_update(sr_residual* residual, sr_projection* projection, sr_fit* fit);

#endif
