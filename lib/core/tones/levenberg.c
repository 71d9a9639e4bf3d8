/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "levenberg.h"
#include "support/dense.h"
#include <string.h>

enum { MAX_TRIES = 50 };

/* Shares of the data's energy: the cost's rounding error, and the gradient's, squared. */
static const double COST_ROUNDING = 1e-14;
static const double STEP_ROUNDING = 1e-24;

size_t sr_levenberg_run(sr_levenberg* run, sr_deadline* deadline)
{
    size_t steps = 0;
    double damping = 0;
    for (int tries = 0; tries < MAX_TRIES && !sr_deadline_passed(deadline); tries++) {
        const double promised = run->propose(run->problem, damping);
        /* Noiseless data go on to the last digits, which the cost no longer shows. */
        const double noise =
            fmax(run->cost - 10 * COST_ROUNDING * run->energy, 0) / run->freedom;
        if (promised >= 0 &&
            promised <= pow(run->precision, 2) * noise + STEP_ROUNDING * run->energy) {
            break;
        }
        const double cost = promised > 0 ? run->cost_of_proposal(run->problem) : INFINITY;
        if (cost <= run->cost + COST_ROUNDING * run->energy) {
            /* A step that keeps little of its promise has overshot. */
            const bool poor =
                run->cost - cost < promised / 4 && promised > COST_ROUNDING * run->energy;
            damping = poor ? fmax(3 * damping, 0.1) : damping / 5;
            run->cost = cost;
            run->accept(run->problem);
            steps++;
        } else {
            damping = fmax(8 * damping, 0.05);
        }
    }
    return steps;
}

bool sr_solve_damped(const double* normal,
                     size_t size,
                     double damping,
                     double* work,
                     double* right,
                     size_t cols)
{
    memcpy(work, normal, size * size * sizeof *work);
    for (size_t i = 0; i < size * size; i += size + 1) {
        work[i] = work[i] != 0 ? work[i] + damping * fabs(work[i]) : 1;
    }
    if (!sr_cholesky_real(work, size, size)) {
        return false;
    }
    sr_solve_real(work, size, size, right, cols);
    return true;
}

void sr_invert_normal(
    const double* normal, size_t size, double variance, double* work, double* out)
{
    memset(out, 0, size * size * sizeof *out);
    for (size_t i = 0; i < size * size; i += size + 1) {
        out[i] = normal[i] != 0 ? variance : 0;
    }
    for (int digits = 14; size > 0 && digits >= 0; digits -= 2) {
        if (sr_solve_damped(normal, size, pow(10, -digits), work, out, size)) {
            return;
        }
    }
    for (size_t i = 0; i < size * size; i += size + 1) {
        out[i] = 1;
    }
}
