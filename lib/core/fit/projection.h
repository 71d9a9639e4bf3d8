/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_PROJECTION_H
#define SR_PROJECTION_H

/* Least squares of the observed values on given lines: amplitudes, cost, and the
 * Gauss-Newton equations of the lines' parameters with the amplitudes projected out. That
 * is variable projection (Golub and Pereyra 1973), with Kaufman's (1975) Jacobian.
 *
 * Y is the values less the lines' envelopes. A has a column for each line, then one for
 * the mirror image of each free real line. D is A with each row times its time, which
 * gives the derivatives by frequency and decay; E holds those by drift. */

#include "model/envelope.h"

/* A line's frequency, drift and decay. */
#define SR_MAX_UNKNOWNS (3 * SR_MAX_MODEL)

typedef struct sr_projection_buffers sr_projection_buffers;

typedef struct {
    const sr_observations* observed;
    sr_fit fit; /* what the rest belongs to, if `valid` */
    bool valid;
    size_t num_columns;               /* C */
    size_t line_of[2 * SR_MAX_MODEL]; /* for each column */
    size_t mirror_of[SR_MAX_MODEL];   /* a line's second column; 0 if it has none */

    /* Unknown k is line k's frequency; the drifts and decays follow. 0 is none. */
    size_t num_unknowns; /* P */
    size_t drift_of[SR_MAX_MODEL], decay_of[SR_MAX_MODEL];

    size_t width;           /* W, the columns of [A D E] */
    sr_complex* moments;    /* W x (W + L): [A D E]^H [A D E Y] */
    double energy;          /* of Y, plus the envelopes' roughness */
    sr_complex* amplitudes; /* C x L: S, at the observations' centre */
    double* normal;         /* P x P: J; what does not move has a row of zeros */
    double* gradient;       /* [P]: the Gauss-Newton step is J^-1 times this */

    sr_projection_buffers* buffers;
} sr_projection;

/* Without `shaped`, all lines must be steady. */
void sr_projection_take(sr_projection* projection,
                        sr_arena* arena,
                        const sr_observations* observed,
                        size_t max_lines,
                        bool real,
                        bool shaped);

/* After a change to the observations, or within one envelope. */
void sr_projection_forget(sr_projection* projection);

size_t sr_count_columns(const sr_fit* fit, bool real);

/* Sets the fit's cost: infinite if the lines cannot be told apart. It is free of charge
 * for the lines of the previous call. The functions below refer to the latest call. */
void sr_project(sr_projection* projection, sr_fit* fit);

static inline sr_complex
sr_amplitude(const sr_projection* projection, size_t column, size_t channel)
{
    return projection->amplitudes[column + channel * projection->num_columns];
}

/* amplitudes[L]. Those of a free real line are the mean of its two halves'. */
void sr_line_amplitudes(const sr_projection* projection,
                        size_t line,
                        sr_complex* amplitudes);

/* The sum of the line's squared amplitudes. */
double sr_line_power(const sr_projection* projection, size_t line);

/* How alike two lines are over the channels, from 0 to 1. */
double sr_likeness(const sr_projection* projection, size_t line, size_t other);

/* The real numbers observed, less those fitted. */
double sr_freedom_of(const sr_observations* observed, const sr_fit* fit);

/* residual = Y - A S */
void sr_projection_residual(sr_projection* projection, sr_matrix residual);

/* gains[K]: what the cost would rise by without each line, the others kept as they are.
 * It projects the fit first. */
void sr_projection_gains(sr_projection* projection, sr_fit* fit, double* gains);

/* The energies of the line and of those within `reach` of it, over the energy of their
 * sum: above 1 where they cancel each other. */
double
sr_projection_cancellation(const sr_projection* projection, size_t line, double reach);

/* step[P] = (J + damping diag(J))^-1 gradient; false if that is singular. */
bool sr_projection_step(sr_projection* projection, double damping, double* step);

/* The unknowns' P x P covariance, given the variance of one real part of the noise. */
const double* sr_projection_covariance(sr_projection* projection, double variance);

#endif
