/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "menu.h"
#include "close_lines.h"
#include "shapes.h"
#include "side_lobes.h"
#include "tones.h"
#include "unsteady.h"

/* A neighbour with less of a line's power may be that line's wander. Empirical. */
static const double FAINT = 0.1;

/* A skirt with less of its carrier's energy is no band of its own. Empirical. */
static const double SLIGHT_SKIRT = 0.3;

/* Nats by which a pair that decays is likelier than one with a drift and a decay. */
static const double DECAYS_OVER_DRIFT = 1;

/* What is worth fewer of its tallest peak may be tones among scatter, which hides their
 * rank. */
static const double FEW_PEAKS = 5;

/* The fewest lines and edges of a carrier with periodic keying. */
enum { COMB_TEETH = 5, COMB_EDGES = 12 };

/* Bins and nepers per span. No pair of tones passes for a faster drift or decay, if that
 * leaves less than the last share of what a steady tone does. */
static const double PAIRS_DRIFT = 3;
static const double PAIRS_DECAY = 1.5;
static const double MOSTLY = 0.35;

/* Whether nothing is left to explain. */
static bool is_quiet(sr_island* island, sr_trial* trial)
{
    bool quiet = !trial->raised && !sr_may_have_neighbour(island, trial) &&
                 sr_num_own(island, &trial->fit) >= island->question.fewest;
    for (size_t k = island->question.num_bystanders; quiet && k < trial->fit.num_lines;
         k++) {
        quiet = !sr_line_strays(island, trial, k);
    }
    return quiet;
}

/* Moves the strongest line in question to the front of them. */
static void put_strongest_first(sr_island* island, sr_fit* fit)
{
    const size_t first = island->question.num_bystanders;
    double gains[SR_MAX_MODEL];
    sr_projection_gains(&island->projection, fit, gains);
    size_t strongest = first;
    for (size_t k = first; k < fit->num_lines; k++) {
        strongest = gains[k] > gains[strongest] ? k : strongest;
    }
    const sr_line line = fit->lines[strongest];
    fit->lines[strongest] = fit->lines[first];
    fit->lines[first] = line;
}

/* Returns false if the stretch has no peak. */
static bool fit_one_tone(sr_island* island, const sr_trial* known, sr_trial* one)
{
    const size_t first = island->question.num_bystanders;
    *one = *known;
    if (sr_num_own(island, &known->fit) == 1 && sr_is_steady(&known->fit.lines[first])) {
        return true;
    }
    one->fit.num_lines = first;
    sr_peak peak;
    if (first >= island->question.most ||
        sr_peaks_of(island,
                    &one->fit,
                    sr_widened(island->question.stretch, island->observed.bin),
                    1,
                    &peak) == 0) {
        return false;
    }
    sr_fit_add(&one->fit, peak.freq, SR_FREE);
    sr_refine(island, &one->fit, SR_ROUGH);
    sr_assess(island, one);
    sr_search_side_lobes(island, one);
    sr_pin_edge_lines(island, one, SR_ROUGH);
    return isfinite(one->fit.cost);
}

static bool are_alike(sr_island* island, sr_fit* fit, size_t line, size_t other)
{
    sr_project(&island->projection, fit);
    const double share = sr_line_power(&island->projection, line) /
                         sr_line_power(&island->projection, other);
    return fmin(share, 1 / share) > FAINT;
}

static bool is_mostly_carrier(sr_island* island, sr_fit* fit, size_t line)
{
    sr_project(&island->projection, fit);
    const double carrier =
        sr_line_power(&island->projection, line) * island->observed.time_moments[0];
    return fit->lines[line].envelope &&
           fit->lines[line].envelope->energy < SLIGHT_SKIRT * carrier;
}

