/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tones.h"
#include "close_lines.h"
#include "shapes.h"
#include "side_lobes.h"
#include "support/statistics.h"
#include <complex.h>

/* Constants without a derivation are empirical: see the accuracy groups `steady` and
 * `narrow-bands`. */

/* Enough tones fit any narrow noise exactly. More than a few are believed only if they
 * have this share of the unknowns that noise would have in their bins and 4 more. */
enum { FEW_TONES = 6 };
static const double SPARSE = 0.8;
static const double SKIRT_BINS = 4;

/* Or if the weakest has this gain over the tallest peak that is left. */
static const double WIDE_GAP = 300;

/* Peaks are added together if they have this share of the tallest one's gain, and lie
 * this many bins apart: more strictly in a narrow stretch, where two may be
 * one's lobes. */
static const double TOGETHER[2] = { 0.5, 0.1 };
static const double WIDE_RADIUS = 8;
static const double APART[2] = { 2.5, 1.4 };
enum { SEVERAL = 4 };

/* The peaks of a comb hold this share of its energy at once, and those of noise
 * do not. */
static const double HELD_BY_PEAKS = 0.85;

/* Once there are several, a round has to cut what lies above the floor to this share. */
static const double PROGRESS = 0.4;

/* A lone tone takes in so much of a close neighbour that its peak shows this share,
 * and that of a further one the second. */
static const double SHOWN = 0.5;
static const double NEARLY = 0.8;

/* Nats that tidying may gain for lines that leave the noise raised. */
static const double TIDYING = 10;

/* Nepers per span that a line may start with, rising; falling, four times as many. */
static const double RINGING = 5;

/* A fall of the squared singular values that may be the end of the lines. */
static const double SUBSPACE_GAP = 6;

/* rank: the independent patterns that the lines have over the channels */
static double most_tones_in(double bins, double rank)
{
    return fmax(FEW_TONES, SPARSE * (bins + SKIRT_BINS) * 2 * rank / (2 * rank + 1));
}

static bool is_too_dense(sr_island* island, sr_fit* fit)
{
    const size_t first = island->question.num_bystanders;
    const double count = (double)sr_num_own(island, fit);
    if (count <= FEW_TONES) {
        return false;
    }
    sr_project(&island->projection, fit);
    sr_zone span = { fit->lines[first].freq, 0 };
    double likeness = 0;
    for (size_t k = first; k < fit->num_lines; k++) {
        span = sr_joined(span, (sr_zone){ fit->lines[k].freq, 0 });
        for (size_t other = first; other < k; other++) {
            likeness +=
                sr_likeness(&island->projection, k, other) / (count * (count - 1) / 2);
        }
    }
    return count > most_tones_in(2 * span.radius / island->observed.bin, 1 / likeness);
}

/* Reporting only some of the tones that make one peak would misstate it. */
static bool splits_a_wanted_line(const sr_island* island, const sr_fit* fit)
{
    const size_t wanted = island->options->num_tones;
    bool close = false;
    for (size_t k = island->question.num_bystanders; k < fit->num_lines; k++) {
        close |= sr_fit_clearance(fit, fit->lines[k].freq, k) < island->observed.bin / 2;
    }
    return close && wanted > 0 && sr_num_own(island, fit) > wanted;
}

bool sr_are_distinct(sr_island* island, sr_trial* trial)
{
    const size_t count = sr_num_own(island, &trial->fit);
    if (count <= sr_max(island->question.fewest, 1) || isinf(trial->fit.cost)) {
        return count >= island->question.fewest;
    }
    const sr_weakest weakest = sr_weakest_line(island, trial);
    return weakest.surplus >= 0 && !splits_a_wanted_line(island, &trial->fit) &&
           (weakest.gain > SR_GAP * trial->peak.gain ||
            !sr_leaves_a_line(island, trial)) &&
           (weakest.gain > WIDE_GAP * trial->peak.gain ||
            !is_too_dense(island, &trial->fit));
}

