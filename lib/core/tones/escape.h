/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ESCAPE_H
#define SR_ESCAPE_H

/* Moves that get a refined fit out of a wrong local minimum. */

#include "search.h"

/* Long gaps give the mask's own spectrum tall side lobes, on which a tone can settle.
 * Tries each tone, and each pair of near tones, at the lobes' offsets. */
void sr_search_side_lobes(sr_search* search, sr_fit* fit);

/* While the residual does not pass as noise, tries one of its peaks in place of the least
 * useful tone. */
void sr_exchange_tones(sr_search* search, sr_fit* fit);

#endif
