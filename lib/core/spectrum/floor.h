/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_FLOOR_H
#define SR_FLOOR_H

/* The noise's level against frequency. It is measured beside any place, from running sums
 * of the spectrum's powers, and so has no grid of its own. */

#include "frame/level.h"
#include "spectrum.h"

typedef struct {
    const sr_spectrum* spectrum;
    bool tapered;
    float* power; /* [size]: the spectrum's plain or tapered powers */
    double unit;
    double bins_per_point; /* independent ones */
    sr_level whole;        /* of all frequencies together */
    bool flat;             /* the level varies no more than by chance */
    double* sums;          /* [size + 1]: of the powers, from frequency 0 on */
    int64_t* log_sums;     /* likewise, of their logarithms */
} sr_floor;

/* Points [first, first + count); they may wrap. */
typedef struct {
    ptrdiff_t first;
    size_t count;
} sr_stretch;

void sr_floor_take(sr_floor* floor,
                   sr_arena* arena,
                   const sr_spectrum* spectrum,
                   bool tapered);

/* whole: the residual's. Lines that were taken out of it leave notches in the powers,
 * which are filled first. notches: [count], cycles per sample */
void sr_measure_floor(sr_floor* floor,
                      sr_level whole,
                      const double* notches,
                      size_t count);

/* Sets the zone to one level. The sums follow with sr_sum_floor. */
void sr_flatten(sr_floor* floor, sr_zone zone, double level);
void sr_sum_floor(sr_floor* floor);

/* Too few bins say nothing of the noise's shape, and the level is then the whole one. */
bool sr_shows_shape(const sr_floor* floor);

sr_stretch sr_stretch_of(const sr_floor* floor, sr_zone zone);
sr_zone sr_zone_of(const sr_floor* floor, sr_stretch stretch);

/* The `count` points that follow a zone's upper (side 1) or lower (side -1) edge. */
sr_stretch sr_beside(const sr_floor* floor, sr_zone zone, int side, size_t count);

/* A positive float's bits are its logarithm, to within 0.13 dB. */
typedef union {
    float value;
    int32_t log;
} sr_float_bits;

/* The sum of the powers, and their geometric mean. Scans call these for every
 * few points. */
static inline double sr_power_in(const sr_floor* floor, sr_stretch stretch)
{
    const size_t size = floor->spectrum->size;
    const size_t first = sr_wrapped_point(floor->spectrum, stretch.first);
    const size_t end = first + stretch.count;
    return (end <= size ? floor->sums[end]
                        : floor->sums[size] + floor->sums[end - size]) -
           floor->sums[first];
}

static inline float sr_geometric_power(const sr_floor* floor, sr_stretch stretch)
{
    const size_t size = floor->spectrum->size;
    const size_t first = sr_wrapped_point(floor->spectrum, stretch.first);
    const size_t end = first + stretch.count;
    const int64_t* sums = floor->log_sums;
    const int64_t sum =
        (end <= size ? sums[end] : sums[size] + sums[end - size]) - sums[first];
    sr_float_bits mean;
    mean.log = (int32_t)((double)sum * (1 / (double)stretch.count));
    return mean.value;
}

/* The plain mean, and the level that a few tall peaks do not raise. */
sr_level sr_mean_level(const sr_floor* floor, sr_stretch stretch);
sr_level sr_robust_level(const sr_floor* floor, sr_stretch stretch);

/* The level beside a zone, from as many bins as agree with the nearest ones. */
sr_level sr_level_beside(const sr_floor* floor, sr_zone zone);

/* The independent channels of the noise beside a zone. A signal from one direction is one
 * channel's worth. */
double sr_channels_beside(const sr_floor* floor, sr_zone zone);
double sr_channels_within(const sr_floor* floor, sr_zone zone);

/* Bins from a zone's centre. */
typedef struct {
    double skirt;    /* to where the level stops falling; 0 if it does not fall */
    double clearing; /* to where it rises far higher again; infinite if that is far off */
} sr_surroundings;

/* bins: the least distance that the clearing is looked for at */
sr_surroundings sr_surroundings_of(const sr_floor* floor, sr_zone zone, double bins);

#endif
