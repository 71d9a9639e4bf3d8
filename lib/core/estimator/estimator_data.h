/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ESTIMATOR_DATA_H
#define SR_ESTIMATOR_DATA_H

#include "array/line_bearings.h"
#include "search/route.h"
#include <superres/estimator.h>
#include <superres/tracker.h>
#include <superres/zoom.h>

struct sr_estimator {
    sr_options options;
    size_t frame_len; /* of the input; `observed` has room for what a zoom leaves of it */
    sr_zoom* zoom;    /* NULL unless there is a band of interest, and long frames */
    double previous_decimation;
    sr_observations observed;
    sr_router router;
    sr_deadline own_deadline;
    sr_deadline* deadline;      /* its own, or that of the solver that it is a part of */
    sr_line_bearings* bearings; /* NULL without the option positions */
    uint8_t* part_mask;     /* [observed.max_length]: these two serve to detect losses */
    sr_result* part_result; /* NULL if those are ignored */
    sr_tracker* tracker;
    sr_workers* workers;
    sr_arena arena;
};

/* sr_estimator_create for sizes and options that the caller has checked. A
 * deadline that is not NULL stays the caller's to start. */
sr_status sr_estimator_build(sr_estimator** estimator,
                             size_t frame_len,
                             size_t num_channels,
                             const sr_options* options,
                             sr_deadline* deadline);

/* One pass over a frame as it is, into a cleared result. */
sr_status
sr_estimate_lines(sr_estimator* estimator, const sr_frame* frame, sr_result* result);

/* Uses the estimator for fewer channels or tones than it was built for. */
static inline void
sr_estimator_narrow(sr_estimator* estimator, size_t num_channels, size_t num_tones)
{
    estimator->observed.num_channels = num_channels;
    estimator->options.num_tones = num_tones;
}

#endif
