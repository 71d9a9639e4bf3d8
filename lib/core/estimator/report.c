/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "report.h"
#include <complex.h>
#include <string.h>

static size_t envelope_points_needed(const sr_search* search)
{
    return sr_min(sr_max_reported(search->options), search->envelopes.num_slots) *
           search->envelopes.max_points;
}

sr_status sr_result_take_envelopes(sr_result* result, const sr_router* router)
{
    const size_t points = envelope_points_needed(&router->search);
    result->envelope_capacity[0] = points;
    result->envelope_capacity[1] = points * router->search.noise.raw->num_channels;
    SR_TAKE(&result->arena, result->envelope_times, result->envelope_capacity[0]);
    SR_TAKE(&result->arena, result->envelope_values, result->envelope_capacity[1]);
    return sr_arena_check(&result->arena, "lower max_tones");
}

bool sr_result_holds_envelopes(const sr_result* result, const sr_router* router)
{
    const size_t points = envelope_points_needed(&router->search);
    return result->envelope_capacity[0] >= points &&
           result->envelope_capacity[1] >=
               points * router->search.noise.raw->num_channels;
}

static bool is_stronger(const sr_known_lines* known, size_t line, size_t other)
{
    const sr_line_notes* a = &known->notes[line];
    const sr_line_notes* b = &known->notes[other];
    return a->detected != b->detected ? a->detected
           : a->energy != b->energy   ? a->energy > b->energy
                                      : line < other;
}

/* The numbers of the strongest lines in the band, in ascending frequency; returns how
 * many. */
static size_t sort_reported(const sr_search* search, size_t* order)
{
    const sr_fit* fit = &search->known.fit;
    const bool real = search->observed->real;
    size_t count = 0;
    for (size_t k = 0; k < fit->num_lines; k++) {
        size_t stronger = 0;
        for (size_t other = 0; other < fit->num_lines; other++) {
            stronger += sr_is_wanted(search, &fit->lines[other]) &&
                        is_stronger(&search->known, other, k);
        }
        if (!sr_is_wanted(search, &fit->lines[k]) ||
            stronger >= sr_max_reported(search->options)) {
            continue;
        }
        const double freq = sr_fold(fit->lines[k].freq, real);
        size_t place = count++;
        for (; place > 0 && sr_fold(fit->lines[order[place - 1]].freq, real) > freq;
             place--) {
            order[place] = order[place - 1];
        }
        order[place] = k;
    }
    return count;
}

/* From a line's values on the weighted channels to those that the user sees. */
typedef struct {
    const sr_noise* noise;
    sr_complex factor;
    bool conjugate; /* the line is reported as its mirror image */
} conversion;

/* out: [all the caller's channels] */
static void convert(conversion how, const sr_complex* values, sr_complex* out)
{
    const sr_observations* raw = how.noise->raw;
    sr_complex unwhitened[SR_MAX_CHANNELS];
    memcpy(unwhitened, values, raw->values.cols * sizeof *values);
    sr_unwhiten(how.noise, unwhitened);
    memset(out, 0, raw->num_channels * sizeof *out);
    for (size_t l = 0; l < raw->values.cols; l++) {
        const sr_complex value = sr_times(how.factor, unwhitened[l]);
        out[raw->channel[l]] = how.conjugate ? conj(value) : value;
    }
}

/* `first` is its first point in the result's store. */
static void report_envelope(sr_result* result,
                            size_t place,
                            conversion how,
                            const sr_envelope* envelope,
                            size_t first)
{
    const sr_observations* raw = how.noise->raw;
    sr_reported_envelope* out = &result->envelopes[place];
    out->num_points = envelope->num_points;
    out->times = result->envelope_times + first;
    out->values = result->envelope_values + first * result->num_channels;
    for (size_t point = 0; point < envelope->num_points; point++) {
        /* Two cells that share their only row have one time. */
        out->times[point] = fmax(envelope->time[point] + raw->centre,
                                 point > 0 ? out->times[point - 1] + 1e-6 : 0);
        convert(how,
                envelope->values + point * raw->values.cols,
                out->values + point * result->num_channels);
    }
}

/* The mean over the frame of the line's squared magnitude, summed over the channels. */
static double mean_power(const sr_result* result, size_t place, double decay, double unit)
{
    const sr_reported_envelope* envelope = &result->envelopes[place];
    const sr_complex* amplitudes = result->amplitudes + place * result->num_channels;
    const double nepers = 2 * decay * (double)result->frame_len;
    double power = 0;
    for (size_t l = 0; envelope->num_points == 0 && l < result->num_channels; l++) {
        power +=
            sr_abs2(amplitudes[l] / unit) * (nepers != 0 ? -expm1(-nepers) / nepers : 1);
    }
    for (size_t point = 0; point < envelope->num_points; point++) {
        const double fall = decay != 0 ? exp(-decay * envelope->times[point]) : 1;
        const sr_complex* values = envelope->values + point * result->num_channels;
        for (size_t l = 0; l < result->num_channels; l++) {
            power += sr_abs2((fall * amplitudes[l] + values[l]) * (1 / unit)) /
                     (double)envelope->num_points;
        }
    }
    return power;
}

