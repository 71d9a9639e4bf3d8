/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_NOISE_H
#define SR_NOISE_H

/* The noise model: weights for the rows and a whitening of the channels. With them, what
 * is left of the noise is a floor that varies with frequency (detect/floor.h). The fit,
 * the count and the error bars all work on `weighted`. */

#include "frame/observations.h"

/* From none to Hann's window squared. */
enum { SR_NUM_TAPERS = 5 };

typedef struct {
    const sr_observations* raw;
    sr_observations weighted; /* values = scale * (raw values * whitening) */

    size_t taper;     /* 0 is none */
    uint8_t* outlier; /* [rows]: set aside; read only if num_outliers > 0 */
    size_t num_outliers;
    bool whitens;
    bool nulls;            /* the whitening takes out bands too, and not just the floor */
    sr_complex* whitening; /* L x L */
    sr_complex* unwhitening; /* its inverse */
    double slope_noise;      /* what the weights multiply a frequency's variance by,
                                beyond what they do to the floor */

    sr_complex* values;
    sr_complex* product;                   /* L x L */
    double* scale;                         /* [rows][2] */
    double* tapers[SR_NUM_TAPERS];         /* [rows]: the roots of their weights */
    uint64_t taper_serials[SR_NUM_TAPERS]; /* the masks that they are for */
    uint64_t num_weightings;
} sr_noise;

/* Unless it `adapts`, the noise stays white. */
void sr_noise_take(sr_noise* noise,
                   sr_arena* arena,
                   const sr_observations* raw,
                   bool adapts);

/* White noise, on the raw observations as they now are. */
void sr_noise_reset(sr_noise* noise);

/* Makes `weighted` anew, after a change to the taper, the outliers or the whitening. */
void sr_noise_apply(sr_noise* noise);

/* Whether the rows lie in a few long runs. Between scattered ones, no taper helps. */
bool sr_may_taper(const sr_observations* observed);

/* [rows]; NULL for taper 0. */
const double* sr_taper_roots(sr_noise* noise, size_t taper);

/* scale[rows][2] for this taper and the present outliers. */
void sr_noise_scale(sr_noise* noise, size_t taper, double* scale);

/* Follows the whitening with step (L x L), whose inverse is given too. */
void sr_noise_whiten_further(sr_noise* noise,
                             const sr_complex* step,
                             const sr_complex* inverse);

/* out[L] = values[L] * matrix, where matrix is L x L. */
void sr_mix_channels(const sr_complex* values,
                     const sr_complex* matrix,
                     size_t num_channels,
                     sr_complex* out);

/* Turns one value per weighted channel, `stride` apart, into one per raw channel. */
void sr_unwhiten(const sr_noise* noise,
                 const sr_complex* values,
                 size_t stride,
                 sr_complex* out);

#endif
