/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From a frame to the covariance of its live elements, in the selected channel. */
#include "doa_data.h"
#include "zoom/summary.h"
#include <complex.h>

static sr_status check_frame(const sr_doa* doa, const sr_frame* frame)
{
    const sr_status status = sr_check_frame(frame, doa->geometry.num_elements);
    if (status != SR_OK) {
        return status;
    }
    if (sr_frame_is_real(frame)) {
        return sr_fail(
            SR_ERROR_ARGUMENT,
            "the samples are real, but direction finding needs complex (I/Q) ones");
    }
    if (frame->length > doa->max_snapshots && !frame->zoomed) {
        return sr_fail(SR_ERROR_ARGUMENT,
                       "the frame has %zu snapshots, but the estimator was made for %zu: "
                       "raise num_snapshots",
                       frame->length,
                       doa->max_snapshots);
    }
    return SR_OK;
}

static void set_covariance(sr_doa* doa, const sr_complex* gains)
{
    const sr_snapshots* snapshots = &doa->snapshots;
    const sr_zoom_info* summary = snapshots->frame.zoomed;
    sr_subspace* subspace = &doa->subspace;
    sr_complex inverse[SR_MAX_ELEMENTS];
    size_t size = 0;
    for (size_t e = 0; e < doa->geometry.num_elements; e++) {
        if (snapshots->live[e]) {
            inverse[size] = gains ? conj(gains[e]) / sr_abs2(gains[e]) : 1;
            subspace->element[size++] = e;
        }
    }
    subspace->size = size;
    for (size_t col = 0; col < size; col++) {
        for (size_t row = 0; row < size; row++) {
            subspace->covariance[row + col * size] =
                sr_times(sr_conj_times(inverse[col], inverse[row]),
                         sr_covariance_at(&snapshots->covariance,
                                          subspace->element[row],
                                          subspace->element[col]));
        }
    }
    doa->num_snapshots =
        summary ? (size_t)summary->num_observed : (size_t)snapshots->covariance.count;
    subspace->num_snapshots = summary
                                  ? (double)summary->num_observed / summary->decimation
                                  : snapshots->covariance.count;
    subspace->least_power =
        summary ? (double)size * sr_leaked_power(summary) / sr_square(snapshots->unit)
                : 0;
}

sr_status sr_doa_load(sr_doa* doa, const sr_frame* frame, const sr_complex* gains)
{
    sr_status status = check_frame(doa, frame);
    if (status != SR_OK) {
        return status;
    }
    sr_frame whole = *frame;
    whole.length = frame->length ? frame->length : doa->max_snapshots;
    if (frame->zoomed) {
        status = sr_check_summary(frame->zoomed, &doa->options);
    } else if (doa->zoom) {
        status = sr_summarise(doa->zoom, &doa->options, &whole);
    }
    /* A summary is about the means already. */
    doa->snapshots.covariance.has_mean = doa->snapshots.part.has_mean =
        doa->options.remove_dc && !whole.zoomed;
    status = status == SR_OK ? sr_snapshots_load(&doa->snapshots, &whole) : status;
    if (status == SR_OK) {
        set_covariance(doa, gains);
    }
    return status;
}
