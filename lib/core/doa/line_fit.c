/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "line_fit.h"
#include <string.h>

sr_status sr_line_fit_create(sr_line_fit* fit,
                             sr_arena* arena,
                             const sr_geometry* geometry,
                             size_t max_channels,
                             const sr_options* options,
                             sr_deadline* deadline)
{
    const size_t length = geometry->grid.length;
    fit->geometry = geometry;
    SR_TAKE(arena, fit->samples, max_channels * length);
    SR_TAKE(arena, fit->channels, max_channels);
    SR_TAKE(arena, fit->mask, length);
    sr_status status =
        sr_arena_check(arena, "lower num_snapshots or the positions' span");
    for (size_t channel = 0; status == SR_OK && channel < max_channels; channel++) {
        fit->channels[channel] = fit->samples + channel * length;
    }
    status =
        status == SR_OK
            ? sr_estimator_build(&fit->estimator, length, max_channels, options, deadline)
            : status;
    return status == SR_OK ? sr_result_create(&fit->result, fit->estimator) : status;
}

void sr_line_fit_free(sr_line_fit* fit)
{
    sr_result_destroy(fit->result);
    sr_estimator_destroy(fit->estimator);
}

sr_status sr_line_fit_run(sr_line_fit* fit,
                          const bool* live,
                          size_t num_channels,
                          size_t num_sources,
                          sr_directions* found)
{
    const sr_geometry* geometry = fit->geometry;
    memset(fit->mask, 0, geometry->grid.length);
    for (size_t e = 0; e < geometry->num_elements; e++) {
        fit->mask[geometry->grid.row[e]] = live[e];
    }
    const sr_frame frame = { .channels = fit->channels,
                             .format = SR_COMPLEX_DOUBLE,
                             .mask = fit->mask };
    sr_estimator_narrow(fit->estimator, num_channels, num_sources);
    const sr_status status = sr_estimate(fit->estimator, &frame, fit->result);
    found->count = status == SR_OK ? fit->result->num_tones : 0;
    for (size_t k = 0; k < found->count; k++) {
        found->place[k] = sr_nearest_place(
            geometry, fit->result->normalised[k] / sr_grid_scale(geometry));
    }
    return status;
}

sr_status sr_line_fit_vectors(sr_line_fit* fit,
                              const sr_direction_fit* vectors,
                              size_t num_sources,
                              sr_directions* found)
{
    const size_t elements = fit->geometry->num_elements;
    const double scale = 1 / sqrt(vectors->energy);
    bool live[SR_MAX_ELEMENTS];
    for (size_t e = 0; e < elements; e++) {
        live[e] = vectors->weights[e] > 0;
        for (size_t j = 0; live[e] && j < vectors->num_vectors; j++) {
            *sr_line_fit_sample(fit, j, e) =
                scale / vectors->weights[e] * vectors->data[e + j * elements];
        }
    }
    return sr_line_fit_run(fit, live, vectors->num_vectors, num_sources, found);
}
