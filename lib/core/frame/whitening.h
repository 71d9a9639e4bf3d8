/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_WHITENING_H
#define SR_WHITENING_H

/* A mix of the channels in which the residual's floor is even and independent. */

#include "support/dense.h"
#include "support/matrix.h"

enum { SR_WHITENER_ROWS = 32 };

typedef struct {
    sr_complex* step;    /* L x L: the mix */
    sr_complex* inverse; /* L x L */

    sr_complex* covariance; /* L x L */
    sr_complex* block;      /* SR_WHITENER_ROWS x L, for the caller */
    double* gains;          /* [L]: that make the channels equal */
    double* powers;         /* [L]: eigenvalues */
    sr_eigen_work eigen;
} sr_whitener;

void sr_whitener_take(sr_whitener* whitener, sr_arena* arena, size_t num_channels);

/* Sets step and inverse from the covariance, which the caller has summed over so many
 * independent samples. False if the channels are as good as white already. */
bool sr_find_whitening(sr_whitener* whitener, size_t size, double samples, bool real);

#endif