bool sr_may_have_neighbour(sr_island* island, sr_trial* trial)
{
    const sr_level floor = trial->floor;
    const double needed =
        sr_gain_for(sr_prices_at(island->tariff, floor).near_line, floor);
    const double least = fmax(floor.level + SHOWN * (needed - floor.level),
                              SHOWN * island->tariff->least_gain);
    if (trial->peak.gain <= least || trial->raised ||
        trial->peak.gain > NEARLY * sr_line_threshold(island->tariff, floor)) {
        return trial->peak.gain > least;
    }
    for (size_t k = island->question.num_bystanders; k < trial->fit.num_lines; k++) {
        const sr_zone near = { trial->fit.lines[k].freq,
                               SR_NEIGHBOUR_BINS * island->observed.bin };
        sr_peak peak;
        if (sr_peaks_of(island, &trial->fit, near, 1, &peak) > 0 && peak.gain > least) {
            return true;
        }
    }
    return false;
}

double sr_above_floor(const sr_trial* trial)
{
    return (trial->noise.level - trial->floor.level) * trial->noise.bins +
           trial->peak.gain;
}

/* Whether one more line could win, if it left nothing but the floor. */
static bool may_win(sr_island* island, const sr_trial* best, const sr_trial* trial)
{
    const double gain = best->fit.cost - trial->fit.cost + 2 * sr_above_floor(trial) +
                        3 * trial->peak.gain;
    const double price = fmod(trial->price, SR_INADMISSIBLE) +
                         sr_prices_at(island->tariff, trial->floor).near_line -
                         best->price;
    return price < 0 || (gain > 0 && sr_evidence(gain, trial->floor) > price);
}

/* Returns how many it added. */
static size_t add_peaks(sr_island* island, sr_trial* trial, size_t room)
{
    sr_fit* fit = &trial->fit;
    const double bin = island->observed.bin;
    const double threshold = sr_line_threshold(island->tariff, trial->floor);
    sr_peak peaks[SR_MAX_MODEL];
    const size_t count = sr_peaks_of(island, fit, island->question.reach, room, peaks);
    const size_t before = fit->num_lines;
    const bool wide = island->question.stretch.radius > WIDE_RADIUS * bin;
    for (size_t i = 0; i < count; i++) {
        const double apart = APART[wide] * bin;
        if (i == 0 || (peaks[i].gain > fmax(TOGETHER[wide] * peaks[0].gain, threshold) &&
                       sr_fit_clearance(fit, peaks[i].freq, SR_NO_LINE) > apart)) {
            sr_fit_add(fit, peaks[i].freq, SR_FREE);
        }
    }
    return fit->num_lines - before;
}

/* Keeps the lines above the widest gap in their gains. Returns false if there is none. */
static bool keep_outstanding(sr_island* island, sr_trial* trial)
{
    sr_fit* fit = &trial->fit;
    const size_t first = island->question.num_bystanders;
    double gains[SR_MAX_MODEL];
    sr_projection_gains(&island->projection, fit, gains);
    double widest = 2 * SR_GAP;
    double least = 0;
    for (size_t k = first; k < fit->num_lines; k++) {
        double next = 0;
        for (size_t other = first; other < fit->num_lines; other++) {
            next = gains[other] < gains[k] ? fmax(next, gains[other]) : next;
        }
        if (next > 0 && gains[k] > widest * next) {
            widest = gains[k] / next;
            least = gains[k];
        }
    }
    for (size_t k = fit->num_lines; k-- > first;) {
        if (gains[k] < least) {
            sr_fit_drop(fit, k);
        }
    }
    if (least == 0 || sr_num_own(island, fit) < 2) {
        return false;
    }
    sr_refine(island, fit, SR_ROUGH);
    sr_assess(island, trial);
    return true;
}