static bool offer_envelope(sr_island* island, sr_trial* best, sr_trial start)
{
    const size_t first = island->question.num_bystanders;
    const bool two = sr_num_own(island, &start.fit) == 2 && isfinite(start.fit.cost) &&
                     are_alike(island, &start.fit, first, first + 1) &&
                     sr_bins_apart(island,
                                   start.fit.lines[first].freq,
                                   start.fit.lines[first + 1].freq) > SR_NEIGHBOUR_BINS;
    if (!(two ? sr_add_two_envelopes(island, &start, first, first + 1)
              : sr_add_envelope(island, &start, first))) {
        return false;
    }
    sr_prune(island, &start);
    if (sr_num_own(island, &start.fit) < sr_max(island->question.fewest, 1) ||
        sr_advantage(island, &start, best) <= 0) {
        return false;
    }
    const bool is_line =
        (best->fit.num_lines > first && best->fit.lines[first].envelope) ||
        is_mostly_carrier(island, &start.fit, first);
    return (is_line || sr_beats_band(island, &start, best)) &&
           sr_offer(island, best, &start);
}

/* Alone, and with the tones that stand clear of it, which it would take in otherwise. */
static void try_envelopes(sr_island* island,
                          sr_trial* best,
                          const sr_trial* known,
                          const sr_trial* carrier)
{
    const size_t first = island->question.num_bystanders;
    sr_trial alone = *carrier;
    if (alone.fit.lines[first].decays) {
        alone.fit.lines[first].decays = false;
        alone.fit.lines[first].decay = 0;
        sr_assess(island, &alone);
    }
    sr_trial beside = alone;
    for (size_t k = first;
         k < known->fit.num_lines && beside.fit.num_lines < island->question.most;
         k++) {
        if (sr_bins_apart(island, known->fit.lines[k].freq, alone.fit.lines[first].freq) >
            SR_NEIGHBOUR_BINS) {
            beside.fit.lines[beside.fit.num_lines++] = known->fit.lines[k];
        }
    }
    if (beside.fit.num_lines > alone.fit.num_lines) {
        sr_refine(island, &beside.fit, SR_ROUGH);
        sr_assess(island, &beside);
    }
    if (isfinite(beside.fit.cost)) {
        sr_add_lopsided_peak(island, &beside, first);
    }
    if (beside.fit.num_lines > alone.fit.num_lines) {
        sr_offer_if_distinct(island, best, &beside);
        offer_envelope(island, best, beside);
    }
    offer_envelope(island, best, alone);
}

/* Whether the best so far is lines of like strength that leave nothing. */
static bool is_plain(sr_island* island, sr_trial* best)
{
    const size_t first = island->question.num_bystanders;
    const size_t count = sr_num_own(island, &best->fit);
    return count > 0 && count <= 2 && is_quiet(island, best) &&
           are_alike(island, &best->fit, first, first + count - 1);
}

/* The known lines, if they can stand as they are. */
static void start_from_known(sr_island* island, sr_trial* best)
{
    const size_t first = island->question.num_bystanders;
    if (!sr_are_distinct(island, best)) {
        best->fit.num_lines = first;
        sr_assess(island, best);
    }
    if (sr_num_own(island, &best->fit) < island->question.fewest) {
        best->fit.cost = INFINITY;
    }
}

/* If the pair has a shape already, or leaves far less than its weaker line, or falls. */
static void
try_decaying_pair(sr_island* island, sr_trial* best, sr_trial* pair, bool falls)
{
    const size_t first = island->question.num_bystanders;
    if (sr_num_own(island, &pair->fit) != 2 || isinf(pair->fit.cost)) {
        return;
    }
    sr_trial shaped = *pair;
    sr_line* lines = shaped.fit.lines + first;
    if (sr_is_steady(lines) && sr_is_steady(lines + 1) &&
        !(sr_may_have_neighbour(island, pair) &&
          (falls || SR_GAP * pair->peak.gain < sr_weakest_line(island, &shaped).gain))) {
        return;
    }
    const bool close =
        sr_bins_apart(island, lines[0].freq, lines[1].freq) < SR_NEIGHBOUR_BINS;
    for (size_t k = 0; close && k < 2; k++) {
        lines[k].drift = 0;
        lines[k].drifts = false;
    }
    if (sr_add_shapes(island, &shaped)) {
        shaped.price -= DECAYS_OVER_DRIFT;
        sr_offer_if_distinct(island, best, &shaped);
    }
}

/* The peaks beside a few edges are their side lobes. Those beside many are a comb, which
 * stays as it is. Returns whether they are. */
