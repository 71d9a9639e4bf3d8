/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "score.h"
#include "close_lines.h"

/* Nats: twice what a rough refinement may leave. */
static const double MARGIN = 0.5;

/* The residual's own level counts from
 * these standard deviations on. Empirical: the rows on false alarms and on pairs. */
static const double BEYOND_CHANCE = 3;

/* A band's level is free every so many bins, at no price. An envelope makes up for that
 * by paying only this share of its own. Empirical: the rows on fading and on filtered
 * noise. */
static const double BAND_BINS = 10;
static const double ENVELOPE_FAVOUR = 0.8;

static double line_price(sr_island* island, sr_fit* fit, size_t k, sr_prices prices)
{
    const sr_line* line = &fit->lines[k];
    const double own = line->kind != SR_FREE                   ? prices.pinned
                       : sr_has_like_neighbour(island, fit, k) ? prices.near_line
                                                               : prices.line;
    /* A fast drift was the best of about this many that were tried. */
    const double drifts_tried = 1 + fabs(line->drift) / sr_square(island->observed.bin);
    return own + (line->drifts ? prices.option + log(drifts_tried) : 0) +
           (line->decays ? prices.option : 0) +
           (line->envelope ? sr_envelope_price(line->envelope) : 0);
}

static sr_level floor_under(sr_island* island, sr_fit* fit)
{
    const sr_residual* residual = sr_residual_of(island, fit);
    const sr_level given = island->question.floor;
    /* The cost is a difference, which lacks the digits of a faint noise. */
    const bool faint = fit->cost < 1e3 * SR_EXACT * island->observed.energy;
    const double bins = fmax(residual->freedom, 0.5);
    sr_level own = { (faint ? residual->energy : fit->cost) / bins,
                     bins,
                     given.channels };
    if (isinf(given.level)) {
        own.channels = sr_independent_channels(residual->values, residual->freedom);
        return own;
    }
    return own.level < given.level && fit->cost < 1.1 * residual->energy &&
                   sr_excess(given, own) > BEYOND_CHANCE
               ? own
               : given;
}

/* Each line empties a bin for its amplitudes, and a little more for its frequency. */
static sr_level level_near(sr_island* island, sr_fit* fit, sr_zone zone, double channels)
{
    const sr_observations* observed = &island->observed;
    zone = sr_widened(zone, SR_LOCAL_BINS * observed->bin);
    const double all = 2 * zone.radius / observed->bin / observed->clumping;
    double bins = all;
    for (size_t k = 0; k < fit->num_lines; k++) {
        bins -= sr_zone_holds(zone, fit->lines[k].freq) ? 1 + 0.5 / channels : 0;
    }
    bins = fmax(bins, 2);
    return (sr_level){ sr_periodogram_mean(sr_periodogram_of(island, fit), zone) * all /
                           bins,
                       bins,
                       channels };
}

/* Whittle's likelihood, in nats, if the noise may rise to any level every few bins. */
static double
misfit_as_band(sr_island* island, sr_fit* fit, sr_level floor, double channels)
{
    const sr_observations* observed = &island->observed;
    const sr_zone view = island->question.view;
    const double radius = fmin(2 * view.radius, 0.5);
    const int blocks = 2 * (int)(radius / observed->bin / BAND_BINS) + 1;
    const double width = 2 * radius / blocks;
    const sr_periodogram* periodogram = sr_periodogram_of(island, fit);
    double nats = 0;
    for (int block = 0; block < blocks; block++) {
        const sr_zone zone = { view.centre + (block - (blocks - 1) / 2.0) * width,
                               width / 2 };
        const double rise = (sr_periodogram_mean(periodogram, zone) / floor.level - 1) *
                            floor.channels / channels;
        nats += channels * (rise > 0 ? log1p(rise) : rise);
    }
    const double roughness = fit->cost - island->residual.energy;
    return nats * width / observed->bin / observed->clumping /
               (observed->real && radius == 0.5 ? 2 : 1) +
           roughness * floor.channels / floor.level;
}

bool sr_beats_band(sr_island* island, sr_trial* trial, sr_trial* rival)
{
    const sr_level floor = trial->floor;
    return !rival->raised || isinf(rival->fit.cost) ||
           misfit_as_band(island, &trial->fit, floor, rival->noise.channels) +
                   ENVELOPE_FAVOUR * trial->price <
               misfit_as_band(island, &rival->fit, floor, rival->noise.channels) +
                   rival->price;
}

void sr_assess(sr_island* island, sr_trial* trial)
{
    const sr_question* question = &island->question;
    sr_fit* fit = &trial->fit;
    sr_project(&island->projection, fit);
    trial->peak = (sr_peak){ 0, 0 };
    trial->price = 0;
    trial->raised = isinf(fit->cost);
    if (trial->raised) {
        trial->floor = trial->noise = (sr_level){ INFINITY, 1, 1 };
        return;
    }
    trial->floor = trial->noise = floor_under(island, fit);
    sr_level near = level_near(island, fit, question->stretch, trial->floor.channels);
    if (sr_num_own(island, fit) == 1 &&
        question->stretch.radius > SR_LOCAL_BINS * island->observed.bin) {
        /* The top of a wide hump lies above its mean. */
        const sr_zone own = { fit->lines[question->num_bystanders].freq,
                              SR_LOCAL_BINS / 2 * island->observed.bin };
        near.level = fmax(near.level, level_near(island, fit, own, near.channels).level);
    }
    if (isfinite(question->floor.level) && near.level > island->tariff->least_gain / 10 &&
        sr_excess(near, trial->floor) > BEYOND_CHANCE) {
        trial->raised = true;
        trial->noise = near;
        trial->noise.channels =
            fmin(sr_independent_channels(island->residual.values, near.bins),
                 question->channels);
    } else if (isfinite(question->floor.level) && near.bins > trial->floor.bins) {
        /* The island has seen more of its floor than the look had. */
        trial->noise.bins = near.bins;
        trial->noise.level = fmax(near.level, trial->floor.level);
    }
    sr_peaks_of(island, fit, question->reach, 1, &trial->peak);
    const sr_prices prices = sr_prices_at(island->tariff, trial->floor);
    for (size_t k = 0; k < fit->num_lines; k++) {
        trial->price +=
            (k < question->num_bystanders ? 0 : line_price(island, fit, k, prices)) +
            sr_closeness_price(island, trial, k);
    }
}

