/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "hankel_subspace.h"
#include <complex.h>
#include <string.h>

enum { MOST_CELLS = 2 * SR_HANKEL_ROWS + 1, FEWEST_ROWS = 6 };

/* A cell with less of the heaviest one's weight is too noisy, and counts as missing. */
static const double LIGHT = 0.4;

/* The noise's largest singular value of a Hankel matrix lies this far beyond the edge
 * that Marchenko and Pastur (1967) give for independent columns. Empirical. */
static const double BEYOND_EDGE = 1.8;

void sr_hankel_subspace_take(sr_hankel_subspace* subspace,
                             sr_arena* arena,
                             size_t num_channels)
{
    SR_TAKE(arena, subspace->cells, MOST_CELLS * num_channels);
    SR_TAKE(arena, subspace->vectors, sr_dense_size(SR_HANKEL_ROWS, SR_HANKEL_ROWS));
    sr_eigen_work_take(&subspace->eigen, arena, SR_HANKEL_ROWS);
    sr_esprit_take(&subspace->esprit, arena, SR_HANKEL_ROWS, 0, SR_HANKEL_ROWS, NULL);
}

/* The mean of equally many rows of a decaying line is that line again, at a lower rate.
 * Returns the heaviest cell's weight. weights: [count] */
static double fill_cells(sr_hankel_subspace* subspace,
                         const sr_observations* observed,
                         sr_matrix values,
                         size_t count,
                         double* weights)
{
    const sr_complex step = sr_phasor(-subspace->centre);
    sr_complex turn = 1;
    memset(subspace->cells, 0, MOST_CELLS * values.cols * sizeof *subspace->cells);
    memset(weights, 0, count * sizeof *weights);
    for (size_t row = 0, place = 0; row < values.rows; row++) {
        for (; place < observed->index[row] - observed->index[0]; place++) {
            turn = sr_times(turn, step);
        }
        const size_t cell = place / (size_t)subspace->step;
        const double scale = observed->scale ? observed->scale[2 * row] : 1;
        for (size_t l = 0; cell < count && l < values.cols; l++) {
            subspace->cells[l * MOST_CELLS + cell] +=
                scale * sr_times(turn, sr_column(values, l)[row]);
        }
        weights[sr_min(cell, count - 1)] += cell < count ? scale * scale : 0;
    }
    double heaviest = 0;
    for (size_t cell = 0; cell < count; cell++) {
        heaviest = fmax(heaviest, weights[cell]);
        for (size_t l = 0; weights[cell] > 0 && l < values.cols; l++) {
            subspace->cells[l * MOST_CELLS + cell] /= weights[cell];
        }
    }
    return heaviest;
}

/* Sums the products of the matrix's columns, leaving out those with a missing cell.
 * Returns how many there are per channel. runs: [count], the cells in a row up to each */
static size_t sum_columns(sr_hankel_subspace* subspace,
                          const size_t* runs,
                          size_t count,
                          size_t channels)
{
    const size_t rows = subspace->rows;
    size_t columns = 0;
    memset(subspace->vectors, 0, rows * rows * sizeof *subspace->vectors);
    for (size_t last = rows - 1; last < count; last++) {
        columns += runs[last] >= rows;
        for (size_t l = 0; runs[last] >= rows && l < channels; l++) {
            const sr_complex* column = subspace->cells + l * MOST_CELLS + last + 1 - rows;
            for (size_t j = 0; j < rows; j++) {
                for (size_t i = 0; i <= j; i++) {
                    subspace->vectors[i + j * rows] +=
                        sr_conj_times(column[j], column[i]);
                }
            }
        }
    }
    sr_mirror(subspace->vectors, rows, rows);
    return columns;
}

bool sr_find_subspace(sr_hankel_subspace* subspace,
                      const sr_observations* observed,
                      sr_matrix values,
                      sr_zone zone,
                      double level)
{
    const size_t span = observed->index[values.rows - 1] - observed->index[0] + 1;
    const size_t wanted = (size_t)(2.5 * zone.radius * (double)span);
    /* A gap leaves shorter runs of cells. */
    const size_t fewest = observed->clumping > SR_LONG_GAPS ? MOST_CELLS : SR_HANKEL_ROWS;
    const size_t step =
        sr_max(span / sr_max(wanted, fewest), (span + MOST_CELLS - 1) / MOST_CELLS);
    const size_t count = span / step;
    if (count < wanted && step > 1) {
        return false;
    }
    subspace->centre = zone.centre;
    subspace->step = (double)step;
    double weights[MOST_CELLS];
    size_t runs[MOST_CELLS];
    size_t longest = 0;
    const double heaviest = fill_cells(subspace, observed, values, count, weights);
    for (size_t cell = 0; cell < count; cell++) {
        runs[cell] = weights[cell] < LIGHT * heaviest ? 0
                     : cell > 0                       ? runs[cell - 1] + 1
                                                      : 1;
        longest = sr_max(longest, runs[cell]);
    }
    /* More channels give more columns, which leaves more of the cells to the rows. */
    subspace->rows =
        sr_min(values.cols > 1 ? longest * 2 / 3 : (longest + 1) / 2, SR_HANKEL_ROWS);
    if (subspace->rows < FEWEST_ROWS) {
        return false;
    }
    const double columns = (double)sum_columns(subspace, runs, count, values.cols);
    const double noise =
        BEYOND_EDGE * columns * level / heaviest *
        sr_square(1 + sqrt((double)subspace->rows / columns / (double)values.cols));
    if (!sr_eigen_hermitian(
            &subspace->eigen, subspace->vectors, subspace->rows, subspace->powers)) {
        return false;
    }
    for (size_t i = 0; i < subspace->rows; i++) {
        subspace->powers[i] /= noise;
    }
    return true;
}

void sr_subspace_lines(sr_hankel_subspace* subspace,
                       size_t rank,
                       double* freqs,
                       double* decays)
{
    const size_t rows = subspace->rows;
    const sr_matrix basis = sr_matrix_on(subspace->esprit.basis, rows, rank);
    sr_clear_from(basis, rows);
    for (size_t k = 0; k < rank; k++) {
        memcpy(sr_column(basis, k),
               subspace->vectors + (rows - 1 - k) * rows,
               rows * sizeof *basis.data);
    }
    const sr_complex* poles = sr_esprit_poles(&subspace->esprit, basis);
    for (size_t k = 0; k < rank; k++) {
        freqs[k] =
            sr_wrap(subspace->centre + carg(poles[k]) / (2 * SR_PI) / subspace->step);
        decays[k] = -log(cabs(poles[k]) + 1e-9) / subspace->step;
    }
}