static bool widen_envelope(sr_island* island, sr_trial* best)
{
    const size_t first = island->question.num_bystanders;
    sr_trial bare = *best;
    sr_trial wider = *best;
    if (!(sr_drop_sidebands(island, &bare, first) &&
          offer_envelope(island, &wider, bare))) {
        offer_envelope(island, best, *best);
    } else if (sr_num_own(island, &best->fit) < COMB_TEETH ||
               !wider.fit.lines[first].envelope ||
               wider.fit.lines[first].envelope->parts[SR_IN_PHASE].num_jumps <
                   COMB_EDGES) {
        *best = wider;
    } else {
        return true;
    }
    return false;
}

static bool try_menu(sr_island* island, sr_trial* best)
{
    const size_t first = island->question.num_bystanders;
    const bool shapes = sr_allows_shapes(island->options);
    const sr_trial known = *best;
    if (sr_num_own(island, &known.fit) > 0 && known.fit.lines[first].envelope) {
        if ((widen_envelope(island, best) || sr_is_plainly_unsteady(best, first)) &&
            sr_num_own(island, &best->fit) >= island->question.fewest) {
            return true;
        }
    }
    start_from_known(island, best);
    sr_trial one;
    if (!fit_one_tone(island, &known, &one)) {
        return true;
    }
    sr_offer_if_distinct(island, best, &one);
    if (is_quiet(island, &one)) {
        return true;
    }
    sr_trial shaped = one;
    const bool has_shape = shapes && sr_add_shapes(island, &shaped) &&
                           sr_advantage(island, &shaped, &one) > 0;
    const bool mostly_shaped =
        has_shape && sr_above_floor(&shaped) < MOSTLY * sr_above_floor(&one);
    if (has_shape) {
        sr_offer_if_distinct(island, best, &shaped);
    }
    const sr_line* line = &shaped.fit.lines[first];
    const bool fast =
        mostly_shaped &&
        (fabs(line->drift) > PAIRS_DRIFT * sr_square(island->observed.bin) ||
         fabs(line->decay) > PAIRS_DECAY * island->observed.bin);
    if (fast && island->question.may_wait && sr_num_own(island, &best->fit) > 0 &&
        !is_quiet(island, best)) {
        return false;
    }
    sr_trial tones = one;
    const bool falls = has_shape && line->decay > island->observed.bin;
    sr_grow_tones(island, best, fast ? &shaped : &tones, 2);
    if (shapes) {
        try_decaying_pair(island, best, fast ? &shaped : &tones, falls);
    }
    if (is_plain(island, best)) {
        return true;
    }
    if (fast) {
        shaped.fit.num_lines = first + 1;
        sr_refine(island, &shaped.fit, SR_ROUGH);
        sr_assess(island, &shaped);
    }
    sr_trial* carrier = has_shape ? &shaped : &one;
    if (shapes && !island->question.is_skirt &&
        (carrier->raised || sr_line_strays(island, carrier, first))) {
        try_envelopes(island, best, &known, carrier);
    }
    const bool may_be_several = has_shape || one.raised ||
                                sr_leaves_a_line(island, &one) ||
                                island->question.fewest > 1;
    if (may_be_several && !sr_is_plainly_unsteady(best, first) &&
        (!sr_try_subspace(island, best, &one) ||
         island->observed.clumping > SR_LONG_GAPS || isinf(best->fit.cost) ||
         (sr_num_own(island, &best->fit) == 0 &&
          sr_above_floor(&tones) < FEW_PEAKS * tones.peak.gain))) {
        sr_grow_tones(island, best, &tones, SR_MAX_MODEL);
    }
    return true;
}

