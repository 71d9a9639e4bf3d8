/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From a frame's covariance to the sources' bearings. */
#include "doa_data.h"

/* A receiver that is 6 dB quieter than the rest makes an eigenvalue of noise up to four
 * times another. A source below this many times the noise must be borne out by its fit.
 */
static const double DOUBTFUL = 5;

/* Eigenvalues of more sources than elements fall evenly: the last step is seldom this
 * many times all those before it. Empirical: 3% of scenes of six sources on five
 * elements. */
static const double CLIFF = 40;

/* For a source that is said to be there, this much evidence will do. */
static const double LIKELY_FALSE_ALARM = 0.1;

/* From so many elements on, the estimator's FFTs are faster than a sweep. Empirical. */
enum { MANY_ELEMENTS = 12 };

/* Cycles per sample of a grid. The estimator would search mostly directions that do not
 * exist on a finer one. */
static const double FINEST_GRID = 0.25;

static void propose_on_grid(void* context,
                            const sr_direction_fit* fit,
                            size_t count,
                            sr_directions* out)
{
    sr_doa* doa = context;
    if (sr_line_fit_vectors(&doa->on_grid, fit, count, out) == SR_OK &&
        !doa->deadline.missed) {
        doa->fitted = doa->on_grid.result;
    }
}

static bool may_use_grid(const sr_doa* doa)
{
    return doa->on_grid.estimator &&
           (sr_asks_for_factorisation(&doa->on_grid.estimator->options) ||
            sr_grid_scale(&doa->geometry) >= FINEST_GRID);
}

static void choose_proposer(sr_doa* doa, bool few_snapshots)
{
    const sr_options* asked =
        doa->on_grid.estimator ? &doa->on_grid.estimator->options : NULL;
    const bool uses_grid = asked && may_use_grid(doa) &&
                           (few_snapshots || doa->subspace.size >= MANY_ELEMENTS ||
                            sr_asks_for_factorisation(asked));
    doa->finder.search.proposer =
        uses_grid ? (sr_proposer){ propose_on_grid, doa, !asked->refine }
                  : (sr_proposer){ 0 };
}

/* The noise may be even before the calibration's gains, after them, or neither. */
static size_t find_rank(sr_doa* doa)
{
    sr_subspace* subspace = &doa->subspace;
    const double false_alarm = doa->options.false_alarm;
    double before_gains[SR_MAX_ELEMENTS] = { 0 };
    bool differs = false;
    for (size_t i = 0; i < subspace->size; i++) {
        before_gains[i] = 1 / sr_abs2(doa->gains[subspace->element[i]]);
        differs |= fabs(before_gains[i] / before_gains[0] - 1) > 1e-6;
    }
    size_t rank_before = SIZE_MAX;
    if (differs) {
        sr_subspace_split(subspace, before_gains);
        rank_before = sr_subspace_rank(subspace, false_alarm);
    }
    sr_subspace_split(subspace, NULL);
    size_t rank = sr_subspace_rank(subspace, false_alarm);
    if (rank_before < rank) {
        sr_subspace_split(subspace, before_gains);
        rank = rank_before;
    }
    return doa->options.noise_model == SR_WHITE_NOISE
               ? rank
               : sr_subspace_lower_rank(subspace, rank, false_alarm, &doa->deadline);
}

static void set_arrivals(sr_doa* doa, size_t count, bool gains_follow)
{
    sr_subspace_arrivals(&doa->subspace,
                         count,
                         doa->noise,
                         gains_follow,
                         doa->geometry.num_elements,
                         &doa->finder.arrivals);
}

/* Fits from `fewest` to `most` sources to so many eigenvectors. */
static sr_source_count
fit_eigenvectors(sr_doa* doa, size_t num_vectors, size_t fewest, size_t most)
{
    sr_direction_finder* finder = &doa->finder;
    if (num_vectors == 0) {
        return (sr_source_count){ .verdict = SR_NOISE_EXPLAINS };
    }
    /* A receiver with less noise may have less gain, or be the better one. */
    bool gains_follow = false;
    if (doa->subspace.is_uneven) {
        set_arrivals(doa, num_vectors, true);
        const double following = sr_count_sources(finder, fewest, fewest).excess;
        set_arrivals(doa, num_vectors, false);
        gains_follow = following < sr_count_sources(finder, fewest, fewest).excess;
    }
    set_arrivals(doa, num_vectors, gains_follow);
    return sr_count_sources(finder, fewest, most);
}

