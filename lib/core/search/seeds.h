/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SEEDS_H
#define SR_SEEDS_H

/* Which of the peaks that a look shows become lines. */

#include "state.h"

/* Adds a seed, a steady line without amplitudes, for each new peak. Returns whether they
 * have to be fitted and subtracted before any island can be explained. */
bool sr_sow_peaks(sr_search* search);

/* Whether so strong a line would be among the strongest of its part of the spectrum. */
bool sr_may_be_reported(const sr_search* search, const sr_line* line, double energy);

#endif
