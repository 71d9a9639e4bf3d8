/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SNAPSHOTS_H
#define SR_SNAPSHOTS_H

/* A frame's usable snapshots: one row each, one column a live element. */

#include "geometry.h"
#include "observations.h"

typedef struct {
    sr_observations observed;
    size_t element[SR_MAX_ELEMENTS]; /* of each column */
} sr_snapshots;

sr_status sr_snapshots_load(sr_snapshots* snapshots,
                            const sr_frame* frame,
                            size_t num_elements,
                            bool remove_dc);

/* gains: [num_elements] */
void sr_snapshots_divide(sr_snapshots* snapshots, const sr_complex* gains);

#endif
