/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SYNTHESIS_H
#define SR_SYNTHESIS_H

/* Lines with known amplitudes: their sum on a set of rows, and their terms on another. */

#include "envelope.h"

/* out = base + sign * the lines. base may be out itself.
 * amplitudes: [K][L], as sr_line_amplitudes gives them. weights: [K][L], scratch.
 * steering: one for each of the observations' workers */
void sr_add_lines(const sr_observations* observed,
                  sr_steering* steering,
                  const sr_fit* fit,
                  const sr_complex* amplitudes,
                  double sign,
                  sr_complex* weights,
                  sr_matrix base,
                  sr_matrix out);

/* The same line, and its envelope, where one sample spans `step` of the present ones. */
void sr_rescale_line(sr_line* line, double step);

/* A real line outside [0, 1/2] becomes its mirror image. amplitudes: [L] */
void sr_fold_line(sr_line* line, sr_complex* amplitudes, size_t num_channels);

#endif
