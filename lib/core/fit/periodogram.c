/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "periodogram.h"
#include <complex.h>
#include <string.h>

/* A top lies at most this many times as high as the point next to it. */
static const double MOST_SCALLOP = 1.3;

/* Two points per bin, with interpolation; four in short frames, where tones crowd. */
size_t sr_periodogram_size(size_t frame_len)
{
    return sr_fft_length_single(sr_max(2 * frame_len, sr_min(4 * frame_len, 256)));
}

void sr_periodogram_take(sr_periodogram* periodogram,
                         sr_arena* arena,
                         const sr_observations* observed,
                         const sr_fft_ladder* ladder)
{
    const size_t size = sr_periodogram_size(observed->max_length);
    periodogram->observed = observed;
    periodogram->ladder = ladder;
    SR_TAKE(arena, periodogram->power, size);
    SR_TAKE(arena, periodogram->padded, size);
    SR_TAKE(arena, periodogram->spectrum, size);
}

void sr_periodogram_compute(sr_periodogram* periodogram, sr_matrix values, double energy)
{
    const sr_observations* observed = periodogram->observed;
    const size_t size = periodogram->size =
        sr_periodogram_size(observed->sampling.length);
    const sr_fft* fft = sr_fft_at_least(periodogram->ladder, size);
    const float* restrict parts = (const float*)periodogram->spectrum;
    float* restrict power = memset(periodogram->power, 0, size * sizeof *power);
    for (size_t l = 0; l < values.cols; l++) {
        sr_spread_rows(
            observed, sr_column(values, l), 1 / sqrt(energy), size, periodogram->padded);
        for (size_t row = 0; observed->scale && row < values.rows; row++) {
            periodogram->padded[observed->index[row]] *= (float)observed->scale[2 * row];
        }
        sr_fft_forward_single(fft, periodogram->padded, periodogram->spectrum);
        for (size_t i = 0; i < size; i++) {
            power[i] += parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1];
        }
    }
    periodogram->unit = (observed->real ? 2 : 1) * energy / observed->time_moments[0];
}

/* The zone's points are the `count` from `first` on, and may wrap. */
static size_t points_of(const sr_periodogram* periodogram, sr_zone zone, size_t* first)
{
    const double size = (double)periodogram->size;
    const double centre = zone.centre - periodogram->observed->origin;
    const double low = ceil((centre - zone.radius) * size - SR_ON_POINT);
    *first = (size_t)(low + 4 * size) % periodogram->size;
    return (size_t)sr_clamp(
        floor((centre + zone.radius) * size + SR_ON_POINT) - low + 1, 1, size);
}

double sr_periodogram_mean(const sr_periodogram* periodogram, sr_zone zone)
{
    size_t point = 0;
    const size_t count = points_of(periodogram, zone, &point);
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += periodogram->power[point];
        point = point + 1 < periodogram->size ? point + 1 : 0;
    }
    return sum * periodogram->unit / (double)count;
}

sr_peak sr_parabola_top(double left, double middle, double right)
{
    left = sqrt(left);
    middle = sqrt(middle);
    right = sqrt(right);
    const double bend = 2 * middle - left - right;
    const double shift = bend > 0 ? sr_clamp((right - left) / 2 / bend, -1, 1) : 0;
    return (sr_peak){ shift, sr_square(middle + (right - left) * shift / 4) };
}

size_t sr_rank_peak(sr_peak peak, sr_peak* peaks, size_t count, size_t most)
{
    if (count == most && peak.gain <= peaks[most - 1].gain) {
        return count;
    }
    size_t place = sr_min(count, most - 1);
    for (; place > 0 && peaks[place - 1].gain < peak.gain; place--) {
        peaks[place] = peaks[place - 1];
    }
    peaks[place] = peak;
    return sr_min(count + 1, most);
}

size_t sr_periodogram_peaks(const sr_periodogram* periodogram,
                            sr_zone zone,
                            size_t most,
                            sr_peak* peaks)
{
    const size_t size = periodogram->size;
    const float* power = periodogram->power;
    size_t point = 0;
    size_t count = 0;
    float least = 0;
    for (size_t left = points_of(periodogram, zone, &point); left > 0; left--) {
        const size_t next = point + 1 < size ? point + 1 : 0;
        const float before = power[point > 0 ? point - 1 : size - 1];
        if (power[point] > least && power[point] > before &&
            power[point] >= power[next]) {
            const sr_peak top = sr_parabola_top(before, power[point], power[next]);
            const sr_peak peak = { sr_wrap(periodogram->observed->origin +
                                           ((double)point + top.freq) / (double)size),
                                   top.gain * periodogram->unit };
            count = sr_rank_peak(peak, peaks, count, most);
            least = count == most
                        ? (float)(peaks[most - 1].gain / periodogram->unit / MOST_SCALLOP)
                        : 0;
        }
        point = next;
    }
    return count;
}
