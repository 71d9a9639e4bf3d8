/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SOLUTION_H
#define SR_SOLUTION_H

#include "model/line.h"

/* A finished fit, in the units of the weighted observations. */
typedef struct {
    sr_fit fit;
    const sr_complex* amplitudes; /* [L][pitch], at the observations' centre */
    size_t pitch;

    /* A frequency's variance, in (cycles per sample)^2, if that of the noise were 1. */
    double sensitivity[SR_MAX_MODEL];
} sr_solution;

#endif
