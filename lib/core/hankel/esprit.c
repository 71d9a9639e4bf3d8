/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "esprit.h"
#include <complex.h>

enum { MAX_SWEEPS = 20 };

void sr_esprit_take(sr_esprit* esprit,
                    sr_arena* arena,
                    size_t max_order,
                    size_t max_columns,
                    size_t max_rank,
                    sr_workers* workers)
{
    esprit->workers = workers;
    SR_TAKE(arena, esprit->basis, sr_pitch(max_order) * max_rank);
    SR_TAKE(arena, esprit->weights, max_columns * max_rank);
    SR_TAKE(arena, esprit->rotation, sr_dense_size(max_rank, max_rank));
    SR_TAKE(arena, esprit->small, 4 * max_rank);
    sr_eigen_work_take(&esprit->eigen, arena, max_rank);
}

/* Subspace iteration, until the volume that the basis captures stops growing. */
static void find_dominant_basis(sr_esprit* esprit,
                                sr_matrix columns,
                                sr_deadline* deadline,
                                sr_matrix basis)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < columns.cols * basis.cols; i++) {
        esprit->weights[i] = sr_random_complex(&seed);
    }
    sr_clear_from(basis, basis.rows);
    double previous = INFINITY;
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
        sr_combine(
            esprit->workers, basis, SR_ZERO, columns, esprit->weights, columns.cols);
        double log_volume = 0;
        for (size_t k = 0; k < basis.cols; k++) {
            const double length = sr_orthonormalise(basis, k, esprit->small);
            log_volume += length > 0 ? log(length) : 0;
        }
        /* The first sweep's basis is only a random mix of the columns. */
        if (fabs(log_volume - previous) < 1e-3 ||
            (sweep > 0 && sr_deadline_passed(deadline))) {
            return;
        }
        previous = log_volume;
        sr_gram(esprit->workers, columns, basis, esprit->weights, columns.cols);
    }
}

/* The least-squares rotation from the basis without its last row to the basis without its
 * first. The former's Gram matrix is I - r^H r, for the last row r: a
 * rank-one inverse. */
static void fit_rotation(sr_esprit* esprit, sr_matrix basis)
{
    const size_t rank = basis.cols;
    sr_matrix shifted = basis;
    shifted.data++;
    sr_gram(esprit->workers, basis, shifted, esprit->rotation, rank);

    sr_complex* last = esprit->small;
    double rest = 1;
    for (size_t k = 0; k < rank; k++) {
        last[k] = sr_column(basis, k)[basis.rows - 1];
        rest -= sr_abs2(last[k]);
    }
    for (size_t j = 0; j < rank; j++) {
        sr_complex* column = esprit->rotation + j * rank;
        sr_complex along = 0;
        for (size_t k = 0; k < rank; k++) {
            along += last[k] * column[k];
        }
        for (size_t k = 0; k < rank; k++) {
            column[k] += conj(last[k]) * along / fmax(rest, 1e-12);
        }
    }
}

const sr_complex* sr_esprit_poles(sr_esprit* esprit, sr_matrix basis)
{
    fit_rotation(esprit, basis);
    if (!sr_eigenvalues(&esprit->eigen, esprit->rotation, basis.cols, esprit->small)) {
        /* Evenly spread guesses are still a start for the refinement. */
        for (size_t k = 0; k < basis.cols; k++) {
            esprit->small[k] = sr_phasor((double)k / (double)basis.cols);
        }
    }
    return esprit->small;
}

void sr_esprit_frequencies(sr_esprit* esprit,
                           sr_matrix columns,
                           size_t rank,
                           sr_deadline* deadline,
                           double* freqs)
{
    const sr_matrix basis = sr_matrix_on(esprit->basis, columns.rows, rank);
    find_dominant_basis(esprit, columns, deadline, basis);
    const sr_complex* poles = sr_esprit_poles(esprit, basis);
    for (size_t k = 0; k < rank; k++) {
        freqs[k] = sr_wrap(carg(poles[k]) / (2 * SR_PI));
    }
}
