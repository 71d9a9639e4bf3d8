/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "angle_spectrum.h"
#include <volk/volk.h>

static const double FLOOR = 1e-10;
static const double STEP = 2 * SR_PI / SR_SPECTRUM_POINTS;

_Static_assert((int)SR_TABLE_ROWS >= (int)SR_SPECTRUM_POINTS,
               "one table holds the circle");

void sr_spectrum_work_take(sr_spectrum_work* work,
                           sr_arena* arena,
                           size_t num_elements,
                           size_t max_vectors)
{
    sr_response_table_take(&work->table, arena, num_elements);
    SR_TAKE(arena, work->probes, num_elements * max_vectors);
    SR_TAKE(arena, work->overlaps, sr_pitch(SR_SPECTRUM_POINTS) * max_vectors);
    /* VOLK allocates when a kernel is first called. */
    float one = 1;
    volk_32f_log2_32f_u(&one, &one, 1);
}

static double largest(const double* values)
{
    /* Several at a time, since each comparison waits for the last. */
    enum { LANES = 8 };
    double tops[LANES] = { 0 };
    for (size_t point = 0; point < SR_SPECTRUM_POINTS; point += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            tops[lane] =
                values[point + lane] > tops[lane] ? values[point + lane] : tops[lane];
        }
    }
    for (size_t lane = 1; lane < LANES; lane++) {
        tops[0] = fmax(tops[0], tops[lane]);
    }
    return tops[0];
}

void sr_spectrum_raise(sr_spectrum_work* work,
                       const sr_geometry* geometry,
                       sr_signal_space space,
                       double* powers)
{
    const size_t elements = geometry->num_elements;
    const sr_sweep circle = { -geometry->heading * STEP, STEP, SR_SPECTRUM_POINTS, true };
    const double scale = 1 / sqrt(sr_dot(space.weights, space.weights, elements));
    for (size_t i = 0; i < elements * space.count; i++) {
        work->probes[i] = scale * space.weights[i % elements] * space.vectors[i];
    }
    const sr_matrix overlaps = sr_matrix_on(work->overlaps, circle.count, space.count);
    sr_combine(NULL,
               overlaps,
               SR_ZERO,
               sr_responses_along(&work->table, geometry, circle, 0),
               work->probes,
               elements);

    /* A peak is kept about a step wide, or its height would depend on where it falls. */
    const double blur = sr_square(STEP * sr_aperture(geometry)) + 1e-12;
    double heights[SR_SPECTRUM_POINTS];
    for (size_t point = 0; point < SR_SPECTRUM_POINTS; point++) {
        heights[point] = 1 + blur;
    }
    for (size_t j = 0; j < space.count; j++) {
        for (size_t point = 0; point < SR_SPECTRUM_POINTS; point++) {
            heights[point] -= sr_abs2(sr_column(overlaps, j)[point]);
        }
    }
    for (size_t point = 0; point < SR_SPECTRUM_POINTS; point++) {
        heights[point] = 1 / heights[point];
    }
    const double gain = space.height / largest(heights);
    for (size_t point = 0; point < SR_SPECTRUM_POINTS; point++) {
        const double power = gain * heights[point];
        powers[point] = power > powers[point] ? power : powers[point];
    }
}

void sr_spectrum_finish(double* powers)
{
    const double peak = fmax(largest(powers), 1e-300);
    const double inverse = 1 / peak;
    float octaves[SR_SPECTRUM_POINTS];
    for (size_t point = 0; point < SR_SPECTRUM_POINTS; point++) {
        octaves[point] = (float)(powers[point] * inverse + FLOOR);
    }
    volk_32f_log2_32f_u(octaves, octaves, SR_SPECTRUM_POINTS);
    /* Whole hundredths of a decibel keep a log short. */
    const float hundredths_per_octave = 1000 * log10f(2);
    for (size_t point = 0; point < SR_SPECTRUM_POINTS; point++) {
        powers[point] = (int)(hundredths_per_octave * octaves[point] - 0.5F) / 100.0;
    }
}
