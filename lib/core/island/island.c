/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "island.h"

/* A new line starts at least this many bins from the others. */
static const double CLEARANCE = 0.2;

void sr_island_take(sr_island* island,
                    sr_arena* arena,
                    const sr_observations* frame,
                    const sr_fft_ladder* ladder,
                    size_t max_lines)
{
    const bool shapes = sr_allows_shapes(island->options);
    const sr_observations* observed = &island->observed;
    island->observed = *frame;
    sr_projection_take(&island->projection,
                       arena,
                       observed,
                       max_lines,
                       island->options->real_input,
                       shapes);
    sr_residual_take(&island->residual, arena, observed);
    sr_periodogram_take(&island->periodogram, arena, observed, ladder);
    sr_hankel_subspace_take(&island->subspace, arena, frame->num_channels);
    if (shapes) {
        sr_envelope_fitter_take(
            &island->fitter, arena, observed, island->envelopes->max_points);
        sr_chirp_work_take(&island->chirp, arena);
    }
}

void sr_island_load(sr_island* island,
                    const sr_observations* observed,
                    sr_question question)
{
    island->observed = *observed;
    island->question = question;
    sr_projection_forget(&island->projection);
    island->residual.valid = false;
}

void sr_refine(sr_island* island, sr_fit* fit, sr_effort effort)
{
    island->steps += sr_refine_lines(&island->projection, fit, effort, island->deadline);
}

const sr_residual* sr_residual_of(sr_island* island, sr_fit* fit)
{
    if (!sr_residual_is_of(&island->residual, fit)) {
        island->periodogram.size = 0;
    }
    sr_residual_update(&island->residual, &island->projection, fit);
    return &island->residual;
}

const sr_periodogram* sr_periodogram_of(sr_island* island, sr_fit* fit)
{
    const sr_residual* residual = sr_residual_of(island, fit);
    if (island->periodogram.size == 0) {
        sr_periodogram_compute(&island->periodogram, residual->values, residual->energy);
    }
    return &island->periodogram;
}

size_t
sr_peaks_of(sr_island* island, sr_fit* fit, sr_zone zone, size_t most, sr_peak* peaks)
{
    enum { SPARE = 3 };
    const bool real = island->observed.real;
    const double margin = CLEARANCE * island->observed.bin;
    sr_peak all[2 * SR_MAX_MODEL + SPARE];
    const size_t found = sr_periodogram_peaks(
        sr_periodogram_of(island, fit), zone, (real ? 2 : 1) * most + SPARE, all);
    size_t count = 0;
    for (size_t i = 0; i < found && count < most; i++) {
        /* A real tone has to keep clear of its own mirror image too. */
        const double freq =
            real ? sr_clamp(fabs(all[i].freq), margin, 0.5 - margin) : all[i].freq;
        const bool mirror =
            real && count > 0 && fabs(freq - peaks[count - 1].freq) < margin;
        if (!mirror && sr_fit_clearance(fit, freq, SR_NO_LINE) >= 0.99 * margin) {
            peaks[count++] = (sr_peak){ freq, all[i].gain };
        }
    }
    return count;
}

double sr_baseband_of(sr_island* island,
                      sr_fit* fit,
                      size_t line,
                      size_t cells,
                      bool with_line,
                      sr_complex* direction)
{
    sr_baseband* baseband = &island->fitter.baseband;
    sr_demodulate(baseband,
                  sr_residual_of(island, fit),
                  &fit->lines[line],
                  sr_min(cells, island->envelopes->max_points));
    sr_project(&island->projection, fit);
    sr_line_amplitudes(&island->projection, line, direction);
    if (with_line) {
        sr_baseband_restore(baseband, &fit->lines[line], direction);
    }
    return sr_normalise(direction, island->observed.values.cols);
}
