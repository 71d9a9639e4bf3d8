/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "geometry.h"
#include "support/numbers.h"
#include <inttypes.h>
#include <stdio.h>
#include <superres/frame.h>

static const double DEGREES = 180 / SR_PI;

static sr_status place_elements(sr_geometry* geometry)
{
    const int32_t* positions = geometry->positions;
    geometry->first = positions[0];
    for (size_t e = 1; e < geometry->num_elements; e++) {
        geometry->first = positions[e] < geometry->first ? positions[e] : geometry->first;
        for (size_t other = 0; other < e; other++) {
            if (positions[other] == positions[e]) {
                return sr_fail(SR_ERROR_ARGUMENT,
                               "elements %zu and %zu are both at position %" PRId32
                               ": give each its own",
                               other,
                               e,
                               positions[e]);
            }
        }
    }
    for (size_t e = 0; e < geometry->num_elements; e++) {
        geometry->row[e] = (size_t)((int64_t)positions[e] - geometry->first);
        geometry->step = sr_gcd(geometry->step, geometry->row[e]);
    }
    geometry->step = sr_max(geometry->step, 1);
    geometry->frame_len = SR_MIN_FRAME_LEN;
    for (size_t e = 0; e < geometry->num_elements; e++) {
        geometry->row[e] /= geometry->step;
        geometry->frame_len = sr_max(geometry->frame_len, geometry->row[e] + 1);
    }
    if (geometry->frame_len > SR_MAX_FRAME_LEN) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the positions span %zu steps, more than %d: use a coarser unit "
                       "and a larger spacing",
                       geometry->frame_len,
                       SR_MAX_FRAME_LEN);
    }
    return SR_OK;
}

sr_status sr_geometry_set(sr_geometry* geometry,
                          size_t num_elements,
                          const int32_t* positions,
                          double spacing)
{
    if (num_elements < 2 || num_elements > SR_MAX_ELEMENTS) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "num_elements is %zu, but must be from 2 to %d",
                       num_elements,
                       SR_MAX_ELEMENTS);
    }
    if (!(spacing > 0 && isfinite(spacing))) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "spacing is %g, but must be a distance above 0, in wavelengths",
                       spacing);
    }
    *geometry = (sr_geometry){ .num_elements = num_elements, .spacing = spacing };
    for (size_t e = 0; e < num_elements; e++) {
        geometry->positions[e] = positions ? positions[e] : (int32_t)e;
    }
    const sr_status status = place_elements(geometry);
    const double grid = spacing * (double)geometry->step;
    if (status == SR_OK && grid > 0.5 + 1e-9) {
        snprintf(geometry->warning,
                 sizeof geometry->warning,
                 "the elements lie on a grid of %.3g wavelengths, so angles are "
                 "ambiguous: a source "
                 "beyond %.1f degrees from broadside is reported within them; use a "
                 "spacing of 0.5 or less",
                 grid,
                 asin(0.5 / grid) * DEGREES);
    }
    return status;
}

double sr_angle_of(const sr_geometry* geometry, double freq)
{
    return asin(sr_clamp(freq / geometry->spacing, -1, 1)) * DEGREES;
}

/* Half the width of the error bar, which stays finite at end-fire, unlike the slope. */
double sr_angle_std_of(const sr_geometry* geometry, double freq, double freq_std)
{
    const double visible = sr_clamp(freq, -geometry->spacing, geometry->spacing);
    return (sr_angle_of(geometry, visible + freq_std) -
            sr_angle_of(geometry, visible - freq_std)) /
           2;
}

double sr_freq_of(const sr_geometry* geometry, double angle)
{
    return geometry->spacing * sin(angle / DEGREES);
}
