/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "seeds.h"
#include "island/unsteady.h"
#include "look.h"
#include "support/statistics.h"

/* Constants without a derivation are empirical: see the accuracy groups `steady` and
 * `combined`. */

/* Bins from a seed within which a peak is left to the seed's island. */
static const double SEED_CLEARANCE = 2.5;

/* A real peak this many bins from 0 or 1/2 is taken to lie there. */
static const double EDGE_BINS = 0.3;

/* Once there are more lines than are reported, a peak needs this share of the weakest. */
static const double NEIGHBOURS_SHARE = 0.3;

/* A peak over the leakage onto it. */
static const double OVER_LEAKAGE = 10;

/* Many edges make a skirt up to this many times as high as two do. */
static const double SKIRT_OVER_EDGE = 300;

enum { SPARE_LINES = 2 };

static bool is_taken(const sr_search* search, double freq)
{
    const double bin = search->observed->bin;
    const sr_known_lines* known = &search->known;
    for (size_t k = 0; k < known->fit.num_lines; k++) {
        const double clearance =
            known->notes[k].explained_level > 0 ? SR_NEIGHBOUR_BINS : SEED_CLEARANCE;
        if (sr_distance(known->fit.lines[k].freq, freq) < clearance * bin) {
            return true;
        }
    }
    return sr_was_empty(search, (sr_zone){ freq, 0 }, false);
}

static sr_line seed_at(const sr_search* search, double freq)
{
    const sr_observations* observed = search->observed;
    freq = sr_fold(freq, observed->real);
    return observed->real && sr_distance(freq, -freq) < 2 * EDGE_BINS * observed->bin
               ? sr_steady_line(round(2 * freq) / 2, SR_PINNED)
               : sr_steady_line(freq, SR_FREE);
}

bool sr_may_be_reported(const sr_search* search, const sr_line* line, double energy)
{
    const sr_known_lines* known = &search->known;
    const bool wanted = sr_is_wanted(search, line);
    size_t stronger = 0;
    for (size_t k = 0; k < known->fit.num_lines; k++) {
        stronger += known->notes[k].energy > energy &&
                    sr_is_wanted(search, &known->fit.lines[k]) == wanted;
    }
    return stronger < (wanted ? sr_max_reported(search->options) + SPARE_LINES
                              : search->options->max_tones);
}

/* A peak too weak to be reported needs a line only if it acts on those that are. */
static bool is_needed(const sr_search* search, const sr_line* seed, double gain)
{
    const sr_known_lines* known = &search->known;
    bool needed = sr_may_be_reported(search, seed, gain);
    for (size_t k = 0; !needed && k < known->fit.num_lines; k++) {
        const double distance = sr_distance(seed->freq, known->fit.lines[k].freq);
        const bool rivals = distance < SR_IN_VIEW_BINS / 2 * search->observed->bin &&
                            gain > NEIGHBOURS_SHARE * known->notes[k].energy;
        needed = (rivals || sr_leak_at(search, gain, distance) > known->notes[k].level) &&
                 sr_may_be_reported(search, &known->fit.lines[k], known->notes[k].energy);
    }
    return needed;
}

/* Whether the seeds from `first` on leak too much onto a peak for it to be fitted yet. */
static bool is_buried(const sr_search* search, size_t first, double freq, double gain)
{
    const sr_known_lines* known = &search->known;
    double leak = 0;
    for (size_t k = first; k < known->fit.num_lines; k++) {
        leak += sr_leak_at(
            search, known->notes[k].energy, sr_distance(known->fit.lines[k].freq, freq));
    }
    return OVER_LEAKAGE * leak > gain;
}

/* An envelope that does not reach so far yet leaves peaks on both of its sides alike. */
static bool is_on_skirt(const sr_search* search, sr_peak peak)
{
    const sr_fit* fit = &search->known.fit;
    bool found = false;
    for (const sr_line* line = fit->lines; line < fit->lines + fit->num_lines; line++) {
        const sr_zone opposite = { 2 * line->freq - peak.freq, search->observed->bin };
        found |=
            line->envelope &&
            SKIRT_OVER_EDGE * sr_leak_at(search,
                                         line->envelope->energy,
                                         sr_distance(line->freq, peak.freq)) >
                peak.gain &&
            SR_LOPSIDED * 2 *
                    sr_mean_level(&search->plain, sr_stretch_of(&search->plain, opposite))
                        .level >
                peak.gain;
    }
    return found;
}

static double least_reported(const sr_search* search)
{
    const sr_known_lines* known = &search->known;
    double energies[SR_MAX_MODEL];
    const size_t count = known->fit.num_lines;
    for (size_t k = 0; k < count; k++) {
        energies[k] = -known->notes[k].energy;
    }
    const size_t rank = sr_max_reported(search->options);
    return count > rank
               ? -sr_quantile(energies, count, ((double)rank - 0.5) / (double)(count - 1))
               : 0;
}

bool sr_sow_peaks(sr_search* search)
{
    sr_known_lines* known = &search->known;
    const double bin = search->observed->bin;
    sr_peak peaks[SR_MAX_MODEL];
    const size_t most = sr_min(
        search->most_lines, 2 * (sr_max_factorised(search->options) + SPARE_LINES) + 8);
    const double least = search->more_lines && !sr_has_band(search)
                             ? NEIGHBOURS_SHARE * least_reported(search)
                             : 0;
    size_t count = sr_find_peaks(&search->plain, &search->tariff, least, peaks, 0, most);
    if (search->floor->tapered) {
        count = sr_find_peaks(search->floor, &search->tariff, least, peaks, count, most);
    }
    const size_t before = known->fit.num_lines;
    bool felt = false;
    for (const sr_peak* peak = peaks; peak < peaks + count; peak++) {
        const sr_line seed = seed_at(search, peak->freq);
        if (is_taken(search, seed.freq)) {
            continue;
        }
        const bool buried = is_buried(search, before, seed.freq, peak->gain);
        felt |= buried;
        if (buried || is_on_skirt(search, *peak)) {
            continue;
        }
        if (known->fit.num_lines < search->most_lines &&
            is_needed(search, &seed, peak->gain)) {
            const double level =
                sr_level_beside(search->floor,
                                (sr_zone){ seed.freq, SEED_CLEARANCE * bin })
                    .level;
            sr_add_known(
                known,
                seed,
                (sr_line_notes){ .energy = peak->gain, .level = level, .detected = true },
                NULL);
        } else {
            search->more_lines |= sr_is_wanted(search, &seed);
        }
    }
    for (size_t k = before; k < known->fit.num_lines; k++) {
        felt = felt ||
               sr_is_felt(search,
                          (sr_zone){ known->fit.lines[k].freq, SR_NEIGHBOUR_BINS * bin },
                          known->notes[k].energy,
                          known->notes[k].level);
    }
    search->together &= known->fit.num_lines == before;
    return felt;
}
