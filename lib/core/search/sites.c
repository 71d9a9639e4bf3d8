/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sites.h"
#include "look.h"
#include "seeds.h"

/* Constants without a derivation are empirical: see the accuracy groups `keyed`,
 * `neighbouring` and `neighbours`. */

/* Bins: of a steady line's zone to each side, and between the zones of one site. */
static const double LINE_RADIUS = 1;
static const double LINKING_GAP = 2;
static const double NARROW_RADIUS = 7;

/* An island's width in bins: beside a strong signal, and usually. */
static const double NARROWEST = 16;
static const double USUAL = 32;

/* A seed this many times as high as the floor leaves clicks in the cells at its ends, and
 * so gets more of them. */
static const double LOUD_SEED = 1000;
static const double FOR_LOUD_SEED = 96;

/* The cut's clicks keep a hump or a cluster that is louder than this from being explained
 * down to the floor. */
static const double LOUDEST_CUT = 1e7;

/* Leakage, over the floor, that a cut can no longer keep out. */
static const double DEAFENING = 1000;

/* Keying makes sidebands nearly as strong as its carrier out to so many bins. */
static const double SIDEBAND_BINS = 6;

/* What an envelope leaves of sharp edges, over the leakage of its energy. */
static const double LEFT_BY_EDGES = 10;

static const double LIKE_ENERGY = 0.05;

/* An island with the frame's own rows is too slow beyond so many. */
enum { MOST_FRAME_ROWS = 8 * SR_MAX_CELLS, SPARE_SITES = 2 };

static sr_zone zone_of(const sr_line* line, double bin)
{
    const double radius =
        LINE_RADIUS * bin + fabs(line->drift) / bin / 2 + fabs(line->decay) / (2 * SR_PI);
    return (sr_zone){ line->freq, sr_lower(radius, 0.5) };
}

static sr_site site_of_line(const sr_search* search, size_t k)
{
    const sr_line* line = &search->known.fit.lines[k];
    const sr_line_notes* notes = &search->known.notes[k];
    return (sr_site){ .zone = zone_of(line, search->observed->bin),
                      .energy = notes->energy,
                      .is_new = notes->explained_level == 0,
                      .num_lines = 1,
                      .seed_energy = notes->fitted ? 0 : notes->energy,
                      .level = notes->level,
                      .disturbance = notes->fitted ? notes->disturbance : INFINITY,
                      .is_reported =
                          sr_may_be_reported(search, line, notes->energy) &&
                          (sr_is_wanted(search, line) || line->kind == SR_OFFSET ||
                           sr_leak_reach(search, notes->energy, notes->level) > 1),
                      .has_envelope = line->envelope != NULL,
                      .explained_level = notes->explained_level,
                      .explained_bins = notes->explained_bins,
                      .explained_sidebands = notes->explained_sidebands,
                      .explanations = notes->explanations };
}

static void merge(sr_site* site, const sr_site* other)
{
    site->zone = sr_joined(site->zone, other->zone);
    site->energy = fmax(site->energy, other->energy);
    site->level = fmax(site->level, other->level);
    site->disturbance = fmax(site->disturbance, other->disturbance);
    site->is_reported |= other->is_reported;
    site->has_hump |= other->has_hump;
    site->is_new |= other->is_new;
    site->num_lines += other->num_lines;
    site->seed_energy += other->seed_energy;
    site->has_envelope |= other->has_envelope;
    site->explained_level = fmin(site->explained_level, other->explained_level);
    site->explained_bins = fmax(site->explained_bins, other->explained_bins);
    site->explained_sidebands =
        sr_max(site->explained_sidebands, other->explained_sidebands);
    site->explanations = site->explanations > other->explanations ? site->explanations
                                                                  : other->explanations;
}

static size_t add_site(sr_site site, double gap, sr_site* sites, size_t count)
{
    for (size_t i = 0; i < count;) {
        if (sr_gap_between(sites[i].zone, site.zone) < gap) {
            merge(&site, &sites[i]);
            sites[i] = sites[--count];
            i = 0;
        } else {
            i++;
        }
    }
    sites[count] = site;
    return count + 1;
}

