/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_JOINT_FIT_H
#define SR_JOINT_FIT_H

/* All known lines at once, on the whole frame. */

#include "state.h"

/* Loads the weighted frame itself as the island, with all of it in question. The known
 * lines go into `fit`, the offset first. */
void sr_load_frame(sr_search* search, sr_fit* fit);

/* Makes a fit on that island the known lines. Unless it has other lines than those, with
 * `anew`, their notes stay. */
void sr_adopt_fit(sr_search* search, sr_fit* fit, bool anew);

/* Islands of many strong, close neighbours converge slowly, since each hands its error
 * on. */
bool sr_is_dense(const sr_search* search);

/* Refines all known lines together on the whole frame, which settles at once what islands
 * would hand back and forth. Returns false where that is too dear, or would be biased. */
bool sr_fit_together(sr_search* search);

#endif
