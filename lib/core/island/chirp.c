/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "chirp.h"
#include <complex.h>
#include <pthread.h>
#include <string.h>
#include <volk/volk.h>

/* Bins per span. Half of it, the most that a line can be off, costs 1 dB. */
static const double DRIFT_STEP = 4;

enum { POINTS = 2 * SR_CHIRP_CELLS };

/* VOLK chooses a kernel at its first call, which allocates and is not thread safe. */
static void choose_volk_kernels(void)
{
    const lv_32fc_t sample = 0;
    lv_32fc_t product = 0;
    float value = 0;
    uint32_t top = 0;
    volk_32f_index_max_32u(&top, &value, 1);
    volk_32fc_magnitude_squared_32f(&value, &sample, 1);
    volk_32fc_x2_multiply_32fc(&product, &sample, &sample, 1);
}

void sr_chirp_work_take(sr_chirp_work* work, sr_arena* arena)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, choose_volk_kernels);
    SR_TAKE(arena, work->data, 3 * POINTS);
    SR_TAKE(arena, work->power, POINTS);
}

sr_scan sr_scan_drifts(const sr_chirp_work* work,
                       const sr_fft_ladder* ladder,
                       const sr_baseband* baseband,
                       size_t cells,
                       const sr_complex* direction,
                       double reach,
                       bool finely)
{
    const sr_observations* observed = baseband->observed;
    const sr_fft* fft = sr_fft_at_least(ladder, 2 * cells);
    float complex* signal = work->data;
    float complex* spectrum = signal + POINTS;
    float complex* step = spectrum + POINTS;
    const double spacing = finely ? DRIFT_STEP / 2 : DRIFT_STEP;
    const int steps = (int)ceil(reach / spacing);
    const double start = (observed->time[0] - 0.5) * observed->bin;
    const double origin = observed->frame_centre * observed->bin;
    const double scale = 1 / sqrt(observed->frame_energy * observed->time_moments[0]);
    double energy = 1e-300;
    double weight = 0;
    memset(signal, 0, fft->length * sizeof *signal);
    memset(step, 0, cells * sizeof *step);
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        const double time = baseband->span_time[cell];
        const size_t slot = sr_min((size_t)((time - start) * (double)cells), cells - 1);
        const double bend = spacing / 2 * sr_square(time - origin);
        const sr_complex value =
            scale * baseband->weight[cell] * sr_cell_along(baseband, cell, direction);
        energy += sr_abs2(value) / baseband->weight[cell];
        weight += baseband->weight[cell];
        signal[slot] += (float complex)sr_times(value, sr_phasor(steps * bend));
        step[slot] = (float complex)sr_phasor(-bend);
    }
    sr_scan best = { 0 };
    float steady = 0;
    float highest = 0;
    for (int i = -steps; i <= steps; i++) {
        uint32_t top = 0;
        sr_fft_forward_single(fft, signal, spectrum);
        volk_32fc_magnitude_squared_32f(work->power, spectrum, (unsigned)fft->length);
        volk_32f_index_max_32u(&top, work->power, (uint32_t)fft->length);
        steady = i == 0 ? work->power[top] : steady;
        if (work->power[top] > highest) {
            const size_t size = fft->length;
            const sr_peak peak = sr_parabola_top(work->power[(top + size - 1) % size],
                                                 work->power[top],
                                                 work->power[(top + 1) % size]);
            highest = work->power[top];
            best.freq =
                sr_wrap((top + peak.freq) / (double)size) * (double)cells * observed->bin;
            best.drift = i * spacing * sr_square(observed->bin);
        }
        volk_32fc_x2_multiply_32fc(signal, signal, step, (unsigned)cells);
    }
    best.over_steady = highest / (steady + 1e-30);
    best.share = highest / (weight * energy);
    return best;
}