void sr_offer_if_distinct(sr_island* island, sr_trial* best, const sr_trial* trial)
{
    if (isinf(trial->fit.cost) || (sr_advantage(island, trial, best) < -TIDYING &&
                                   trial->price < SR_INADMISSIBLE && trial->raised)) {
        return;
    }
    sr_trial tidy = *trial;
    sr_pin_edge_lines(island, &tidy, SR_ROUGH);
    /* Among several lines, two that have run together are no start for a pair. */
    const size_t count = sr_num_own(island, &tidy.fit);
    if (!tidy.raised && (count <= 3 || count <= island->question.fewest)) {
        sr_spread_cancelling(island, &tidy);
    }
    if (!tidy.raised && count > 1) {
        sr_prune(island, &tidy);
    }
    if (sr_are_distinct(island, &tidy) || (count > 2 && keep_outstanding(island, &tidy) &&
                                           sr_are_distinct(island, &tidy))) {
        sr_offer(island, best, &tidy);
    }
}

void sr_grow_tones(sr_island* island, sr_trial* best, sr_trial* trial, size_t most)
{
    const sr_question* question = &island->question;
    const double bins = 2 * question->stretch.radius / island->observed.bin;
    most =
        sr_min(most,
               sr_max((size_t)most_tones_in(bins, (double)island->observed.values.cols),
                      question->fewest));
    most = sr_min(most + question->num_bystanders, question->most);
    /* Two tones cannot be most of a wide hump, unless they are most of it already. */
    if (most < SEVERAL + question->num_bystanders && question->fewest == 0 &&
        sr_above_floor(trial) > 2 * SEVERAL * trial->peak.gain) {
        return;
    }
    while (trial->fit.num_lines < most && isfinite(trial->fit.cost) &&
           !sr_deadline_passed(island->deadline)) {
        const size_t count = sr_num_own(island, &trial->fit);
        const double before = sr_above_floor(trial);
        if (count >= question->fewest &&
            !((count == 1 || sr_may_have_neighbour(island, trial)) &&
              may_win(island, best, trial))) {
            return;
        }
        const size_t added = add_peaks(island, trial, most - trial->fit.num_lines);
        if (added == 0) {
            return;
        }
        if (added > SEVERAL) {
            const double cost = trial->fit.cost;
            sr_project(&island->projection, &trial->fit);
            if (cost - trial->fit.cost < HELD_BY_PEAKS * fmin(before, cost)) {
                return;
            }
        }
        sr_refine(island, &trial->fit, SR_ROUGH);
        sr_assess(island, trial);
        if (count + added <= FEW_TONES) {
            sr_search_side_lobes(island, trial);
        }
        sr_offer_if_distinct(island, best, trial);
        /* Under a long gap, some of the first peaks are side lobes, which later ones
         * displace. */
        const size_t patience =
            island->observed.clumping > SR_LONG_GAPS ? 3 * FEW_TONES / 2 : FEW_TONES;
        if (count + added > patience && trial->raised &&
            sr_above_floor(trial) > PROGRESS * before) {
            return;
        }
    }
}

/* Returns false if the subspace's lines are too many, or too few to be news. */
static bool start_from_subspace(sr_island* island, size_t rank, sr_fit* fit)
{
    const sr_question* question = &island->question;
    const double bin = island->observed.bin;
    double freqs[SR_HANKEL_ROWS];
    double decays[SR_HANKEL_ROWS];
    sr_subspace_lines(&island->subspace, rank, freqs, decays);
    fit->num_lines = question->num_bystanders;
    for (size_t k = 0; k < rank && fit->num_lines < question->most; k++) {
        if (sr_zone_holds(question->reach, freqs[k]) &&
            !(island->observed.real && freqs[k] < -1e-3 * bin)) {
            sr_fit_add(
                fit, island->observed.real ? fmax(freqs[k], bin / 5) : freqs[k], SR_FREE);
            fit->lines[fit->num_lines - 1].decay =
                sr_clamp(decays[k], -RINGING * bin, 4 * RINGING * bin);
        }
    }
    const double count = (double)sr_num_own(island, fit);
    return count >= 2 && count <= most_tones_in(2 * question->stretch.radius / bin,
                                                (double)island->observed.values.cols);
}

