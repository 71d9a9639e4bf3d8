/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_FEATURES_H
#define SR_FEATURES_H

/* What stands above its surroundings in a spectrum. A peak is as narrow as a tone. A hump
 * may be a line that drifts or is keyed, a cluster of tones, or a narrow band. Both are
 * found generously, since an island judges them afterwards. */

#include "floor.h"
#include "model/evidence.h"

/* Bins. The fastest drift, or some dozens of close tones; anything wider is a band. */
#define SR_WIDEST_HUMP 128

/* Adds to peaks[count], of which it keeps the `most` tallest above `least`. Returns the
 * new count. */
size_t sr_find_peaks(const sr_floor* floor,
                     sr_tariff* tariff,
                     double least,
                     sr_peak* peaks,
                     size_t count,
                     size_t most);

typedef struct {
    sr_zone zone;
    double energy; /* above the floor */
} sr_hump;

enum { SR_MAX_HUMPS = 2 * SR_MAX_TONES };

/* Adds to humps[count], of which it keeps the SR_MAX_HUMPS strongest above `least`.
 * Returns the new count. */
size_t sr_find_humps(
    const sr_floor* floor, sr_tariff* tariff, double least, sr_hump* humps, size_t count);

/* The peak at a point of the floor's spectrum, or half a point further up. */
sr_peak sr_peak_at(const sr_floor* floor, size_t point);

#endif
