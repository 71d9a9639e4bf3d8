/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Writes the sources' bearings into a result, with their powers and waveforms. */
#include "doa_data.h"
#include <complex.h>
#include <string.h>

/* order: [count], the sources' numbers in ascending angle */
static void sort_by_angle(const sr_doa* doa, size_t* order)
{
    const sr_directions* directions = &doa->bearings.directions;
    double angles[SR_MAX_TONES];
    for (size_t k = 0; k < directions->count; k++) {
        angles[k] = sr_angle_of(&doa->geometry, directions->place[k]);
        size_t slot = k;
        for (; slot > 0 && angles[order[slot - 1]] > angles[k]; slot--) {
            order[slot] = order[slot - 1];
        }
        order[slot] = k;
    }
}

/* The weights on the calibrated elements that give each source's least-squares waveform:
 * the rows of triangle^-1 basis^H, weighted. */
static void find_unmixing(sr_doa* doa, const size_t* order)
{
    sr_direction_fit* fit = &doa->finder.search.fit;
    const size_t elements = doa->geometry.num_elements;
    const size_t count = doa->bearings.directions.count;
    sr_project_directions(fit, &doa->bearings.directions);
    for (size_t e = 0; e < elements; e++) {
        sr_complex column[SR_MAX_TONES + 1] = { 0 };
        if (isfinite(doa->bearings.directions.misfit)) {
            for (size_t k = 0; k < count; k++) {
                column[k] = fit->weights[e] * conj(fit->basis[e + k * elements]);
            }
            sr_solve_back(fit->triangle, count, column, 1);
        }
        for (size_t slot = 0; slot < count; slot++) {
            doa->unmixing[e + slot * elements] = column[order[slot]];
        }
    }
}

/* Of one source's waveform, less what the noise adds. unmixing: [elements] */
static double power_of(const sr_doa* doa, const sr_complex* unmixing)
{
    const sr_subspace* subspace = &doa->subspace;
    const bool knows_shape = doa->finder.arrivals.num_snapshots > 0;
    double power = 0;
    double leaked = 0;
    for (size_t col = 0; col < subspace->size; col++) {
        const sr_complex weight = unmixing[subspace->element[col]];
        sr_complex sum = 0;
        for (size_t row = 0; row < subspace->size; row++) {
            sum += sr_times(unmixing[subspace->element[row]],
                            subspace->covariance[row + col * subspace->size]);
        }
        power += creal(sr_conj_times(weight, sum));
        leaked += doa->noise * (knows_shape ? subspace->shape[col] : 1) * sr_abs2(weight);
    }
    return fmax(power - leaked, power / (subspace->num_snapshots + 1));
}

static void unmix(sr_doa* doa, sr_result* result)
{
    const size_t elements = doa->geometry.num_elements;
    for (size_t i = 0; i < elements * result->num_tones; i++) {
        const sr_complex gain = doa->gains[i % elements];
        doa->unmixing[i] =
            sr_conj_times(gain, doa->unmixing[i]) * (doa->snapshots.unit / sr_abs2(gain));
    }
    const sr_float_columns plain = doa->snapshots.plain;
    const sr_matrix all = {
        result->amplitudes, plain.rows, result->num_tones, result->num_channels
    };
    sr_kernels()->combine_floats(all, plain, doa->unmixing);
    for (size_t first = plain.rows; first < result->num_channels;
         first += SR_BLOCK_SNAPSHOTS) {
        bool kept[SR_BLOCK_SNAPSHOTS];
        const sr_matrix block = sr_snapshots_block(&doa->snapshots, first, kept);
        const sr_matrix waveforms =
            sr_matrix_on(doa->waveforms, block.rows, result->num_tones);
        sr_combine(NULL, waveforms, SR_ZERO, block, doa->unmixing, elements);
        for (size_t k = 0; k < result->num_tones; k++) {
            memcpy(result->amplitudes + k * result->num_channels + first,
                   sr_column(waveforms, k),
                   block.rows * sizeof(sr_complex));
        }
    }
}

/* The constant-modulus fit has the waveforms already, at the grid's first position. */
static void copy_waveforms(sr_doa* doa, const size_t* order, sr_result* result)
{
    const sr_result* fitted = doa->constant.result;
    const sr_geometry* geometry = &doa->geometry;
    sr_complex to_origin[SR_MAX_TONES];
    for (size_t k = 0; k < result->num_tones; k++) {
        const double cycles_per_position =
            fitted->normalised[order[k]] / geometry->grid.step;
        to_origin[k] =
            doa->snapshots.unit * sr_phasor(-cycles_per_position * geometry->grid.first);
    }
    size_t number = 0;
    for (size_t first = 0; first < result->num_channels; first += SR_BLOCK_SNAPSHOTS) {
        bool kept[SR_BLOCK_SNAPSHOTS];
        const size_t rows = sr_snapshots_block(&doa->snapshots, first, kept).rows;
        for (size_t row = 0; row < rows; number += kept[row++]) {
            for (size_t k = 0; k < result->num_tones; k++) {
                result->amplitudes[k * result->num_channels + first + row] =
                    kept[row]
                        ? to_origin[k] *
                              fitted->amplitudes[order[k] * fitted->num_channels + number]
                        : 0;
            }
        }
    }
}

