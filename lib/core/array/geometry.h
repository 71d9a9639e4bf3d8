/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_GEOMETRY_H
#define SR_GEOMETRY_H

/* A linear array's elements as the samples of a frame. */

#include <stddef.h>
#include <stdint.h>
#include <superres/status.h>

#define SR_MAX_ELEMENTS 256

typedef struct {
    size_t num_elements;
    int32_t positions[SR_MAX_ELEMENTS];
    double spacing; /* wavelengths per unit of position */

    /* Element e is sample row[e] = (positions[e] - first) / step of the frame. */
    int32_t first;
    size_t step;
    size_t row[SR_MAX_ELEMENTS];
    size_t frame_len;

    char warning[256]; /* empty if no angle is ambiguous */
} sr_geometry;

/* positions: [num_elements], or NULL for 0, 1, 2, ... */
sr_status sr_geometry_set(sr_geometry* geometry,
                          size_t num_elements,
                          const int32_t* positions,
                          double spacing);

/* Between degrees and cycles per unit of position. */
double sr_angle_of(const sr_geometry* geometry, double freq);
double sr_angle_std_of(const sr_geometry* geometry, double freq, double freq_std);
double sr_freq_of(const sr_geometry* geometry, double angle);

#endif
