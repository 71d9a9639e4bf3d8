/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_EVIDENCE_H
#define SR_EVIDENCE_H

/* Evidence and prices, both in nats. Evidence is a log-likelihood ratio. The price of a
 * line, a drift or a decay is the evidence that noise alone would give it with the chance
 * false_alarm. */

#include "frame/level.h"
#include "frame/observations.h"

/* Lines within this many bins of each other are near. */
#define SR_NEAR_BINS 1.0

typedef struct {
    double line;
    double near_line; /* beside another of like strength, where there is no search */
    double pinned;
    double option; /* a drift, a decay, or a part of an envelope */
} sr_prices;

enum { SR_KNOWN_PRICES = 16 };

/* What the prices depend on in one frame. */
typedef struct {
    double chance;
    double crossings;  /* the factor in Rice's formula, for the whole spectrum */
    double near_share; /* of the spectrum */
    double least_gain; /* anything less is a spur of the oscillator or of rounding */
    struct {
        double bins, channels;
        sr_prices prices;
    } known[SR_KNOWN_PRICES];
} sr_tariff;

void sr_tariff_set(sr_tariff* tariff, const sr_observations* frame, double false_alarm);
sr_prices sr_prices_at(sr_tariff* tariff, sr_level noise);

/* gain: what an explanation takes off the residual's energy */
double sr_evidence(double gain, sr_level noise);

/* The gain that has this much evidence. */
double sr_gain_for(double evidence, sr_level noise);

/* The gain from which a new steady line pays. */
double sr_line_threshold(sr_tariff* tariff, sr_level noise);

#endif
