/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "close_lines.h"

/* Constants without a derivation are empirical: see the accuracy groups `pairs-counted`,
 * `steady` and `wander`. */

static const double LIKE_POWER = 0.03;

/* Lines' energies over that of their sum. Two tones 0.3 bins apart in antiphase
 * reach 7. */
static const double SOME_CANCELLATION = 4;
static const double STRONG_CANCELLATION = 10;
static const double CANCELLING_BINS = 0.75;

/* Beside a line that is far stronger, each further stronger line within this many bins
 * costs a line these nats. Lines with one pattern over the channels pay twice that. */
static const double CROWD_SHARE = 0.1;
static const double WANDER_SHARE = 1e-3; /* a fainter one pays for each neper of that */
static const double CROWD_BINS = 3.5;
static const double CROWD_PRICE = 7;
static const double ONE_PATTERN = 0.98;

/* Lines are resolved when their distance is this many standard deviations, and blurred
 * below the second. */
static const double RESOLVED = 8;
static const double BLURRED = 1;

/* A real line this many bins from 0 or 1/2 that cancels against its image is a ramp, and
 * one beyond the second is plainly not at that edge. */
static const double RAMP_BINS = 0.1;
static const double PINNING_BINS = 0.5;

static double power_share(sr_island* island, sr_fit* fit, size_t line, size_t other)
{
    sr_project(&island->projection, fit);
    return sr_line_power(&island->projection, line) /
           sr_line_power(&island->projection, other);
}

bool sr_has_like_neighbour(sr_island* island, sr_fit* fit, size_t line)
{
    for (size_t k = 0; k < fit->num_lines; k++) {
        if (k != line &&
            sr_bins_apart(island, fit->lines[k].freq, fit->lines[line].freq) <
                SR_NEAR_BINS) {
            const double share = power_share(island, fit, line, k);
            if (share > LIKE_POWER && (share < 1 || (share == 1 && line > k))) {
                return true;
            }
        }
    }
    return false;
}

static double distance_to_image(const sr_island* island, const sr_line* line)
{
    return island->observed.real && line->kind == SR_FREE
               ? sr_distance(line->freq, -line->freq)
               : 1;
}

static double cancellation_of(sr_island* island, sr_fit* fit, size_t line)
{
    const double reach = CANCELLING_BINS * island->observed.bin;
    if (fmin(sr_fit_clearance(fit, fit->lines[line].freq, line),
             distance_to_image(island, &fit->lines[line])) > reach) {
        return 1;
    }
    sr_project(&island->projection, fit);
    return sr_projection_cancellation(&island->projection, line, reach);
}

double sr_energy_shown(sr_island* island, sr_fit* fit, size_t line, double gain)
{
    if (!sr_is_steady(&fit->lines[line]) ||
        sr_fit_clearance(fit, fit->lines[line].freq, line) > island->observed.bin) {
        return gain;
    }
    const double cancellation = cancellation_of(island, fit, line);
    sr_project(&island->projection, fit);
    return fmax(gain,
                sr_line_power(&island->projection, line) *
                    island->observed.time_moments[0] / fmax(cancellation, 1));
}

/* The distance to the nearest line or mirror image, in its own standard deviations. */
static double resolution_of(sr_island* island, sr_trial* trial, size_t line)
{
    sr_fit* fit = &trial->fit;
    const double to_line = sr_fit_clearance(fit, fit->lines[line].freq, line);
    const double to_image = distance_to_image(island, &fit->lines[line]);
    sr_project(&island->projection, fit);
    const size_t size = island->projection.num_unknowns;
    const double* covariance = sr_projection_covariance(
        &island->projection, trial->noise.level / trial->noise.channels / 2);
    const double* own = covariance + line * size;
    const size_t other = sr_nearest_line(fit, fit->lines[line].freq, line);
    const double variance =
        to_line <= to_image ? own[line] + covariance[other * (size + 1)] - 2 * own[other]
                            : 4 * own[line];
    return fmin(to_line, to_image) / sqrt(fabs(variance) + 1e-300);
}

/* Large amplitudes are unlikely in proportion. Very large ones need error bars that
 * resolve the lines, and those hold only if the fit leaves nothing but noise. */
static double cancellation_price(sr_island* island, sr_trial* trial, size_t line)
{
    const double cancellation = cancellation_of(island, &trial->fit, line);
    if (cancellation > STRONG_CANCELLATION &&
        (distance_to_image(island, &trial->fit.lines[line]) <
             2 * RAMP_BINS * island->observed.bin ||
         trial->raised || sr_leaves_a_line(island, trial) ||
         resolution_of(island, trial, line) < RESOLVED)) {
        return SR_INADMISSIBLE;
    }
    /* Both lines of a pair pay this. */
    return cancellation > SOME_CANCELLATION ? log(cancellation / SOME_CANCELLATION) / 2
                                            : 0;
}

/* Two tones at no distance that the data can tell are one line whose amplitudes change,
 * and pay the Occam factor that its envelope would. */
static double blur_price(sr_island* island, sr_trial* trial, size_t line)
{
    if (!sr_has_like_neighbour(island, &trial->fit, line) ||
        resolution_of(island, trial, line) > BLURRED) {
        return 0;
    }
    const double energy =
        sr_line_power(&island->projection, line) * island->observed.time_moments[0];
    return (double)island->observed.values.cols * log1p(energy / trial->noise.level);
}

