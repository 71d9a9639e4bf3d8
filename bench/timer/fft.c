/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The FFT unit: one double-precision transform a channel, on data that is already in
 * place. This is the system's FFTW, so the estimator's copy learns nothing from it. */
#include "method.h"
#include <fftw3.h>
#include <stdlib.h>

static fftw_plan plan;

static void prepare(const method_setup* setup)
{
    const int size = (int)setup->frame_len;
    const size_t count = setup->frame_len * setup->num_channels;
    fftw_complex* input = fftw_alloc_complex(count);
    fftw_complex* output = fftw_alloc_complex(count);
    if (!input || !output) {
        fail("out of memory");
    }
    plan = fftw_plan_many_dft(1,
                              &size,
                              (int)setup->num_channels,
                              input,
                              NULL,
                              1,
                              size,
                              output,
                              NULL,
                              1,
                              size,
                              FFTW_FORWARD,
                              FFTW_MEASURE);
    for (size_t i = 0; i < count; i++) {
        input[i][0] = drand48();
        input[i][1] = drand48();
    }
}

static size_t transform(const sr_frame* frame, double* frequencies)
{
    (void)frame;
    (void)frequencies;
    fftw_execute(plan);
    return 0;
}

const method fft_method = { "fft", prepare, transform, 32 };
