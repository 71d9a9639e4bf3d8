/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "floor.h"
#include <complex.h>
#include <string.h>

/* Constants without a derivation are empirical: see the accuracy groups `filtered` and
 * `false-alarms`. */

/* The mean of noise on one channel is 1.78 times its geometric mean. One that is more
 * than the first of these has peaks in it; the second takes the valleys of a comb. */
static const double OVER_GEOMETRIC = 2.7;
static const double COMB_OVER_GEOMETRIC = 6;

/* A level starts from this many independent bins on each side, and doubles them until it
 * has this many values over the channels, which costs under 1 dB of sensitivity. */
static const double FEWEST_BINS = 5;
static const double ENOUGH_VALUES = 48;

/* Standard deviations by which two levels must differ. A level that is too low gives
 * false lines, so a rise away from the line needs most. */
static const double FALLS = 2.5;
static const double RISES = 4;
static const double SIDES_DIFFER = 2.5;
static const double PEAKED = 1;
static const double ABOVE_THE_WHOLE = 3;

/* Points to each side that the independent channels are counted on. */
enum { SIDE_POINTS = 16 };

/* Below this share of the whole level, a single-precision FFT shows its own rounding. */
static const double ROUNDING = 1e-14;

void sr_floor_take(sr_floor* floor,
                   sr_arena* arena,
                   const sr_spectrum* spectrum,
                   bool tapered)
{
    floor->spectrum = spectrum;
    floor->tapered = tapered;
    floor->power = tapered ? spectrum->powers.tapered : spectrum->powers.plain;
    SR_TAKE(arena, floor->sums, spectrum->pitch);
    SR_TAKE(arena, floor->log_sums, spectrum->pitch);
}

void sr_sum_floor(sr_floor* floor)
{
    double sum = floor->sums[0] = 0;
    int64_t log_sum = floor->log_sums[0] = 0;
    /* Sizes are even, and pairs halve the wait for each addition. */
    for (size_t i = 0; i < floor->spectrum->size; i += 2) {
        const sr_float_bits first = { floor->power[i] };
        const sr_float_bits second = { floor->power[i + 1] };
        floor->sums[i + 1] = sum + first.value;
        floor->sums[i + 2] = sum += (double)first.value + second.value;
        floor->log_sums[i + 1] = log_sum += first.log;
        floor->log_sums[i + 2] = log_sum += second.log;
    }
}

sr_stretch sr_stretch_of(const sr_floor* self, sr_zone zone)
{
    const double size = (double)self->spectrum->size;
    const double first =
        ceil(sr_point_at(self->spectrum, zone.centre - zone.radius) - SR_ON_POINT);
    const double count =
        floor(sr_point_at(self->spectrum, zone.centre + zone.radius) + SR_ON_POINT) -
        first + 1;
    return (sr_stretch){ (ptrdiff_t)first, (size_t)sr_clamp(count, 1, size) };
}

sr_zone sr_zone_of(const sr_floor* floor, sr_stretch stretch)
{
    const double size = (double)floor->spectrum->size;
    return (sr_zone){ sr_freq_at(floor->spectrum,
                                 (double)stretch.first + ((double)stretch.count - 1) / 2),
                      (double)stretch.count / 2 / size };
}

sr_stretch sr_beside(const sr_floor* self, sr_zone zone, int side, size_t count)
{
    const double size = (double)self->spectrum->size;
    const ptrdiff_t edge =
        (ptrdiff_t)floor(side * sr_point_at(self->spectrum, zone.centre) +
                         zone.radius * size + SR_ON_POINT) +
        1;
    return (sr_stretch){ side > 0 ? edge : 1 - edge - (ptrdiff_t)count, count };
}

void sr_flatten(sr_floor* floor, sr_zone zone, double level)
{
    const sr_stretch stretch = sr_stretch_of(floor, zone);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)stretch.count; i++) {
        floor->power[sr_wrapped_point(floor->spectrum, stretch.first + i)] =
            (float)(level / floor->unit);
    }
}

/* Raises a notch's points to the mean of those on both sides. */
static void fill_notch(sr_floor* floor, double freq)
{
    const sr_spectrum* spectrum = floor->spectrum;
    const sr_zone notch = { freq, 0.75 * spectrum->observed->bin };
    const size_t count = (size_t)(2 * sr_points_per_bin(spectrum) + 0.5);
    const sr_stretch sides[2] = { sr_beside(floor, notch, -1, count),
                                  sr_beside(floor, notch, 1, count) };
    float sum = 0;
    for (ptrdiff_t i = 0; i < 2 * (ptrdiff_t)count; i++) {
        sum += floor->power[sr_wrapped_point(spectrum, sides[i % 2].first + i / 2)];
    }
    for (ptrdiff_t i = sides[0].first + (ptrdiff_t)count; i < sides[1].first; i++) {
        float* power = floor->power + sr_wrapped_point(spectrum, i);
        *power = fmaxf(*power, sum / (float)(2 * count));
    }
}

