/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_REPORT_H
#define SR_REPORT_H

/* Writes a frame's lines and bands into a result, in the user's units and channels. */

#include "api/result_data.h"
#include "search/route.h"
#include "spectrum/bands.h"

/* Gives the result room for the envelopes that this router can find. */
sr_status sr_result_take_envelopes(sr_result* result, const sr_router* router);
bool sr_result_holds_envelopes(const sr_result* result, const sr_router* router);

void sr_report(sr_result* result, const sr_router* router, const sr_origin* found);

/* Cuts them to the band of interest. */
void sr_report_bands(sr_result* result, const sr_search* search, const sr_bands* bands);

#endif