/* The eigenvectors, where each source has its own; otherwise the fitted responses. */
static void add_spectrum(sr_doa* doa, sr_result* result)
{
    sr_direction_fit* fit = &doa->finder.search.fit;
    const sr_arrivals* arrivals = &doa->finder.arrivals;
    size_t count = result->num_tones;
    if (arrivals->num_snapshots > 0 && arrivals->count == count) {
        count = sr_span_data(fit);
    } else if (isinf(doa->bearings.directions.misfit)) {
        return;
    }
    const sr_signal_space space = { fit->basis, fit->weights, count, 1 };
    sr_spectrum_raise(&doa->spectrum, &doa->geometry, space, result->angle_spectrum);
}

static void label(sr_doa* doa, const size_t* order, sr_result* result)
{
    const sr_geometry* geometry = &doa->geometry;
    const double range = sr_place_range(geometry);
    const double grid = geometry->grid.length > 0 ? sr_grid_scale(geometry) : 0;
    result->bin = fmin(1 / (range * (sr_aperture(geometry) + grid)), 0.25);
    for (size_t k = 0; k < result->num_tones; k++) {
        result->turns[k] = sr_wrap(doa->bearings.directions.place[order[k]] / range);
        result->turns_std[k] = doa->bearings.place_std[order[k]] / range;
        result->track_ids[k] = (int32_t)k;
    }
    if (doa->options.track) {
        sr_tracker_label(doa->tracker, result);
    }
}

static void
report_bearing(const sr_doa* doa, size_t source, size_t slot, sr_result* result)
{
    const sr_geometry* geometry = &doa->geometry;
    const sr_bearings* bearings = &doa->bearings;
    const double place = bearings->directions.place[source];
    result->angles[slot] = sr_angle_of(geometry, place);
    result->angle_std[slot] = bearings->angle_std[source];
    result->angle_fit[slot] = bearings->explained;
    if (geometry->planar) {
        result->frequencies[slot] = result->angles[slot] / 360;
        result->freq_std[slot] = result->angle_std[slot] / 360;
    } else {
        const double largest = sr_place_limit(geometry) / sqrt(3);
        result->frequencies[slot] = geometry->scale * place;
        result->freq_std[slot] =
            geometry->scale * fmin(bearings->place_std[source], largest);
    }
    result->normalised[slot] = result->frequencies[slot];
    sr_complex response[SR_MAX_ELEMENTS];
    sr_respond(geometry, place, response, NULL);
    memcpy(result->responses + slot * geometry->num_elements,
           response,
           geometry->num_elements * sizeof *response);
}

static void report_effort(const sr_doa* doa, sr_result* result)
{
    const sr_result* fitted = doa->fitted;
    result->iterations = fitted ? fitted->iterations : doa->finder.search.fit.steps;
    if (fitted) {
        result->method = fitted->method;
        result->converged = fitted->converged;
        result->evaluations = fitted->evaluations;
    }
}

void sr_report_sources(sr_doa* doa, sr_result* result)
{
    const size_t elements = doa->geometry.num_elements;
    const double unit = doa->snapshots.unit;
    result->noise_power = doa->noise * unit * unit;
    result->num_tones = doa->bearings.directions.count;
    result->more_tones = doa->more_sources;
    size_t order[SR_MAX_TONES] = { 0 };
    sort_by_angle(doa, order);
    label(doa, order, result);
    if (result->num_tones == 0) {
        return;
    }
    report_effort(doa, result);
    find_unmixing(doa, order);
    for (size_t slot = 0; slot < result->num_tones; slot++) {
        const double power = power_of(doa, doa->unmixing + slot * elements);
        report_bearing(doa, order[slot], slot, result);
        result->snr_db[slot] = 10 * log10(fmax(power / doa->noise, 1e-30));
        result->amplitudes[slot] = unit * sqrt(fmax(power, 0));
    }
    add_spectrum(doa, result);
    if (!sr_reports_waveforms(doa)) {
        return;
    }
    if (doa->fitted && doa->fitted == doa->constant.result) {
        copy_waveforms(doa, order, result);
    } else {
        unmix(doa, result);
    }
}