bool sr_explain(sr_island* island, sr_depth depth, sr_effort effort, sr_trial* best)
{
    const size_t first = island->question.num_bystanders;
    if (depth < SR_POLISH) {
        if (depth == SR_REFINE) {
            sr_refine(island, &best->fit, SR_ROUGH);
        }
        sr_assess(island, best);
        return true;
    }
    /* Seeds in a hump may be many and wrong, so their refinement is left to the menu. */
    const bool lone = sr_num_own(island, &best->fit) == 1;
    sr_refine(island, &best->fit, depth == SR_POLISH || lone ? effort : SR_ROUGH);
    if (sr_num_own(island, &best->fit) > 1) {
        put_strongest_first(island, &best->fit);
    }
    sr_assess(island, best);
    if (depth == SR_EXPLAIN && lone && sr_is_steady(&best->fit.lines[first])) {
        sr_search_side_lobes(island, best);
    }
    sr_pin_edge_lines(island, best, effort);
    sr_spread_cancelling(island, best);
    bool is_final = true;
    if (depth == SR_EXPLAIN && !sr_deadline_passed(island->deadline) &&
        !(lone && sr_is_steady(&best->fit.lines[first]) && is_quiet(island, best))) {
        is_final = try_menu(island, best);
        if (isinf(best->fit.cost) || sr_num_own(island, &best->fit) == 0) {
            return true;
        }
        sr_refine(island, &best->fit, SR_FINE);
        sr_assess(island, best);
        sr_spread_cancelling(island, best);
    }
    sr_drop_idle_shapes(island, best);
    sr_prune(island, best);
    return is_final;
}

/* The share of the residual that lies along the line's amplitudes. Noise from other
 * directions acts on it only as far as it blurs them. */
static double share_along(sr_island* island, sr_fit* fit, size_t line)
{
    const sr_matrix residual = sr_residual_of(island, fit)->values;
    sr_complex direction[SR_MAX_CHANNELS];
    sr_project(&island->projection, fit);
    sr_line_amplitudes(&island->projection, line, direction);
    sr_normalise(direction, residual.cols);
    double along = 0;
    for (size_t row = 0; row < residual.rows; row++) {
        sr_complex sum = 0;
        for (size_t l = 0; l < residual.cols; l++) {
            sum += sr_conj_times(direction[l], sr_column(residual, l)[row]);
        }
        along += sr_abs2(sum);
    }
    return fmax(along / island->residual.energy, 0.1 / (double)residual.cols);
}

/* Less than one cycle of a real tone cannot be told from a tone on a wandering offset. So
 * its unknowns have one more term of that than has paid: the offset, or else
 * its slope. */
static void allow_for_offset(sr_island* island, sr_fit* fit)
{
    const size_t nearest = sr_nearest_line(fit, 0, SR_NO_LINE);
    const size_t offset = nearest != SR_NO_LINE && fit->lines[nearest].kind == SR_PINNED
                              ? nearest
                              : SR_NO_LINE;
    const double clearance = sr_fit_clearance(fit, 0, offset);
    if (!island->observed.real || clearance == 0 || clearance > island->observed.bin ||
        fit->num_lines >= island->question.most) {
        return;
    }
    sr_fit wider;
    sr_fit_copy(&wider, fit);
    if (offset == SR_NO_LINE) {
        sr_fit_add(&wider, 0, SR_PINNED);
    } else {
        wider.lines[offset].decays = sr_allows_shapes(island->options);
    }
    sr_project(&island->projection, &wider);
    if (isfinite(wider.cost)) {
        sr_fit_copy(fit, &wider);
    }
}

void sr_find_error_bars(sr_island* island, sr_trial* trial, double* variances)
{
    /* A neighbour that an envelope all but takes in is still known this well. */
    const double least_share = 1e-4;
    sr_fit* fit = &trial->fit;
    const double channels = (double)island->observed.values.cols;
    sr_fit unknowns;
    sr_fit_copy(&unknowns, fit);
    allow_for_offset(island, &unknowns);
    sr_project(&island->projection, &unknowns);
    const double* covariance =
        sr_projection_covariance(&island->projection, trial->noise.level / 2);
    for (size_t k = 0; k < fit->num_lines; k++) {
        variances[k] = fabs(covariance[k * (island->projection.num_unknowns + 1)]);
    }
    for (size_t k = island->question.num_bystanders; k < fit->num_lines; k++) {
        const double share =
            trial->noise.channels < channels ? share_along(island, fit, k) : 1 / channels;
        variances[k] =
            fit->lines[k].envelope
                ? fit->lines[k].envelope->freq_variance
                : variances[k] * share /
                          fmax(sr_unabsorbed_share(island, fit, k), least_share) +
                      sr_wander_of(island, trial, k);
    }
}
