/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_PERIODOGRAM_H
#define SR_PERIODOGRAM_H

/* Zero-padded periodograms of the observed rows, summed over the channels. They only
 * steer searches, so they are in single precision. */

#include "frame/observations.h"
#include "support/fft.h"

typedef struct {
    float _Complex* padded;   /* zero where unobserved */
    float _Complex* spectrum; /* for the channels whose spectra are not kept */
    float* squares;
    float* power;
    uint64_t mask_serial; /* of the zeros in `padded` */
} sr_periodogram_scratch;

typedef struct {
    const sr_observations* observed;
    size_t size;
    const float* power; /* [size]: point i is at i / size cycles per sample */
    /* [num_folded]: the highest of the points that many apart. As many follow as scratch.
     */
    float* folded;
    size_t num_folded;
    double unit; /* power * unit is the energy that a tone there would explain */
    float _Complex* spectra; /* [max_kept][size]: the first channels', in power's unit */
    size_t max_kept;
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
                         const sr_observations* observed,
                         size_t max_kept);
bool sr_periodogram_plan(sr_periodogram* periodogram);
void sr_periodogram_free(sr_periodogram* periodogram);

/* What the rows are multiplied by first. */
typedef struct {
    const double* scale; /* [rows][2]; NULL is 1 */
    double weight_sum;   /* what a tone of unit amplitude in the input then sums to */
} sr_window;

/* energy: about that of the values. */
void sr_periodogram_compute(sr_periodogram* periodogram,
                            sr_matrix values,
                            sr_window window,
                            double energy);

/* The place of the top of the parabola through the magnitudes at a point and beside it.
 * Its power goes into `height`. */
double sr_parabola_top(const float* power, size_t size, size_t point, double* height);

/* The tallest local maximum from low to high that the filter passes; the range
 * may wrap. */
sr_peak sr_periodogram_peak(const sr_periodogram* periodogram,
                            double low,
                            double high,
                            sr_peak_filter filter);

#endif
