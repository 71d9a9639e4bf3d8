/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_IMPULSES_H
#define SR_IMPULSES_H

/* Rows whose residual is far louder than the noise: impulses, and short bursts. */

#include "noise.h"

typedef struct {
    sr_complex* powers; /* [rows]: the real parts */
    uint8_t* flags;     /* [rows] */
} sr_impulse_work;

void sr_impulse_work_take(sr_impulse_work* work, sr_arena* arena, size_t max_rows);

/* Marks the model's outliers anew, from what the lines leave of its weighted values.
 * Returns whether they changed enough to matter. A burst that may be a keyed line, not
 * yet fitted as one, counts only with `bursts`. channels: the independent ones */
bool sr_mark_impulses(const sr_impulse_work* work,
                      sr_matrix residual,
                      double channels,
                      bool bursts,
                      sr_noise* noise);

#endif
