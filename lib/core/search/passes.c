/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "passes.h"
#include "clean.h"
#include "islands.h"
#include "joint_fit.h"
#include "look.h"
#include "seeds.h"
#include "sparse.h"

/* A frame seldom needs half as many. Looks that only sow peaks do not count. */
enum { MOST_PASSES = 10, MOST_IDLE_PASSES = 1, MOST_NOISE_MODELS = 3 };

/* A pass that leaves more of the residual, and explains no further line, was idle.
 * Empirical. */
static const double PROGRESS = 0.8;

static void subtract_and_look(sr_search* search)
{
    sr_subtract_known(search);
    sr_look(search);
}

static bool is_exact(const sr_search* search)
{
    return search->residual_energy <= SR_EXACT * search->observed->energy;
}

/* Until a look shows no peak that would disturb another's island. */
static void sow(sr_search* search)
{
    search->num_humps = 0;
    for (size_t looks = 0;
         looks < search->capacity && !is_exact(search) && sr_sow_peaks(search);
         looks++) {
        if (!sr_fit_together(search)) {
            sr_visit_sites(search, SR_REFINE);
        }
        subtract_and_look(search);
        if (sr_deadline_passed(search->deadline)) {
            return;
        }
    }
    if (!search->together && sr_is_dense(search) && sr_fit_together(search)) {
        subtract_and_look(search);
    }
}

typedef struct {
    double least_energy;
    size_t most_explained;
    int idle_passes;
} progress;

/* Islands that share a signal can hand it back and forth for ever. */
static bool has_stalled(const sr_search* search, progress* made)
{
    size_t explained = 0;
    for (size_t k = 0; k < search->known.fit.num_lines; k++) {
        const sr_line_notes* notes = &search->known.notes[k];
        explained +=
            notes->explained_level > 0 &&
            sr_may_be_reported(search, &search->known.fit.lines[k], notes->energy);
    }
    const bool gains = search->residual_energy < PROGRESS * made->least_energy ||
                       explained > made->most_explained;
    *made = (progress){ fmin(made->least_energy, search->residual_energy),
                        sr_max(made->most_explained, explained),
                        gains ? 0 : made->idle_passes + 1 };
    return made->idle_passes > MOST_IDLE_PASSES;
}

static void settle(sr_search* search)
{
    bool tried_modes = false;
    progress made = { INFINITY, 0, 0 };
    for (int pass = 1;; pass++) {
        const bool last = pass == MOST_PASSES || has_stalled(search, &made) ||
                          sr_deadline_passed(search->deadline);
        if (!last && pass > 1) {
            sow(search);
        }
        if (!last && !is_exact(search)) {
            sr_list_humps(search);
        }
        if (!sr_visit_sites(search, last ? SR_POLISH : SR_EXPLAIN)) {
            return;
        }
        if (last) {
            /* What that pass has dropped must still show as a band. */
            if (!search->deadline->missed) {
                subtract_and_look(search);
                sr_list_humps(search);
            }
            return;
        }
        const bool rings = !tried_modes && !search->plain.flat && sr_is_ringing(search);
        tried_modes |= rings;
        if (!(rings && sr_fit_modes(search))) {
            sr_fit_together(search);
        }
        subtract_and_look(search);
    }
}

/* Their heights were measured on other channels. */
static void drop_seeds(sr_search* search)
{
    bool is_seed[SR_MAX_MODEL];
    for (size_t k = 0; k < search->known.fit.num_lines; k++) {
        is_seed[k] = !search->known.notes[k].fitted &&
                     search->known.fit.lines[k].kind != SR_OFFSET;
    }
    sr_remove_known(&search->known, is_seed);
}

/* Impulses go first, since they would hide the floor's spread over the channels. That
 * spread is as it was at the first look, unless much of what that saw has gone. */
static bool remodel_noise(sr_search* search, double first_energy)
{
    const bool has_changed =
        !search->noise.whitens && search->residual_energy < first_energy / 2;
    return sr_set_impulses_aside(search, true) ||
           ((sr_is_scattered(search) || has_changed) && sr_whiten_channels(search));
}

void sr_make_passes(sr_search* search)
{
    sr_subtract_known(search);
    if (sr_set_impulses_aside(search, false)) {
        sr_fit_together(search);
        sr_subtract_known(search);
    }
    sr_look(search);
    sow(search);
    /* Under a scattered mask, the floor holds the lines' skirts until those are
     * explained. */
    const double first_energy = search->residual_energy;
    if (!sr_is_scattered(search) && sr_whiten_channels(search)) {
        drop_seeds(search);
        subtract_and_look(search);
        sow(search);
    }
    settle(search);
    for (int model = 0; model < MOST_NOISE_MODELS && remodel_noise(search, first_energy);
         model++) {
        sr_fit_together(search);
        subtract_and_look(search);
        sow(search);
        settle(search);
    }
}

