/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_DESCENT_H
#define SR_DESCENT_H

/* Minimises either objective, by the paper's gradient descent or by L-BFGS. Both use
 * Armijo's backtracking and the paper's stopping rule. */

#include "api/settings.h"
#include "lbfgs.h"
#include "objective.h"
#include "support/deadline.h"

typedef struct {
    sr_objective* objective;
    sr_optimizer optimizer;
    sr_matrix factors;
    sr_matrix signal; /* X at the factors */
    double value;
    size_t iterations;

    sr_matrix trial;
    sr_matrix history; /* gradients and directions, each flattened into a column */
    sr_lbfgs lbfgs;
    double step_length; /* gradient descent's next first try */
} sr_descent;

void sr_descent_take(sr_descent* descent,
                     sr_arena* arena,
                     sr_objective* objective,
                     sr_optimizer optimizer,
                     size_t max_order,
                     size_t max_channels,
                     size_t max_rank);

/* Fits the views to the objective's shape. The caller then writes the first factors. */
void sr_descent_shape(sr_descent* descent);
void sr_descent_begin(sr_descent* descent);

/* Goes on until a step changes the signal by at most `tolerance`, relative; false if a
 * limit came first. It may be called again with a finer tolerance. */
bool sr_descend(sr_descent* descent,
                double tolerance,
                size_t max_iterations,
                sr_deadline* deadline);

#endif
