/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ENVELOPE_FIT_H
#define SR_ENVELOPE_FIT_H

/* Fits a line's envelope and its carrier on the line's baseband. */

#include "baseband.h"

typedef struct {
    sr_baseband baseband;
    sr_walk_work walks;
    sr_complex* measured; /* [cells] */
    sr_complex* fitted;   /* [cells] */
    sr_complex* turns;    /* [cells]: of a step of the carrier */
    double* falls;        /* [cells]: the line's decay */
    double* series;       /* [cells][2 L] */
    double* smoothed;     /* [cells] */
} sr_envelope_fitter;

typedef struct {
    double variance;     /* of one real part of the noise, along the line's amplitudes */
    double option_price; /* nats, for a drift and for each part that moves */
    double variance_across; /* the same as variance, across the line's amplitudes */
} sr_envelope_terms;

void sr_envelope_fitter_take(sr_envelope_fitter* fitter,
                             sr_arena* arena,
                             const sr_observations* observed,
                             size_t max_cells);

/* The baseband holds the line and its residual. Writes the envelope, gives it to the
 * line, and moves the line's carrier. False if the line does not move, or if it has no
 * carrier and is a band of noise. */
bool sr_fit_envelope(sr_envelope_fitter* fitter,
                     sr_envelope_terms terms,
                     sr_line* line,
                     sr_envelope* envelope);

/* Whether the statistics of sr_measure_straying pass what noise gives in 1 frame
 * of 200. */
bool sr_strays(const double straying[SR_NUM_PARTS], size_t part, size_t num_channels);

/* What a slight wander adds to the variance of a frequency, in (cycles per sample)^2, for
 * a line whose residual is in the baseband. Unless that `strays`, only a drift may be
 * one. */
double sr_wander_variance(sr_envelope_fitter* fitter,
                          const sr_line* line,
                          const sr_complex* amplitudes,
                          double variance,
                          bool strays);

#endif
