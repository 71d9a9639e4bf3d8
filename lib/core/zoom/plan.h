/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ZOOM_PLAN_H
#define SR_ZOOM_PLAN_H

/* Where a band of interest is mixed to, and by how much each stage decimates it. */

#include "api/settings.h"
#include <stdint.h>

/* In cycles per sample of a complex output. The filters are flat up to the first, and
 * reject all beyond the second, which is the nearest alias of the first. */
#define SR_ZOOM_PASS_EDGE 0.25
#define SR_ZOOM_STOP_EDGE 0.75

/* A few dB above the rounding errors of single precision. */
#define SR_ZOOM_REJECTION_DB 126.0

/* Of all that lies outside a channel for directions. */
#define SR_CHANNEL_REJECTION_DB 90.0

enum {
    SR_ZOOM_MAX_STAGES = 5,
    SR_ZOOM_MAX_FACTOR = 256, /* of a stage, whose taps then stay in the first cache */
    SR_ZOOM_SPAN = 20,        /* of the filters, in complex outputs */
    /* The loss of one span of so many raises the error by 3%. */
    SR_ZOOM_LEAST_OUTPUTS = 1024,
    /* Below this, filtering takes longer than it saves. Empirical: bench speed zoom. */
    SR_ZOOM_LEAST_GAIN = 8
};

typedef struct {
    uint64_t decimation; /* the product of the factors; 1, with no stages, for no zoom */
    size_t factors[SR_ZOOM_MAX_STAGES];
    size_t num_stages;
    double centre; /* of the filters, in cycles per input sample */
    double place;  /* where that lies in the output, in cycles per output sample */
    double
        width; /* of the filters at half power: 1 output cycle, or 1/2 beside an image */
    /* For a channel, the width is that between its edges, and the filters roll off over
     * this share of it inside each. Otherwise it is 0. */
    double roll_off;
    bool real;
    bool keeps_dc; /* frequency 0 stays frequency 0 */
} sr_zoom_plan;

/* The input frequency that becomes frequency 0, in cycles per input sample. */
static inline double sr_zoom_shift(const sr_zoom_plan* plan)
{
    return plan->centre - plan->place / (double)plan->decimation;
}

/* Fails only if the band misses the sampled range. */
sr_status
sr_zoom_plan_for(size_t frame_len, const sr_options* options, sr_zoom_plan* plan);

/* The same for a frame that has to be decimated; fails if it stays too long. */
sr_status
sr_zoom_plan_to_fit(size_t frame_len, const sr_options* options, sr_zoom_plan* plan);

/* Selects the band as a channel, for its covariance. The outputs are as far apart as
 * keeps them nearly independent, since aliases within the channel do no harm. A band that
 * has all of the sampled range, or one that is refused, gets no stages. */
sr_status
sr_channel_plan_for(size_t frame_len, const sr_options* options, sr_zoom_plan* plan);

/* Kaiser's (1974) length of a filter, times its transition's width. His formulas promise
 * a few dB too much at such depths. */
static inline double sr_design_depth(double rejection_db) { return rejection_db + 5; }
static inline double sr_filter_span(double rejection_db)
{
    return (sr_design_depth(rejection_db) - 7.95) / 14.36;
}

/* The most samples that a frame of up to frame_len keeps, whether decimated or not. Only
 * a band that misses the sampled range is let pass, since a retune may bring it there. */
sr_status
sr_zoom_longest_kept(size_t frame_len, const sr_options* options, size_t* num_samples);

#endif
