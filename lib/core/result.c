/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "result_data.h"
#include <complex.h>
#include <stdlib.h>
#include <string.h>

sr_status
sr_result_allocate(sr_result** result, size_t amplitudes, size_t signal, size_t positions)
{
    sr_result* made = calloc(1, sizeof *made);
    if (!made) {
        return sr_fail(SR_ERROR_MEMORY, "no memory for a result");
    }
    made->amplitude_capacity = amplitudes;
    made->signal_capacity = signal;
    made->position_capacity = positions;
    made->sample_rate = 1;
    SR_TAKE(&made->arena, made->amplitudes, amplitudes);
    if (signal > 0) {
        SR_TAKE(&made->arena, made->signal, signal);
    }
    if (positions > 0) {
        SR_TAKE(&made->arena, made->positions, positions);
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
    result->noise_power = 0;
    result->tracked = result->converged = result->has_signal = false;
}

/* The reported tones' numbers, in ascending frequency; returns how many. */
static size_t sort_reported(const sr_search* search, const sr_fit* fit, size_t* order)
{
    sr_fit folded = *fit;
    size_t count = 0;
    for (size_t k = 0; k < fit->num_tones && count < sr_max_reported(search->options);
         k++) {
        folded.freq[k] = sr_fold(fit->freq[k], search->observed->real);
        if (sr_region_of(search, &folded, k) != SR_INSIDE) {
            continue;
        }
        size_t place = count++;
        for (; place > 0 && folded.freq[order[place - 1]] > folded.freq[k]; place--) {
            order[place] = order[place - 1];
        }
        order[place] = k;
    }
    return count;
}

static void fill_tone(sr_result* result,
                      size_t place,
                      const sr_observations* observed,
                      const sr_solution* solution,
                      size_t tone)
{
    const double fitted = sr_wrap(solution->fit.freq[tone]);
    const double freq = sr_fold(fitted, observed->real);
    /* A free real tone is fitted as two halves, at plus and minus its frequency. */
    const double halves = observed->real && solution->fit.kind[tone] == SR_FREE ? 2 : 1;
    const sr_complex to_start =
        halves * observed->unit * sr_phasor(-fitted * observed->centre);
    sr_complex* amplitudes = result->amplitudes + place * result->num_channels;
    double power = 0;
    memset(amplitudes, 0, result->num_channels * sizeof *amplitudes);
    for (size_t l = 0; l < observed->values.cols; l++) {
        const sr_complex amplitude = solution->amplitudes[tone + l * solution->pitch];
        amplitudes[observed->channel[l]] =
            freq == fitted ? to_start * amplitude : conj(to_start * amplitude);
        power += halves * sr_abs2(amplitude) / (double)observed->values.cols;
    }
    const double noise = (observed->real ? 1 : 2) * solution->variance;
    result->normalised[place] = freq;
    result->frequencies[place] = result->center_freq + freq * result->sample_rate;
    /* No frequency is less certain than one drawn at random. */
    result->freq_std[place] =
        sqrt(fmin(fabs(solution->freq_variance[tone]), 1.0 / 12)) * result->sample_rate;
    result->snr_db[place] = 10 * log10(fmax(power / noise, 1e-30));
    result->track_ids[place] = (int32_t)place;
}

void sr_result_fill(sr_result* result,
                    const sr_finder* finder,
                    const sr_finding* found,
                    const sr_solution* solution)
{
    const sr_options* options = finder->search.options;
    const sr_observations* observed = finder->search.observed;
    result->num_channels = observed->num_channels;
    result->frame_len = observed->sampling.length;
    result->num_observed = observed->sampling.num_kept;
    result->sample_rate = options->sample_rate;
    result->center_freq = options->center_freq;
    result->real = observed->real;
    result->bin = observed->bin;
    result->noise_power =
        (observed->real ? 1 : 2) * solution->variance * observed->unit * observed->unit;
    result->method = found->method;
    result->tracked = found->tracked;
    result->converged = found->converged;
    result->iterations = found->iterations;
    result->evaluations = found->evaluations;

    size_t order[SR_MAX_TONES] = { 0 };
    result->num_tones = sort_reported(&finder->search, &solution->fit, order);
    for (size_t place = 0; place < result->num_tones; place++) {
        fill_tone(result, place, observed, solution, order[place]);
    }
    result->has_signal = !options->refine && found->evaluations > 0;
    if (result->has_signal) {
        sr_factorisation_signal(&finder->factorisation, result->signal);
    }
}

void sr_result_signal(const sr_result* result, double* signal)
{
    const size_t channels = result->num_channels;
    sr_complex* out = (sr_complex*)signal;
    if (result->has_signal) {
        memcpy(out, result->signal, result->frame_len * channels * sizeof *out);
        return;
    }
    for (size_t j = 0; j < result->frame_len; j++, out += channels) {
        const double place = result->positions ? result->positions[j] : (double)j;
        memset(out, 0, channels * sizeof *out);
        for (size_t k = 0; k < result->num_tones; k++) {
            const sr_complex turn = sr_phasor(result->normalised[k] * place);
            for (size_t l = 0; l < channels; l++) {
                const sr_complex value = turn * result->amplitudes[k * channels + l];
                out[l] += result->real ? creal(value) : value;
            }
        }
    }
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

const double* sr_result_amplitudes(const sr_result* result)
{
    return (const double*)result->amplitudes;
}

const double* sr_result_angles(const sr_result* result)
{
    return result->positions ? result->angles : NULL;
}

const double* sr_result_angle_std(const sr_result* result)
{
    return result->positions ? result->angle_std : NULL;
}

const char* sr_result_method(const sr_result* result)
{
    return sr_method_names[result->method];
}
