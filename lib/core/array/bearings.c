/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From a frame's snapshots to the number of sources and their directions. */
#include "doa_data.h"

/* No array is calibrated perfectly. A misfit below this share of the signal (a phase
 * error of about 1 degree) is no sign of a further, coherent source. */
static const double CALIBRATION_MISFIT = 3e-4;

/* Above that, further sources count if they shrink the misfit to this share or to noise.
 */
static const double CONVINCING = 0.03;

/* What the general fit came to. */
typedef struct {
    double noise;     /* its power per element */
    double std_scale; /* on the fit's own error bars */
} outcome;

/* The energy that the general fit leaves, and its real degrees of freedom. */
static double misfit(const sr_doa* doa)
{
    return doa->general.estimator->finder.previous.fit.cost;
}

static double misfit_freedom(const sr_doa* doa, size_t rank, size_t num_sources)
{
    return 2 * (double)(rank * (doa->subspace.size - num_sources)) - (double)num_sources;
}

static bool
misfit_is_noise(const sr_doa* doa, size_t rank, size_t num_sources, double variance)
{
    const double freedom = fmax(misfit_freedom(doa, rank, num_sources), 1);
    return misfit(doa) <=
           variance * sr_chi_square_limit(freedom, doa->options.false_alarm);
}

/* Coherent sources share an eigenvector, which then fits no single direction. */
static sr_status add_coherent_sources(sr_doa* doa, size_t rank, double variance)
{
    const double first_misfit = misfit(doa);
    if (misfit_is_noise(doa, rank, rank, variance) ||
        first_misfit < CALIBRATION_MISFIT * doa->general.estimator->observed.energy) {
        return SR_OK;
    }
    for (size_t count = rank + 1;
         count <= sr_max_sources(doa) && count < doa->subspace.size &&
         misfit_freedom(doa, rank, count) >= 2;
         count++) {
        const sr_status status =
            sr_line_fit_run(&doa->general, &doa->snapshots, rank, count);
        const bool small =
            misfit(doa) < CONVINCING * first_misfit &&
            misfit(doa) < CALIBRATION_MISFIT * doa->general.estimator->observed.energy;
        if (status != SR_OK || small || misfit_is_noise(doa, rank, count, variance)) {
            return status;
        }
    }
    return sr_line_fit_run(&doa->general, &doa->snapshots, rank, rank);
}

/* Fits the leading eigenvectors in place of the snapshots. */
static sr_status fit_subspace(sr_doa* doa, size_t rank, outcome* found)
{
    const sr_subspace* subspace = &doa->subspace;
    const size_t wanted = doa->options.num_tones;
    found->noise = sr_subspace_noise(subspace, sr_max(rank, wanted));
    rank = wanted ? wanted : sr_min(rank, sr_max_sources(doa));
    if (rank == 0) {
        return SR_OK;
    }
    for (size_t place = 0; place < rank; place++) {
        sr_complex vector[SR_MAX_ELEMENTS];
        sr_subspace_vector(subspace, place, vector);
        sr_line_fit_set_channel(&doa->general,
                                &doa->snapshots,
                                place,
                                sr_subspace_weight(subspace, place, found->noise),
                                vector,
                                1);
    }
    const double known_noise = found->noise / (double)subspace->num_snapshots;
    sr_status status = sr_line_fit_run(&doa->general, &doa->snapshots, rank, rank);
    if (status == SR_OK && !wanted) {
        status = add_coherent_sources(doa, rank, known_noise / 2);
    }
    /* The eigenvalues know the noise far better than the few numbers left by the fit,
     * unless those show that the model is wrong. */
    const sr_result* fitted = doa->general.result;
    if (status == SR_OK &&
        misfit_is_noise(doa, rank, fitted->num_tones, known_noise / 2)) {
        found->std_scale = sqrt(known_noise / fitted->noise_power);
    }
    return status;
}

static size_t find_rank(sr_doa* doa)
{
    sr_subspace_find(
        &doa->subspace, doa->snapshots.observed.team, doa->snapshots.observed.values);
    return sr_subspace_rank(&doa->subspace, doa->options.false_alarm);
}

static sr_status fit_general(sr_doa* doa, outcome* found)
{
    const sr_matrix values = doa->snapshots.observed.values;
    const bool many = values.rows >= SR_SNAPSHOTS_PER_ELEMENT * values.cols;
    /* The noise may be even before the gains or after them; uneven noise adds to the
     * rank. */
    const size_t raw_rank = many ? find_rank(doa) : 0;
    if (doa->calibrated) {
        sr_snapshots_divide(&doa->snapshots, doa->gains);
    }
    if (many) {
        return fit_subspace(
            doa, doa->calibrated ? sr_min(raw_rank, find_rank(doa)) : raw_rank, found);
    }
    const sr_status status =
        sr_line_fit_snapshots(&doa->general, &doa->snapshots, doa->options.num_tones);
    found->noise = doa->general.result->noise_power;
    return status;
}

sr_status sr_find_sources(sr_doa* doa, sr_result* result)
{
    outcome found = { 0, 1 };
    sr_result_clear(doa->general.result);
    doa->general.result->method = result->method;
    doa->general.result->converged = true;
    sr_status status = fit_general(doa, &found);
    const size_t count = doa->general.result->num_tones;
    if (status == SR_OK && (count == 0 || !doa->constant.estimator)) {
        sr_report_sources(doa, &doa->general, found.noise, found.std_scale, result);
        return SR_OK;
    }
    status = status == SR_OK
                 ? sr_line_fit_snapshots(&doa->constant,
                                         &doa->snapshots,
                                         doa->options.num_tones ? doa->options.num_tones
                                                                : count)
                 : status;
    if (status == SR_OK) {
        sr_report_sources(
            doa, &doa->constant, doa->constant.result->noise_power, 1, result);
    }
    return status;
}
