/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ISLAND_TONES_H
#define SR_ISLAND_TONES_H

/* Several lines in one stretch. */

#include "score.h"

/* The weakest line's gain over the tallest peak that is left. A band or a skirt always
 * has another peak like the last. Empirical. */
#define SR_GAP 3.0

/* Adds the residual's tallest peaks to the trial, round by round, until it has `most`
 * lines in question or can no longer win. Offers each sound result, also with decays. */
void sr_grow_tones(sr_island* island, sr_trial* best, sr_trial* trial, size_t most);

/* Offers the lines of the stretch's Hankel subspace. False if it has none to be found.
 * one: its fit by one tone */
bool sr_try_subspace(sr_island* island, sr_trial* best, const sr_trial* one);

/* Whether the lines are no mere imitation of a band, or of one line's skirt. */
bool sr_are_distinct(sr_island* island, sr_trial* trial);

/* Tidies the trial's lines up, and offers them if they are distinct. */
void sr_offer_if_distinct(sr_island* island, sr_trial* best, const sr_trial* trial);

/* About the energy that the trial leaves near its stretch. */
double sr_above_floor(const sr_trial* trial);

/* Whether a neighbour at the residual's peak might pay. */
bool sr_may_have_neighbour(sr_island* island, sr_trial* trial);

#endif
