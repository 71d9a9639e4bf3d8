/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_FINDER_H
#define SR_FINDER_H

/* The routes from a loaded frame to its tones, and the choice between them. */

#include "factorised.h"
#include "tones/constant_amplitude.h"
#include "tones/follow.h"

typedef struct {
    sr_search search;
    sr_factorisation factorisation;
    sr_constant_amplitude constant_amplitude;

    /* For the option track. */
    sr_finding previous;
    bool has_previous;
    sr_leftover searched;
} sr_finder;

void sr_finder_take(sr_finder* finder,
                    sr_arena* arena,
                    const sr_observations* observed,
                    const sr_options* options);
bool sr_finder_plan(sr_finder* finder);
void sr_finder_free(sr_finder* finder);

/* After sr_search_begin. */
sr_finding sr_find_tones(sr_finder* finder, sr_solution* solution);

#endif
