/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_NOISE_H
#define SR_NOISE_H

/* The noise model: outliers among the rows and a whitening of the channels. With them,
 * what is left of the noise is a floor that varies with frequency (spectrum/floor.h). The
 * fit, the count and the error bars all work on `weighted`. */

#include "observations.h"

typedef struct {
    const sr_observations* raw;
    sr_observations weighted; /* values = scale * (raw values * whitening) */

    uint8_t* outlier; /* [rows]: set aside; read only if num_outliers > 0 */
    size_t num_outliers;
    bool whitens;
    sr_complex* whitening;   /* L x L */
    sr_complex* unwhitening; /* its inverse */

    sr_complex* values;
    sr_complex* product; /* L x L */
    double* scale;       /* [rows][2] */
    uint64_t num_weightings;
} sr_noise;

/* Unless it `adapts`, the noise stays white. */
void sr_noise_take(sr_noise* noise,
                   sr_arena* arena,
                   const sr_observations* raw,
                   bool adapts);

/* White noise, on the raw observations as they now are. */
void sr_noise_reset(sr_noise* noise);

/* Makes `weighted` anew, after a change to the outliers or the whitening. */
void sr_noise_apply(sr_noise* noise);

/* Follows the whitening with step (L x L), whose inverse is given too. */
void sr_noise_whiten_further(sr_noise* noise,
                             const sr_complex* step,
                             const sr_complex* inverse);

/* values[L] = values * matrix, where matrix is L x L. */
void sr_mix_channels(sr_complex* values, const sr_complex* matrix, size_t num_channels);

/* Turns one value per weighted channel into one per raw channel. */
void sr_unwhiten(const sr_noise* noise, sr_complex* values);

/* The power on the raw channels of white noise of unit power on the weighted ones. */
double sr_raw_power(const sr_noise* noise);

#endif