sr_level sr_mean_level(const sr_floor* floor, sr_stretch stretch)
{
    const double count = (double)stretch.count;
    return (sr_level){ sr_higher(floor->unit * sr_power_in(floor, stretch) / count,
                                 ROUNDING * floor->whole.level),
                       sr_lower(count * floor->bins_per_point, floor->whole.bins),
                       floor->whole.channels };
}

sr_level sr_robust_level(const sr_floor* floor, sr_stretch stretch)
{
    const double geometric = sr_higher(floor->unit * sr_geometric_power(floor, stretch),
                                       ROUNDING * floor->whole.level);
    sr_level level = sr_mean_level(floor, stretch);
    level.level = level.level > COMB_OVER_GEOMETRIC * geometric
                      ? geometric
                      : sr_lower(level.level, OVER_GEOMETRIC * geometric);
    return level;
}

bool sr_shows_shape(const sr_floor* floor)
{
    return floor->spectrum->observed->bin <= 1.0 / 24 && floor->whole.bins >= 8;
}

/* In standard deviations, by the cube root that makes a gamma variable nearly normal. */
static double excess_over_whole(const sr_floor* floor, sr_level part)
{
    const double variance = 1 / (9 * part.channels * part.bins);
    return (cbrt(part.level / floor->whole.level) - 1 + variance) / sqrt(variance);
}

static bool is_flat(const sr_floor* floor)
{
    const sr_observations* observed = floor->spectrum->observed;
    const double span = observed->real ? 0.5 : 1;
    const int parts = (int)sr_clamp(span / observed->bin / 12, 4, 16);
    double chi_square = 0;
    for (int part = 0; part < parts; part++) {
        const sr_zone zone = { observed->origin + span * (part + 0.5) / parts,
                               span / 2 / parts };
        chi_square += sr_square(
            excess_over_whole(floor, sr_mean_level(floor, sr_stretch_of(floor, zone))));
    }
    /* White noise passes this in about 1 frame of 300. */
    return chi_square < parts + 3.5 * sqrt(2 * parts);
}

void sr_measure_floor(sr_floor* floor,
                      sr_level whole,
                      const double* notches,
                      size_t count)
{
    const sr_spectrum* spectrum = floor->spectrum;
    const sr_observations* observed = spectrum->observed;
    floor->whole = whole;
    floor->unit = floor->tapered ? spectrum->tapered_unit : spectrum->plain_unit;
    floor->bins_per_point = 1 / (sr_points_per_bin(spectrum) * observed->clumping *
                                 (floor->tapered ? SR_TAPER_WIDTH : 1));
    for (size_t k = 0; k < count; k++) {
        fill_notch(floor, notches[k]);
        if (observed->real) {
            fill_notch(floor, -notches[k]);
        }
    }
    sr_sum_floor(floor);
    floor->flat = !floor->tapered && (!sr_shows_shape(floor) || is_flat(floor));
}

typedef struct {
    sr_level level;
    sr_level nearest; /* of its first few bins */
} side_level;

static side_level measure_side(const sr_floor* floor, sr_zone zone, int side)
{
    const double size = (double)floor->spectrum->size;
    const double enough = fmax(ENOUGH_VALUES / floor->whole.channels, 3 * FEWEST_BINS);
    size_t count = (size_t)fmin(FEWEST_BINS / floor->bins_per_point + 0.5, size / 4);
    const sr_level nearest = sr_robust_level(floor, sr_beside(floor, zone, side, count));
    sr_level inner = nearest;
    for (; inner.bins < 0.75 * enough && zone.radius + 2 * (double)count / size < 0.55;
         count *= 2) {
        const sr_zone covered = { zone.centre, zone.radius + (double)count / size };
        const sr_level outer =
            sr_robust_level(floor, sr_beside(floor, covered, side, count));
        const double difference =
            sr_agree(inner, outer, FALLS) ? 0 : sr_excess(inner, outer);
        if (difference > FALLS || difference < -RISES) {
            break;
        }
        inner = sr_pooled(inner, outer);
    }
    return (side_level){ inner, nearest };
}

