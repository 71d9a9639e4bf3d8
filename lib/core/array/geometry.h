/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_GEOMETRY_H
#define SR_GEOMETRY_H

/* Where an array's elements are. A source's `place` is the sine of its angle from
 * broadside on a line, and its bearing in radians in a plane; both are before the
 * heading.
 */

#include "api/settings.h"
#include "support/numbers.h"
#include <stdint.h>

#define SR_MAX_ELEMENTS SR_MAX_CHANNELS

/* Elements on a line as the samples of a frame: element e is sample row[e]. */
typedef struct {
    size_t length; /* 0 if the elements lie on no such grid */
    double first, step;
    size_t row[SR_MAX_ELEMENTS];
} sr_grid;

typedef struct {
    size_t num_elements;
    double x[SR_MAX_ELEMENTS], y[SR_MAX_ELEMENTS]; /* y is 0 on a line */
    bool planar;
    bool compass;   /* angles run from 0 to 360 degrees, not from -90 to 90 */
    bool collinear; /* given in a plane, but on one line */
    double heading; /* degrees: the angle of place 0 */
    double span;    /* between the two farthest elements */
    sr_grid grid;

    double wave_speed; /* metres per second; 0 unless the positions are in metres */
    double scale;      /* wavelengths per unit of position; 0 until that is known */
} sr_geometry;

/* Without the option positions, the elements are at 0, 1, 2, ... */
sr_status
sr_geometry_set(sr_geometry* geometry, size_t num_elements, const sr_options* options);

/* For signals of this frequency, in Hz. It matters only to positions in metres. */
void sr_geometry_tune(sr_geometry* geometry, double frequency);

/* Whether the tuned array can be searched. */
sr_status sr_geometry_check(const sr_geometry* geometry);

/* The span, in wavelengths. */
static inline double sr_aperture(const sr_geometry* geometry)
{
    return geometry->span * geometry->scale;
}

/* Cycles per sample of the grid, per unit of place. */
static inline double sr_grid_scale(const sr_geometry* geometry)
{
    return geometry->grid.step * geometry->scale;
}

/* Places on a line run from minus this to this: all that exist, or the middle sector of
 * a grid that repeats itself. */
double sr_place_limit(const sr_geometry* geometry);

/* The width of all places that are searched. */
static inline double sr_place_range(const sr_geometry* geometry)
{
    return geometry->planar ? 2 * SR_PI : 2 * sr_place_limit(geometry);
}

/* The nearest place that is searched. */
double sr_nearest_place(const sr_geometry* geometry, double place);
double sr_place_distance(const sr_geometry* geometry, double place, double other);

/* Between places and degrees. */
double sr_angle_of(const sr_geometry* geometry, double place);
double sr_place_of(const sr_geometry* geometry, double angle);
double sr_angle_distance(const sr_geometry* geometry, double place, double other);
double sr_angle_std_of(const sr_geometry* geometry, double place, double place_std);

/* That of an angle drawn at random. */
double sr_largest_angle_std(const sr_geometry* geometry);

#endif
