/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "line_bearings.h"
#include <complex.h>
#include <stdlib.h>
#include <string.h>

/* More bins than this would add time, and little else. */
enum { MOST_BINS = 4096 };

sr_status sr_line_bearings_create(sr_line_bearings** bearings,
                                  size_t num_channels,
                                  const sr_options* options)
{
    sr_line_bearings* made = *bearings = calloc(1, sizeof *made);
    if (!made) {
        return sr_fail(SR_ERROR_MEMORY, "no memory for an estimator");
    }
    const sr_status status = sr_geometry_set(&made->geometry, num_channels, options);
    if (status != SR_OK) {
        return status;
    }
    made->finder.search.fit.deadline = &made->never;
    sr_direction_finder_take(&made->finder, &made->arena, &made->geometry, options, 1, 1);
    sr_subspace_take(&made->subspace, &made->arena, num_channels);
    SR_TAKE(&made->arena, made->floor, num_channels * num_channels);
    sr_spectrum_work_take(&made->spectrum, &made->arena, num_channels, 1);
    sr_line_bearings_set_units(made, options);
    return sr_arena_check(&made->arena, "use fewer channels");
}

void sr_line_bearings_destroy(sr_line_bearings* bearings)
{
    if (bearings) {
        sr_arena_free(&bearings->arena);
        free(bearings);
    }
}

/* In Hz; 0 for I/Q samples whose centre is unknown. */
static double highest_frequency(const sr_options* options)
{
    const double top =
        fmin(options->center_freq + options->sample_rate / 2, options->max_freq);
    return options->center_freq != 0 || options->real_input ? top : 0;
}

void sr_line_bearings_set_units(sr_line_bearings* bearings, const sr_options* options)
{
    sr_geometry_tune(&bearings->geometry, highest_frequency(options));
    sr_describe_ambiguity(&bearings->geometry, bearings->warning);
}

sr_status sr_line_bearings_check(sr_line_bearings* bearings, const sr_options* options)
{
    sr_geometry_tune(&bearings->geometry, highest_frequency(options));
    return sr_geometry_check(&bearings->geometry);
}

typedef struct {
    double angle, std, fit;
} bearing;

/* Of the finder's one vector. frequency: Hz. power: its height in the spectrum */
static bearing
find_bearing(sr_line_bearings* self, double frequency, double power, sr_result* result)
{
    sr_direction_fit* fit = &self->finder.search.fit;
    sr_geometry_tune(&self->geometry, frequency);
    const sr_source_count counted = sr_count_sources(&self->finder, 1, 1);
    if (counted.directions.count == 0 || fit->num_live < 2) {
        return (bearing){ sr_angle_of(&self->geometry, 0),
                          sr_largest_angle_std(&self->geometry),
                          0 };
    }
    sr_bearings found;
    sr_measure_bearings(&self->finder, &counted, false, &found);
    const sr_signal_space space = { fit->basis, fit->weights, sr_span_data(fit), power };
    sr_spectrum_raise(&self->spectrum, &self->geometry, space, result->angle_spectrum);
    return (bearing){ sr_angle_of(&self->geometry, found.directions.place[0]),
                      found.angle_std[0],
                      found.explained };
}

/* matrix += weight * x x^H */
static void
add_product(sr_complex* matrix, const sr_complex* x, size_t size, double weight)
{
    for (size_t col = 0; col < size; col++) {
        for (size_t row = 0; row < size; row++) {
            matrix[row + col * size] += weight * sr_conj_times(x[col], x[row]);
        }
    }
}

/* The direction that most of an unsteady line's energy has, as the finder's vector. */
static void take_envelope(sr_line_bearings* self, const sr_result* result, size_t line)
{
    const sr_reported_envelope* envelope = &result->envelopes[line];
    sr_subspace* subspace = &self->subspace;
    const size_t size = subspace->size = result->num_channels;
    memset(subspace->covariance, 0, size * size * sizeof *subspace->covariance);
    for (size_t point = 0; point < envelope->num_points; point++) {
        const double fall =
            exp(-result->decay[line] / result->sample_rate * envelope->times[point]);
        sr_complex values[SR_MAX_ELEMENTS];
        for (size_t e = 0; e < size; e++) {
            values[e] = fall * result->amplitudes[line * size + e] +
                        envelope->values[point * size + e];
        }
        add_product(subspace->covariance, values, size, 1);
    }
    sr_subspace_split(subspace, NULL);
    for (size_t e = 0; e < size; e++) {
        const bool live = creal(subspace->covariance[e * (size + 1)]) > 0;
        self->finder.arrivals.vectors[e] =
            live ? subspace->vectors[e + (size - 1) * size] : 0;
    }
}

/* The noise on a line's amplitudes, over their energy. A steady tone's error bar shows
 * how much its neighbours add (Rife and Boorstyn 1974). */
static double relative_noise(const sr_result* result, size_t line, double num_live)
{
    const double alone = (result->real ? 2 : 1) * pow(10, -result->snr_db[line] / 10) /
                         num_live / (double)result->num_observed;
    const double bins = result->freq_std[line] / result->sample_rate / result->bin;
    return result->steady[line] ? fmax(alone, sr_square(2 * SR_PI * bins) / 6) : alone;
}

