/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_CUT_H
#define SR_CUT_H

/* Cuts a narrow band out of the spectrum, as a few cells in time. The cells are weighted
 * observations of their own, on the frame's time axis in units of `step` samples. */

#include "floor.h"

typedef struct {
    double centre; /* cycles per sample of the frame; 0 or 1/2 if the cells are real */
    double step;   /* samples per cell */
    double lost;   /* the share of a frequency's information that leakage has cost */
} sr_cut;

typedef struct {
    const sr_floor* floor; /* that foretells the leakage */
    double freq;
    double bins;  /* the band's width. Only its inner half is free of aliases. */
    bool real;    /* the band lies around 0 or 1/2, and holds the mirror images */
    double level; /* of the noise in it */
} sr_cut_order;

typedef struct {
    float _Complex* folded;
    float _Complex* cells;
    sr_complex* taper;
    float* weights;
} sr_cut_work;

enum { SR_MAX_CELLS = 4096 };

void sr_cut_work_take(sr_cut_work* work, sr_arena* arena);

/* Whether so wide a band has enough samples in each cell. */
bool sr_can_cut(const sr_spectrum* spectrum, double bins);

/* cells: its buffers hold SR_MAX_CELLS rows, or as many as the frame has */
sr_cut sr_cut_band(const sr_cut_work* work,
                   sr_cut_order order,
                   sr_observations* cells,
                   double* scale);

#endif
