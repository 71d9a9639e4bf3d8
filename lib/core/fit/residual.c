/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "residual.h"

void sr_residual_take(sr_residual* residual,
                      sr_arena* arena,
                      const sr_observations* observed)
{
    residual->observed = observed;
    SR_TAKE(arena,
            residual->values.data,
            sr_pitch(observed->max_length) * observed->num_channels);
}

void sr_residual_update(sr_residual* residual, sr_projection* projection, sr_fit* fit)
{
    if (sr_residual_is_of(residual, fit)) {
        fit->cost = residual->fit.cost;
        return;
    }
    const sr_observations* observed = residual->observed;
    const size_t channels = observed->values.cols;
    sr_project(projection, fit);
    sr_fit_copy(&residual->fit, fit);
    residual->valid = true;
    residual->values =
        sr_matrix_on(residual->values.data, observed->values.rows, channels);
    sr_projection_residual(projection, residual->values);
    residual->energy = sr_energy(residual->values) + 1e-32 * observed->frame_energy;
    residual->freedom = sr_freedom_of(observed, fit) / 2 / (double)channels;
}
