/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_FACTORISATION_H
#define SR_FACTORISATION_H

/* MHTGD or CHTGD on one frame: load, start, descend, read out. */

#include "descent.h"
#include "esprit.h"
#include "frame/observations.h"
#include "takagi.h"

typedef struct {
    sr_method method;
    size_t max_length; /* of a frame */
    size_t max_rank;   /* 0 when the estimator never factorises */
    bool is_start;     /* refinement follows the tuned path, which allows shortcuts */
    sr_objective objective;
    sr_descent descent;
    sr_takagi takagi;
    sr_esprit esprit;

    const sr_observations* observed;
    double scale;       /* brings the observed values to unit power */
    sr_complex* mixing; /* L x L; its last columns mix the channels into fewer */
    double* strengths;  /* [L] */
    sr_complex* mixed;  /* M x the fewer channels */
    sr_eigen_work eigen;
} sr_factorisation;

/* With the method auto, it reserves for short frames and a bounded rank only. */
void sr_factorisation_take(sr_factorisation* factorisation,
                           sr_arena* arena,
                           const sr_observations* observed,
                           size_t max_rank,
                           const sr_options* options);
bool sr_factorisation_plan(sr_factorisation* factorisation);
void sr_factorisation_free(sr_factorisation* factorisation);

/* For the observed frame. Always true if the options name a factorisation. */
bool sr_factorisation_has_room(const sr_factorisation* factorisation, size_t rank);

/* Starts from the truncated Takagi factorisation of the observed frame; false if the
 * deadline came first. */
bool sr_factorisation_start(sr_factorisation* factorisation,
                            size_t rank,
                            sr_deadline* deadline);

/* Starts from known tones. amplitudes: rank x L, at the observations' centre */
void sr_factorisation_start_from(sr_factorisation* factorisation,
                                 size_t rank,
                                 const double* freqs,
                                 const sr_complex* amplitudes);

/* freqs: [rank] */
void sr_factorisation_frequencies(sr_factorisation* factorisation,
                                  sr_deadline* deadline,
                                  double* freqs);

/* X of the paper, in the input's units; not for is_start. signal:
 * [length][all channels] */
void sr_factorisation_signal(const sr_factorisation* factorisation, sr_complex* signal);

#endif