/* Whether an earlier island has had the hump in view. */
static bool is_explained(const sr_search* search, sr_hump hump)
{
    const sr_known_lines* known = &search->known;
    for (size_t k = 0; k < known->fit.num_lines; k++) {
        const sr_zone view = { known->fit.lines[k].freq,
                               known->notes[k].explained_bins / 2 *
                                   search->observed->bin };
        if (known->notes[k].explained_level > 0 &&
            sr_gap_between(zone_of(&known->fit.lines[k], search->observed->bin),
                           hump.zone) < SR_NEIGHBOUR_BINS * search->observed->bin &&
            sr_distance(view.centre, hump.zone.centre) + hump.zone.radius <=
                view.radius) {
            return true;
        }
    }
    return sr_was_empty(search, hump.zone, true);
}

/* In the band of interest, or leaking into it. */
static bool matters(const sr_search* search, sr_hump hump)
{
    const sr_zone band = { (search->low + search->high) / 2,
                           (search->high - search->low) / 2 };
    const double gap = sr_gap_between(hump.zone, band);
    return gap <= 0 || sr_is_scattered(search) ||
           sr_leak_at(search, hump.energy, gap) >
               DEAFENING *
                   sr_robust_level(search->floor, sr_stretch_of(search->floor, band))
                       .level;
}

size_t sr_list_sites(const sr_search* search, sr_site* sites)
{
    const double gap = LINKING_GAP * search->observed->bin;
    size_t count = 0;
    for (size_t k = 0; k < search->known.fit.num_lines; k++) {
        count = add_site(site_of_line(search, k), gap, sites, count);
    }
    /* A narrow hump is its lines' own. A wide one is what they stand on, and waits for
     * them. */
    for (int wide = 0; wide < 2; wide++) {
        const size_t before = count;
        for (const sr_hump* hump = search->humps;
             hump < search->humps + search->num_humps;
             hump++) {
            if ((hump->zone.radius > NARROW_RADIUS * search->observed->bin) != wide ||
                is_explained(search, *hump) || !matters(search, *hump)) {
                continue;
            }
            sr_site site = { .zone = hump->zone,
                             .energy = hump->energy,
                             .has_hump = true,
                             .is_new = true };
            for (size_t i = 0; wide && i < before; i++) {
                site.waits |=
                    sites[i].is_new && sr_gap_between(sites[i].zone, site.zone) < 0;
            }
            if (wide) {
                sites[count++] = site;
            } else {
                count = add_site(site, 0, sites, count);
            }
        }
    }
    for (size_t i = 1; i < count; i++) {
        const sr_site site = sites[i];
        size_t place = i;
        for (; place > 0 && sites[place - 1].energy < site.energy; place--) {
            sites[place] = sites[place - 1];
        }
        sites[place] = site;
    }
    for (size_t i = 0; i < count; i++) {
        sites[i].is_reported |=
            sites[i].num_lines == 0 && i < sr_max_reported(search->options) + SPARE_SITES;
    }
    return count;
}

/* Lines of like strength share the skirts between them. Each first gets the band halfway
 * to the next, and twice as much in each later turn. */
static double shared_width(const sr_search* search, const sr_site* site)
{
    const sr_known_lines* known = &search->known;
    double bins = INFINITY;
    for (size_t k = 0; site->num_lines > 0 && k < known->fit.num_lines; k++) {
        const sr_line_notes* notes = &known->notes[k];
        if (!sr_zone_holds(site->zone, known->fit.lines[k].freq) &&
            notes->energy > LIKE_ENERGY * site->energy &&
            (notes->explained_level == 0 || known->fit.lines[k].envelope)) {
            bins = fmin(bins,
                        sr_distance(known->fit.lines[k].freq, site->zone.centre) /
                            search->observed->bin);
        }
    }
    return fmax(fmax(bins, NARROWEST),
                site->has_envelope ? 2 * site->explained_bins
                                   : 4 * site->zone.radius / search->observed->bin);
}

