/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SPARSE_H
#define SR_SPARSE_H

/* Steady tones in white noise, from so few rows that they hide each other in a spectrum.
 * These work on the whole frame as one island (sr_load_frame). */

#include "state.h"

/* Adds, drops and moves lines until none of that helps. */
void sr_fit_sparse(sr_search* search, sr_trial* trial);

/* With few rows per line, wrong lines fit nearly as well as the right ones. */
bool sr_is_crowded(const sr_search* search, size_t num_lines);

bool sr_passes_as_noise(sr_search* search, sr_trial* trial);

/* For lines that ring, whose skirts leave islands no floor. They replace the
 * known lines if they leave nothing but white noise. */
bool sr_fit_modes(sr_search* search);

#endif
