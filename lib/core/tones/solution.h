/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SOLUTION_H
#define SR_SOLUTION_H

#include "fit.h"

/* A finished fit, in the observations' units. */
typedef struct {
    sr_fit fit;
    const sr_complex* amplitudes; /* [L][pitch], at the observations' centre */
    size_t pitch;
    double variance;                    /* of one real part of the noise */
    double freq_variance[SR_MAX_MODEL]; /* (cycles per sample)^2 */
} sr_solution;

#endif