bool sr_may_be_sideband(const sr_search* search,
                        const sr_site* site,
                        sr_island_plan plan,
                        size_t line)
{
    const sr_line* other = &search->known.fit.lines[line];
    const double distance = sr_distance(other->freq, site->zone.centre);
    const double energy = search->known.notes[line].energy;
    const double bins = distance / search->observed->bin;
    return site->has_envelope && !other->envelope && other->kind == SR_FREE &&
           distance > site->zone.radius && bins < plan.bins / 4 &&
           energy * sr_higher(bins * bins / sr_square(SIDEBAND_BINS), 2) < site->energy;
}

bool sr_is_skirt(const sr_search* search, const sr_site* site)
{
    const sr_known_lines* known = &search->known;
    const double level = site->energy * search->observed->bin / (2 * site->zone.radius);
    bool found = false;
    for (size_t k = 0; site->num_lines == 0 && k < known->fit.num_lines; k++) {
        const sr_line* line = &known->fit.lines[k];
        const double leak = line->envelope
                                ? sr_leak_at(search,
                                             line->envelope->energy,
                                             sr_distance(line->freq, site->zone.centre))
                                : 0;
        found |= known->notes[k].energy > site->energy &&
                 (sr_zone_holds(site->zone, line->freq) || LEFT_BY_EDGES * leak > level);
    }
    return found;
}

/* Its inner half holds the site and the neighbours that it may have, and the whole
 * reaches to where the site's skirt has sunk into the floor, unless a strong signal is in
 * the way. */
sr_island_plan sr_plan_island(const sr_search* search, const sr_site* site)
{
    const sr_observations* observed = search->observed;
    const double bin = observed->bin;
    const double radius = site->zone.radius / bin;
    sr_zone guard = sr_widened(site->zone, bin / 2);
    guard.radius =
        fmax(guard.radius, site->has_envelope ? site->explained_bins / 2 * bin : 0);
    sr_island_plan plan = { .floor = sr_noise_beside(search, guard),
                            .is_real = observed->real };

    const double wanted =
        fmax(site->seed_energy > LOUD_SEED * plan.floor.level ? FOR_LOUD_SEED : USUAL,
             4 * (radius + SR_NEIGHBOUR_BINS));
    const sr_surroundings around = sr_surroundings_of(search->floor, guard, wanted);
    const double skirt = sr_allows_shapes(search->options) &&
                                 (site->num_lines > 0 || radius <= NARROW_RADIUS)
                             ? around.skirt
                             : 0;
    plan.bins = fmin(fmax(wanted, 4 * skirt),
                     fmax(around.clearing * 4 / 3, fmax(NARROWEST, 3 * radius)));
    plan.bins = fmin(plan.bins, shared_width(search, site));
    plan.bins = fmin(fmax(plan.bins, site->has_envelope ? site->explained_bins : 0),
                     fmin(1 / bin, SR_MAX_CELLS));
    if (skirt > 0) {
        guard.radius = fmax(guard.radius, fmin(plan.bins / 2, 2 * skirt) * bin);
        plan.floor = sr_noise_beside(search, guard);
    }

    const double to_edge = sr_distance(site->zone.centre, -site->zone.centre) / 2 / bin;
    plan.is_real &= 2 * to_edge < 0.75 * plan.bins + radius;
    const double bins = plan.bins + (plan.is_real ? 4 * to_edge : 0);
    const bool too_loud =
        site->num_lines != 1 && site->energy > LOUDEST_CUT * plan.floor.level;
    plan.is_frame = (sr_is_short(search) && !search->floor->tapered) ||
                    ((!sr_can_cut(&search->spectrum, bins) || too_loud) &&
                     observed->values.rows <= MOST_FRAME_ROWS);
    for (size_t k = 0; site->has_envelope && k < search->known.fit.num_lines; k++) {
        plan.num_sidebands += sr_may_be_sideband(search, site, plan, k);
    }
    return plan;
}
