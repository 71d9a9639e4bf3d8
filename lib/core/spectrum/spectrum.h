/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SPECTRUM_H
#define SR_SPECTRUM_H

/* One FFT per channel of what is not yet explained, in single precision. Islands are cut
 * from its values, and the floor is measured on its powers. */

#include "fit/periodogram.h"
#include "support/kernels.h"

/* Neighbouring points of a spectrum under Hann's window share this many values. */
#define SR_TAPER_WIDTH (35.0 / 18)

enum { SR_MAX_LOBES = 64 };

typedef struct {
    const sr_observations* observed;
    const sr_fft_ladder* ladder;
    sr_matrix residual;
    size_t size;            /* see sr_point_at */
    float _Complex* values; /* see sr_channel_spectrum */
    size_t pitch;
    double unit; /* values * unit is the residual's transform */

    /* [size] each. A power times its unit is a level. */
    sr_powers powers;
    double plain_unit, between_unit, tapered_unit;

    /* Of the rows' weights. */
    uint64_t serial;
    float _Complex* mask; /* [size]: their transform */
    sr_complex bin_turn;  /* from a point to that a bin on, for the frame's middle */
    bool is_full;         /* they are 1 at all `size` places */
    size_t num_lobes;
    sr_peak lobes[SR_MAX_LOBES]; /* its tallest side lobes, over the main one */

    float _Complex* scratch[SR_MAX_THREADS]; /* [2 size] */
} sr_spectrum;

void sr_spectrum_take(sr_spectrum* spectrum,
                      sr_arena* arena,
                      const sr_observations* observed,
                      const sr_fft_ladder* ladder);

/* Brings the part on the rows' weights up to date. */
void sr_transform_mask(sr_spectrum* spectrum);

/* All but the tapered powers. energy: about that of the residual */
void sr_transform(sr_spectrum* spectrum, sr_matrix residual, double energy);

/* The powers under Hann's window on each run of rows, into which little leaks. */
void sr_taper_spectrum(sr_spectrum* spectrum);

/* [-1, size] */
static inline float _Complex* sr_channel_spectrum(const sr_spectrum* spectrum,
                                                  size_t channel)
{
    return spectrum->values + channel * spectrum->pitch + SR_FLOAT_LANES;
}

/* Into [0, size), from up to a few turns outside. */
static inline size_t sr_wrapped_point(const sr_spectrum* spectrum, ptrdiff_t point)
{
    const ptrdiff_t size = (ptrdiff_t)spectrum->size;
    while (point < 0) {
        point += size;
    }
    while (point >= size) {
        point -= size;
    }
    return (size_t)point;
}

/* Between cycles per sample and points. */
static inline double sr_point_at(const sr_spectrum* spectrum, double freq)
{
    return (freq - spectrum->observed->origin) * (double)spectrum->size;
}

static inline double sr_freq_at(const sr_spectrum* spectrum, double place)
{
    return spectrum->observed->origin + place / (double)spectrum->size;
}

static inline double sr_points_per_bin(const sr_spectrum* spectrum)
{
    return (double)spectrum->size * spectrum->observed->bin;
}

/* Writes the channels' values at a point into a row. The taper is one for the whole
 * frame. */
void sr_gather_point(const sr_spectrum* spectrum,
                     bool tapered,
                     ptrdiff_t point,
                     double factor,
                     sr_matrix block,
                     size_t row);

/* Whether a peak may be only the mask's image of a taller one beyond the radius. */
bool sr_may_be_image(const sr_spectrum* spectrum, sr_peak peak, double radius);

#endif
