/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_LOOK_H
#define SR_LOOK_H

/* Subtracts what is known from the whole frame, and looks at the rest. */

#include "state.h"

/* Makes the residual anew from the known lines. */
void sr_subtract_known(sr_search* search);

/* The residual's spectrum and floor. */
void sr_look(sr_search* search);

void sr_list_humps(sr_search* search);

/* Whether a change of so much energy in a zone would show in a new look, or act on a line
 * outside it. */
bool sr_is_felt(const sr_search* search, sr_zone zone, double energy, double level);

/* Whether an island has found no line there, and the place has not become
 * clearer since. */
bool sr_was_empty(const sr_search* search, sr_zone zone, bool as_hump);

/* The floor's level beside a zone. */
sr_level sr_noise_beside(const sr_search* search, sr_zone zone);

#endif
