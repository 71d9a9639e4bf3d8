/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "features.h"
#include <string.h>

/* Constants without a derivation are empirical: see the accuracy groups `drift`, `keyed`
 * and `counting`. */

/* A peak's gain can rise by about this factor when its line is fitted. */
static const double REFINEMENT_BONUS = 1.2;

/* A level from fewer bins counts as from so many. Its island will measure it better. */
static const double TRUSTED_BINS = 30;

/* So far below the whole, the floor may be a filter's stop band. The tops of its lobes
 * lie twice as high as their mean. */
static const double STOP_BAND = 1e-3;
static const double LOBE_TOPS = 2;

/* Hann's window leaves a tone this share of its height over the noise. */
static const double TAPERED_SHARE = 2.0 / 3;

/* A first, rough test passes the points with this share of the height that is needed. */
static const double ROUGHLY = 0.5;
enum { LANES = 4, FLANK_BINS = 14 };

/* Bins to each side of a peak that are its own, without and with the taper. */
static const double PEAK_RADIUS[2] = { 1.5, 2 };

/* A hump is at least this many times as high as the floor, and ends where it has fallen
 * to the floor or to this share of its top. */
static const double LOWEST_HUMP = 2.5;
static const double HUMP_EDGE = 1.0 / 16;
enum { NARROWEST_HUMP = 6 };

static size_t points_for(const sr_floor* floor, double bins)
{
    return (size_t)(bins * sr_points_per_bin(floor->spectrum) + 0.5);
}

/* A real frame's upper half is a mirror image. */
static size_t points_to_search(const sr_floor* floor)
{
    return floor->spectrum->observed->real ? floor->spectrum->size / 2 + 1
                                           : floor->spectrum->size;
}

/* The gain of a tone at so many half points. */
static double gain_at(const sr_floor* floor, ptrdiff_t halves)
{
    const sr_spectrum* spectrum = floor->spectrum;
    const size_t point = sr_wrapped_point(spectrum, halves >> 1);
    return halves % 2 ? spectrum->powers.between[point] * spectrum->between_unit
                      : floor->power[point] * floor->unit;
}

sr_peak sr_peak_at(const sr_floor* floor, size_t point)
{
    ptrdiff_t at = 2 * (ptrdiff_t)point;
    const ptrdiff_t step = floor->tapered ? 2 : 1;
    at += !floor->tapered && gain_at(floor, at + 1) > gain_at(floor, at);
    const double gains[3] = { gain_at(floor, at - step),
                              gain_at(floor, at),
                              gain_at(floor, at + step) };
    if (!(gains[1] > gains[0] && gains[1] >= gains[2])) {
        return (sr_peak){ 0, 0 };
    }
    const sr_peak top = sr_parabola_top(gains[0], gains[1], gains[2]);
    return (sr_peak){ sr_wrap(sr_freq_at(floor->spectrum,
                                         ((double)at + top.freq * (double)step) / 2)),
                      top.gain / (floor->tapered ? TAPERED_SHARE : 1) };
}

static bool
stands_out(const sr_floor* floor, sr_tariff* tariff, sr_peak peak, double least_ratio)
{
    const sr_zone zone = { peak.freq,
                           PEAK_RADIUS[floor->tapered] * floor->spectrum->observed->bin };
    const double height =
        REFINEMENT_BONUS * peak.gain * (floor->tapered ? TAPERED_SHARE : 1);
    const size_t count = points_for(floor, FLANK_BINS);
    /* Most fail against their lower side, which is soon measured. */
    if (!floor->flat && count < floor->spectrum->size / 4 &&
        height <
            least_ratio *
                sr_lower(
                    sr_robust_level(floor, sr_beside(floor, zone, -1, count)).level,
                    sr_robust_level(floor, sr_beside(floor, zone, 1, count)).level)) {
        return false;
    }
    sr_level noise = sr_level_beside(floor, zone);
    noise.bins = fmax(noise.bins, TRUSTED_BINS);
    noise.level *= noise.level < STOP_BAND * floor->whole.level ? LOBE_TOPS : 1;
    if (height < sr_line_threshold(tariff, noise)) {
        return false;
    }
    noise.channels = sr_channels_beside(floor, zone);
    return height > sr_line_threshold(tariff, noise) &&
           !sr_may_be_image(floor->spectrum, peak, 0);
}

