/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How many sources the arrivals hold. */
#include "bearings.h"
#include "evidence.h"
#include "support/dense.h"

/* Coherent sources that are tried at once, since one more may not help alone. */
enum { MOST_ADDED = 2 };

/* Sources whose amplitudes have this many times the data's energy all but cancel, and
 * only imitate the array's error. Empirical: a pair in antiphase, a tenth of a beam
 * apart.
 */
static const double MOST_CANCELLING = 100;

/* The chance of a fit that is worth a thorough search. */
static const double PROMISING = 0.1;

static void weigh(sr_direction_finder* finder, double array_error)
{
    sr_weigh_arrivals(&finder->arrivals, array_error, 1, &finder->search.fit);
}

static double tolerated(const sr_direction_finder* finder, size_t count)
{
    return sr_tolerated_misfit(&finder->search.fit, count, finder->false_alarm);
}

static bool is_tolerable(const sr_direction_finder* finder,
                         const sr_directions* directions)
{
    return directions->misfit <= tolerated(finder, directions->count);
}

static bool is_late(const sr_direction_finder* finder)
{
    return sr_deadline_passed(finder->search.fit.deadline);
}

/* Returns false if the array has no room for another source. A quick search settles for
 * the nearest fit, unless that is promising. */
static bool add_source(sr_direction_finder* finder,
                       sr_directions* directions,
                       size_t most,
                       bool quick)
{
    sr_direction_fit* fit = &finder->search.fit;
    const size_t count = directions->count + 1;
    if (count > most || sr_direction_freedom(fit, count) < 2 || is_late(finder)) {
        return false;
    }
    const sr_directions before = *directions;
    sr_search_directions(&finder->search, directions, count, INFINITY);
    if (!is_tolerable(finder, directions) &&
        (!quick || sr_is_convincing(fit, &before, directions, 1, 1, PROMISING))) {
        sr_search_directions(
            &finder->search, directions, count, tolerated(finder, count));
    }
    return directions->count == count && !fit->deadline->missed;
}

static bool cancels(sr_direction_finder* finder, sr_directions* directions)
{
    sr_direction_fit* fit = &finder->search.fit;
    sr_project_directions(fit, directions);
    return sr_norm2(fit->amplitudes, directions->count * fit->num_vectors) *
               fit->response_energy >
           MOST_CANCELLING * fit->energy;
}

/* The array's error is the same in all vectors, so it counts as one. */
static bool convinces(sr_direction_finder* finder,
                      const sr_directions* fewer,
                      sr_directions* more,
                      double least_variance)
{
    return sr_is_convincing(&finder->search.fit,
                            fewer,
                            more,
                            1,
                            least_variance,
                            finder->false_alarm) &&
           !cancels(finder, more);
}

/* Sources that are stronger than the stated error could make one look. */
static void
add_strong_sources(sr_direction_finder* finder, sr_directions* directions, size_t most)
{
    const sr_direction_fit* fit = &finder->search.fit;
    const double least_gain =
        sr_tolerated_gain(fit, (double)fit->num_vectors, finder->false_alarm);
    sr_directions trial = *directions;
    while (trial.misfit > least_gain) {
        const double before = trial.misfit;
        if (!add_source(finder, &trial, most, false) ||
            before - trial.misfit < least_gain) {
            return;
        }
        /* With few numbers to spare, any misfit would be tolerable. */
        const bool tells =
            sr_direction_freedom(fit, trial.count) >= 2 * (double)fit->num_vectors;
        if ((tells && is_tolerable(finder, &trial) && !cancels(finder, &trial)) ||
            convinces(finder, directions, &trial, 1)) {
            *directions = trial;
        }
    }
}

/* An array may be far better than stated. Weaker sources then show by taking nearly all
 * of the misfit away, which they could not do to an error. */
static bool add_convincing_sources(sr_direction_finder* finder,
                                   sr_directions* directions,
                                   size_t most)
{
    sr_directions trial = *directions;
    bool any = false;
    /* Only a plane's lone vector was seen to trap a pair here. */
    const bool quick = finder->arrivals.count > 1 || !finder->search.fit.geometry->planar;
    while (
        !is_tolerable(finder, &trial) &&
        add_source(finder, &trial, sr_min(most, directions->count + MOST_ADDED), quick)) {
        if (convinces(finder, directions, &trial, 1)) {
            *directions = trial;
            any = true;
        }
    }
    return any;
}

static void judge(sr_direction_finder* finder, sr_source_count* counted)
{
    const sr_directions* directions = &counted->directions;
    const double freedom = sr_direction_freedom(&finder->search.fit, directions->count);
    counted->excess = directions->misfit / (fmax(freedom, 1) / 2);
    counted->verdict =
        is_tolerable(finder, directions) ? SR_ERROR_EXPLAINS : SR_NOTHING_EXPLAINS;
}

