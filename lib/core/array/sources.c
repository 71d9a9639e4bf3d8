/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "doa_data.h"
#include <complex.h>
#include <string.h>

/* unmixing = (A^H A)^-1 A^H, for the sources' steering vectors A. */
static void find_unmixing(sr_doa* doa, const sr_result* result)
{
    const size_t sources = result->num_tones;
    const size_t live = doa->snapshots.observed.values.cols;
    for (size_t col = 0; col < live; col++) {
        const double position = doa->geometry.positions[doa->snapshots.element[col]];
        for (size_t k = 0; k < sources; k++) {
            doa->steering[col + k * live] = sr_phasor(result->normalised[k] * position);
            doa->unmixing[k + col * sources] = conj(doa->steering[col + k * live]);
        }
    }
    sr_multiply("NN",
                sources,
                sources,
                live,
                1,
                doa->unmixing,
                sources,
                doa->steering,
                live,
                0,
                doa->gram);
    for (size_t k = 0; k < sources; k++) {
        doa->gram[k * (sources + 1)] *= 1 + 1e-12;
    }
    if (sr_cholesky(doa->gram, sources)) {
        sr_solve_forward(doa->gram, sources, doa->unmixing, live);
        sr_solve_back(doa->gram, sources, doa->unmixing, live);
    }
}

/* Writes the least-squares waveform; returns its power, less what the noise adds. */
static double unmix(sr_doa* doa, size_t source, size_t num_sources)
{
    const sr_matrix values = doa->snapshots.observed.values;
    const sr_matrix waveform = sr_matrix_on(doa->waveform, values.rows, 1);
    sr_complex weights[SR_MAX_ELEMENTS];
    double leaked = 0;
    for (size_t col = 0; col < values.cols; col++) {
        weights[col] = doa->unmixing[source + col * num_sources];
        leaked += doa->noise * sr_abs2(weights[col]);
    }
    sr_combine(NULL, waveform, SR_ZERO, values, weights, values.cols);
    const double power = sr_energy(waveform) / (double)values.rows;
    return fmax(power - leaked, power / (double)(values.rows + 1));
}

/* The constant-modulus fit has the waveforms already, at the first position. */
static double copy_waveform(sr_doa* doa, size_t source, double freq)
{
    const sr_result* fitted = doa->constant.result;
    const sr_complex to_origin = sr_phasor(-freq * doa->geometry.first);
    double power = 0;
    for (size_t row = 0; row < fitted->num_channels; row++) {
        doa->waveform[row] =
            to_origin * fitted->amplitudes[source * fitted->num_channels + row];
        power += sr_abs2(doa->waveform[row]) / (double)fitted->num_channels;
    }
    return power;
}

static void report_waveforms(sr_doa* doa, bool constant, sr_result* result)
{
    const sr_observations* observed = &doa->snapshots.observed;
    find_unmixing(doa, result);
    memset(result->amplitudes,
           0,
           result->num_tones * result->num_channels * sizeof(sr_complex));
    for (size_t k = 0; k < result->num_tones; k++) {
        const double power = constant ? copy_waveform(doa, k, result->normalised[k])
                                      : unmix(doa, k, result->num_tones);
        for (size_t row = 0; row < observed->values.rows; row++) {
            result->amplitudes[k * result->num_channels + observed->index[row]] =
                observed->unit * doa->waveform[row];
        }
        result->snr_db[k] = 10 * log10(fmax(power / doa->noise, 1e-30));
    }
}

void sr_report_sources(sr_doa* doa, const sr_line_fit* fit, sr_result* result)
{
    const sr_result* fitted = fit->result;
    const double step = (double)doa->geometry.step;
    result->noise_power = doa->noise * pow(doa->snapshots.observed.unit, 2);
    result->num_tones = fitted->num_tones;
    if (result->num_tones == 0) {
        return;
    }
    result->method = fitted->method;
    result->converged = fitted->converged;
    result->iterations = fitted->iterations;
    result->evaluations = fitted->evaluations;
    result->bin = fitted->bin / step;
    for (size_t k = 0; k < result->num_tones; k++) {
        result->frequencies[k] = result->normalised[k] = fitted->normalised[k] / step;
        result->freq_std[k] =
            fmin(fitted->freq_std[k] * doa->std_scale, sqrt(1.0 / 12)) / step;
        result->angles[k] = sr_angle_of(&doa->geometry, result->frequencies[k]);
        result->angle_std[k] =
            sr_angle_std_of(&doa->geometry, result->frequencies[k], result->freq_std[k]);
        result->track_ids[k] = (int32_t)k;
    }
    report_waveforms(doa, fit == &doa->constant, result);
}
