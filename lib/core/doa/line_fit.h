/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_LINE_FIT_H
#define SR_LINE_FIT_H

/* Elements on a grid are the samples of a frame, and a source is a tone. So the estimator
 * finds directions there, with its FFTs and its factorisations. Its channels are
 * snapshots, or the vectors that stand for them. */

#include "api/result_data.h"
#include "array/direction_fit.h"
#include "estimator/estimator_data.h"

typedef struct {
    const sr_geometry* geometry;
    sr_estimator* estimator; /* NULL if this fit is not in use */
    sr_result* result;
    sr_complex* samples; /* [channels][grid.length] */
    const void** channels;
    uint8_t* mask; /* [grid.length] */
} sr_line_fit;

sr_status sr_line_fit_create(sr_line_fit* fit,
                             sr_arena* arena,
                             const sr_geometry* geometry,
                             size_t max_channels,
                             const sr_options* options,
                             sr_deadline* deadline);
void sr_line_fit_free(sr_line_fit* fit);

static inline sr_complex*
sr_line_fit_sample(sr_line_fit* fit, size_t channel, size_t element)
{
    const sr_grid* grid = &fit->geometry->grid;
    return fit->samples + channel * grid->length + grid->row[element];
}

/* Fits the channels that were set. live: [elements]. num_sources 0 counts the sources. */
sr_status sr_line_fit_run(sr_line_fit* fit,
                          const bool* live,
                          size_t num_channels,
                          size_t num_sources,
                          sr_directions* found);

/* The same for the vectors of a fit of directions. */
sr_status sr_line_fit_vectors(sr_line_fit* fit,
                              const sr_direction_fit* vectors,
                              size_t num_sources,
                              sr_directions* found);

#endif
