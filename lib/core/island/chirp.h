/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_CHIRP_H
#define SR_CHIRP_H

/* The scan for a drift that is too fast for a refinement to find. */

#include "fit/baseband.h"
#include "fit/periodogram.h"

/* Bins per span that a line may drift; and the cells that hold it wherever it lies. */
enum { SR_FASTEST_DRIFT = 64, SR_CHIRP_CELLS = 256 };

typedef struct {
    float _Complex* data; /* the signal, its spectrum, and the step between two drifts */
    float* power;
} sr_chirp_work;

void sr_chirp_work_take(sr_chirp_work* work, sr_arena* arena);

typedef struct {
    double freq, drift; /* from the carrier's */
    double over_steady; /* its gain over that of the best tone without a drift */
    double share;       /* its gain over the baseband's energy */
} sr_scan;

/* The steady or drifting tone that explains most of a baseband, along a unit vector[L].
 * It looks within cells / 2 bins, at drifts up to `reach` bins per span; `finely` under
 * long gaps. */
sr_scan sr_scan_drifts(const sr_chirp_work* work,
                       const sr_fft_ladder* ladder,
                       const sr_baseband* baseband,
                       size_t cells,
                       const sr_complex* direction,
                       double reach,
                       bool finely);

#endif
