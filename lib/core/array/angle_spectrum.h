/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ANGLE_SPECTRUM_H
#define SR_ANGLE_SPECTRUM_H

/* The angular spectrum: one value per degree, from the angle 0 on. */

#include "response.h"
#include <superres/result.h>

typedef struct {
    sr_response_table table;
    sr_complex* probes;   /* elements x vectors */
    sr_complex* overlaps; /* SR_SPECTRUM_POINTS x vectors */
} sr_spectrum_work;

void sr_spectrum_work_take(sr_spectrum_work* work,
                           sr_arena* arena,
                           size_t num_elements,
                           size_t max_vectors);

/* Orthonormal vectors that span some sources' weighted responses. */
typedef struct {
    const sr_complex* vectors; /* elements x count */
    const double* weights;     /* [elements] */
    size_t count;
    double height; /* of the tallest peak: a power, in any unit */
} sr_signal_space;

/* Raises `powers` to the pseudo-spectrum of MUSIC (Schmidt 1986) for that space. */
void sr_spectrum_raise(sr_spectrum_work* work,
                       const sr_geometry* geometry,
                       sr_signal_space space,
                       double* powers);

/* From powers to decibels below the peak, down to the floor. */
void sr_spectrum_finish(double* powers);

#endif
