/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "result_data.h"
#include <stdlib.h>
#include <string.h>

sr_status
sr_result_allocate(sr_result** result, size_t amplitudes, size_t signal, size_t responses)
{
    sr_result* made = calloc(1, sizeof *made);
    if (!made) {
        return sr_fail(SR_ERROR_MEMORY, "no memory for a result");
    }
    made->amplitude_capacity = amplitudes;
    made->signal_capacity = signal;
    made->response_capacity = responses;
    made->has_angles = responses > 0;
    made->sample_rate = 1;
    SR_TAKE(&made->arena, made->amplitudes, amplitudes);
    if (signal > 0) {
        SR_TAKE(&made->arena, made->signal, signal);
    }
    if (responses > 0) {
        SR_TAKE(&made->arena, made->responses, responses);
    }
    const sr_status status =
        sr_arena_check(&made->arena, "shorten the frame or use fewer channels");
    if (status != SR_OK) {
        sr_result_destroy(made);
        return status;
    }
    *result = made;
    return SR_OK;
}

void sr_result_destroy(sr_result* result)
{
    if (result) {
        sr_arena_free(&result->arena);
        free(result);
    }
}

void sr_result_clear(sr_result* result)
{
    result->num_tones = result->frame_len = result->num_observed = 0;
    result->iterations = result->evaluations = 0;
    result->num_bands = result->num_outliers = result->num_snapshots = 0;
    if (result->has_angles) {
        memset(result->angle_spectrum, 0, sizeof result->angle_spectrum);
    }
    result->noise_power = 0;
    result->more_tones = result->more_bands = false;
    for (size_t k = 0; k < SR_MAX_TONES; k++) {
        result->drift[k] = result->decay[k] = 0;
        result->steady[k] = result->detected[k] = true;
        result->envelopes[k].num_points = 0;
    }
    result->tracked = result->converged = result->has_signal = false;
}

size_t sr_result_envelope(const sr_result* result,
                          size_t tone,
                          const double** times,
                          const double** values)
{
    const size_t num_points =
        tone < result->num_tones ? result->envelopes[tone].num_points : 0;
    *times = num_points > 0 ? result->envelopes[tone].times : NULL;
    *values = num_points > 0 ? (const double*)result->envelopes[tone].values : NULL;
    return num_points;
}

size_t sr_result_num_tones(const sr_result* result) { return result->num_tones; }
size_t sr_result_num_channels(const sr_result* result) { return result->num_channels; }
size_t sr_result_frame_len(const sr_result* result) { return result->frame_len; }
size_t sr_result_num_observed(const sr_result* result) { return result->num_observed; }
double sr_result_sample_rate(const sr_result* result) { return result->sample_rate; }
double sr_result_center_freq(const sr_result* result) { return result->center_freq; }
const double* sr_result_frequencies(const sr_result* result)
{
    return result->frequencies;
}
const double* sr_result_freq_std(const sr_result* result) { return result->freq_std; }
const double* sr_result_snr_db(const sr_result* result) { return result->snr_db; }
const int32_t* sr_result_track_ids(const sr_result* result) { return result->track_ids; }
double sr_result_noise_power(const sr_result* result) { return result->noise_power; }
bool sr_result_tracked(const sr_result* result) { return result->tracked; }
size_t sr_result_iterations(const sr_result* result) { return result->iterations; }
size_t sr_result_evaluations(const sr_result* result) { return result->evaluations; }
bool sr_result_converged(const sr_result* result) { return result->converged; }
const double* sr_result_drift(const sr_result* result) { return result->drift; }
const double* sr_result_decay(const sr_result* result) { return result->decay; }
const bool* sr_result_steady(const sr_result* result) { return result->steady; }
bool sr_result_more_tones(const sr_result* result) { return result->more_tones; }
const bool* sr_result_detected(const sr_result* result) { return result->detected; }
bool sr_result_more_bands(const sr_result* result) { return result->more_bands; }
size_t sr_result_num_bands(const sr_result* result) { return result->num_bands; }
size_t sr_result_num_outliers(const sr_result* result) { return result->num_outliers; }

const double* sr_result_band_edges(const sr_result* result)
{
    return (const double*)result->band_edges;
}

const double* sr_result_band_snr_db(const sr_result* result)
{
    return result->band_snr_db;
}

const double* sr_result_amplitudes(const sr_result* result)
{
    return (const double*)result->amplitudes;
}

const double* sr_result_angles(const sr_result* result)
{
    return result->has_angles ? result->angles : NULL;
}

const double* sr_result_angle_std(const sr_result* result)
{
    return result->has_angles ? result->angle_std : NULL;
}

const double* sr_result_angle_fit(const sr_result* result)
{
    return result->has_angles ? result->angle_fit : NULL;
}

const double* sr_result_angle_spectrum(const sr_result* result)
{
    return result->has_angles ? result->angle_spectrum : NULL;
}

const double* sr_result_band_angles(const sr_result* result)
{
    return result->has_angles && !result->responses ? result->band_angles : NULL;
}

const double* sr_result_band_angle_std(const sr_result* result)
{
    return sr_result_band_angles(result) ? result->band_angle_std : NULL;
}

bool sr_result_is_of_sources(const sr_result* result)
{
    return result->responses != NULL;
}
size_t sr_result_num_snapshots(const sr_result* result) { return result->num_snapshots; }

const char* sr_result_method(const sr_result* result)
{
    return sr_method_names[result->method];
}
