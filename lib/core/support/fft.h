/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_FFT_H
#define SR_FFT_H

#include "numbers.h"

/* Transforms of one length, out of place and unnormalised. They keep their input. */
typedef struct {
    size_t length;
    size_t pitch;                    /* from one transform of a batch to the next */
    size_t batch;                    /* how many are best done in one call */
    struct fftw_plan_s* plans[2][2]; /* [direction][batched] */
    struct fftwf_plan_s* single_precision;
} sr_fft;

typedef enum { SR_FORWARD, SR_BACKWARD } sr_direction;
typedef enum { SR_DOUBLE, SR_SINGLE } sr_precision;

/* Plans for a ladder of fast lengths. Any length at or above a frame's serves, so a
 * frame of a new length needs no planning. */
typedef struct {
    sr_fft rungs[72];
    size_t num_rungs;
} sr_fft_ladder;

/* The shortest rung of at least this length, and the most that its batches span. */
size_t sr_fft_length(size_t min_length);
size_t sr_fft_length_single(size_t min_length);
size_t sr_fft_pitch(size_t min_length);
size_t sr_fft_batch_span(size_t min_length);

/* in, out: [sr_fft_batch_span(max_length)], not touched. False if FFTW fails. */
bool sr_fft_ladder_plan(sr_fft_ladder* ladder,
                        size_t max_length,
                        sr_precision precision,
                        void* in,
                        void* out);
void sr_fft_ladder_free(sr_fft_ladder* ladder);
const sr_fft* sr_fft_at_least(const sr_fft_ladder* ladder, size_t min_length);

/* in, out: [count][pitch] */
void sr_fft_run(const sr_fft* fft,
                sr_direction direction,
                sr_complex* in,
                sr_complex* out,
                size_t count);
void sr_fft_forward_single(const sr_fft* fft, float _Complex* in, float _Complex* out);

#endif
