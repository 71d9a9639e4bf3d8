/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_LEVEL_H
#define SR_LEVEL_H

/* A measurement of the noise. Its level is the gain that a steady tone would draw from
 * the noise alone, summed over the channels. */

#include "support/matrix.h"

typedef struct {
    double level;
    double bins;     /* independent values per channel that it was measured on */
    double channels; /* independent ones: see sr_independent_channels */
} sr_level;

static inline sr_level sr_pooled(sr_level a, sr_level b)
{
    const double bins = a.bins + b.bins;
    const sr_level both = { (a.level * a.bins + b.level * b.bins) / bins,
                            bins,
                            a.channels };
    return both;
}

/* The standard deviations by which a lies above b, from the likelihood ratio. */
double sr_excess(sr_level a, sr_level b);

/* True only if that lies well within so many deviations of 0. It takes no logarithms. */
static inline bool sr_agree(sr_level a, sr_level b, double deviations)
{
    return sr_square(a.level - b.level) * a.channels * a.bins * b.bins <
           sr_square(deviations) * a.level * b.level * (a.bins + b.bins) * 0.8;
}

/* The correlation between channels is measured on this many of them. */
enum { SR_SAMPLE_CHANNELS = 12 };

/* The equal, independent channels that these columns of noise behave like: fewer than
 * their number where they are unequal or shared, by more than chance. freedom: the
 * independent complex values in each */
double sr_independent_channels(sr_matrix noise, double freedom);

#endif
