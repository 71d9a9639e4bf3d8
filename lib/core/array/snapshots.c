/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "snapshots.h"

static void remove_means(sr_matrix values)
{
    for (size_t col = 0; col < values.cols; col++) {
        sr_complex* column = sr_column(values, col);
        sr_complex sum = 0;
        for (size_t row = 0; row < values.rows; row++) {
            sum += column[row];
        }
        const sr_complex mean = sum / (double)values.rows;
        for (size_t row = 0; row < values.rows; row++) {
            column[row] -= mean;
        }
    }
}

sr_status sr_snapshots_load(sr_snapshots* snapshots,
                            const sr_frame* frame,
                            size_t num_elements,
                            bool remove_dc)
{
    sr_observations* observed = &snapshots->observed;
    const sr_status status = sr_check_frame(frame, num_elements);
    if (status != SR_OK) {
        return status;
    }
    if (sr_frame_is_real(frame)) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "the samples are real, but direction finding needs complex (I/Q) ones");
    }
    if (frame->length > observed->max_length) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the frame has %zu snapshots, but the estimator was made for %zu: "
                       "raise num_snapshots",
                       frame->length,
                       observed->max_length);
    }
    const void* streams[SR_MAX_ELEMENTS];
    observed->num_channels = 0;
    for (size_t e = 0; e < num_elements; e++) {
        if (!frame->mask || frame->mask[e]) {
            snapshots->element[observed->num_channels] = e;
            streams[observed->num_channels++] = frame->channels[e];
        }
    }
    sr_frame unmasked = *frame;
    unmasked.channels = streams;
    unmasked.mask = NULL;
    sr_observations_read(observed, &unmasked);
    if (observed->values.rows == 0) {
        return sr_fail(
            SR_ERROR_TOO_FEW_SAMPLES,
            "every snapshot has a NaN or an infinity: mask the faulty elements");
    }
    for (size_t col = 0; col < observed->values.cols; col++) {
        snapshots->element[col] = snapshots->element[observed->channel[col]];
    }
    if (remove_dc) {
        remove_means(observed->values);
    }
    return SR_OK;
}

void sr_snapshots_divide(sr_snapshots* snapshots, const sr_complex* gains)
{
    for (size_t col = 0; col < snapshots->observed.values.cols; col++) {
        const sr_matrix column = sr_columns(snapshots->observed.values, col, 1);
        const sr_complex inverse = 1 / gains[snapshots->element[col]];
        sr_combine(NULL, column, SR_ZERO, column, &inverse, 1);
    }
}