/* count: a multiple of LANES */
static float highest_of(const float* values, size_t count)
{
    float highest[LANES] = { 0 };
    for (const float* group = values; group < values + count; group += LANES) {
        for (size_t i = 0; i < LANES; i++) {
            highest[i] = group[i] > highest[i] ? group[i] : highest[i];
        }
    }
    return (float)sr_higher(sr_higher(highest[0], highest[1]),
                            sr_higher(highest[2], highest[3]));
}

/* The tapered floor shows again most of what the plain one has. */
static bool is_listed(sr_peak peak, double bin, const sr_peak* peaks, size_t count)
{
    bool listed = false;
    for (size_t i = 0; i < count; i++) {
        listed |= sr_distance(peaks[i].freq, peak.freq) < 0.75 * bin;
    }
    return listed;
}

size_t sr_find_peaks(const sr_floor* floor,
                     sr_tariff* tariff,
                     double least,
                     sr_peak* peaks,
                     size_t count,
                     size_t most)
{
    const sr_spectrum* spectrum = floor->spectrum;
    const size_t end = points_to_search(floor);
    const size_t flank = sr_min(points_for(floor, FLANK_BINS), spectrum->size / 4);
    const double needed =
        sr_gain_for(sr_prices_at(tariff, floor->whole).line, floor->whole) /
        floor->whole.level;
    const double ratio = 1 + ROUGHLY * (needed - 1);
    /* The mean of noise over its geometric mean. */
    const double bias = floor->unit * (1 + 0.7 / (double)spectrum->residual.cols);
    const size_t block = sr_min(2 * LANES * (spectrum->size / 1024 + 1), 8 * LANES);
    for (size_t first = 0; first < end; first += block) {
        /* The last block may overlap the one before it. */
        const size_t start = sr_min(first, spectrum->size - block);
        double highest = highest_of(floor->power + start, block) * floor->unit;
        if (!floor->tapered) {
            highest = sr_higher(highest,
                                highest_of(spectrum->powers.between + start, block) *
                                    spectrum->between_unit);
        }
        least = count == most ? peaks[most - 1].gain : least;
        if (highest < TAPERED_SHARE / REFINEMENT_BONUS * least) {
            continue;
        }
        const sr_stretch around = { (ptrdiff_t)first - (ptrdiff_t)flank,
                                    2 * flank + block };
        const double bar =
            ratio *
            (floor->flat ? floor->whole.level : bias * sr_geometric_power(floor, around));
        for (size_t point = first; highest > bar && point < sr_min(first + block, end);
             point++) {
            if (sr_higher(gain_at(floor, 2 * (ptrdiff_t)point),
                          floor->tapered ? 0 : gain_at(floor, 2 * (ptrdiff_t)point + 1)) <
                bar) {
                continue;
            }
            const sr_peak peak = sr_peak_at(floor, point);
            if (peak.gain > sr_higher(bar, least) &&
                !is_listed(peak, spectrum->observed->bin, peaks, count) &&
                stands_out(floor, tariff, peak, (ratio + needed) / 2)) {
                count = sr_rank_peak(peak, peaks, count, most);
            }
        }
    }
    return count;
}

/* From a window's top outwards, to where a few points together have fallen to
 * the edge. */
