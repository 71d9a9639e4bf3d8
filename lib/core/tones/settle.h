/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SETTLE_H
#define SR_SETTLE_H

#include "search.h"

/* Takes a refined fit the rest of the way: repairs it, counts its tones and merges the
 * collapsed ones. grown says that the greedy search has just found nothing to add. */
void sr_settle(sr_search* search, sr_fit* fit, bool grown);

#endif