static void try_rank(sr_island* island, sr_trial* best, size_t rank)
{
    const size_t first = island->question.num_bystanders;
    sr_trial ringing = *best;
    if (!start_from_subspace(island, rank, &ringing.fit)) {
        return;
    }
    const double least_price = (double)sr_num_own(island, &ringing.fit) *
                               sr_prices_at(island->tariff, best->floor).near_line;
    if (!best->raised && isfinite(best->fit.cost) && !sr_leaves_a_line(island, best) &&
        least_price > best->price + TIDYING) {
        return;
    }
    /* Modes all fall, where the tones that imitate a skirt rise and fall at random. */
    sr_trial steady = ringing;
    double nepers[2] = { INFINITY, 0 };
    for (size_t k = first; k < steady.fit.num_lines; k++) {
        nepers[0] = fmin(nepers[0], steady.fit.lines[k].decay / island->observed.bin);
        nepers[1] = fmax(nepers[1], steady.fit.lines[k].decay / island->observed.bin);
        steady.fit.lines[k].decay = 0;
        ringing.fit.lines[k].decays = true;
    }
    const bool rings = sr_allows_shapes(island->options) && nepers[0] > -nepers[1] / 10;
    if (!rings || nepers[0] < 1) {
        sr_refine(island, &steady.fit, SR_ROUGH);
        sr_assess(island, &steady);
        sr_offer_if_distinct(island, best, &steady);
        /* The rank leaves out tones that a raised floor hides. */
        if (steady.raised && sr_above_floor(&steady) < SEVERAL * steady.peak.gain) {
            sr_trial more = steady;
            sr_grow_tones(island, best, &more, sr_num_own(island, &steady.fit) + 2);
        }
    }
    if (rings &&
        (nepers[0] >= 1 || steady.raised || sr_may_have_neighbour(island, &steady))) {
        sr_refine(island, &ringing.fit, SR_ROUGH);
        sr_assess(island, &ringing);
        sr_drop_idle_shapes(island, &ringing);
        sr_offer_if_distinct(island, best, &ringing);
    }
}

bool sr_try_subspace(sr_island* island, sr_trial* best, const sr_trial* one)
{
    sr_hankel_subspace* subspace = &island->subspace;
    sr_fit none = one->fit;
    none.num_lines = island->question.num_bystanders;
    const sr_zone zone =
        sr_widened(island->question.stretch, SR_LOCAL_BINS * island->observed.bin);
    /* The cells of a scattered mask's own rows are not evenly spaced. */
    if (sr_deadline_passed(island->deadline) ||
        3 * island->observed.values.rows < 2 * island->observed.sampling.length ||
        !sr_find_subspace(subspace,
                          &island->observed,
                          sr_residual_of(island, &none)->values,
                          zone,
                          one->floor.level)) {
        return false;
    }
    size_t rank = 0;
    size_t before_gap = 0;
    double widest = SUBSPACE_GAP;
    while (rank + 1 < subspace->rows && sr_subspace_power(subspace, rank + 1) > 1) {
        rank++;
        const double gap =
            sr_subspace_power(subspace, rank) / sr_subspace_power(subspace, rank + 1);
        before_gap = rank > 1 && gap > widest ? rank : before_gap;
        widest = rank > 1 ? fmax(widest, gap) : widest;
    }
    if (before_gap > 1) {
        try_rank(island, best, before_gap);
    }
    if (rank > 1 && rank != before_gap && rank + 2 < subspace->rows) {
        try_rank(island, best, rank);
    }
    return true;
}
