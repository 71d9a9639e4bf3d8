/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_STEERING_H
#define SR_STEERING_H

/* Tones and their slopes at the observed times. They are made in blocks of rows that stay
 * in cache, and are never stored whole. */

#include "observations.h"

enum { SR_BLOCK_ROWS = 1024 };

/* One worker's latest block. Where a frame is a single block, a tone that has not moved
 * is not made again. */
typedef struct {
    sr_complex* data;
    double* freqs; /* [num_known] */
    size_t num_known;
    size_t first;         /* the block's first row */
    uint64_t mask_serial; /* of the rows */
} sr_steering;

/* Returns [num_workers]; NULL if the arena has failed. */
sr_steering*
sr_steering_take(sr_arena* arena, size_t num_workers, size_t max_rows, size_t max_freqs);

/* The block from row `first` on. Column 2c is exp(+i 2 pi freqs[c] time), and the next
 * one is that times the time. */
sr_matrix sr_steer(sr_steering* steering,
                   const sr_observations* observed,
                   size_t first,
                   const double* freqs,
                   size_t count);

static inline sr_matrix sr_tones_of(sr_matrix block)
{
    block.cols /= 2;
    block.pitch *= 2;
    return block;
}

static inline sr_matrix sr_slopes_of(sr_matrix block)
{
    return sr_tones_of(sr_columns(block, 1, block.cols));
}

#endif
