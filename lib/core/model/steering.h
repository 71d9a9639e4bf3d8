/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_STEERING_H
#define SR_STEERING_H

/* Lines' waveforms at the observed times, with the rows' weights. They are made in blocks
 * of rows that stay in cache, and are never stored whole. */

#include "frame/observations.h"
#include "support/kernels.h"

enum { SR_BLOCK_ROWS = 1024 };

/* One worker's latest block. Where a frame is a single block, a waveform that has not
 * changed is not made again. */
typedef struct {
    sr_complex* data;
    sr_waveform* waveforms; /* [num_known] */
    size_t num_known;
    size_t first;    /* the block's first row */
    uint64_t serial; /* of the rows and their weights */
} sr_steering;

/* Returns [num_workers]; NULL if the arena has failed. */
sr_steering* sr_steering_take(sr_arena* arena,
                              size_t num_workers,
                              size_t max_rows,
                              size_t max_waveforms);

static inline bool sr_same_waveform(sr_waveform a, sr_waveform b)
{
    return a.freq == b.freq && a.drift == b.drift && a.decay == b.decay;
}

/* The block from row `first` on, with a column for each waveform. */
sr_matrix sr_steer(sr_steering* steering,
                   const sr_observations* observed,
                   size_t first,
                   const sr_waveform* waveforms,
                   size_t count);

#endif
