/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_CLOSE_LINES_H
#define SR_CLOSE_LINES_H

/* Lines that are close to each other, or to their own mirror images. Least squares likes
 * to model what is no tone by such tones, so the score charges for them. */

#include "score.h"

/* A price far above any evidence, yet finite, so that two such fits can be compared. */
#define SR_INADMISSIBLE 1e9

/* Within a bin and 15 dB. A much weaker one is what a slight unsteadiness looks like. */
bool sr_has_like_neighbour(sr_island* island, sr_fit* fit, size_t line);

/* Nats. The trial's noise must be known. */
double sr_closeness_price(sr_island* island, sr_trial* trial, size_t line);

/* Moves lines with huge amplitudes that cancel apart, as far as that is better. */
void sr_spread_cancelling(sr_island* island, sr_trial* trial);

/* Holds a real line at 0 or 1/2, if that is better. It refines the others
 * with `effort`. */
void sr_pin_edge_lines(sr_island* island, sr_trial* trial, sr_effort effort);

/* A line's part of the peak that it makes with its close neighbours. Its gain, what the
 * fit loses without it, may be far less, since they stand in for it. */
double sr_energy_shown(sr_island* island, sr_fit* fit, size_t line, double gain);

#endif
