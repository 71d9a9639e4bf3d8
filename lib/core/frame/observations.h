/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_OBSERVATIONS_H
#define SR_OBSERVATIONS_H

#include "sampling.h"
#include "support/arena.h"
#include "support/matrix.h"
#include <superres/frame.h>

/* The clumping under a gap of a tenth of the frame. */
#define SR_LONG_GAPS 1.08

enum { SR_MAX_RUNS = 8 };

/* A frame's observed samples, packed: one row each, one column a channel with
 * a signal. */
typedef struct {
    sr_matrix values;
    size_t* channel; /* [values.cols]: the column's number among the caller's channels */
    uint32_t* index; /* [values.rows]: the row's place in the frame */
    double* time;    /* [values.rows][2]: index - centre, twice over for the kernels */
    double centre;   /* a whole number near the mean index */
    double frame_centre; /* the time of the frame's middle */
    double clumping; /* bins that share one value of the noise: above 1 under long gaps */

    /* Cycles per sample: where the grids of spectra start. In a short frame it moves with
     * the signal, so that the answer does not depend on the tuning. */
    double origin;
    float _Complex* to_origin; /* [values.rows]: the phasors that shift it to 0 */

    /* The rows lie in a few long runs, or else they are scattered and num_runs is 0. */
    size_t num_runs;
    size_t run_end[SR_MAX_RUNS]; /* the row after each one's last */

    /* A noise model weights the rows. Its values are then scaled already. */
    const double* scale;    /* [values.rows][2]: the roots of the weights; NULL is 1 */
    double time_moments[3]; /* the sums of weight * time^(0, 1, 2) */
    double effective_rows;  /* equal rows that would hold as much of the noise */

    double bin;    /* cycles per sample: 1 / the span from the first row to the last */
    double energy; /* of values */
    double frame_energy; /* the same, with any lines that were taken out of them */
    double unit; /* values * unit is the input; 1 unless its squares would overflow */
    bool real;
    sr_sampling sampling;
    uint64_t mask_serial; /* changes whenever the rows do */
    uint64_t serial;      /* changes whenever the rows or their weights do */

    size_t max_length;
    size_t num_channels;
    uint8_t* mask;          /* [sampling.length]: the rows, kept to spot a change */
    uint8_t* next_mask;     /* [max_length] */
    double* channel_energy; /* [num_channels] */
    sr_workers* workers;
} sr_observations;

void sr_observations_take(sr_observations* observed,
                          sr_arena* arena,
                          size_t max_length,
                          size_t num_channels,
                          sr_workers* workers);

/* out[size] = factor * column, with each row at its place and zero elsewhere. */
void sr_spread_rows(const sr_observations* observed,
                    const sr_complex* column,
                    double factor,
                    size_t size,
                    float _Complex* out);

/* Sets time_moments from the rows' times and scales. */
void sr_sum_time_moments(sr_observations* observed);

/* Checks a frame's pointers and format. */
sr_status sr_check_frame(const sr_frame* frame, size_t num_channels);
bool sr_frame_is_real(const sr_frame* frame);
const void* sr_sample_at(const sr_frame* frame, size_t channel, uint64_t index);

/* length is a frame's: 0 stands for the longest. */
sr_status sr_check_length(const sr_observations* observed, size_t length);

sr_status sr_observations_load(sr_observations* observed,
                               const sr_frame* frame,
                               const sr_options* options);

/* The same without any check. Returns how many samples were not finite. */
size_t sr_observations_read(sr_observations* observed, const sr_frame* frame);

#endif
