/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_PERIODOGRAM_H
#define SR_PERIODOGRAM_H

/* The zero-padded periodogram of what a fit leaves, summed over the channels. It only
 * steers a search, so it is in single precision. */

#include "frame/observations.h"
#include "support/fft.h"

/* An edge this close to a point of a grid is on it, however it was rounded. */
#define SR_ON_POINT 1e-6

typedef struct {
    const sr_observations* observed;
    const sr_fft_ladder* ladder;
    size_t size;
    float* power; /* [size]: point i is i / size cycles per sample from the origin */
    double unit;  /* power * unit is the energy that a tone there would explain */
    float _Complex* padded;
    float _Complex* spectrum;
} sr_periodogram;

typedef struct {
    double freq;
    double gain; /* 0 when there is no peak */
} sr_peak;

size_t sr_periodogram_size(size_t frame_len);

void sr_periodogram_take(sr_periodogram* periodogram,
                         sr_arena* arena,
                         const sr_observations* observed,
                         const sr_fft_ladder* ladder);

/* energy: about that of the values */
void sr_periodogram_compute(sr_periodogram* periodogram, sr_matrix values, double energy);

/* The mean gain of a tone in the zone. */
double sr_periodogram_mean(const sr_periodogram* periodogram, sr_zone zone);

/* The zone's `most` tallest local maxima, tallest first. Returns their number. */
size_t sr_periodogram_peaks(const sr_periodogram* periodogram,
                            sr_zone zone,
                            size_t most,
                            sr_peak* peaks);

/* Adds a peak to a list of the `most` tallest, tallest first. Returns the new count. */
size_t sr_rank_peak(sr_peak peak, sr_peak* peaks, size_t count, size_t most);

/* The top of the parabola through the magnitudes of three evenly spaced powers: its place
 * in steps from the middle one, and its power. */
sr_peak sr_parabola_top(double left, double middle, double right);

#endif
