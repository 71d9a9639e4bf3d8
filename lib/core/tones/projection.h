/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_PROJECTION_H
#define SR_PROJECTION_H

/* Least squares of the observed values Y on given tones: amplitudes, cost, and the
 * Gauss-Newton equations of the frequencies with the amplitudes projected out.
 *
 * A has a column for each tone, then one for the mirror image of each free real tone.
 * D is A with each row times its time, so that dA/df = i 2 pi D. */

#include "fit.h"
#include "steering.h"

typedef struct {
    const sr_observations* observed;
    sr_fit fit; /* what the rest belongs to, if `valid` */
    bool valid;
    size_t num_columns;               /* C */
    size_t tone_of[2 * SR_MAX_MODEL]; /* for each column */
    size_t mirror_of[SR_MAX_MODEL];   /* a tone's second column; 0 if it has none */

    sr_complex* moments;    /* 2C x (2C + L): [A D]^H [A D Y] */
    sr_complex* amplitudes; /* C x L: S, at the observations' centre */
    double* normal;         /* K x K: J; a tone that is not free has a row of zeros */
    double* gradient;       /* [K]: the Gauss-Newton step is J^-1 times this */

    size_t moments_size;     /* each worker has this much of `moments` to sum into */
    sr_steering* steering;   /* [workers] */
    sr_complex* factor;      /* C x C: R, with R^H R = A^H A */
    sr_complex* solved;      /* C x (C + L) */
    sr_complex* unexplained; /* C x (C + L): D^H P [D Y], where P projects away from A */
    sr_complex* square;      /* C x C */
    double* work;            /* 2 x K x K */
} sr_projection;

void sr_projection_take(sr_projection* projection,
                        sr_arena* arena,
                        const sr_observations* observed,
                        size_t max_tones,
                        bool real);

size_t sr_count_columns(const sr_fit* fit, bool real);

/* Sets the fit's cost: infinite if the tones cannot be told apart. It is free of charge
 * for the tones of the previous call. The functions below refer to the latest call. */
void sr_project(sr_projection* projection, sr_fit* fit);

/* The real numbers observed, less those fitted. */
double sr_projection_freedom(const sr_projection* projection);

/* residual = Y - A S */
void sr_projection_residual(sr_projection* projection, sr_matrix residual);

/* gains[K]: what the cost would rise by without each tone, the others' frequencies kept.
 * channel_weight: [L], or NULL for the plain cost. It projects the fit first. */
void sr_projection_gains(sr_projection* projection,
                         sr_fit* fit,
                         const double* channel_weight,
                         double* gains);

/* The frequencies' K x K covariance, given the variance of one real part of the noise. */
const double* sr_projection_covariance(sr_projection* projection, double variance);

#endif
