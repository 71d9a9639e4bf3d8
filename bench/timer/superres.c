/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The estimator, through the public API. */
#include "method.h"
#include <stdbool.h>
#include <string.h>
#include <superres/superres.h>

static sr_solver* solver;
static sr_result* result;
static bool is_real;

static void check(sr_status status)
{
    if (status != SR_OK) {
        fail(sr_last_error());
    }
}

typedef sr_status (*creator)(sr_solver**, size_t, size_t, const sr_options*);

static void create(const method_setup* setup, creator make, size_t rows, size_t columns)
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
    double real_input;
    check(sr_options_get_number(options, "real_input", &real_input));
    is_real = real_input != 0;
    check(make(&solver, rows, columns, options));
    check(sr_solver_result_create(&result, solver));
    sr_options_destroy(options);
}

static void prepare_tones(const method_setup* setup)
{
    create(setup, sr_solver_create_for_tones, setup->frame_len, setup->num_channels);
}

static void prepare_directions(const method_setup* setup)
{
    create(setup, sr_solver_create_for_array, setup->num_channels, setup->frame_len);
}

static size_t estimate(const sr_frame* frame, double* frequencies)
{
    sr_frame view = *frame;
    if (is_real) { /* the real parts of the complex samples */
        view.format = SR_REAL_FLOAT;
        view.stride = 2;
    }
    check(sr_solver_estimate(solver, &view, result));
    const size_t num_tones = sr_result_num_tones(result);
    memcpy(frequencies, sr_result_frequencies(result), num_tones * sizeof *frequencies);
    return num_tones;
}

const method superres_method = { "superres", prepare_tones, estimate, 1 };
const method doa_method = { "doa", prepare_directions, estimate, 1 };
