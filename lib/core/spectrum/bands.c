/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bands.h"
#include "support/statistics.h"

/* Constants without a derivation are empirical: see the accuracy group `bands`. */

/* The ratios to the floor that a band is tested for: 6 dB, and 10 dB on a passband, whose
 * own level is less even. A stretch passes from about half of that on. */
static const double RAISED = 4;
static const double CLEARLY_RAISED = 10;

/* Shares of the spectrum: of a band that others may stand on, and of a receiver's
 * passband. */
static const double WIDE = 0.1;
static const double PASSBAND = 0.3;

/* A hump is a band of its own within one this many times as wide. */
static const double FAR_WIDER = 4;

enum { MAX_CELLS = 256, CELL_BINS = 16, MAX_STEPS = 4096 };

typedef struct {
    const sr_floor* floor;
    double price;
    sr_bands* bands;
} band_list;

/* The level that this share of the stretch lies below. */
static double level_quantile(const sr_floor* floor, sr_stretch whole, double share)
{
    double levels[MAX_CELLS];
    const size_t cells = (size_t)sr_clamp(
        (double)whole.count * floor->bins_per_point / CELL_BINS, 1, MAX_CELLS);
    const size_t width = whole.count / cells;
    for (size_t cell = 0; cell < cells; cell++) {
        const sr_stretch stretch = {
            whole.first + (ptrdiff_t)(cell * whole.count / cells), width
        };
        levels[cell] = sr_mean_level(floor, stretch).level;
    }
    /* In flat noise, the quantile lies this far below the mean. */
    const double values = floor->whole.channels * floor->bins_per_point * (double)width;
    return sr_quantile(levels, cells, share) /
           sr_gamma_limit(values, share < 0.5 ? -sr_normal_limit(share) : 0);
}

/* The first stretch from `rest` on whose likelihood is greater at ratio * base than at
 * base, by the price: Page's (1954) cumulative sum. Its count is 0 if there is none. */
static sr_stretch
next_raised(const band_list* list, sr_stretch rest, double base, double ratio)
{
    const sr_floor* floor = list->floor;
    /* Narrower bands than a step can show are found as humps. */
    const size_t step = floor->spectrum->size / MAX_STEPS + 1;
    const double log_ratio = log(ratio);
    sr_stretch best = { rest.first, 0 };
    double sum = 0;
    double highest = 0;
    for (size_t done = 0; done + step <= rest.count; done += step) {
        const ptrdiff_t end = rest.first + (ptrdiff_t)(done + step);
        const sr_level one =
            sr_mean_level(floor, (sr_stretch){ end - (ptrdiff_t)step, step });
        const double nats =
            one.channels * one.bins * (one.level / base * (1 - 1 / ratio) - log_ratio);
        /* One tall bin is no band. */
        sum += fmin(nats, list->price / 3 * one.bins);
        if (sum > highest) {
            highest = sum;
            best.count = (size_t)(end - best.first);
        } else if (highest > list->price && sum < highest - list->price) {
            break;
        } else if (sum <= 0) {
            sum = highest = 0;
            best = (sr_stretch){ end, 0 };
        }
    }
    best.count = highest > list->price ? best.count : 0;
    return best;
}

static sr_stretch after(sr_stretch whole, sr_stretch part)
{
    const ptrdiff_t first = part.first + (ptrdiff_t)part.count;
    return (sr_stretch){ first, whole.count - (size_t)(first - whole.first) };
}

static sr_band band_of(const sr_floor* floor, sr_zone zone, double base)
{
    return (sr_band){ fmax(zone.centre - zone.radius,
                           floor->spectrum->observed->real ? 0 : -0.5),
                      fmin(zone.centre + zone.radius, 0.5),
                      sr_mean_level(floor, sr_stretch_of(floor, zone)).level / base };
}

static void insert(sr_bands* bands, sr_band band)
{
    if (bands->count == SR_MAX_BANDS) {
        size_t weakest = 0;
        for (size_t b = 1; b < bands->count; b++) {
            weakest = bands->at[b].ratio < bands->at[weakest].ratio ? b : weakest;
        }
        bands->more = true;
        if (band.ratio < bands->at[weakest].ratio) {
            return;
        }
        for (bands->count--; weakest < bands->count; weakest++) {
            bands->at[weakest] = bands->at[weakest + 1];
        }
    }
    size_t place = bands->count++;
    for (; place > 0 && bands->at[place - 1].low > band.low; place--) {
        bands->at[place] = bands->at[place - 1];
    }
    bands->at[place] = band;
}

/* With what stands on it. That says more than a receiver's passband does, and replaces
 * it. */
static void add_band(band_list* list, sr_stretch stretch, double base)
{
    const sr_floor* floor = list->floor;
    const sr_zone zone = sr_zone_of(floor, stretch);
    const double share = zone.radius * (floor->spectrum->observed->real ? 4 : 2);
    bool replaced = false;
    const double level = share > WIDE ? level_quantile(floor, stretch, 0.5) : 0;
    for (sr_stretch rest = stretch; level > 0;) {
        const sr_stretch part = next_raised(list, rest, level, CLEARLY_RAISED);
        if (part.count == 0) {
            break;
        }
        replaced = share > PASSBAND;
        if (replaced || FAR_WIDER * (double)part.count < (double)stretch.count) {
            insert(list->bands, band_of(floor, sr_zone_of(floor, part), level));
        }
        rest = after(stretch, part);
    }
    if (!replaced) {
        insert(list->bands, band_of(floor, zone, base));
    }
}

/* Those that stand clear of a skirt. Returns whether there were any. */
static bool add_clear_parts(band_list* list, sr_stretch whole, double base)
{
    sr_stretch part = next_raised(list, whole, RAISED * base, CLEARLY_RAISED);
    const bool any = part.count > 0;
    for (; part.count > 0;
         part = next_raised(list, after(whole, part), RAISED * base, CLEARLY_RAISED)) {
        add_band(list, part, base);
    }
    return any;
}

void sr_find_bands(const sr_floor* floor, double price, sr_bands* bands)
{
    if (!sr_shows_shape(floor)) {
        return;
    }
    const size_t half = floor->spectrum->size / 2;
    const sr_stretch all = floor->spectrum->observed->real
                               ? (sr_stretch){ 0, half }
                               : sr_stretch_of(floor, (sr_zone){ 0, 0.5 });
    const double base = level_quantile(floor, (sr_stretch){ 0, all.count / 2 * 2 }, 0.1);
    band_list list = { floor, price, bands };
    for (sr_stretch band = next_raised(&list, all, base, RAISED); band.count > 0;
         band = next_raised(&list, after(all, band), base, RAISED)) {
        /* A strong band's own edges lie within its skirts. */
        const bool strong =
            sr_mean_level(floor, band).level > sr_square(CLEARLY_RAISED) * base;
        if (!(strong && add_clear_parts(&list, band, base))) {
            add_band(&list, band, base);
        }
    }
}

void sr_add_hump_as_band(const sr_floor* floor, sr_zone hump, sr_bands* bands)
{
    hump.centre = sr_wrap(hump.centre);
    const sr_band band = band_of(floor, hump, sr_level_beside(floor, hump).level);
    for (const sr_band* other = bands->at; other < bands->at + bands->count; other++) {
        if (other->low < band.high && band.low < other->high &&
            other->high - other->low < FAR_WIDER * (band.high - band.low)) {
            return;
        }
    }
    if (band.ratio > RAISED) {
        insert(bands, band);
    }
}
