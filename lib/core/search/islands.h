/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ISLANDS_H
#define SR_ISLANDS_H

/* Cuts an island for each site, has it explained, and enters the answer among the known
 * lines. */

#include "sites.h"

/* All sites of the latest look, each no deeper than `depth`, and only as deep as what has
 * changed since its last turn calls for. Returns whether a new look is needed. */
bool sr_visit_sites(sr_search* search, sr_depth depth);

/* Explains a site by one more line than it has, if that loses less than `loss` nats. */
bool sr_split_site(sr_search* search, const sr_site* site, double loss);

/* The error bars of the known lines as they are, in white noise. It needs no look. */
void sr_measure_together(sr_search* search);

#endif
