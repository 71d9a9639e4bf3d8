/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ZOOM_UNITS_H
#define SR_ZOOM_UNITS_H

/* Between the terms of a zoom's input and those of its decimated frame. */

#include "api/result_data.h"
#include "plan.h"
#include "spectrum/floor.h"
#include <superres/zoom.h>

/* The options under which the decimated frame's lines have their true frequencies. */
sr_options sr_zoomed_options(const sr_options* options,
                             const sr_zoom_plan* plan,
                             const sr_zoom_info* info);

/* The filters pass more than the band, and a neighbour there would count as noise over
 * the whole input. Takes the noise of an uneven floor from the band alone. floor: that of
 * this result's frame, or NULL */
void sr_take_noise_from_band(sr_result* result,
                             const sr_floor* floor,
                             double low,
                             double high);

/* Makes the result of the decimated frame that of its input. options: the input's */
void sr_unzoom_result(sr_result* result,
                      const sr_frame* frame,
                      const sr_options* options);

#endif
