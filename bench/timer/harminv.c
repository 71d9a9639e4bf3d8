/* SPDX-License-Identifier: GPL-3.0-or-later */

/* libharminv on the first channel, over the whole band, with its program's default basis.
 */
#include "method.h"
#include <cblas.h>
#include <complex.h>

/* After complex.h, which selects its complex type. */
#include <harminv.h>

enum { BASIS_FUNCTIONS = 100 };

static double complex* signal; /* [frame_len] */

static void prepare(const method_setup* setup)
{
    openblas_set_num_threads(1);
    signal = allocate(setup->frame_len, sizeof *signal);
}

/* Reports as many of the modes as fit; only the time is compared. */
static size_t estimate(const sr_frame* frame, double* frequencies)
{
    const float complex* samples = frame->channels[0];
    for (size_t i = 0; i < frame->length; i++) {
        signal[i] = conjf(samples[i]); /* its model is exp(-i omega t) */
    }
    harminv_data modes =
        harminv_data_create((int)frame->length, signal, -0.5, 0.5, BASIS_FUNCTIONS);
    harminv_solve(modes);
    int count = 0;
    for (; count < harminv_get_num_freqs(modes) && count < SR_MAX_TONES; count++) {
        frequencies[count] = harminv_get_freq(modes, count);
    }
    harminv_data_destroy(modes);
    return (size_t)count;
}

const method harminv_method = { "harminv", prepare, estimate, 1 };
