/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_STATE_H
#define SR_STATE_H

/* What the steps of a frame's search hand on to each other. */

#include "frame/impulses.h"
#include "frame/whitening.h"
#include "island/menu.h"
#include "known_lines.h"
#include "spectrum/cut.h"
#include "spectrum/features.h"

enum { SR_MAX_EMPTY = 4 * SR_MAX_TONES };

/* Bins from a line in which a peak would lie in its island. */
#define SR_IN_VIEW_BINS 16.0

/* A place where an island was explained as no line. */
typedef struct {
    sr_zone zone;
    double level; /* beside it */
    bool is_hump;
} sr_empty_place;

typedef struct {
    const sr_options* options;
    sr_deadline* deadline;
    size_t capacity; /* lines that the buffers hold */

    /* Of this frame. */
    double low, high;  /* the band of interest, in cycles per sample */
    size_t most_lines; /* that its samples support, the offset included */
    sr_tariff tariff;

    /* Clean: the weights of rows and channels. */
    sr_noise noise;
    const sr_observations* observed; /* the noise model's */
    sr_impulse_work impulses;
    sr_whitener whitener;

    /* Look: what the known lines leave, its spectrum, and its floor. */
    sr_matrix residual;
    double residual_energy;
    sr_spectrum spectrum;
    sr_floor plain, tapered;
    sr_floor* floor; /* the tapered one, if there is leakage for it to keep out */
    size_t num_humps;
    sr_hump humps[SR_MAX_HUMPS];

    /* Cut and explain. */
    sr_cut_work cut;
    sr_observations cells;
    double* cell_scale;
    sr_known_lines loaded; /* the island's lines, in its own units */
    sr_island island;

    /* The findings. */
    sr_known_lines known;
    sr_envelope_store envelopes;
    size_t num_empty;
    sr_empty_place empty[SR_MAX_EMPTY];
    bool more_lines; /* peaks were left out for want of room */
    bool leaks;      /* something that is no line leaks over one */
    bool together;   /* the lines were last fitted all together */

    sr_fft_ladder ladder;
    sr_steering* steering; /* [workers] */
    sr_complex* weights;   /* [capacity][L] */
    sr_complex* residual_data;
} sr_search;

/* Lines that a result can hold. */
size_t sr_max_reported(const sr_options* options);

/* Those, and as many more as a factorisation has to model. */
size_t sr_max_factorised(const sr_options* options);

void sr_search_take(sr_search* search,
                    sr_arena* arena,
                    const sr_observations* raw,
                    const sr_options* options);
bool sr_search_plan(sr_search* search);
void sr_search_free(sr_search* search);

/* After the observations are loaded. Fails if the band lies outside the sampled range. */
sr_status sr_search_begin(sr_search* search);

/* Forgets all that has been learnt about the frame. */
void sr_search_restart(sr_search* search);

bool sr_has_band(const sr_search* search);

/* Whether the line is in the band of interest, and is not the offset. */
bool sr_is_wanted(const sr_search* search, const sr_line* line);
size_t sr_count_wanted(const sr_search* search, const sr_fit* fit);

/* Under a scattered mask, every line raises the floor everywhere. */
static inline bool sr_is_scattered(const sr_search* search)
{
    return search->observed->num_runs == 0;
}

/* With so few rows, all lines act on each other. Empirical: the rows on the bound. */
static inline bool sr_is_short(const sr_search* search)
{
    return search->observed->values.rows <= 96;
}

/* A fit of all lines together takes so many products of two waveforms' samples. */
static inline double sr_joint_products(const sr_search* search)
{
    return (double)search->observed->values.rows *
           sr_square((double)search->known.fit.num_lines) / 2;
}

/* Lines that decay have wide skirts, and so act on each other too. True if they are at
 * least half of the lines, and few enough to be fitted together. */
bool sr_is_ringing(const sr_search* search);

/* Adds the mask's lobes up to so far off to the question of an island with `step` samples
 * per row. */
void sr_ask_for_lobes(sr_search* search,
                      double farthest,
                      double step,
                      sr_question* question);

/* What so much energy, if it is left in the residual, adds to the level this far off. */
double sr_leak_at(const sr_search* search, double energy, double distance);

/* The bins to each side within which so much energy, if it is left in the residual, leaks
 * above a floor of this level. Infinite if it raises the whole floor. */
double sr_leak_reach(const sr_search* search, double energy, double level);

#endif
