/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SCORE_H
#define SR_SCORE_H

/* The one score of all explanations. Of two, the better has more evidence than price:
 *
 * - The evidence is the log-likelihood ratio of their costs, against the noise that the
 *   closer one leaves. That is the floor, or the residual's own level where it is higher.
 * - Each line, drift, decay and envelope has a price (model/evidence.h). */

#include "island.h"

/* Bins beyond a stretch in which its lines may have a neighbour. */
#define SR_NEIGHBOUR_BINS 4.0

/* Bins beyond a stretch in which what is left counts as its noise, and may get lines. */
#define SR_LOCAL_BINS 6.0

typedef struct {
    sr_fit fit;
    double price;
    sr_level floor; /* the question's, or the residual's where that is lower */
    sr_level noise; /* that the lines have to stand out from */
    bool raised;    /* the noise lies above the floor */
    sr_peak peak;   /* the residual's tallest near the stretch */
} sr_trial;

/* Sets the rest from the fit. */
void sr_assess(sr_island* island, sr_trial* trial);

/* Nats that a has over b. */
double sr_advantage(const sr_island* island, const sr_trial* a, const sr_trial* b);

/* Replaces the best if the trial is better by more than a rough refinement leaves. */
bool sr_offer(const sr_island* island, sr_trial* best, const sr_trial* trial);

/* An envelope takes in a band of noise as well as a line's skirt. Whether the trial is
 * also better than its rival with all that the rival leaves taken for a band. */
bool sr_beats_band(sr_island* island, sr_trial* trial, sr_trial* rival);

/* The nats by which the line in question that pays least exceeds its price. */
typedef struct {
    size_t line; /* SR_NO_LINE if there is none */
    double gain, surplus;
} sr_weakest;

sr_weakest sr_weakest_line(sr_island* island, sr_trial* trial);

/* surpluses: [K] */
void sr_find_surpluses(sr_island* island,
                       sr_trial* trial,
                       double* gains,
                       double* surpluses);

/* Drops the lines that do not pay, one by one. */
void sr_prune(sr_island* island, sr_trial* trial);

/* Whether the residual's peak would pay as a line of its own, against the floor. */
bool sr_leaves_a_line(const sr_island* island, const sr_trial* trial);

/* The share of the line's gain that another's envelope cannot take in. */
double sr_unabsorbed_share(sr_island* island, sr_fit* fit, size_t line);

#endif
