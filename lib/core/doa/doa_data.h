/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_DOA_DATA_H
#define SR_DOA_DATA_H

#include "array/ambiguity.h"
#include "array/angle_spectrum.h"
#include "array/bearings.h"
#include "array/snapshots.h"
#include "array/subspace.h"
#include "line_fit.h"
#include <superres/doa.h>

/* A covariance tells signal from noise once it has this many snapshots per element. */
enum { SR_SNAPSHOTS_PER_ELEMENT = 2 };

struct sr_doa {
    sr_options options;
    sr_geometry geometry;
    char warning[SR_WARNING_SIZE];
    size_t max_snapshots;
    sr_complex gains[SR_MAX_ELEMENTS];
    sr_deadline deadline; /* shared by all of a frame's fits */

    sr_zoom* zoom; /* NULL unless a channel is selected */
    sr_snapshots snapshots;
    size_t num_snapshots; /* of the input that the frame stands for */
    sr_subspace subspace;
    sr_direction_finder finder;
    sr_line_fit on_grid;
    sr_line_fit constant; /* on all snapshots, for constant_amplitude */

    /* Of the frame at hand. */
    sr_bearings bearings;
    const sr_result* fitted; /* by the estimator that found them; NULL for none */
    double noise;            /* its power per element */
    bool more_sources;

    sr_spectrum_work spectrum;
    sr_complex* unmixing;  /* elements x sources */
    sr_complex* waveforms; /* SR_BLOCK_SNAPSHOTS x sources */
    sr_tracker* tracker;
    sr_arena arena;
};

static inline size_t sr_max_sources(const sr_doa* doa)
{
    return sr_min(sr_max_reported(&doa->options), doa->geometry.num_elements - 1);
}

static inline bool sr_reports_waveforms(const sr_doa* doa)
{
    return doa->options.waveforms && doa->max_snapshots <= SR_MAX_SNAPSHOTS &&
           !sr_asks_for_band(&doa->options);
}

/* length: the mask's; 0 is one entry per element. */
sr_status sr_doa_check_mask(const sr_doa* doa, const uint8_t* mask, size_t length);

/* Sums the frame, and sets the subspace's covariance. gains: [elements], to be divided
 * out; NULL is 1 */
sr_status sr_doa_load(sr_doa* doa, const sr_frame* frame, const sr_complex* gains);

/* Sets the bearings of a frame that is loaded. */
sr_status sr_find_sources(sr_doa* doa);

/* Its steps for few snapshots, and for the option constant_amplitude. */
void sr_find_in_snapshots(sr_doa* doa);
sr_status sr_fit_constant_amplitudes(sr_doa* doa);

/* Writes them into the result, with their waveforms and the spectrum. */
void sr_report_sources(sr_doa* doa, sr_result* result);

#endif
