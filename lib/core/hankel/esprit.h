/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ESPRIT_H
#define SR_ESPRIT_H

/* Frequencies from the joint column space of all channels' factors, by ESPRIT. */

#include "support/deadline.h"
#include "support/dense.h"
#include "support/matrix.h"

typedef struct {
    sr_complex* basis;    /* n x rank */
    sr_complex* weights;  /* columns x rank */
    sr_complex* rotation; /* rank x rank */
    sr_complex* small;    /* [4 rank] */
    sr_eigen_work eigen;
    sr_workers* workers;
} sr_esprit;

void sr_esprit_take(sr_esprit* esprit,
                    sr_arena* arena,
                    size_t max_order,
                    size_t max_columns,
                    size_t max_rank,
                    sr_workers* workers);

/* Each line's factor from one row to the next, from an orthonormal basis. Returns [cols].
 */
const sr_complex* sr_esprit_poles(sr_esprit* esprit, sr_matrix basis);

/* freqs: [rank], cycles per sample. Past the deadline they are only rougher. */
void sr_esprit_frequencies(sr_esprit* esprit,
                           sr_matrix columns,
                           size_t rank,
                           sr_deadline* deadline,
                           double* freqs);

#endif
