/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "fft.h"
#include "matrix.h"
#include <complex.h>
#include <fftw3.h>
#include <pthread.h>

enum { SHORTEST = 16, BATCH = 4, LONGEST_BATCHED = 256 };

/* FFTW's planner is not thread safe. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

size_t sr_fft_length(size_t min_length)
{
    size_t octave = SHORTEST;
    while (2 * octave < min_length) {
        octave *= 2;
    }
    for (size_t quarters = 4; quarters <= 6; quarters++) {
        if (octave / 4 * quarters >= min_length) {
            return octave / 4 * quarters;
        }
    }
    return 2 * octave;
}

size_t sr_fft_length_single(size_t min_length)
{
    /* FFTW's plans for the longest powers of two are slow, and allocate as they run. */
    const size_t length = sr_fft_length(min_length);
    return length >= 1 << 18 && (length & (length - 1)) == 0 ? sr_fft_length(length + 1)
                                                             : length;
}

size_t sr_fft_pitch(size_t min_length) { return sr_pitch(sr_fft_length(min_length)); }

size_t sr_fft_batch_span(size_t min_length)
{
    return sr_max(sr_fft_pitch(min_length), BATCH * sr_fft_pitch(LONGEST_BATCHED));
}

/* FFTW_ESTIMATE plans at once, and makes the results the same in every run. */
static bool plan_double(sr_fft* fft, sr_complex* in, sr_complex* out)
{
    const int length = (int)fft->length;
    const int pitch = (int)fft->pitch;
    fft->batch = fft->length <= LONGEST_BATCHED ? BATCH : 1;
    for (int direction = SR_FORWARD; direction <= SR_BACKWARD; direction++) {
        for (int batched = 0; batched <= (fft->batch > 1); batched++) {
            const int sign = direction == SR_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD;
            const int count = batched ? BATCH : 1;
            fft->plans[direction][batched] = fftw_plan_many_dft(1,
                                                                &length,
                                                                count,
                                                                in,
                                                                NULL,
                                                                1,
                                                                pitch,
                                                                out,
                                                                NULL,
                                                                1,
                                                                pitch,
                                                                sign,
                                                                FFTW_ESTIMATE);
            if (!fft->plans[direction][batched]) {
                return false;
            }
        }
    }
    return true;
}

static bool plan_single(sr_fft* fft, float complex* in, float complex* out)
{
    fft->single_precision =
        fftwf_plan_dft_1d((int)fft->length, in, out, FFTW_FORWARD, FFTW_ESTIMATE);
    return fft->single_precision != NULL;
}

bool sr_fft_ladder_plan(
    sr_fft_ladder* ladder, size_t max_length, sr_precision precision, void* in, void* out)
{
    pthread_mutex_lock(&planner);
#ifndef SR_PRIVATE_NUMERICS
    /* A shared planner has users that know nothing of our mutex. */
    fftw_make_planner_thread_safe();
    fftwf_make_planner_thread_safe();
#endif
    bool planned = true;
    for (size_t length = 0; planned && length < max_length;) {
        length = sr_fft_length(length + 1);
        sr_fft* fft = &ladder->rungs[ladder->num_rungs++];
        *fft = (sr_fft){ .length = length, .pitch = sr_pitch(length), .batch = 1 };
        planned = precision == SR_DOUBLE ? plan_double(fft, in, out)
                                         : plan_single(fft, in, out);
    }
    pthread_mutex_unlock(&planner);
    return planned;
}

void sr_fft_ladder_free(sr_fft_ladder* ladder)
{
    pthread_mutex_lock(&planner);
    for (; ladder->num_rungs > 0; ladder->num_rungs--) {
        const sr_fft* fft = &ladder->rungs[ladder->num_rungs - 1];
        for (int direction = SR_FORWARD; direction <= SR_BACKWARD; direction++) {
            fftw_destroy_plan(fft->plans[direction][0]);
            fftw_destroy_plan(fft->plans[direction][1]);
        }
        fftwf_destroy_plan(fft->single_precision);
    }
    pthread_mutex_unlock(&planner);
}

const sr_fft* sr_fft_at_least(const sr_fft_ladder* ladder, size_t min_length)
{
    const sr_fft* fft = ladder->rungs;
    while (fft->length < min_length) {
        fft++;
    }
    return fft;
}

void sr_fft_run(const sr_fft* fft,
                sr_direction direction,
                sr_complex* in,
                sr_complex* out,
                size_t count)
{
    for (size_t done = 0; done < count;) {
        const bool batched = fft->batch > 1 && count - done >= fft->batch;
        fftw_execute_dft(fft->plans[direction][batched],
                         in + done * fft->pitch,
                         out + done * fft->pitch);
        done += batched ? fft->batch : 1;
    }
}

void sr_fft_forward_single(const sr_fft* fft, float complex* in, float complex* out)
{
    fftwf_execute_dft(fft->single_precision, in, out);
}