sr_source_count sr_count_sources(sr_direction_finder* finder, size_t fewest, size_t most)
{
    sr_direction_search* search = &finder->search;
    sr_source_count counted = { .verdict = SR_NOISE_EXPLAINS };
    sr_directions* directions = &counted.directions;

    /* The stated error keeps a strong source's misfit from drawing the weak ones away. */
    weigh(finder, finder->stated_error);
    sr_search_directions(search, directions, fewest, tolerated(finder, fewest));
    add_strong_sources(finder, directions, most);
    judge(finder, &counted);

    sr_directions exact = *directions;
    weigh(finder, 0);
    sr_settle_directions(search, &exact);
    const bool added = add_convincing_sources(finder, &exact, most);
    if (is_tolerable(finder, &exact)) {
        return (sr_source_count){ exact, SR_NOISE_EXPLAINS, 0 };
    }
    if (added) {
        *directions = exact;
        weigh(finder, finder->stated_error);
        sr_settle_directions(search, directions);
        judge(finder, &counted);
    }
    return counted;
}

/* The most sources whose last one explains more than noise would. */
static void count_against_noise(sr_direction_finder* finder, sr_directions* directions)
{
    const sr_direction_fit* fit = &finder->search.fit;
    sr_directions trial = { .misfit = fit->energy };
    sr_directions before = trial;
    *directions = trial;
    while (!is_tolerable(finder, &trial) &&
           add_source(finder, &trial, finder->search.max_sources, false)) {
        if (sr_is_convincing(
                fit, &before, &trial, fit->num_vectors, 1, finder->false_alarm)) {
            *directions = trial;
        }
        before = trial;
    }
}

/* Puts the weakest source last, and leaves the projection. */
static void sort_weakest_last(sr_direction_fit* fit, sr_directions* directions)
{
    const size_t count = directions->count;
    sr_project_directions(fit, directions);
    size_t weakest = 0;
    double least = INFINITY;
    for (size_t k = 0; k < count; k++) {
        double energy = 0;
        for (size_t j = 0; j < fit->num_vectors; j++) {
            energy += sr_abs2(fit->amplitudes[k + j * count]);
        }
        weakest = energy < least ? k : weakest;
        least = fmin(least, energy);
    }
    const double place = directions->place[weakest];
    directions->place[weakest] = directions->place[count - 1];
    directions->place[count - 1] = place;
    sr_project_directions(fit, directions);
}

/* Whether the last source's waveform is more than a mixture of the others' and noise. */
static bool has_own_waveform(sr_direction_finder* finder, const sr_directions* directions)
{
    const sr_direction_fit* fit = &finder->search.fit;
    const size_t count = directions->count;
    if (fit->num_vectors < count) {
        return false;
    }
    sr_complex* gram = finder->search.duals;
    sr_multiply("NC",
                count,
                count,
                fit->num_vectors,
                1,
                fit->amplitudes,
                count,
                fit->amplitudes,
                count,
                0,
                gram);
    const size_t last = count * count - 1;
    const double own =
        sr_cholesky(gram, count) ? sr_abs2(gram[last]) * sr_abs2(fit->triangle[last]) : 0;
    const sr_directions without = { count - 1, directions->misfit + own, { 0 } };
    return sr_is_convincing(
        fit, &without, directions, fit->num_vectors, 1, finder->false_alarm);
}

/* An array's error is in every snapshot, and so passes for a source against the noise. */
static void drop_ghosts(sr_direction_finder* finder, sr_directions* directions)
{
    sr_direction_fit* fit = &finder->search.fit;
    const double least_gain = sr_tolerated_gain(fit, 1, finder->false_alarm) *
                              finder->stated_error * fit->energy / (double)fit->num_live;
    while (directions->count > 1 && !is_late(finder)) {
        sr_directions sorted = *directions;
        sort_weakest_last(fit, &sorted);
        const bool is_sound = !cancels(finder, &sorted);
        if (is_sound && has_own_waveform(finder, &sorted)) {
            return;
        }
        sorted.count--;
        sr_refine_directions(fit, &sorted);
        if (sorted.misfit - directions->misfit > least_gain ||
            sr_is_convincing(fit, &sorted, directions, 1, 1, finder->false_alarm) ||
            fit->deadline->missed) {
            return;
        }
        *directions = sorted;
    }
}

sr_source_count sr_count_in_snapshots(sr_direction_finder* finder, size_t wanted)
{
    sr_direction_search* search = &finder->search;
    sr_source_count counted = { .verdict = SR_NOISE_EXPLAINS };
    sr_directions* directions = &counted.directions;
    weigh(finder, 0);
    if (wanted > 0) {
        sr_search_directions(search, directions, wanted, tolerated(finder, wanted));
        return counted;
    }
    if (search->proposer.propose) {
        search->proposer.propose(search->proposer.context, &search->fit, 0, directions);
        sr_settle_directions(search, directions);
    }
    /* On a sparse array, two sources' side lobes may top each of them. Only a search for
     * both at once shows them then. */
    if (directions->count == 0) {
        count_against_noise(finder, directions);
    }
    drop_ghosts(finder, directions);
    return counted;
}