static sr_stretch extent_of(const sr_floor* floor, sr_stretch window, double base)
{
    const size_t few = points_for(floor, 3);
    const ptrdiff_t step = (ptrdiff_t)few;
    sr_stretch top = { window.first, few };
    double highest = 0;
    for (sr_stretch at = top; at.first + step <= window.first + (ptrdiff_t)window.count;
         at.first++) {
        const double level = sr_mean_level(floor, at).level;
        top = level > highest ? at : top;
        highest = fmax(highest, level);
    }
    const double edge = fmax(LOWEST_HUMP * base, HUMP_EDGE * highest);
    const size_t widest =
        sr_min(points_for(floor, SR_WIDEST_HUMP + 1), floor->spectrum->size);
    ptrdiff_t ends[2] = { top.first, top.first + step - 1 };
    for (int side = 0; side < 2; side++) {
        /* A hump of noise has deep valleys, which a wide one is taken to span. */
        const ptrdiff_t sign = side ? 1 : -1;
        const ptrdiff_t patience = step + (ptrdiff_t)window.count / 8;
        for (ptrdiff_t point = ends[side] + sign;
             sign * (point - ends[side]) <= patience &&
             (size_t)(ends[1] - ends[0]) + 1 < widest;
             point += sign) {
            const size_t at = sr_wrapped_point(floor->spectrum, point);
            const sr_stretch behind = { side ? point + 1 - step : point, few };
            if (floor->power[at] * floor->unit > edge &&
                sr_mean_level(floor, behind).level > edge) {
                ends[side] = point;
            }
        }
    }
    return (sr_stretch){ ends[0], (size_t)(ends[1] - ends[0]) + 1 };
}

/* Its energy is 0 if it is none. */
static sr_hump confirm_hump(const sr_floor* floor, sr_tariff* tariff, sr_stretch stretch)
{
    const double bin = floor->spectrum->observed->bin;
    sr_hump hump = { sr_zone_of(floor, stretch), 0 };
    if (2 * hump.zone.radius > SR_WIDEST_HUMP * bin) {
        return hump;
    }
    const sr_zone guarded = sr_widened(hump.zone, bin + hump.zone.radius / 4);
    sr_level inside = sr_mean_level(floor, stretch);
    sr_level around = sr_level_beside(floor, guarded);
    if (inside.level <= LOWEST_HUMP * around.level) {
        return hump;
    }
    inside.channels = around.channels = sr_channels_beside(floor, guarded);
    around.bins = fmax(around.bins, TRUSTED_BINS);
    const double excess = sr_excess(inside, around);
    sr_level one = around;
    one.channels = 1;
    const double energy = (inside.level - around.level) * 2 * hump.zone.radius / bin;
    if (energy > tariff->least_gain &&
        excess * excess / 2 > sr_prices_at(tariff, one).line &&
        !sr_may_be_image(floor->spectrum,
                         (sr_peak){ hump.zone.centre, 2 * inside.level },
                         guarded.radius)) {
        hump.energy = energy;
    }
    return hump;
}

static size_t add_hump(sr_hump hump, sr_hump* humps, size_t count)
{
    size_t kept = 0;
    size_t weakest = 0;
    for (size_t i = 0; i < count; i++) {
        if (sr_gap_between(humps[i].zone, hump.zone) < 0) {
            hump = (sr_hump){ sr_joined(humps[i].zone, hump.zone),
                              fmax(humps[i].energy, hump.energy) };
        } else {
            humps[kept] = humps[i];
            weakest = humps[kept].energy < humps[weakest].energy ? kept : weakest;
            kept++;
        }
    }
    if (kept < SR_MAX_HUMPS || hump.energy > humps[weakest].energy) {
        humps[kept < SR_MAX_HUMPS ? kept++ : weakest] = hump;
    }
    return kept;
}

static bool is_covered(sr_zone window, const sr_hump* humps, size_t count)
{
    bool covered = false;
    for (size_t i = 0; i < count; i++) {
        covered |= sr_distance(humps[i].zone.centre, window.centre) <
                   humps[i].zone.radius - window.radius / 2;
    }
    return covered;
}

/* The ratio r at which so many values of noise have this evidence, n (r - 1 - log r). */
static double ratio_for(double evidence, double values)
{
    const double share = evidence / values;
    return 1 + 2 * share / 3 + sqrt(2 * share);
}

/* A window and the flanks that it is compared with, in points. */
typedef struct {
    size_t half, width, gap, flank;
    double share; /* of the window's sum that a flank has at most */
} scale;

