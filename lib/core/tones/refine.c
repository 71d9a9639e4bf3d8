/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "refine.h"

#include <string.h>

/* Further than this, in bins, the linear model of a tone means nothing. */
static const double LONGEST_STEP = 0.5;

typedef struct {
    sr_projection* projection;
    sr_fit* fit;
    sr_fit proposal;
} refinement;

static double propose(void* problem, double damping)
{
    refinement* self = problem;
    sr_projection* projection = self->projection;
    const size_t size = self->fit->num_tones;
    double step[SR_MAX_MODEL];
    sr_project(projection, self->fit);
    memcpy(step, projection->gradient, size * sizeof *step);
    if (!sr_solve_damped(projection->normal, size, damping, projection->work, step, 1)) {
        return -1;
    }
    const double limit = LONGEST_STEP * projection->observed->bin;
    double promised = 0;
    self->proposal = *self->fit;
    for (size_t k = 0; k < size; k++) {
        promised += step[k] * projection->gradient[k];
        self->proposal.freq[k] =
            sr_fold(self->fit->freq[k] + sr_clamp(step[k], -limit, limit),
                    projection->observed->real);
    }
    return promised;
}

static double cost_of_proposal(void* problem)
{
    refinement* self = problem;
    sr_project(self->projection, &self->proposal);
    return self->proposal.cost;
}

static void accept(void* problem)
{
    refinement* self = problem;
    *self->fit = self->proposal;
}

size_t sr_refine_frequencies(sr_projection* projection,
                             sr_fit* fit,
                             sr_effort effort,
                             sr_deadline* deadline)
{
    sr_project(projection, fit);
    if (fit->num_tones == 0 || isinf(fit->cost)) {
        return 0;
    }
    refinement self = { .projection = projection, .fit = fit };
    sr_levenberg run = { propose,
                         cost_of_proposal,
                         accept,
                         &self,
                         fit->cost,
                         projection->observed->energy,
                         sr_projection_freedom(projection),
                         effort };
    const size_t steps = sr_levenberg_run(&run, deadline);
    sr_project(projection, fit);
    return steps;
}