sr_level sr_level_beside(const sr_floor* floor, sr_zone zone)
{
    if (!sr_shows_shape(floor)) {
        return floor->whole;
    }
    zone.radius = fmin(zone.radius, 0.35);
    const side_level below = measure_side(floor, zone, -1);
    const side_level above = measure_side(floor, zone, 1);
    sr_level level = sr_pooled(below.level, above.level);
    if (floor->flat && fabs(excess_over_whole(floor, level)) < ABOVE_THE_WHOLE) {
        return floor->whole;
    }
    /* At a filter's edge, the line may lie on the higher side. */
    if (!sr_agree(below.level, above.level, SIDES_DIFFER) &&
        fabs(sr_excess(below.level, above.level)) > SIDES_DIFFER) {
        level = below.level.level > above.level.level ? below.level : above.level;
    }
    const sr_level nearest = sr_pooled(below.nearest, above.nearest);
    if (nearest.level > level.level && sr_excess(nearest, level) > PEAKED) {
        level.level = nearest.level;
    }
    level.bins = fmin(level.bins, floor->whole.bins);
    return level;
}

/* In points `step` apart, taken from the middle outwards on both sides of a zone. */
static double
channels_from(const sr_floor* floor, sr_zone zone, ptrdiff_t step, size_t per_side)
{
    const size_t channels = floor->spectrum->residual.cols;
    sr_complex gathered[SR_SAMPLE_CHANNELS * (2 * SIDE_POINTS + SR_LANES)];
    const sr_matrix block =
        sr_matrix_on(gathered, 2 * per_side, sr_min(channels, SR_SAMPLE_CHANNELS));
    const ptrdiff_t edges[2] = { sr_beside(floor, zone, -1, 1).first,
                                 sr_beside(floor, zone, 1, 1).first };
    for (ptrdiff_t i = 0; i < 2 * (ptrdiff_t)per_side; i++) {
        sr_gather_point(floor->spectrum,
                        floor->tapered,
                        edges[i % 2] + i / 2 * (i % 2 ? step : -step),
                        1,
                        block,
                        (size_t)i);
    }
    const double few = sr_independent_channels(
        block, (double)block.rows * fmin((double)step * floor->bins_per_point, 1));
    return few == (double)block.cols ? (double)channels : few;
}

double sr_channels_beside(const sr_floor* floor, sr_zone zone)
{
    return floor->spectrum->residual.cols == 1 || floor->flat
               ? floor->whole.channels
               : channels_from(floor,
                               zone,
                               (ptrdiff_t)(sr_points_per_bin(floor->spectrum) + 0.5),
                               SIDE_POINTS);
}

double sr_channels_within(const sr_floor* floor, sr_zone zone)
{
    const size_t half = sr_max(sr_stretch_of(floor, zone).count / 2, 2);
    const size_t per_side = sr_min(half, SIDE_POINTS);
    return channels_from(
        floor, (sr_zone){ zone.centre, 0 }, (ptrdiff_t)(half / per_side), per_side);
}

/* Per octave of distance, the skirt of an edge or of a walk falls to 1/4, though a lobe
 * or a tone may hide that for one octave. */
sr_surroundings sr_surroundings_of(const sr_floor* floor, sr_zone zone, double bins)
{
    const double falling = 0.6;
    const double far_higher = 6;
    const double bin = floor->spectrum->observed->bin;
    sr_surroundings found = { 0, INFINITY };
    sr_level lowest = { INFINITY, 1, 1 };
    sr_level reference = lowest;
    int level_octaves = 0;
    for (zone.radius = fmax(zone.radius, 4 * bin);
         zone.radius < 0.4 &&
         (level_octaves < 2 || zone.radius < fmax(bins, 4 * found.skirt) * bin);
         zone.radius *= 2) {
        const size_t count = (size_t)(fmin(zone.radius, 0.5 - zone.radius) *
                                      (double)floor->spectrum->size);
        const sr_stretch stretches[2] = { sr_beside(floor, zone, -1, count),
                                          sr_beside(floor, zone, 1, count) };
        const sr_level sides[2] = { sr_mean_level(floor, stretches[0]),
                                    sr_mean_level(floor, stretches[1]) };
        const int upper = sides[1].level > sides[0].level;
        const sr_level inside = isinf(lowest.level) ? sides[!upper] : lowest;
        if (sides[upper].level > far_higher * inside.level &&
            sr_excess(sides[upper], inside) > RISES) {
            found.clearing = zone.radius / bin;
            break;
        }
        lowest = sides[upper].level < lowest.level ? sides[upper] : lowest;
        const sr_level ring = sr_pooled(sr_robust_level(floor, stretches[0]),
                                        sr_robust_level(floor, stretches[1]));
        if (isinf(reference.level)) {
            reference = ring;
        } else if (level_octaves < 2 &&
                   ring.level < pow(falling, level_octaves + 1) * reference.level &&
                   sr_excess(reference, ring) > FALLS) {
            found.skirt = zone.radius / bin;
            reference = ring;
            level_octaves = 0;
        } else {
            level_octaves++;
        }
    }
    return found;
}
