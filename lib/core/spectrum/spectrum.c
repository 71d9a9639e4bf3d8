/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "spectrum.h"
#include <complex.h>
#include <string.h>

/* Points that stay in the fastest cache while all channels are added to them. */
enum { BLOCK_POINTS = 1024 };

/* An image is seldom this many times as high as its lobe says. Empirical. */
static const double OVER_LOBE = 4;

/* Short frames get two points per bin, so that the answer depends less on the grid. */
static size_t size_for(size_t length)
{
    return sr_fft_length_single(sr_max(length, sr_min(2 * length, 256)));
}

void sr_spectrum_take(sr_spectrum* spectrum,
                      sr_arena* arena,
                      const sr_observations* observed,
                      const sr_fft_ladder* ladder)
{
    const size_t size = size_for(observed->max_length);
    spectrum->observed = observed;
    spectrum->ladder = ladder;
    spectrum->pitch = (size / SR_FLOAT_LANES + 3) * SR_FLOAT_LANES;
    SR_TAKE(arena, spectrum->values, spectrum->pitch * observed->num_channels);
    SR_TAKE(arena, spectrum->powers.plain, size);
    SR_TAKE(arena, spectrum->powers.between, size);
    SR_TAKE(arena, spectrum->powers.tapered, size);
    SR_TAKE(arena, spectrum->mask, size);
    for (size_t worker = 0;
         worker < sr_min(observed->num_channels, sr_num_workers(observed->workers));
         worker++) {
        SR_TAKE(arena, spectrum->scratch[worker], 2 * spectrum->pitch);
    }
}

static const sr_fft* fft_of(const sr_spectrum* spectrum)
{
    return sr_fft_at_least(spectrum->ladder, spectrum->size);
}

/* From a point's value to the next one's, for a signal at the observations' centre. */
static sr_complex turn_of(const sr_spectrum* spectrum)
{
    const sr_observations* observed = spectrum->observed;
    return sr_phasor((observed->centre + observed->frame_centre) /
                     (double)spectrum->size);
}

/* A lobe between two points shows in their sum. */
static void list_lobes(sr_spectrum* spectrum)
{
    const float complex* mask = spectrum->mask;
    const sr_complex turn = turn_of(spectrum);
    const double main_lobe = sr_abs2(mask[0]);
    const double halves = 2 * (1 + creal(sr_times(turn, mask[1])) / crealf(mask[0]));
    double heights[3] = { main_lobe, main_lobe, main_lobe };
    spectrum->num_lobes = 0;
    for (size_t half = 1; half <= spectrum->size; half++) {
        const size_t point = half / 2;
        heights[0] = heights[1];
        heights[1] = heights[2];
        heights[2] = half % 2
                         ? sr_abs2(mask[point] + sr_times(turn, mask[point + 1])) / halves
                         : sr_abs2(mask[point]);
        const bool last = half == spectrum->size && heights[2] > heights[1];
        const double freq = (double)(half - !last) / 2 / (double)spectrum->size;
        if ((last || (heights[1] > heights[0] && heights[1] >= heights[2])) &&
            freq > spectrum->observed->bin / 2) {
            const sr_peak lobe = { freq, heights[1 + last] / main_lobe };
            spectrum->num_lobes =
                sr_rank_peak(lobe, spectrum->lobes, spectrum->num_lobes, SR_MAX_LOBES);
        }
    }
}

void sr_transform_mask(sr_spectrum* spectrum)
{
    const sr_observations* observed = spectrum->observed;
    if (spectrum->serial == observed->serial) {
        return;
    }
    spectrum->serial = observed->serial;
    spectrum->size = size_for(observed->sampling.length);
    spectrum->is_full = observed->values.rows == spectrum->size && !observed->scale;
    spectrum->bin_turn = cpow(turn_of(spectrum), round(sr_points_per_bin(spectrum)));
    float complex* weights =
        memset(spectrum->scratch[0], 0, spectrum->size * sizeof *weights);
    for (size_t row = 0; row < observed->values.rows; row++) {
        weights[observed->index[row]] =
            observed->scale ? (float)sr_square(observed->scale[2 * row]) : 1;
    }
    sr_fft_forward_single(fft_of(spectrum), weights, spectrum->mask);
    spectrum->num_lobes = 0;
    if (observed->values.rows < observed->sampling.length) {
        list_lobes(spectrum);
    }
}

static void transform_channels(void* context, size_t begin, size_t end, size_t worker)
{
    const sr_spectrum* spectrum = context;
    for (size_t channel = begin; channel < end; channel++) {
        float complex* values = sr_channel_spectrum(spectrum, channel);
        sr_spread_rows(spectrum->observed,
                       sr_column(spectrum->residual, channel),
                       1 / spectrum->unit,
                       spectrum->size,
                       spectrum->scratch[worker]);
        sr_fft_forward_single(fft_of(spectrum), spectrum->scratch[worker], values);
        values[-1] = values[spectrum->size - 1];
        values[spectrum->size] = values[0];
    }
}

