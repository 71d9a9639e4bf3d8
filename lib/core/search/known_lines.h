/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_KNOWN_LINES_H
#define SR_KNOWN_LINES_H

/* The lines that a frame's search has found so far, and what it knows of each. */

#include "model/envelope.h"

typedef struct {
    double energy;        /* that it explains */
    double freq_variance; /* (cycles per sample)^2 */
    double level;         /* of the noise beside it */
    bool detected;        /* false if it only makes up num_tones */
    bool fitted;          /* false for a seed, whose amplitudes are still zero */
    double disturbance;   /* what has leaked onto it since, and changed: a level */
    double stale_bins;    /* to each side, in which the latest look still shows it */

    /* When its island was last explained. */
    double explained_level; /* 0 if it never was */
    double explained_bins;
    size_t explained_sidebands;
    int explanations;
} sr_line_notes;

typedef struct {
    sr_fit fit;
    sr_line_notes notes[SR_MAX_MODEL];
    sr_complex* amplitudes; /* [K][L], on the weighted channels */
    size_t num_channels;
} sr_known_lines;

void sr_known_lines_take(sr_known_lines* known,
                         sr_arena* arena,
                         size_t max_lines,
                         size_t num_channels);

static inline sr_complex* sr_amplitudes_of(const sr_known_lines* known, size_t line)
{
    return known->amplitudes + line * known->num_channels;
}

/* amplitudes: [L]; NULL is zero */
void sr_add_known(sr_known_lines* known,
                  sr_line line,
                  sr_line_notes notes,
                  const sr_complex* amplitudes);

/* The others keep their order. removed: [K] */
void sr_remove_known(sr_known_lines* known, const bool* removed);

void sr_swap_known(sr_known_lines* known, size_t line, size_t other);

/* After the channels were mixed by matrix (L x L). */
void sr_mix_known(sr_known_lines* known, const sr_complex* matrix);

#endif