/* A few weak tones around a strong one make any slow wander, and a few with one pattern
 * over the channels any slow fading. Those are far more common. */
static double crowd_price(sr_island* island, sr_fit* fit, size_t line)
{
    size_t stronger = 0;
    size_t alike = 0;
    double faintest = 1;
    for (size_t k = 0; k < fit->num_lines; k++) {
        if (k != line &&
            sr_bins_apart(island, fit->lines[k].freq, fit->lines[line].freq) <
                CROWD_BINS) {
            const double share = power_share(island, fit, line, k);
            stronger += share < 1;
            faintest = fmin(faintest, share);
            alike += share < 1 && island->observed.values.cols > 1 &&
                     sr_likeness(&island->projection, line, k) > ONE_PATTERN;
        }
    }
    const bool outshone = faintest < CROWD_SHARE;
    return fmax(log(WANDER_SHARE / faintest), 0) +
           CROWD_PRICE * (double)((outshone ? stronger - 1 : 0) +
                                  (alike > 1 ? 2 * (alike - 1) : 0));
}

double sr_closeness_price(sr_island* island, sr_trial* trial, size_t line)
{
    /* These two only speak for an unsteady line that could stand in. */
    const bool may_be_one = line >= island->question.num_bystanders &&
                            sr_allows_shapes(island->options) &&
                            isfinite(island->question.floor.level) &&
                            sr_num_own(island, &trial->fit) > island->question.fewest;
    return cancellation_price(island, trial, line) +
           (may_be_one
                ? blur_price(island, trial, line) + crowd_price(island, &trial->fit, line)
                : 0);
}

static double nearest_edge(double freq) { return freq < 0.25 ? 0 : 0.5; }

/* Moves the lines around this one away from their middle, or from what cannot move. */
static void widen(const sr_island* island, sr_fit* fit, size_t line, double factor)
{
    const double reach = CANCELLING_BINS * island->observed.bin;
    const double freq = fit->lines[line].freq;
    double middle = 0;
    double count = 0;
    double anchor = distance_to_image(island, &fit->lines[line]) <= reach
                        ? nearest_edge(freq) - freq
                        : NAN;
    for (size_t k = 0; k < fit->num_lines; k++) {
        const double offset = sr_wrap(fit->lines[k].freq - freq);
        if (fabs(offset) <= reach) {
            middle += (offset - middle) / ++count;
            anchor = sr_is_mobile(&fit->lines[k]) || !isnan(anchor) ? anchor : offset;
        }
    }
    for (size_t k = 0; k < fit->num_lines; k++) {
        const double offset = sr_wrap(fit->lines[k].freq - freq);
        if (fabs(offset) <= reach && sr_is_mobile(&fit->lines[k])) {
            const double step =
                (factor - 1) * (offset - (isnan(anchor) ? middle : anchor));
            sr_move_line(
                &fit->lines[k], sr_clamp(step, -reach, reach), island->observed.real);
        }
    }
}

static void spread_around(sr_island* island, sr_trial* best, size_t line)
{
    enum { MAX_STEPS = 12 };
    const double least_widening = 1.25;
    sr_trial trial = *best;
    for (int step = 0; step < MAX_STEPS && isfinite(trial.fit.cost) &&
                       !sr_deadline_passed(island->deadline);
         step++) {
        const double cancellation = cancellation_of(island, &trial.fit, line);
        if (!(cancellation > SOME_CANCELLATION)) {
            return;
        }
        /* Cancellation goes as 1 / distance^2 for a pair, and as its square for three. */
        const double excess = cancellation / STRONG_CANCELLATION;
        widen(island,
              &trial.fit,
              line,
              fmax(pow(excess, trial.price >= SR_INADMISSIBLE ? 0.4 : 0.25),
                   least_widening));
        sr_assess(island, &trial);
        if (sr_advantage(island, &trial, best) > 0) {
            *best = trial;
        } else if (cancellation < STRONG_CANCELLATION) {
            return;
        }
    }
}

void sr_spread_cancelling(sr_island* island, sr_trial* trial)
{
    for (size_t k = 0; k < trial->fit.num_lines && isfinite(trial->fit.cost); k++) {
        if (sr_is_mobile(&trial->fit.lines[k]) &&
            cancellation_of(island, &trial->fit, k) > SOME_CANCELLATION) {
            spread_around(island, trial, k);
        }
    }
}

void sr_pin_edge_lines(sr_island* island, sr_trial* trial, sr_effort effort)
{
    for (size_t k = island->question.num_bystanders; k < trial->fit.num_lines; k++) {
        const double edge = nearest_edge(trial->fit.lines[k].freq);
        if (distance_to_image(island, &trial->fit.lines[k]) >
                2 * PINNING_BINS * island->observed.bin ||
            sr_fit_clearance(&trial->fit, edge, k) == 0) {
            continue;
        }
        sr_trial pinned = *trial;
        sr_trial spread = *trial;
        pinned.fit.lines[k] = sr_steady_line(edge, SR_PINNED);
        sr_refine(island, &pinned.fit, effort);
        sr_assess(island, &pinned);
        spread_around(island, &spread, k);
        if (sr_advantage(island, &pinned, &spread) > 0) {
            *trial = pinned;
        }
    }
}
