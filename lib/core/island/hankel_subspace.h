/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_HANKEL_SUBSPACE_H
#define SR_HANKEL_SUBSPACE_H

/* All lines of a crowded stretch at once, decays included. A sum of k such lines makes a
 * Hankel matrix of rank k, and ESPRIT reads them from its column space. */

#include "frame/observations.h"
#include "hankel/esprit.h"

/* The Hankel matrix has up to so many rows, and twice as many cells fill it. */
enum { SR_HANKEL_ROWS = 20 };

typedef struct {
    sr_complex* cells;   /* [L][2 SR_HANKEL_ROWS + 1] */
    sr_complex* vectors; /* rows x rows: the left singular ones, weakest first */
    double powers[SR_HANKEL_ROWS]; /* their squared singular values, over the noise's
                                      largest */
    size_t rows;
    double centre, step; /* the cells' frequency, and the observations' rows in each */
    sr_eigen_work eigen;
    sr_esprit esprit;
} sr_hankel_subspace;

void sr_hankel_subspace_take(sr_hankel_subspace* subspace,
                             sr_arena* arena,
                             size_t num_channels);

/* Of the values within the zone. False if that is too wide, or the rows too uneven.
 * level: of the noise */
bool sr_find_subspace(sr_hankel_subspace* subspace,
                      const sr_observations* observed,
                      sr_matrix values,
                      sr_zone zone,
                      double level);

/* The k-th strongest, from 1 on. */
static inline double sr_subspace_power(const sr_hankel_subspace* subspace, size_t k)
{
    return subspace->powers[subspace->rows - k];
}

/* freqs, decays: [rank], per row of the observations */
void sr_subspace_lines(sr_hankel_subspace* subspace,
                       size_t rank,
                       double* freqs,
                       double* decays);

#endif
