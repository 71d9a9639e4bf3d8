/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ROUTE_H
#define SR_ROUTE_H

/* Where a frame's search starts: from the previous frame's tones, from a factorisation,
 * or from nothing. */

#include "factorised.h"
#include "fit/constant_amplitude.h"

typedef struct {
    sr_search search;
    sr_factorisation factorisation;
    sr_constant_amplitude constant_amplitude;

    /* The previous frame's lines, if they were steady tones in white noise. */
    bool has_previous;
    sr_fit previous;
    sr_method previous_method;
} sr_router;

/* The search's deadline must be set. */
void sr_router_take(sr_router* router,
                    sr_arena* arena,
                    const sr_observations* observed,
                    const sr_options* options);
bool sr_router_plan(sr_router* router);
void sr_router_free(sr_router* router);

/* After sr_search_begin. Leaves the lines among the search's known ones. */
sr_origin sr_find_lines(sr_router* router);

#endif