static void take_line(sr_line_bearings* self, const sr_result* result, size_t line)
{
    const size_t size = result->num_channels;
    sr_arrivals* arrivals = &self->finder.arrivals;
    sr_complex* vector = arrivals->vectors;
    if (result->envelopes[line].num_points > 0) {
        take_envelope(self, result, line);
    } else {
        memcpy(vector, result->amplitudes + line * size, size * sizeof *vector);
    }
    double peak = 1e-300;
    double num_live = 0;
    for (size_t e = 0; e < size; e++) {
        peak = fmax(peak, cabs(vector[e]));
        arrivals->element_noise[e] = vector[e] != 0;
        num_live += arrivals->element_noise[e];
    }
    for (size_t e = 0; e < size; e++) {
        vector[e] /= peak;
    }
    arrivals->count = 1;
    arrivals->num_snapshots = arrivals->power[0] = 1;
    arrivals->vector_noise[0] =
        sr_norm2(vector, size) * relative_noise(result, line, fmax(num_live, 1));
}

static void find_for_lines(sr_line_bearings* bearings, sr_result* result)
{
    for (size_t line = 0; line < result->num_tones; line++) {
        take_line(bearings, result, line);
        const double power = result->power[line];
        const bearing found =
            find_bearing(bearings, result->frequencies[line], power, result);
        result->angles[line] = found.angle;
        result->angle_std[line] = found.std;
        result->angle_fit[line] = found.fit;
    }
}

static sr_stretch stretch_of(const sr_floor* floor, const sr_result* result, size_t band)
{
    const double* edges = result->band_edges[band];
    const sr_zone zone = { ((edges[0] + edges[1]) / 2 - result->center_freq) /
                               result->sample_rate,
                           (edges[1] - edges[0]) / 2 / result->sample_rate };
    return sr_stretch_of(floor, zone);
}

/* The mean of x x^H over the stretch's bins below `ceiling`, on the raw channels. Returns
 * the number of independent bins. */
static double average_bins(const sr_floor* floor,
                           const sr_noise* noise,
                           sr_stretch stretch,
                           double ceiling,
                           sr_complex* out)
{
    const size_t size = noise->raw->values.cols;
    const size_t skip = stretch.count / MOST_BINS + 1;
    double count = 0;
    memset(out, 0, size * size * sizeof *out);
    for (size_t index = 0; index < stretch.count; index += skip) {
        const ptrdiff_t point = stretch.first + (ptrdiff_t)index;
        if (isfinite(ceiling) &&
            sr_mean_level(floor, (sr_stretch){ point - 4, 9 }).level > ceiling) {
            continue;
        }
        sr_complex values[SR_MAX_ELEMENTS];
        sr_gather_point(floor->spectrum,
                        floor->tapered,
                        point,
                        1,
                        (sr_matrix){ values, 1, size, 1 },
                        0);
        sr_unwhiten(noise, values);
        add_product(out, values, size, 1);
        count++;
    }
    for (size_t i = 0; count > 0 && i < size * size; i++) {
        out[i] /= count;
    }
    return fmin(count, count * (double)skip * floor->bins_per_point);
}

/* Under a mask every signal raises the floor, from its own direction. So the floor's
 * covariance is taken off, and even noise of its power put back. */
static void take_band(sr_line_bearings* self,
                      const sr_floor* floor,
                      const sr_noise* noise,
                      sr_stretch band)
{
    sr_subspace* subspace = &self->subspace;
    const size_t size = subspace->size = noise->raw->values.cols;
    subspace->num_snapshots =
        fmax(average_bins(floor, noise, band, INFINITY, subspace->covariance), 1);
    double floor_power = 0;
    for (size_t l = 0; l < size; l++) {
        subspace->element[l] = noise->raw->channel[l];
        floor_power += creal(self->floor[l * (size + 1)]) / (double)size;
    }
    for (size_t i = 0; i < size * size; i++) {
        subspace->covariance[i] +=
            (i % (size + 1) == 0 ? floor_power : 0) - self->floor[i];
    }
    sr_subspace_split(subspace, NULL);
    const double power = size > 1 ? fmax(sr_subspace_noise(subspace, 1), floor_power) : 1;
    sr_subspace_arrivals(
        subspace, 1, power, false, self->geometry.num_elements, &self->finder.arrivals);
}

static void find_for_bands(sr_line_bearings* bearings,
                           const sr_floor* floor,
                           const sr_noise* noise,
                           sr_result* result)
{
    if (result->num_bands == 0) {
        return;
    }
    /* A band is at least twice the floor, which its SNR is counted from. */
    const double base = sr_mean_level(floor, stretch_of(floor, result, 0)).level /
                        pow(10, result->band_snr_db[0] / 10);
    average_bins(floor,
                 noise,
                 (sr_stretch){ 0, floor->spectrum->size },
                 2 * base,
                 bearings->floor);
    for (size_t band = 0; band < result->num_bands; band++) {
        const double* edges = result->band_edges[band];
        const sr_stretch stretch = stretch_of(floor, result, band);
        take_band(bearings, floor, noise, stretch);
        const double share = sr_mean_level(floor, stretch).level * (double)stretch.count /
                             (floor->whole.level * (double)floor->spectrum->size);
        const bearing found = find_bearing(
            bearings, (edges[0] + edges[1]) / 2, share * result->noise_power, result);
        result->band_angles[band] = found.angle;
        result->band_angle_std[band] = found.std;
    }
}

void sr_find_line_bearings(sr_line_bearings* bearings,
                           const sr_floor* floor,
                           const sr_noise* noise,
                           sr_result* result)
{
    find_for_lines(bearings, result);
    find_for_bands(bearings, floor, noise, result);
    sr_spectrum_finish(result->angle_spectrum);
}
