/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "evidence.h"
#include "support/statistics.h"
#include <stdlib.h>

/* Of the frame's energy. */
static const double DYNAMIC_RANGE = 1e-10;

/* From so many bins on, a price no longer depends on their number. */
enum { MANY_BINS = 256 };

static double freedom_of(sr_level noise)
{
    return fmax(noise.channels * noise.bins, 0.75);
}

double sr_evidence(double gain, sr_level noise)
{
    return (noise.channels + freedom_of(noise) - 1) *
           log1p(gain / (noise.level * noise.bins));
}

double sr_gain_for(double evidence, sr_level noise)
{
    return noise.level * noise.bins *
           expm1(evidence / (noise.channels + freedom_of(noise) - 1));
}

/* Over frequency, a tone's gain over the level is an F process. The chance that it tops a
 * high value is near its expected number of upcrossings, which Rice's formula gives
 * (Davies 1987, Hypothesis testing when a nuisance parameter is present only under the
 * alternative). This solves for the evidence at which that number is the
 * chance allowed. */
static double rice_price(sr_level noise, double log_crossings_over_chance)
{
    const double shape = noise.channels - 0.5;
    const double freedom = freedom_of(noise);
    const double total = noise.channels + freedom - 1;
    const double constant = log_crossings_over_chance + sr_log_gamma(shape + freedom) -
                            sr_log_gamma(noise.channels) - sr_log_gamma(freedom);
    /* Newton's steps, from beyond the root of a convex function. */
    double price =
        (fabs(log_crossings_over_chance) + 2 * noise.channels) * total / (freedom - 0.5) +
        1;
    for (int i = 0; i < 30; i++) {
        const double kept = -expm1(-price / total);
        const double slope = 1 - shape / (total * kept);
        const double step =
            (price - constant - shape * (price / total + log(kept))) / slope;
        if (!(slope > 0 && step < price && fabs(step) > 1e-3)) {
            break;
        }
        price -= step;
    }
    return price;
}

void sr_tariff_set(sr_tariff* tariff, const sr_observations* frame, double false_alarm)
{
    const double crossings = (frame->real ? 1 : 2) * sqrt(SR_PI * frame->time_moments[2] /
                                                          frame->time_moments[0]);
    const double near_share = fmin((frame->real ? 4 : 2) * SR_NEAR_BINS * frame->bin, 1);
    if (crossings != tariff->crossings || near_share != tariff->near_share ||
        false_alarm != tariff->chance) {
        *tariff = (sr_tariff){ .chance = false_alarm,
                               .crossings = crossings,
                               .near_share = near_share };
    }
    tariff->least_gain = DYNAMIC_RANGE * frame->energy;
}

static sr_prices find_prices(const sr_tariff* tariff, sr_level noise)
{
    const double odds = tariff->crossings / tariff->chance;
    const double deviations = sr_normal_limit(tariff->chance / 2);
    const double line = rice_price(noise, log(odds));
    const double shape = noise.channels / 2;
    return (sr_prices){ .line = line,
                        .near_line = rice_price(noise, log(odds * tariff->near_share)),
                        .pinned = fmin(shape * sr_gamma_limit(shape, deviations), line),
                        .option = deviations * deviations / 2 };
}

sr_prices sr_prices_at(sr_tariff* tariff, sr_level noise)
{
    /* Prices vary little with the bins, so an octave of them shares one entry. */
    int octave = 0;
    frexp(fmin(noise.bins, MANY_BINS), &octave);
    noise.bins = ldexp(0.7, octave);
    const size_t place =
        (size_t)abs(octave) % (SR_KNOWN_PRICES / 2) +
        (noise.channels == floor(noise.channels) ? 0 : SR_KNOWN_PRICES / 2);
    if (tariff->known[place].bins != noise.bins ||
        tariff->known[place].channels != noise.channels) {
        tariff->known[place].bins = noise.bins;
        tariff->known[place].channels = noise.channels;
        tariff->known[place].prices = find_prices(tariff, noise);
    }
    return tariff->known[place].prices;
}

double sr_line_threshold(sr_tariff* tariff, sr_level noise)
{
    return fmax(sr_gain_for(sr_prices_at(tariff, noise).line, noise), tariff->least_gain);
}
