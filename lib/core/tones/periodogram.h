/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_PERIODOGRAM_H
#define SR_PERIODOGRAM_H

/* Zero-padded periodograms of the observed rows, summed over the channels. They only
 * steer searches, so they are in single precision. */

#include "observations.h"
#include "support/fft.h"

typedef struct {
    float _Complex* padded; /* zero where unobserved */
    float _Complex* spectrum;
    float* squares;
    float* power;
    uint64_t mask_serial; /* of the zeros in `padded` */
} sr_periodogram_scratch;

typedef struct {
    const sr_observations* observed;
    size_t size;
    const float* power; /* [size]: point i is at i / size cycles per sample */
    double unit;        /* power * unit is the energy that a tone there would explain */
    sr_fft_ladder ladder;
    sr_periodogram_scratch scratch[SR_MAX_THREADS];
} sr_periodogram;

typedef struct {
    double freq;
    double gain; /* 0 when there is no peak */
} sr_peak;

typedef struct {
    bool (*passes)(const void* context, double freq);
    const void* context;
} sr_peak_filter;

void sr_periodogram_take(sr_periodogram* periodogram,
                         sr_arena* arena,
                         const sr_observations* observed);
bool sr_periodogram_plan(sr_periodogram* periodogram);
void sr_periodogram_free(sr_periodogram* periodogram);

/* weight: [values.cols], on each column's power. energy: about the weighted total. */
void sr_periodogram_compute(sr_periodogram* periodogram,
                            sr_matrix values,
                            const double* weight,
                            double energy);

/* The tallest local maximum from low to high that the filter passes; the range
 * may wrap. */
sr_peak sr_periodogram_peak(const sr_periodogram* periodogram,
                            double low,
                            double high,
                            sr_peak_filter filter);

/* The mean gain from low to high. */
double sr_periodogram_mean(const sr_periodogram* periodogram, double low, double high);

#endif
