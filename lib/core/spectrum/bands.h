/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_BANDS_H
#define SR_BANDS_H

/* Stretches of the spectrum that stand above its floor, and that no line explains. */

#include "floor.h"

typedef struct {
    double low, high; /* cycles per sample */
    double ratio;     /* its level over the floor's */
} sr_band;

typedef struct {
    size_t count;
    bool more;                /* weaker ones were left out */
    sr_band at[SR_MAX_BANDS]; /* by their lower edges */
} sr_bands;

/* price: the nats that a band must gain */
void sr_find_bands(const sr_floor* floor, double price, sr_bands* bands);

/* Adds a hump as a band of its own, unless it is most of one that is there. */
void sr_add_hump_as_band(const sr_floor* floor, sr_zone hump, sr_bands* bands);

#endif