bool sr_confirm_known(sr_search* search)
{
    const size_t count = search->known.fit.num_lines;
    subtract_and_look(search);
    if (!is_exact(search)) {
        sr_sow_peaks(search);
        sr_list_humps(search);
    }
    return search->plain.flat && search->num_humps == 0 &&
           search->known.fit.num_lines == count && !sr_visit_sites(search, SR_EXPLAIN) &&
           search->known.fit.num_lines == count && !sr_set_impulses_aside(search, true) &&
           !sr_whiten_channels(search);
}

/* The tallest peak in the band that is a bin clear of the lines; or else, with a gain of
 * 0, the place furthest from them. */
static sr_peak likeliest_place(const sr_search* search)
{
    const sr_fit* fit = &search->known.fit;
    const sr_zone band = { (search->low + search->high) / 2,
                           (search->high - search->low) / 2 };
    const sr_stretch stretch = sr_stretch_of(&search->plain, band);
    const double bin = search->observed->bin;
    sr_peak best = { band.centre, 0 };
    for (ptrdiff_t i = 0; i < (ptrdiff_t)stretch.count; i++) {
        const sr_peak peak = sr_peak_at(
            &search->plain, sr_wrapped_point(&search->spectrum, stretch.first + i));
        if (peak.gain > best.gain && sr_zone_holds(band, peak.freq) &&
            sr_fit_clearance(fit, peak.freq, SR_NO_LINE) > bin) {
            best = peak;
        }
    }
    enum { PLACES = 256 };
    for (int i = 1; best.gain == 0 && i < PLACES; i++) {
        const double freq = search->low + 2 * band.radius * i / PLACES;
        if (sr_fit_clearance(fit, freq, SR_NO_LINE) >
            sr_fit_clearance(fit, best.freq, SR_NO_LINE)) {
            best.freq = freq;
        }
    }
    if (search->observed->real) {
        best.freq = sr_clamp(fabs(best.freq), bin / 4, 0.5 - bin / 4);
    }
    return best;
}

static bool split_a_site(sr_search* search, sr_peak rival)
{
    const sr_level noise =
        sr_noise_beside(search, (sr_zone){ rival.freq, search->observed->bin });
    const double loss =
        sr_prices_at(&search->tariff, noise).line - sr_evidence(rival.gain, noise);
    sr_site sites[SR_MAX_SITES];
    search->num_humps = 0;
    const size_t count = sr_list_sites(search, sites);
    for (const sr_site* site = sites;
         site < sites + count && !sr_deadline_passed(search->deadline);
         site++) {
        const size_t line =
            sr_nearest_line(&search->known.fit, site->zone.centre, SR_NO_LINE);
        const sr_line* nearest = &search->known.fit.lines[line];
        if (!sr_is_steady(nearest) && sr_is_wanted(search, nearest) &&
            sr_split_site(search, site, loss)) {
            return true;
        }
    }
    return false;
}

void sr_make_up_count(sr_search* search)
{
    sr_known_lines* known = &search->known;
    const size_t wanted = search->options->num_tones;
    for (size_t tries = 2 * wanted;
         tries > 0 && sr_count_wanted(search, &known->fit) < wanted &&
         known->fit.num_lines < search->capacity - 1;
         tries--) {
        subtract_and_look(search);
        const sr_peak peak = likeliest_place(search);
        if (known->fit.num_lines >= search->most_lines || !split_a_site(search, peak)) {
            sr_add_known(known,
                         sr_steady_line(peak.freq, SR_FREE),
                         (sr_line_notes){ .energy = peak.gain },
                         NULL);
            /* A line that has left the band once is held in it. */
            sr_visit_sites(search, tries > wanted ? SR_POLISH : SR_MEASURE);
        }
    }
}

void sr_gather_bands(sr_search* search, sr_bands* bands)
{
    sr_floor* floor = search->floor;
    const sr_known_lines* known = &search->known;
    bands->count = 0;
    bands->more = false;
    if (!floor || search->options->noise_model == SR_WHITE_NOISE || is_exact(search) ||
        (search->plain.flat && search->num_empty == 0)) {
        return;
    }
    bool flattened = false;
    for (size_t k = 0; k < known->fit.num_lines; k++) {
        if (known->notes[k].stale_bins > 0) {
            sr_flatten(floor,
                       (sr_zone){ known->fit.lines[k].freq,
                                  known->notes[k].stale_bins * search->observed->bin },
                       known->notes[k].level);
            flattened = true;
        }
    }
    if (flattened) {
        sr_sum_floor(floor);
    }
    /* A band has two edges to search for, where a line has one frequency. */
    sr_find_bands(floor,
                  -log(search->options->false_alarm) - 2 * log(search->observed->bin),
                  bands);
    for (const sr_hump* hump = search->humps; hump < search->humps + search->num_humps;
         hump++) {
        if (sr_fit_clearance(&known->fit, hump->zone.centre, SR_NO_LINE) >
            hump->zone.radius + SR_NEIGHBOUR_BINS * search->observed->bin) {
            sr_add_hump_as_band(floor, hump->zone, bands);
        }
    }
}
