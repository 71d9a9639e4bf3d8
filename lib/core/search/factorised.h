/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_FACTORISED_H
#define SR_FACTORISED_H

/* Tones by way of a factorisation: descend, read out, and refine if the options ask. The
 * whole frame must be the search's island (sr_load_frame). */

#include "hankel/factorisation.h"
#include "state.h"

/* How the lines came about. */
typedef struct {
    sr_method method;
    bool tracked;
    bool converged;
    size_t iterations;  /* of the descent */
    size_t evaluations; /* of the objective */
} sr_origin;

/* num_lines includes the offset; rank counts a free real tone twice. */
sr_origin sr_factorise_afresh(sr_search* search,
                              sr_factorisation* factorisation,
                              size_t num_lines,
                              size_t rank,
                              sr_trial* found);

/* With the factors starting at the lines that `found` holds. */
sr_origin
sr_factorise_from(sr_search* search, sr_factorisation* factorisation, sr_trial* found);

#endif