static void sum_powers(void* context, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const sr_spectrum* spectrum = context;
    const sr_complex turn = turn_of(spectrum);
    for (size_t first = begin * BLOCK_POINTS; first < end * BLOCK_POINTS;
         first += BLOCK_POINTS) {
        const size_t count = sr_min(BLOCK_POINTS, spectrum->size - first);
        const sr_powers sums = {
            memset(spectrum->powers.plain + first, 0, count * sizeof(float)),
            memset(spectrum->powers.between + first, 0, count * sizeof(float)),
            memset(spectrum->powers.tapered + first, 0, count * sizeof(float))
        };
        for (size_t l = 0; l < spectrum->residual.cols; l++) {
            sr_kernels()->add_powers(
                sr_channel_spectrum(spectrum, l) + first, count, turn, sums);
        }
    }
}

/* window_energy: the sum of its squares over the rows */
static double unit_under(const sr_spectrum* spectrum, double window_energy)
{
    return (spectrum->observed->real ? 2 : 1) * sr_square(spectrum->unit) / window_energy;
}

void sr_transform(sr_spectrum* spectrum, sr_matrix residual, double energy)
{
    const sr_observations* observed = spectrum->observed;
    sr_transform_mask(spectrum);
    spectrum->residual = residual;
    spectrum->unit = sqrt(energy);
    sr_workers_run(observed->workers,
                   residual.cols,
                   8 * spectrum->size,
                   transform_channels,
                   spectrum);
    sr_workers_run(observed->workers,
                   (spectrum->size + BLOCK_POINTS - 1) / BLOCK_POINTS,
                   BLOCK_POINTS * residual.cols,
                   sum_powers,
                   spectrum);
    const double weight = observed->time_moments[0];
    spectrum->plain_unit = unit_under(spectrum, weight);
    spectrum->between_unit = unit_under(
        spectrum, 2 * (weight + creal(sr_times(turn_of(spectrum), spectrum->mask[1]))));
}

/* 1 - cos(2 pi (i + 1/2) / length), by rotation. */
static void taper_run(float complex* values, size_t length)
{
    const sr_complex step = sr_phasor(1 / (double)length);
    sr_complex turn = sr_phasor(0.5 / (double)length);
    for (size_t i = 0; 2 * i < length; i++) {
        const float weight = (float)(1 - creal(turn));
        values[i] *= weight;
        values[length - 1 - i] *= 2 * i + 1 < length ? weight : 1;
        turn = sr_times(turn, step);
    }
}

void sr_taper_spectrum(sr_spectrum* spectrum)
{
    const sr_observations* observed = spectrum->observed;
    const size_t size = spectrum->size;
    spectrum->tapered_unit = unit_under(spectrum, 1.5 * observed->time_moments[0]);
    if (observed->values.rows == size) {
        return; /* the window spans the transform, so sum_powers has applied it */
    }
    float complex* samples = spectrum->scratch[0];
    float complex* values = samples + spectrum->pitch;
    float* power = memset(spectrum->powers.tapered, 0, size * sizeof *power);
    for (size_t l = 0; l < spectrum->residual.cols; l++) {
        sr_spread_rows(observed,
                       sr_column(spectrum->residual, l),
                       1 / spectrum->unit,
                       size,
                       samples);
        for (size_t run = 0, row = 0; run < observed->num_runs;
             row = observed->run_end[run++]) {
            taper_run(samples + observed->index[row], observed->run_end[run] - row);
        }
        sr_fft_forward_single(fft_of(spectrum), samples, values);
        for (size_t i = 0; i < size; i++) {
            power[i] += crealf(values[i]) * crealf(values[i]) +
                        cimagf(values[i]) * cimagf(values[i]);
        }
    }
}

void sr_gather_point(const sr_spectrum* spectrum,
                     bool tapered,
                     ptrdiff_t point,
                     double factor,
                     sr_matrix block,
                     size_t row)
{
    const sr_complex turn = tapered ? spectrum->bin_turn / 2 : 0;
    const ptrdiff_t step = (ptrdiff_t)(sr_points_per_bin(spectrum) + 0.5);
    const size_t at[3] = { sr_wrapped_point(spectrum, point - step),
                           sr_wrapped_point(spectrum, point),
                           sr_wrapped_point(spectrum, point + step) };
    for (size_t l = 0; l < block.cols; l++) {
        const float complex* values = sr_channel_spectrum(spectrum, l);
        sr_column(block, l)[row] =
            factor * (sr_conj_times(turn, values[at[0]]) + values[at[1]] +
                      sr_times(turn, values[at[2]]));
    }
}

bool sr_may_be_image(const sr_spectrum* spectrum, sr_peak peak, double radius)
{
    for (size_t i = 0; i < 2 * spectrum->num_lobes; i++) {
        const sr_peak lobe = spectrum->lobes[i / 2];
        const double place =
            sr_point_at(spectrum, peak.freq + (i % 2 ? lobe.freq : -lobe.freq));
        const size_t below = sr_wrapped_point(spectrum, (ptrdiff_t)floor(place));
        const size_t nearest = sr_wrapped_point(spectrum, (ptrdiff_t)round(place));
        const double source =
            fmax(spectrum->powers.plain[nearest] * spectrum->plain_unit,
                 spectrum->powers.between[below] * spectrum->between_unit);
        if (lobe.freq > radius && peak.gain < fmin(OVER_LOBE * lobe.gain, 1) * source) {
            return true;
        }
    }
    return false;
}
