/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_LINE_BEARINGS_H
#define SR_LINE_BEARINGS_H

/* Gives each line and each band of a tone estimator the bearing of one source. */

#include "ambiguity.h"
#include "angle_spectrum.h"
#include "api/result_data.h"
#include "bearings.h"
#include "frame/noise.h"
#include "spectrum/floor.h"
#include "subspace.h"

typedef struct {
    sr_geometry geometry;
    char warning[SR_WARNING_SIZE];
    sr_deadline never; /* a bearing takes a few steps, and is owed even to a late frame */
    sr_direction_finder finder;
    sr_subspace subspace;
    sr_complex* floor; /* elements x elements: the covariance between the bands */
    sr_spectrum_work spectrum;
    sr_arena arena;
} sr_line_bearings;

sr_status sr_line_bearings_create(sr_line_bearings** bearings,
                                  size_t num_channels,
                                  const sr_options* options);
void sr_line_bearings_destroy(sr_line_bearings* bearings);

/* Renews the warning, for the shortest wavelength that these options can report. */
void sr_line_bearings_set_units(sr_line_bearings* bearings, const sr_options* options);

/* Whether lines can be given bearings in these units. */
sr_status sr_line_bearings_check(sr_line_bearings* bearings, const sr_options* options);

/* floor: that the result's bands were found on */
void sr_find_line_bearings(sr_line_bearings* bearings,
                           const sr_floor* floor,
                           const sr_noise* noise,
                           sr_result* result);

#endif
