/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_GREEDY_H
#define SR_GREEDY_H

/* The greedy search, which also counts tones: add the residual's peak, refine all tones
 * together, repeat; then take out those that do not stand out from the noise. */

#include "search.h"

void sr_grow(sr_search* search, sr_fit* fit);
void sr_prune(sr_search* search, sr_fit* fit);

/* The regions that have room for another tone. */
sr_region sr_open_regions(const sr_search* search, const sr_fit* fit);

/* A peak that may be a tone beyond those asked for; its gain is 0 if there is none. */
sr_peak sr_promising_peak(sr_search* search, sr_fit* fit, sr_region region);

#endif