static double evidence_for(const sr_island* island, double gain, sr_level noise)
{
    return gain > island->tariff->least_gain ? sr_evidence(gain, noise) : 0;
}

/* An envelope explains the noise's own rise, on as many values as it has points. */
static sr_level noise_under(const sr_trial* trial)
{
    sr_level noise = trial->noise;
    for (size_t k = 0; k < trial->fit.num_lines; k++) {
        const sr_envelope* envelope = trial->fit.lines[k].envelope;
        noise.bins =
            envelope ? fmax(noise.bins, 4 * (double)envelope->num_points) : noise.bins;
    }
    return noise;
}

double sr_advantage(const sr_island* island, const sr_trial* a, const sr_trial* b)
{
    if (isinf(a->fit.cost) || isinf(b->fit.cost)) {
        return isinf(a->fit.cost) ? -INFINITY : INFINITY;
    }
    const sr_trial* closer = a->fit.cost < b->fit.cost ? a : b;
    const sr_trial* further = closer == a ? b : a;
    const double price = closer->price - further->price;
    const double gain = further->fit.cost - closer->fit.cost;
    const sr_level noise = noise_under(closer);
    const double advantage =
        (price > MARGIN ? evidence_for(island, gain, noise) : sr_evidence(gain, noise)) -
        price;
    return closer == a ? advantage : -advantage;
}

bool sr_offer(const sr_island* island, sr_trial* best, const sr_trial* trial)
{
    const bool better = sr_advantage(island, trial, best) > MARGIN;
    if (better) {
        *best = *trial;
    }
    return better;
}

double sr_unabsorbed_share(sr_island* island, sr_fit* fit, size_t line)
{
    double left = 1;
    for (size_t k = 0; k < fit->num_lines; k++) {
        const sr_envelope* envelope = fit->lines[k].envelope;
        if (k != line && envelope) {
            sr_project(&island->projection, fit);
            const double along = sr_likeness(&island->projection, line, k);
            const double bins =
                sr_bins_apart(island, fit->lines[k].freq, fit->lines[line].freq);
            left = fmin(left,
                        1 - along * sr_absorbed_along(envelope, bins) -
                            (1 - along) * sr_absorbed_across(envelope, bins));
        }
    }
    return left;
}

void sr_find_surpluses(sr_island* island,
                       sr_trial* trial,
                       double* gains,
                       double* surpluses)
{
    sr_fit* fit = &trial->fit;
    sr_projection_gains(&island->projection, fit, gains);
    for (size_t k = 0; k < fit->num_lines; k++) {
        if (fit->lines[k].envelope && isfinite(fit->cost)) {
            /* The envelope may have been fitted to other values than these. */
            sr_fit without;
            sr_fit_copy(&without, fit);
            sr_fit_drop(&without, k);
            sr_project(&island->projection, &without);
            gains[k] = without.cost - fit->cost;
        }
        const sr_level noise = fit->lines[k].envelope ? noise_under(trial) : trial->noise;
        surpluses[k] =
            isinf(fit->cost)
                ? -1
                : evidence_for(
                      island, gains[k] * sr_unabsorbed_share(island, fit, k), noise) -
                      line_price(island, fit, k, sr_prices_at(island->tariff, noise));
    }
}

sr_weakest sr_weakest_line(sr_island* island, sr_trial* trial)
{
    double gains[SR_MAX_MODEL];
    double surpluses[SR_MAX_MODEL];
    sr_find_surpluses(island, trial, gains, surpluses);
    sr_weakest weakest = { SR_NO_LINE, INFINITY, INFINITY };
    for (size_t k = island->question.num_bystanders; k < trial->fit.num_lines; k++) {
        if (surpluses[k] < weakest.surplus ||
            (surpluses[k] == weakest.surplus && gains[k] <= weakest.gain)) {
            weakest = (sr_weakest){ k, gains[k], surpluses[k] };
        }
    }
    return weakest;
}

void sr_prune(sr_island* island, sr_trial* trial)
{
    while (sr_num_own(island, &trial->fit) >
           (isinf(trial->fit.cost) ? 0 : island->question.fewest)) {
        const sr_weakest weakest = sr_weakest_line(island, trial);
        if (weakest.surplus >= 0) {
            return;
        }
        sr_fit_drop(&trial->fit, weakest.line);
        sr_refine(island, &trial->fit, SR_ROUGH);
        sr_assess(island, trial);
    }
}

bool sr_leaves_a_line(const sr_island* island, const sr_trial* trial)
{
    sr_level floor = trial->floor;
    if (isinf(island->question.floor.level)) {
        /* That line is a part of what the floor was measured on. */
        const double energy = floor.level * floor.bins;
        floor.bins = fmax(floor.bins - 1, 0.5);
        floor.level = fmax(energy - trial->peak.gain, 1e-6 * energy) / floor.bins;
    }
    return trial->peak.gain > sr_line_threshold(island->tariff, floor);
}
