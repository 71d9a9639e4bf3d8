/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_UNSTEADY_H
#define SR_UNSTEADY_H

/* A line that is keyed, fades or wanders, and the tones beside it. */

#include "score.h"

/* A peak this many times as high as the place opposite a line is no part of its skirt. */
#define SR_LOPSIDED 5.0

/* Whether what the fit leaves around the line strays further than the floor would. */
bool sr_line_strays(sr_island* island, sr_trial* trial, size_t line);

/* Gives the line an envelope, anew if it has one, and assesses the result. False if it
 * does not move or has no carrier; the trial is then of no use. */
bool sr_add_envelope(sr_island* island, sr_trial* trial, size_t line);

/* The same for two lines of like strength; false if neither moves. */
bool sr_add_two_envelopes(sr_island* island,
                          sr_trial* trial,
                          size_t first,
                          size_t second);

/* Keying and wander raise both sides of a line alike. Adds a tone at the tallest peak
 * that only one side has, and returns whether there is one. */
bool sr_add_lopsided_peak(sr_island* island, sr_trial* trial, size_t line);

/* Drops the line's envelope, and the steady tones that are not lopsided around it.
 * Returns whether there were such tones. */
bool sr_drop_sidebands(sr_island* island, sr_trial* trial, size_t line);

/* Edges and walks are what no few tones, drift or decay can make. */
bool sr_is_plainly_unsteady(const sr_trial* trial, size_t line);

/* What a slight wander adds to the variance of a steady or drifting line's frequency. */
double sr_wander_of(sr_island* island, sr_trial* trial, size_t line);

#endif
