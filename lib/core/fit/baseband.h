/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_BASEBAND_H
#define SR_BASEBAND_H

/* A residual in one line's narrow band: mixed down by its carrier, and averaged into
 * cells. What a line does within a frame is decided on these few values. */

#include "residual.h"

/* Runs of rows of equal duration. A cell is one run, or lies between two. */
typedef struct {
    uint64_t serial; /* of the rows and their weights */
    size_t count;
    bool each_row;   /* is a run of its own instead */
    uint32_t* end;   /* [count]: the row after each one's last */
    double* moments; /* [count][2]: the sums of weight and of weight * time */
} sr_runs;

typedef struct {
    const sr_observations* observed;
    size_t num_cells;
    double* time;       /* [num_cells]: each one's mean time, ascending */
    double* span_time;  /* the same in spans of the frame */
    double* weight;     /* [num_cells]: a change of 1 in a value is this much energy */
    sr_complex* values; /* [num_cells][L] */
    sr_steering* steering;
    sr_runs runs;
} sr_baseband;

void sr_baseband_take(sr_baseband* baseband,
                      sr_arena* arena,
                      const sr_observations* observed,
                      size_t max_cells);

/* The most cells in which a real line's mirror image still averages out. */
size_t sr_most_cells(const sr_observations* observed, const sr_line* line);

/* Cells without rows are left out. */
void sr_demodulate(sr_baseband* baseband,
                   const sr_residual* residual,
                   const sr_line* line,
                   size_t cells);

/* Adds the line itself, whose amplitudes[L] the residual lacks. */
void sr_baseband_restore(sr_baseband* baseband,
                         const sr_line* line,
                         const sr_complex* amplitudes);

/* The cell's value along a unit vector[L]. */
static inline sr_complex
sr_cell_along(const sr_baseband* baseband, size_t cell, const sr_complex* direction)
{
    const size_t channels = baseband->observed->values.cols;
    sr_complex sum = 0;
    for (size_t l = 0; l < channels; l++) {
        sum += sr_conj_times(direction[l], baseband->values[cell * channels + l]);
    }
    return sum;
}

/* Scales vector[count] to a length of 1, and returns the length that it had. */
double sr_normalise(sr_complex* vector, size_t count);

/* How far each part of a residual strays, by the statistic of Kwiatkowski, Phillips,
 * Schmidt and Shin (1992): the best test for a slight random walk. Noise gives 1/6 per
 * real series, or 1/15 once a slope is fitted. variance: the noise's, per real part */
void sr_measure_straying(const sr_baseband* baseband,
                         const sr_complex* direction,
                         double variance,
                         double straying[SR_NUM_PARTS]);

#endif
