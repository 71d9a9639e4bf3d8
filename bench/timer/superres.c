/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The estimator, through the public API. */
#include "method.h"
#include <string.h>
#include <superres/superres.h>

static sr_estimator* estimator;
static sr_result* result;

static void check(sr_status status)
{
    if (status != SR_OK) {
        fail(sr_last_error());
    }
}

static void prepare(const method_setup* setup)
{
    sr_options* options = sr_options_create();
    check(sr_options_set_number(options, "num_tones", (double)setup->num_tones));
    for (char** option = setup->options; *option; option++) {
        char* equals = strchr(*option, '=');
        if (!equals) {
            fail("write an option as name=value");
        }
        *equals = '\0';
        check(sr_options_set(options, *option, equals + 1));
    }
    check(
        sr_estimator_create(&estimator, setup->frame_len, setup->num_channels, options));
    check(sr_result_create(&result, estimator));
    sr_options_destroy(options);
}

static size_t estimate(const sr_frame* frame, double* frequencies)
{
    check(sr_estimate(estimator, frame, result));
    const size_t num_tones = sr_result_num_tones(result);
    memcpy(frequencies, sr_result_frequencies(result), num_tones * sizeof *frequencies);
    return num_tones;
}

const method superres_method = { "superres", prepare, estimate, 1 };
