/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "plan.h"
#include "frame/sampling.h"
#include "support/numbers.h"
#include <superres/frame.h>

/* The last stage decimates by at least this. The droop of those before it is then below
 * 0.02 dB across the band. */
enum { LEAST_LAST_FACTOR = 16 };

/* An earlier stage with a smaller factor costs more than it saves. Empirical. */
enum { LEAST_EARLY_FACTOR = 4 };

/* Room for the shorter frames of an estimator, which are decimated less. Envelopes grow
 * no further beyond this length either, so a result outlasts any change of the units. */
enum { LEAST_ROOM = 32 * SR_ZOOM_LEAST_OUTPUTS };

/* Chooses equal early stages, and a last one that is a multiple of `step`. Returns their
 * product, which is a little below `wanted`. */
static double choose_factors(sr_zoom_plan* plan, double wanted, size_t step)
{
    const double early = wanted / LEAST_LAST_FACTOR;
    const size_t num_early = early < LEAST_EARLY_FACTOR
                                 ? 0
                                 : (size_t)ceil(log(early) / log(SR_ZOOM_MAX_FACTOR));
    double product = 1;
    for (size_t stage = 0; stage < num_early; stage++) {
        plan->factors[stage] = (size_t)pow(early, 1.0 / (double)num_early);
        product *= (double)plan->factors[stage];
    }
    plan->factors[num_early] = sr_max((size_t)(wanted / product) / step, 1) * step;
    plan->num_stages = num_early + 1;
    return product * (double)plan->factors[num_early];
}

static double most_decimation(size_t frame_len, double half_width)
{
    return fmin(SR_ZOOM_PASS_EDGE / half_width,
                (double)frame_len / SR_ZOOM_LEAST_OUTPUTS);
}

sr_status
sr_zoom_plan_for(size_t frame_len, const sr_options* options, sr_zoom_plan* plan)
{
    const bool real = options->real_input;
    *plan = (sr_zoom_plan){ .decimation = 1, .width = 1, .real = real };
    double low = 0;
    double high = 0;
    const sr_status status = sr_band_of_interest(options, &low, &high);
    if (status != SR_OK) {
        return status;
    }
    /* A real output has the band in its middle, and so needs twice the rate. */
    size_t oversampling = real ? 2 : 1;
    plan->centre = (low + high) / 2;
    double decimation =
        choose_factors(plan, most_decimation(frame_len, (high - low) / 2), oversampling);

    /* Filters that reach the frequency at which a real tone meets its image, or an offset
     * that is to be removed, are centred there instead. */
    const double anchor = real && plan->centre > 0.25 ? 0.5 : 0;
    if ((real || options->remove_dc) &&
        fabs(plan->centre - anchor) < SR_ZOOM_STOP_EDGE / decimation) {
        const double reach = fmax(fabs(low - anchor), fabs(high - anchor));
        oversampling = 1;
        plan->centre = plan->place = anchor;
        plan->keeps_dc = anchor == 0;
        decimation = choose_factors(plan, most_decimation(frame_len, reach), 1);
    } else if (real) {
        plan->place = 0.25;
        plan->width = 0.5;
    }
    plan->factors[plan->num_stages - 1] /= oversampling;
    plan->decimation = (uint64_t)decimation / oversampling;
    plan->num_stages = plan->decimation > 1 ? plan->num_stages : 0;
    return SR_OK;
}

sr_status
sr_zoom_plan_to_fit(size_t frame_len, const sr_options* options, sr_zoom_plan* plan)
{
    const sr_status status = sr_zoom_plan_for(frame_len, options, plan);
    if (status != SR_OK ||
        (plan->decimation > 1 && frame_len / plan->decimation <= SR_MAX_FRAME_LEN)) {
        return status;
    }
    if (frame_len <= SR_MAX_FRAME_LEN) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "frame_len is %zu, too short to decimate to the band from min_freq "
            "to max_freq: give the estimator the frame whole",
            frame_len);
    }
    /* Enough for any place of the band, and for the rounding of the factors. */
    const double width = options->sample_rate * SR_MAX_FRAME_LEN / (double)frame_len /
                         (options->real_input || options->remove_dc ? 16 : 4);
    return sr_fail(SR_ERROR_ARGUMENT,
                   "frame_len is %zu, past the limit: use %d to %d samples, or name a "
                   "narrow band with min_freq and max_freq (%.3g Hz wide will do at a "
                   "sample_rate of %.12g)",
                   frame_len,
                   SR_MIN_FRAME_LEN,
                   SR_MAX_FRAME_LEN,
                   width,
                   options->sample_rate);
}

sr_status
sr_zoom_longest_kept(size_t frame_len, const sr_options* options, size_t* num_samples)
{
    *num_samples = frame_len;
    if (frame_len <= SR_MAX_FRAME_LEN) {
        return sr_check_frame_len(frame_len);
    }
    if ((double)frame_len > (double)SR_MAX_ZOOMED_FRAME_LEN) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "frame_len is %zu, past the limit of 2^40 samples for any band",
                       frame_len);
    }
    *num_samples = LEAST_ROOM;
    sr_zoom_plan plan;
    if (sr_zoom_plan_for(frame_len, options, &plan) != SR_OK) {
        return SR_OK;
    }
    *num_samples = sr_max(*num_samples, frame_len / plan.decimation);
    return sr_zoom_plan_to_fit(frame_len, options, &plan);
}

sr_status
sr_channel_plan_for(size_t frame_len, const sr_options* options, sr_zoom_plan* plan)
{
    /* The roll-off is as steep as leaves three quarters of the frame, within these
     * limits. */
    const double steepest = 0.1;
    const double gentlest = 0.5;
    const double filter_share = 0.25;
    *plan = (sr_zoom_plan){ .decimation = 1, .width = 1 };
    double low = 0;
    double high = 0;
    const sr_status status = sr_band_of_interest(options, &low, &high);
    const double width = high - low;
    if (status != SR_OK || width >= 1) {
        return status;
    }
    const double span = sr_filter_span(SR_CHANNEL_REJECTION_DB) / width;
    const double fewest = ceil(span / gentlest / (1 - filter_share));
    if ((double)frame_len < fewest) {
        return sr_fail(
            SR_ERROR_TOO_FEW_SAMPLES,
            "a channel of %.6g Hz needs frames of %.0f snapshots at a sample_rate of "
            "%.12g, not %zu: raise num_snapshots, or widen the channel",
            width * options->sample_rate,
            fewest,
            options->sample_rate,
            frame_len);
    }
    plan->roll_off =
        sr_clamp(span / (filter_share * (double)frame_len), steepest, gentlest);
    plan->centre = (low + high) / 2;
    const double most =
        pow(SR_ZOOM_MAX_FACTOR, SR_ZOOM_MAX_STAGES - 1) * LEAST_LAST_FACTOR;
    if (1 / width >= most) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the channel is only %.3g of the sample rate: widen it",
                       width);
    }
    plan->decimation = (uint64_t)choose_factors(plan, 1 / width, 1);
    plan->width = width * (double)plan->decimation;
    return SR_OK;
}