/* Step i's window starts at point (i - 1) * half. */
static sr_stretch window_at(scale size, ptrdiff_t step)
{
    return (sr_stretch){ (step - 1) * (ptrdiff_t)size.half, size.width };
}

static sr_stretch flank_of(scale size, sr_stretch window, int side)
{
    return (sr_stretch){ window.first + (side > 0 ? (ptrdiff_t)(size.width + size.gap)
                                                  : -(ptrdiff_t)(size.gap + size.flank)),
                         size.flank };
}

/* The first step from this one on whose window tops a flank, or that wraps around. */
static ptrdiff_t
skip_level_steps(const sr_floor* floor, scale size, ptrdiff_t step, ptrdiff_t last)
{
    const size_t reach = size.width + 2 * (size.gap + size.flank);
    size_t first = sr_wrapped_point(floor->spectrum,
                                    flank_of(size, window_at(size, step), -1).first);
    for (; step < last && first + reach <= floor->spectrum->size;
         step++, first += size.half) {
        const double* below = floor->sums + first;
        const double* window = below + size.flank + size.gap;
        const double* above = window + size.width + size.gap;
        if ((window[size.width] - window[0]) * size.share >=
            sr_lower(below[size.flank] - below[0], above[size.flank] - above[0])) {
            break;
        }
    }
    return step;
}

/* The level of its higher flank, if the window stands clear of that; or else 0. */
static double
base_under(const sr_floor* floor, scale size, sr_stretch window, bool is_narrowest)
{
    const double bar =
        sr_power_in(floor, window) * size.share * floor->unit / (double)size.flank;
    double base = 0;
    for (int side = -1; side <= 1 && base < bar; side += 2) {
        base = fmax(base, sr_robust_level(floor, flank_of(size, window, side)).level);
    }
    return base < bar && (is_narrowest ||
                          sr_robust_level(floor, window).level > LOWEST_HUMP * base)
               ? base
               : 0;
}

size_t sr_find_humps(
    const sr_floor* floor, sr_tariff* tariff, double least, sr_hump* humps, size_t count)
{
    const sr_level one = { 1, floor->whole.bins, 1 };
    const double price = sr_prices_at(tariff, one).line;
    for (int bins = NARROWEST_HUMP; bins <= SR_WIDEST_HUMP && sr_shows_shape(floor);
         bins *= 2) {
        scale size = { .half = points_for(floor, (bins - 1) / 2.0) };
        size.width = 2 * size.half + 1;
        size.flank = sr_max(size.width / 2, points_for(floor, 2 * NARROWEST_HUMP));
        size.gap = size.width / 3;
        if (size.width + 2 * size.gap + size.flank > floor->spectrum->size) {
            break;
        }
        const double values =
            (double)size.width * floor->bins_per_point * floor->whole.channels;
        size.share = (double)size.flank / (double)size.width /
                     fmax(ratio_for(price, values), LOWEST_HUMP);
        /* The windows lie evenly around the origin and do not act on each other, so that
         * a mirrored frame has the mirrored humps. */
        sr_hump earlier[SR_MAX_HUMPS];
        const size_t num_earlier = count;
        memcpy(earlier, humps, count * sizeof *humps);
        sr_stretch judged = { 0, 0 };
        const ptrdiff_t last = (ptrdiff_t)(floor->spectrum->size / 2 / size.half);
        for (ptrdiff_t step = floor->spectrum->observed->real ? 0 : -last; step <= last;
             step++) {
            step = skip_level_steps(floor, size, step, last);
            const sr_stretch window = window_at(size, step);
            const double base =
                is_covered(sr_zone_of(floor, window), earlier, num_earlier)
                    ? 0
                    : base_under(floor, size, window, bins == NARROWEST_HUMP);
            const sr_stretch extent = base > 0 ? extent_of(floor, window, base) : judged;
            if (extent.first != judged.first || extent.count != judged.count) {
                const sr_hump hump = confirm_hump(floor, tariff, judged = extent);
                count = hump.energy > least ? add_hump(hump, humps, count) : count;
            }
        }
    }
    return count;
}
