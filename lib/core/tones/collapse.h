/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_COLLAPSE_H
#define SR_COLLAPSE_H

#include "search.h"

/* Least squares likes to model what is not a pure tone by two tones at nearly one
 * frequency, with huge amplitudes that cancel. This merges such pairs and spends the
 * freed tones elsewhere. It leaves the pairs that the data really resolve. */
void sr_merge_collapsed(sr_search* search, sr_fit* fit);

#endif
