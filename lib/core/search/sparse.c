/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sparse.h"
#include "island/close_lines.h"
#include "island/shapes.h"
#include "island/side_lobes.h"
#include "joint_fit.h"

/* Constants without a derivation are empirical: see the accuracy groups `gaps` and
 * `noiseless`. */

enum { EXCHANGE_PEAKS = 8 };

/* In a crowded frame, the weakest line must have this many times the
 * residual's energy. */
static const double WELL_CLEAR = 10;

/* A peak's gain can rise by about the first factor when all lines are refined with it. A
 * tone beside another shows at least the second share of its energy. */
static const double REFINEMENT_BONUS = 1.15;
static const double SHOWN = 0.7;

/* A further mode starts with so many nepers per span, and may leave this share of the
 * residual. */
static const double USUAL_DECAY = 4;
static const double MODE_PROGRESS = 0.9;

bool sr_is_crowded(const sr_search* search, size_t num_lines)
{
    const size_t columns = search->observed->real ? 2 * num_lines : num_lines;
    const sr_matrix values = search->observed->values;
    return values.rows < 6 * columns + 12 &&
           values.cols * values.rows < values.cols * columns + 200;
}

bool sr_passes_as_noise(sr_search* search, sr_trial* trial)
{
    sr_island* island = &search->island;
    if (sr_is_exact(island, &trial->fit)) {
        return true;
    }
    /* A missed line cannot show as a peak in a crowded frame, but it leaves
     * its energy. */
    return isfinite(trial->fit.cost) && !sr_leaves_a_line(island, trial) &&
           !(sr_is_crowded(search, trial->fit.num_lines) &&
             sr_weakest_line(island, trial).gain < WELL_CLEAR * trial->fit.cost);
}

/* Lines that are not fitted yet count as noise, and many of them can hide each other.
 * They are ruled out when even the tallest peak is too small a share of the residual. */
static bool is_promising(sr_search* search, const sr_trial* trial)
{
    const double room = (double)sr_min(sr_max_factorised(search->options),
                                       search->most_lines * 2 / 3 + 1) -
                        (double)trial->fit.num_lines;
    sr_trial hoped = *trial;
    hoped.peak.gain *= REFINEMENT_BONUS;
    return sr_may_go_on(&search->island, trial) &&
           (sr_leaves_a_line(&search->island, &hoped) ||
            trial->peak.gain * room > SHOWN * trial->fit.cost);
}

/* Lines that fall short stay on trial until later ones make up their debt. */
static void grow(sr_search* search, sr_trial* best)
{
    sr_island* island = &search->island;
    sr_trial trial = *best;
    double debt = 0;
    while (trial.fit.num_lines < island->question.most && trial.peak.gain > 0) {
        const bool owed = sr_num_own(island, &trial.fit) < island->question.fewest;
        if (!owed && !is_promising(search, &trial)) {
            return;
        }
        const double before = trial.fit.cost;
        sr_fit_add(&trial.fit, trial.peak.freq, SR_FREE);
        sr_refine(island, &trial.fit, SR_ROUGH);
        sr_assess(island, &trial);
        if (isinf(trial.fit.cost)) {
            return;
        }
        const sr_prices prices = sr_prices_at(island->tariff, trial.floor);
        const double surplus =
            sr_evidence(fmax(before - trial.fit.cost, 0), trial.floor) - prices.line;
        if (!owed && surplus > -prices.option) {
            /* Or the count would include lines that only make up for a wrong lobe. */
            sr_search_side_lobes(island, &trial);
        }
        debt = owed ? 0 : fmax(debt - surplus, 0);
        if (debt == 0) {
            *best = trial;
        }
    }
}