/* Where uneven noise cannot be measured, only an exact fit rules it out. */
static bool is_doubtful(const sr_doa* doa, size_t rank, const sr_source_count* counted)
{
    const sr_subspace* subspace = &doa->subspace;
    if (rank == 0 || subspace->powers[subspace->size - rank] >= DOUBTFUL * doa->noise) {
        return false;
    }
    const bool is_above_noise = doa->options.noise_model == SR_WHITE_NOISE ||
                                sr_can_measure_shape(subspace, rank - 1);
    return is_above_noise ? counted->verdict == SR_NOTHING_EXPLAINS
                          : counted->verdict != SR_NOISE_EXPLAINS;
}

/* Whether the one eigenvalue that is left for the noise lies far below the others' trend.
 */
static bool shows_floor(const sr_subspace* subspace)
{
    const double* powers = subspace->powers;
    return powers[1] / powers[0] > CLIFF * powers[subspace->size - 1] / powers[1];
}

/* The sources beyond the rank are coherent, or else too weak to stand out. An eigenvector
 * of noise alone would draw a coherent one away, if the misfit leaves room for such. */
static void fit_given_count(sr_doa* doa, size_t rank, size_t wanted)
{
    size_t num_vectors = sr_min(sr_max(rank, 1), wanted);
    doa->noise = sr_subspace_noise(&doa->subspace, sr_max(rank, num_vectors));
    sr_source_count counted = fit_eigenvectors(doa, num_vectors, num_vectors, wanted);
    if (counted.directions.count < wanted) {
        const size_t likely = sr_subspace_rank(&doa->subspace, LIKELY_FALSE_ALARM);
        num_vectors = counted.verdict == SR_NOISE_EXPLAINS
                          ? wanted
                          : sr_min(sr_max(likely, num_vectors), wanted);
        doa->noise = sr_subspace_noise(&doa->subspace, sr_max(rank, num_vectors));
        counted = fit_eigenvectors(doa, num_vectors, wanted, wanted);
    }
    sr_measure_bearings(&doa->finder, &counted, false, &doa->bearings);
}

static void fit_unknown_count(sr_doa* doa, size_t rank)
{
    const size_t most = sr_max_sources(doa);
    size_t count = sr_min(rank, most);
    doa->noise = sr_subspace_noise(&doa->subspace, rank);
    sr_source_count counted = fit_eigenvectors(doa, count, count, most);
    /* The misfit of a fit that was cut short says nothing about the count. */
    while (is_doubtful(doa, count, &counted) && !sr_deadline_passed(&doa->deadline)) {
        rank = --count;
        doa->noise = sr_subspace_noise(&doa->subspace, rank);
        counted = fit_eigenvectors(doa, count, count, most);
    }
    const bool is_full = count + 1 == doa->subspace.size;
    doa->more_sources =
        rank > count || (is_full && counted.verdict == SR_NOTHING_EXPLAINS);
    if (count > 0) {
        sr_measure_bearings(&doa->finder,
                            &counted,
                            is_full && !shows_floor(&doa->subspace),
                            &doa->bearings);
    }
}

sr_status sr_find_sources(sr_doa* doa)
{
    const bool few = doa->subspace.num_snapshots <
                     (double)(SR_SNAPSHOTS_PER_ELEMENT * doa->subspace.size);
    doa->fitted = NULL;
    doa->finder.search.fit.steps = 0;
    choose_proposer(doa, few);
    if (few) {
        sr_find_in_snapshots(doa);
    } else if (doa->options.num_tones > 0) {
        fit_given_count(doa, find_rank(doa), doa->options.num_tones);
    } else {
        fit_unknown_count(doa, find_rank(doa));
    }
    return doa->constant.estimator && doa->bearings.directions.count > 0 &&
                   !sr_deadline_passed(&doa->deadline)
               ? sr_fit_constant_amplitudes(doa)
               : SR_OK;
}
