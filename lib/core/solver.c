/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "doa/doa_data.h"
#include <stdlib.h>
#include <superres/solver.h>

/* Exactly one of the two is set. */
struct sr_solver {
    sr_estimator* tones;
    sr_doa* directions;
};

static sr_status refuse_null(void)
{
    return sr_fail(SR_ERROR_ARGUMENT, "the solver or its place is NULL");
}

static void release(sr_solver parts)
{
    sr_estimator_destroy(parts.tones);
    sr_doa_destroy(parts.directions);
}

/* status: of making the parts. */
static sr_status adopt(sr_solver** solver, sr_solver parts, sr_status status)
{
    *solver = status == SR_OK ? malloc(sizeof parts) : NULL;
    if (*solver) {
        **solver = parts;
        return SR_OK;
    }
    release(parts);
    return status == SR_OK ? sr_fail(SR_ERROR_MEMORY, "no memory for a solver") : status;
}

sr_status sr_solver_create_for_tones(sr_solver** solver,
                                     size_t frame_len,
                                     size_t num_channels,
                                     const sr_options* options)
{
    if (!solver) {
        return refuse_null();
    }
    sr_solver parts = { 0 };
    const sr_status status =
        sr_estimator_create(&parts.tones, frame_len, num_channels, options);
    return adopt(solver, parts, status);
}

sr_status sr_solver_create_for_directions(sr_solver** solver,
                                          size_t num_elements,
                                          size_t max_snapshots,
                                          const int32_t* positions,
                                          double spacing,
                                          const sr_options* options)
{
    if (!solver) {
        return refuse_null();
    }
    sr_solver parts = { 0 };
    const sr_status status = sr_doa_create(
        &parts.directions, num_elements, max_snapshots, positions, spacing, options);
    return adopt(solver, parts, status);
}

sr_status sr_solver_create_for_array(sr_solver** solver,
                                     size_t num_elements,
                                     size_t max_snapshots,
                                     const sr_options* options)
{
    if (!solver) {
        return refuse_null();
    }
    sr_solver parts = { 0 };
    const sr_status status = sr_doa_create_from_options(
        &parts.directions, num_elements, max_snapshots, options);
    return adopt(solver, parts, status);
}

void sr_solver_destroy(sr_solver* solver)
{
    if (solver) {
        release(*solver);
        free(solver);
    }
}

sr_status sr_solver_result_create(sr_result** result, const sr_solver* solver)
{
    if (!solver) {
        return refuse_null();
    }
    return solver->tones ? sr_result_create(result, solver->tones)
                         : sr_doa_result_create(result, solver->directions);
}

sr_status sr_solver_estimate(sr_solver* solver, const sr_frame* frame, sr_result* result)
{
    if (!solver) {
        return refuse_null();
    }
    return solver->tones ? sr_estimate(solver->tones, frame, result)
                         : sr_doa_estimate(solver->directions, frame, result);
}

sr_status
sr_solver_check_mask(const sr_solver* solver, const uint8_t* mask, size_t length)
{
    if (!solver) {
        return refuse_null();
    }
    return solver->tones ? sr_estimator_check_mask(solver->tones, mask, length)
                         : sr_doa_check_mask(solver->directions, mask, length);
}

sr_status sr_solver_set_units(sr_solver* solver, double sample_rate, double center_freq)
{
    if (!solver) {
        return refuse_null();
    }
    return solver->tones ? sr_estimator_set_units(solver->tones, sample_rate, center_freq)
                         : sr_doa_set_units(solver->directions, sample_rate, center_freq);
}

const char* sr_solver_warning(const sr_solver* solver)
{
    return solver->tones ? sr_estimator_warning(solver->tones)
                         : sr_doa_warning(solver->directions);
}

void sr_solver_reset(sr_solver* solver)
{
    if (solver->tones) {
        sr_estimator_reset(solver->tones);
    } else {
        sr_doa_reset(solver->directions);
    }
}

void sr_solver_interrupt(sr_solver* solver)
{
    if (solver->tones) {
        sr_estimator_interrupt(solver->tones);
    } else {
        sr_doa_interrupt(solver->directions);
    }
}

sr_doa* sr_solver_doa(sr_solver* solver) { return solver->directions; }
