/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_LINE_H
#define SR_LINE_H

/* The line model. On channel l, a line is
 *
 *   exp(i 2 pi (freq t + drift (t - t0)^2 / 2)) (s[l] exp(-decay t) + envelope[l](t))
 *
 * with t in samples from the observations' centre and t0 the frame's centre. A steady
 * tone has the amplitudes s alone. Real input adds the mirror image. */

#include "support/numbers.h"
#include <superres/frame.h>

/* The lines in the band, as many outside it, the offset, and those on trial. */
#define SR_ON_TRIAL 2
#define SR_MAX_MODEL (2 * SR_MAX_TONES + 1 + SR_ON_TRIAL)

/* An index that names no line. */
#define SR_NO_LINE SR_MAX_MODEL

/* A cost below this share of the frame's energy is rounding error. */
#define SR_EXACT 1e-12

typedef enum {
    SR_FREE,
    SR_PINNED, /* a real tone at 0 or 1/2, where it is its own mirror image */
    SR_OFFSET  /* the hidden tone of remove_dc */
} sr_line_kind;

typedef struct sr_envelope sr_envelope;

typedef struct {
    double freq;           /* cycles per sample; at or above 0 for real input */
    double drift;          /* cycles per sample, per sample */
    double decay;          /* nepers per sample */
    sr_envelope* envelope; /* NULL unless the line is keyed, fades or wanders */
    uint8_t kind;          /* sr_line_kind */
    bool drifts, decays;   /* whether these are fitted */
} sr_line;

/* An explanation of a frame. It is copied freely; amplitudes follow by projection. */
typedef struct {
    size_t num_lines;
    double cost; /* the energy left unexplained, plus the envelopes' roughness */
    sr_line lines[SR_MAX_MODEL];
} sr_fit;

static inline bool sr_is_steady(const sr_line* line)
{
    return !line->drifts && !line->decays && !line->envelope;
}

/* Whether least squares moves the line. An envelope's carrier is fitted with it. */
static inline bool sr_is_mobile(const sr_line* line)
{
    return line->kind == SR_FREE && !line->envelope;
}

static inline sr_line sr_steady_line(double freq, sr_line_kind kind)
{
    return (sr_line){ .freq = freq, .kind = (uint8_t)kind };
}

static inline void sr_fit_add(sr_fit* fit, double freq, sr_line_kind kind)
{
    fit->lines[fit->num_lines++] = sr_steady_line(freq, kind);
}

/* The last line takes its place. */
static inline void sr_fit_drop(sr_fit* fit, size_t line)
{
    fit->lines[line] = fit->lines[--fit->num_lines];
}

/* As an assignment, but only of the lines in use. */
static inline void sr_fit_copy(sr_fit* to, const sr_fit* from)
{
    to->num_lines = from->num_lines;
    to->cost = from->cost;
    for (size_t k = 0; k < from->num_lines; k++) {
        to->lines[k] = from->lines[k];
    }
}

static inline bool sr_same_lines(const sr_fit* a, const sr_fit* b)
{
    bool same = a->num_lines == b->num_lines;
    for (size_t k = 0; same && k < a->num_lines; k++) {
        const sr_line* x = &a->lines[k];
        const sr_line* y = &b->lines[k];
        same = x->freq == y->freq && x->drift == y->drift && x->decay == y->decay &&
               x->envelope == y->envelope && x->kind == y->kind &&
               x->drifts == y->drifts && x->decays == y->decays;
    }
    return same;
}

/* The line nearest to this frequency, but for `except`; SR_NO_LINE if there is none. */
static inline size_t sr_nearest_line(const sr_fit* fit, double freq, size_t except)
{
    size_t nearest = SR_NO_LINE;
    double least = 1;
    for (size_t k = 0; k < fit->num_lines; k++) {
        const double distance = sr_distance(fit->lines[k].freq, freq);
        if (k != except && distance < least) {
            least = distance;
            nearest = k;
        }
    }
    return nearest;
}

/* The distance to that line; 1 if there is none. */
static inline double sr_fit_clearance(const sr_fit* fit, double freq, size_t except)
{
    const size_t nearest = sr_nearest_line(fit, freq, except);
    return nearest == SR_NO_LINE ? 1 : sr_distance(fit->lines[nearest].freq, freq);
}

/* Into [-0.5, 0.5), or [0, 0.5] for real input. */
static inline double sr_fold(double freq, bool real)
{
    return real ? fabs(sr_wrap(freq)) : sr_wrap(freq);
}

/* A real line that passes 0 or 1/2 changes places with its mirror image. */
static inline void sr_move_line(sr_line* line, double step, bool real)
{
    const double moved = sr_wrap(line->freq + step);
    line->freq = sr_fold(moved, real);
    line->drift = line->freq == moved ? line->drift : -line->drift;
}

#endif