static void report_line(sr_result* result,
                        size_t place,
                        const sr_search* search,
                        size_t k,
                        size_t first_point)
{
    const sr_noise* noise = &search->noise;
    const sr_observations* raw = noise->raw;
    const sr_line* line = &search->known.fit.lines[k];
    const sr_line_notes* notes = &search->known.notes[k];
    const double fitted = sr_wrap(line->freq);
    const double freq = sr_fold(fitted, raw->real);
    /* A free real line is fitted as two halves, at plus and minus its frequency. */
    const double halves = raw->real && line->kind == SR_FREE ? 2 : 1;
    const double first_phase =
        line->drift / 2 * sr_square(raw->centre + raw->frame_centre) -
        fitted * raw->centre;
    conversion how = { noise,
                       halves * raw->unit * sr_phasor(first_phase),
                       freq != fitted };
    if (line->envelope) {
        report_envelope(result, place, how, line->envelope, first_point);
    }
    how.factor *= exp(line->decay * raw->centre);
    convert(how,
            sr_amplitudes_of(&search->known, k),
            result->amplitudes + place * result->num_channels);

    const double rate = result->sample_rate;
    const double power = mean_power(result, place, line->decay, raw->unit) / halves /
                         (double)raw->values.cols;
    result->normalised[place] = freq;
    result->frequencies[place] = result->center_freq + freq * rate;
    /* No frequency is less certain than one drawn at random. */
    result->freq_std[place] = sqrt(fmin(notes->freq_variance, 1.0 / 12)) * rate;
    result->drift[place] =
        line->drifts ? (how.conjugate ? -line->drift : line->drift) * rate * rate : 0;
    result->decay[place] = line->decay * rate;
    result->steady[place] = sr_is_steady(line);
    /* A real tone draws its gain from two halves of the noise. */
    const double floor = notes->level / (double)raw->values.cols / (raw->real ? 2 : 1) *
                         sr_raw_power(noise);
    result->snr_db[place] = 10 * log10(fmax(power / fmax(floor, 1e-30 * power), 1e-30));
    result->power[place] = power * raw->unit * raw->unit;
    result->detected[place] = notes->detected;
    result->track_ids[place] = (int32_t)place;
}

void sr_report_bands(sr_result* result, const sr_search* search, const sr_bands* bands)
{
    result->more_bands = bands->more;
    for (const sr_band* band = bands->at; band < bands->at + bands->count; band++) {
        const double edges[2] = { fmax(band->low, search->low),
                                  fmin(band->high, search->high) };
        if (edges[0] < edges[1]) {
            for (size_t i = 0; i < 2; i++) {
                result->band_edges[result->num_bands][i] =
                    result->center_freq + edges[i] * result->sample_rate;
            }
            result->band_snr_db[result->num_bands++] = 10 * log10(band->ratio);
        }
    }
}

/* Per sample and raw channel, in the observations' units. */
static double noise_power_of(const sr_search* search)
{
    const sr_observations* observed = search->observed;
    const sr_fit* fit = &search->known.fit;
    double energy = search->residual_energy;
    for (size_t k = 0; k < fit->num_lines; k++) {
        energy +=
            fit->lines[k].envelope ? sr_envelope_roughness(fit->lines[k].envelope) : 0;
    }
    return (observed->real ? 1 : 2) * energy / sr_freedom_of(observed, fit) *
           sr_raw_power(&search->noise);
}

void sr_report(sr_result* result, const sr_router* router, const sr_origin* found)
{
    const sr_search* search = &router->search;
    const sr_options* options = search->options;
    const sr_observations* raw = search->noise.raw;
    result->num_channels = raw->num_channels;
    result->frame_len = raw->sampling.length;
    result->num_observed = raw->sampling.num_kept;
    result->sample_rate = options->sample_rate;
    result->center_freq = options->center_freq;
    result->real = raw->real;
    result->bin = raw->bin;
    result->noise_power = noise_power_of(search) * raw->unit * raw->unit;
    result->num_outliers = search->noise.num_outliers;
    result->more_tones =
        options->num_tones == 0 &&
        (sr_count_wanted(search, &search->known.fit) > options->max_tones ||
         (search->more_lines &&
          sr_count_wanted(search, &search->known.fit) == options->max_tones));
    result->method = found->method;
    result->tracked = found->tracked;
    result->converged = found->converged && !search->deadline->missed;
    result->iterations = found->iterations ? found->iterations : search->island.steps;
    result->evaluations = found->evaluations;

    size_t order[SR_MAX_TONES] = { 0 };
    size_t num_points = 0;
    result->num_tones = sort_reported(search, order);
    for (size_t place = 0; place < result->num_tones; place++) {
        report_line(result, place, search, order[place], num_points);
        num_points += result->envelopes[place].num_points;
    }
    result->has_signal = !options->refine && found->evaluations > 0;
    if (result->has_signal) {
        sr_factorisation_signal(&router->factorisation, result->signal);
    }
}
