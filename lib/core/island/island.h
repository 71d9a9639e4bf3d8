/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_ISLAND_H
#define SR_ISLAND_H

/* A small set of observations, the question that is put to it, and the buffers in which
 * the answers are tried. Frequencies here are in cycles per row of the island. */

#include "chirp.h"
#include "fit/envelope_fit.h"
#include "fit/refine.h"
#include "hankel_subspace.h"
#include "model/evidence.h"

enum { SR_TRAPPING_LOBES = 3 };

typedef struct {
    sr_zone stretch; /* where the lines in question lie */
    sr_zone reach;   /* where further lines may lie */
    sr_zone view;    /* what the island shows without aliases */
    sr_level floor;  /* the noise around it; an infinite level if that is unknown */
    double channels; /* at most so many are independent in whatever rises above it */

    /* The offsets of the mask's side lobes that may trap a line. */
    size_t num_lobes;
    double lobes[SR_TRAPPING_LOBES];

    /* A fit begins with so many lines that are refined with the rest, but stay. */
    size_t num_bystanders;
    size_t fewest; /* lines in question, whether they pay or not */
    bool may_wait; /* for other islands, which leak into this one */
    bool is_skirt; /* of a stronger line, and so has no carrier of its own */
    size_t most;   /* lines of a fit */
} sr_question;

typedef struct {
    sr_observations observed;
    sr_question question;

    const sr_options* options;
    sr_tariff* tariff;
    sr_envelope_store* envelopes;
    sr_deadline* deadline;
    size_t steps; /* of refinement */

    sr_projection projection;
    sr_residual residual;
    sr_periodogram periodogram;
    sr_envelope_fitter fitter;
    sr_chirp_work chirp;
    sr_hankel_subspace subspace;
} sr_island;

/* The island's options and its store of envelopes must be set. */
void sr_island_take(sr_island* island,
                    sr_arena* arena,
                    const sr_observations* frame,
                    const sr_fft_ladder* ladder,
                    size_t max_lines);

void sr_island_load(sr_island* island,
                    const sr_observations* observed,
                    sr_question question);

static inline bool sr_allows_shapes(const sr_options* options)
{
    return options->tone_model == SR_ANY_LINES;
}

static inline size_t sr_num_own(const sr_island* island, const sr_fit* fit)
{
    return fit->num_lines - island->question.num_bystanders;
}

static inline double sr_bins_apart(const sr_island* island, double freq, double other)
{
    return sr_distance(freq, other) / island->observed.bin;
}

void sr_refine(sr_island* island, sr_fit* fit, sr_effort effort);

/* Each is free of charge for the fit of the previous call. */
const sr_residual* sr_residual_of(sr_island* island, sr_fit* fit);
const sr_periodogram* sr_periodogram_of(sr_island* island, sr_fit* fit);

/* The residual's tallest peaks in the zone that are clear of the lines, tallest first.
 * Returns their number. */
size_t
sr_peaks_of(sr_island* island, sr_fit* fit, sr_zone zone, size_t most, sr_peak* peaks);

/* The baseband of what the fit leaves around a line, with or without the line itself.
 * Returns the length of its amplitudes, and their direction[L]. */
double sr_baseband_of(sr_island* island,
                      sr_fit* fit,
                      size_t line,
                      size_t cells,
                      bool with_line,
                      sr_complex* direction);

static inline bool sr_is_exact(const sr_island* island, const sr_fit* fit)
{
    return fit->cost <= SR_EXACT * island->observed.frame_energy;
}

#endif