static bool try_exchange(sr_search* search, sr_trial* best, double freq)
{
    sr_island* island = &search->island;
    sr_trial trial;
    sr_fit_copy(&trial.fit, &best->fit);
    const size_t newest = trial.fit.num_lines;
    sr_fit_add(&trial.fit, freq, SR_FREE);
    if (trial.fit.num_lines <= search->most_lines) {
        sr_refine(island, &trial.fit, SR_ROUGH);
    }
    double gains[SR_MAX_MODEL];
    sr_projection_gains(&island->projection, &trial.fit, gains);
    size_t weakest = island->question.num_bystanders;
    for (size_t k = weakest; k < newest; k++) {
        weakest = gains[k] < gains[weakest] ? k : weakest;
    }
    sr_fit_drop(&trial.fit, weakest);
    return sr_refine_and_offer(island, best, &trial);
}

/* Tries the residual's peaks in place of the least useful line. */
static void exchange(sr_search* search, sr_trial* best)
{
    sr_island* island = &search->island;
    const size_t patience =
        sr_is_crowded(search, best->fit.num_lines) ? EXCHANGE_PEAKS : 2;
    for (size_t rounds = 2 * sr_num_own(island, &best->fit);
         rounds > 0 && sr_may_go_on(&search->island, best) &&
         !sr_passes_as_noise(search, best);
         rounds--) {
        sr_peak peaks[EXCHANGE_PEAKS];
        const size_t count =
            sr_peaks_of(island, &best->fit, island->question.view, patience, peaks);
        size_t tried = 0;
        while (tried < count && sr_may_go_on(&search->island, best) &&
               !try_exchange(search, best, peaks[tried].freq)) {
            tried++;
        }
        if (tried == count) {
            return;
        }
        sr_search_side_lobes(island, best);
    }
}

void sr_fit_sparse(sr_search* search, sr_trial* trial)
{
    sr_island* island = &search->island;
    const size_t wanted = sr_has_band(search) ? 0 : search->options->num_tones;
    if (wanted > 0) {
        island->question.fewest = wanted;
        island->question.most = wanted + island->question.num_bystanders;
    }
    sr_assess(island, trial);
    for (int round = 0; round < 2; round++) {
        grow(search, trial);
        sr_refine(island, &trial->fit, SR_FINE);
        sr_assess(island, trial);
        sr_prune(island, trial);
        const double before = trial->fit.cost;
        sr_search_side_lobes(island, trial);
        exchange(search, trial);
        sr_prune(island, trial);
        if (trial->fit.cost == before) {
            break;
        }
    }
    sr_refine(island, &trial->fit, SR_FINE);
    sr_assess(island, trial);
    sr_pin_edge_lines(island, trial, SR_FINE);
    sr_spread_cancelling(island, trial);
}

bool sr_fit_modes(sr_search* search)
{
    sr_island* island = &search->island;
    sr_trial trial;
    sr_load_frame(search, &trial.fit);
    for (size_t k = island->question.num_bystanders; k < trial.fit.num_lines; k++) {
        sr_line* line = &trial.fit.lines[k];
        *line = (sr_line){
            .freq = line->freq, .kind = line->kind, .decays = true, .decay = line->decay
        };
    }
    for (double before = INFINITY;;) {
        sr_refine(island, &trial.fit, SR_ROUGH);
        sr_assess(island, &trial);
        if (!(trial.fit.cost < MODE_PROGRESS * before) ||
            trial.fit.num_lines == island->question.most ||
            !sr_may_go_on(&search->island, &trial) || !sr_leaves_a_line(island, &trial)) {
            break;
        }
        before = trial.fit.cost;
        sr_fit_add(&trial.fit, trial.peak.freq, SR_FREE);
        trial.fit.lines[trial.fit.num_lines - 1].decays = true;
        trial.fit.lines[trial.fit.num_lines - 1].decay =
            USUAL_DECAY * search->observed->bin;
    }
    if (!sr_passes_as_noise(search, &trial)) {
        return false;
    }
    sr_prune(island, &trial);
    sr_drop_idle_shapes(island, &trial);
    sr_adopt_fit(search, &trial.fit, true);
    sr_envelopes_keep(&search->envelopes, 0, &search->known.fit);
    return true;
}
