/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "synthesis.h"
#include <complex.h>

typedef struct {
    const sr_observations* observed;
    sr_steering* steering;
    size_t count;
    sr_waveform waveforms[SR_MAX_MODEL];
    const sr_complex* weights;
    sr_matrix base, out;
} sum_job;

static void add_blocks(void* context, size_t begin, size_t end, size_t worker)
{
    const sum_job* job = context;
    for (size_t row = begin * SR_BLOCK_ROWS; row < end * SR_BLOCK_ROWS;
         row += SR_BLOCK_ROWS) {
        const sr_matrix block = sr_rows(job->out, row, row + SR_BLOCK_ROWS);
        sr_combine(
            NULL,
            block,
            sr_rows(job->base, row, row + SR_BLOCK_ROWS),
            sr_steer(
                &job->steering[worker], job->observed, row, job->waveforms, job->count),
            job->weights,
            job->count);
        for (size_t l = 0; job->observed->real && l < block.cols; l++) {
            sr_complex* column = sr_column(block, l);
            for (size_t i = 0; i < block.rows; i++) {
                column[i] = creal(column[i]);
            }
        }
    }
}

void sr_add_lines(const sr_observations* observed,
                  sr_steering* steering,
                  const sr_fit* fit,
                  const sr_complex* amplitudes,
                  double sign,
                  sr_complex* weights,
                  sr_matrix base,
                  sr_matrix out)
{
    sum_job job;
    job.observed = observed;
    job.steering = steering;
    job.count = fit->num_lines;
    job.weights = weights;
    job.base = base;
    job.out = out;
    for (size_t k = 0; k < fit->num_lines; k++) {
        const sr_line* line = &fit->lines[k];
        /* The real part of a line holds half of it, and half of its mirror image. */
        const double factor = observed->real && line->kind == SR_FREE ? 2 * sign : sign;
        job.waveforms[k] = (sr_waveform){ line->freq, line->drift, line->decay };
        for (size_t l = 0; l < out.cols; l++) {
            weights[k + l * fit->num_lines] = factor * amplitudes[k * out.cols + l];
        }
    }
    sr_workers_run(observed->workers,
                   (out.rows + SR_BLOCK_ROWS - 1) / SR_BLOCK_ROWS,
                   SR_BLOCK_ROWS * fit->num_lines * (out.cols + 2),
                   add_blocks,
                   &job);
    for (size_t k = 0; k < fit->num_lines; k++) {
        if (fit->lines[k].envelope) {
            sr_envelope_add(&fit->lines[k], sign, observed, steering, out);
        }
    }
}

void sr_rescale_line(sr_line* line, double step)
{
    line->freq *= step;
    line->drift *= step * step;
    line->decay *= step;
    if (line->envelope) {
        line->envelope->freq_variance *= step * step;
        for (size_t point = 0; point < line->envelope->num_points; point++) {
            line->envelope->time[point] /= step;
        }
    }
}

void sr_fold_line(sr_line* line, sr_complex* amplitudes, size_t num_channels)
{
    if (line->freq >= 0 && line->freq <= 0.5) {
        return;
    }
    line->freq = fabs(sr_wrap(line->freq));
    line->drift = -line->drift;
    for (size_t l = 0; l < num_channels; l++) {
        amplitudes[l] = conj(amplitudes[l]);
    }
    for (size_t i = 0; line->envelope && i < line->envelope->num_points * num_channels;
         i++) {
        line->envelope->values[i] = conj(line->envelope->values[i]);
    }
}
