/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "look.h"
#include "model/synthesis.h"

/* Constants without a derivation are empirical: see the accuracy groups `steady` and
 * `combined`. */

/* Leakage may hide this share of the spectrum from a look, and is negligible this many
 * times as far out as it meets the floor. */
static const double HIDDEN_SHARE = 0.015;
static const double NEGLIGIBLE_REACH = 3;

/* A place that held no line gets another turn when the floor beside it has fallen by this
 * factor. Only one within these bins to each side has had a turn as a single peak. */
static const double CLEARER = 3;
static const double NARROW_PLACE = 8;

/* A plain floor this many times the tapered one is leakage, whose ripples have less than
 * the second share of the residual. */
static const double MOSTLY_LEAKAGE = 4;
static const double OVER_RIPPLES = 0.01;

void sr_subtract_known(sr_search* search)
{
    const sr_observations* observed = search->observed;
    const sr_known_lines* known = &search->known;
    search->residual = observed->values;
    search->residual_energy = observed->energy;
    if (known->fit.num_lines > 0) {
        search->residual.data = search->residual_data;
        sr_add_lines(observed,
                     search->steering,
                     &known->fit,
                     known->amplitudes,
                     -1,
                     search->weights,
                     observed->values,
                     search->residual);
        search->residual_energy = sr_energy(search->residual) + 1e-32 * observed->energy;
    }
}

void sr_look(sr_search* search)
{
    const sr_observations* observed = search->observed;
    const sr_fit* fit = &search->known.fit;
    double notches[SR_MAX_MODEL];
    double energy = search->residual_energy;
    for (size_t k = 0; k < fit->num_lines; k++) {
        notches[k] = fit->lines[k].freq;
        energy +=
            fit->lines[k].envelope ? sr_envelope_roughness(fit->lines[k].envelope) : 0;
    }
    const double bins =
        fmax(sr_freedom_of(observed, fit) / 2 / (double)observed->values.cols, 0.5);
    const sr_level whole = { energy / bins,
                             bins,
                             sr_independent_channels(search->residual, bins) };
    sr_transform(&search->spectrum, search->residual, search->residual_energy);
    sr_measure_floor(&search->plain, whole, notches, fit->num_lines);
    search->floor = &search->plain;
    if (!search->plain.flat && !sr_is_scattered(search)) {
        sr_taper_spectrum(&search->spectrum);
        sr_measure_floor(&search->tapered, whole, notches, fit->num_lines);
        search->floor = &search->tapered;
    }
}

sr_level sr_noise_beside(const sr_search* search, sr_zone zone)
{
    sr_level level = sr_level_beside(search->floor, zone);
    level.channels = sr_channels_beside(search->floor, zone);
    return level;
}

bool sr_is_felt(const sr_search* search, sr_zone zone, double energy, double level)
{
    const double reach = sr_leak_reach(search, energy, level);
    const double bin = search->observed->bin;
    if (reach > fmax(HIDDEN_SHARE / 2 / bin, 1)) {
        return true;
    }
    const sr_zone near = sr_widened(
        zone,
        (NEGLIGIBLE_REACH * reach + (energy > 3 * level ? SR_IN_VIEW_BINS : 0)) * bin);
    for (size_t k = 0; k < search->known.fit.num_lines; k++) {
        const double freq = search->known.fit.lines[k].freq;
        if (sr_zone_holds(near, freq) && !sr_zone_holds(zone, freq)) {
            return true;
        }
    }
    return false;
}

bool sr_was_empty(const sr_search* search, sr_zone zone, bool as_hump)
{
    for (const sr_empty_place* place = search->empty;
         place < search->empty + search->num_empty;
         place++) {
        if ((as_hump ? place->is_hump
                     : place->zone.radius < NARROW_PLACE * search->observed->bin) &&
            sr_gap_between(place->zone, zone) < 0 &&
            CLEARER * sr_level_beside(search->floor,
                                      sr_widened(place->zone, search->observed->bin))
                          .level >
                place->level) {
            return true;
        }
    }
    return false;
}

void sr_list_humps(sr_search* search)
{
    search->num_humps =
        sr_find_humps(search->floor, &search->tariff, 0, search->humps, 0);
    /* The taper hides what lies at the ends of the runs. But where leakage makes the
     * plain floor, its small humps are ripples. */
    if (search->floor->tapered) {
        const sr_stretch all = { 0, search->spectrum.size };
        const bool leaks = search->plain.unit * sr_geometric_power(&search->plain, all) >
                           MOSTLY_LEAKAGE * search->tapered.unit *
                               sr_geometric_power(&search->tapered, all);
        search->num_humps =
            sr_find_humps(&search->plain,
                          &search->tariff,
                          leaks ? OVER_RIPPLES * search->residual_energy : 0,
                          search->humps,
                          search->num_humps);
    }
}
