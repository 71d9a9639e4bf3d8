/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Forward-backward least-squares ESPRIT on the first channel, with BLAS and LAPACK on one
 * thread. It allocates nothing for a frame, and finds only the eigenvectors it needs. */
#include "method.h"
#include <cblas.h>
#include <complex.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { ORDER = 32, WORK_LEN = 64 * ORDER };

/* Column-major. The spare column is for OpenBLAS's zgemv, which reads past the end. */
typedef double complex matrix[ORDER + 1][ORDER];

static int num_tones;
static double complex* signal;    /* [frame_len] */
static double complex* snapshots; /* [frame_len][ORDER] */
static matrix correlation;        /* the lower triangle */
static double complex work[WORK_LEN];
static double real_work[WORK_LEN];
static lapack_int integer_work[WORK_LEN];

static void prepare(const method_setup* setup)
{
    if (setup->frame_len < ORDER || setup->num_tones == 0 || setup->num_tones >= ORDER) {
        fail("ESPRIT needs 32 samples or more, and from 1 to 31 tones");
    }
    openblas_set_num_threads(1);
    num_tones = (int)setup->num_tones;
    signal = allocate(setup->frame_len, sizeof *signal);
    snapshots = allocate(setup->frame_len * ORDER, sizeof *snapshots);
}

/* Returns the number of snapshots. */
static int load(const sr_frame* frame)
{
    const float complex* samples = frame->channels[0];
    for (size_t i = 0; i < frame->length; i++) {
        signal[i] = samples[i];
    }
    return (int)frame->length - ORDER + 1;
}

static void correlate_snapshots(int count)
{
    for (int i = 0; i < count; i++) {
        memcpy(snapshots + i * ORDER, signal + i, ORDER * sizeof *signal);
    }
    cblas_zherk(CblasColMajor,
                CblasLower,
                CblasNoTrans,
                ORDER,
                count,
                1,
                snapshots,
                ORDER,
                0,
                correlation,
                ORDER);
}

/* The same matrix: along a diagonal, each sum gains one term and loses one. */
static void correlate_recursively(int count)
{
    for (int row = 0; row < ORDER; row++) {
        cblas_zdotc_sub(count, signal, 1, signal + row, 1, &correlation[0][row]);
    }
    for (int column = 0; column + 1 < ORDER; column++) {
        for (int row = column; row + 1 < ORDER; row++) {
            correlation[column + 1][row + 1] =
                correlation[column][row] - signal[row] * conj(signal[column]) +
                signal[row + count] * conj(signal[column + count]);
        }
    }
}

static size_t find_frequencies(double* frequencies)
{
    static matrix averaged, subspace, shifted;
    for (int column = 0; column < ORDER; column++) {
        for (int row = column; row < ORDER; row++) {
            averaged[column][row] = correlation[column][row] +
                                    correlation[ORDER - 1 - row][ORDER - 1 - column];
        }
    }
    double powers[ORDER];
    double complex poles[ORDER];
    lapack_int found, support[2 * ORDER];
    lapack_int status = LAPACKE_zheevr_work(LAPACK_COL_MAJOR,
                                            'V',
                                            'I',
                                            'L',
                                            ORDER,
                                            averaged[0],
                                            ORDER,
                                            0,
                                            0,
                                            ORDER - num_tones + 1,
                                            ORDER,
                                            0,
                                            &found,
                                            powers,
                                            subspace[0],
                                            ORDER,
                                            support,
                                            work,
                                            WORK_LEN,
                                            real_work,
                                            WORK_LEN,
                                            integer_work,
                                            WORK_LEN);
    for (int tone = 0; tone < num_tones; tone++) {
        memcpy(shifted[tone], subspace[tone] + 1, (ORDER - 1) * sizeof(double complex));
    }
    status |= LAPACKE_zgels_work(LAPACK_COL_MAJOR,
                                 'N',
                                 ORDER - 1,
                                 num_tones,
                                 num_tones,
                                 subspace[0],
                                 ORDER,
                                 shifted[0],
                                 ORDER,
                                 work,
                                 WORK_LEN);
    status |= LAPACKE_zgeev_work(LAPACK_COL_MAJOR,
                                 'N',
                                 'N',
                                 num_tones,
                                 shifted[0],
                                 ORDER,
                                 poles,
                                 NULL,
                                 1,
                                 NULL,
                                 1,
                                 work,
                                 WORK_LEN,
                                 real_work);
    if (status != 0) {
        fail("LAPACK failed in ESPRIT");
    }
    for (int tone = 0; tone < num_tones; tone++) {
        frequencies[tone] = carg(poles[tone]) / (2 * M_PI);
    }
    return (size_t)num_tones;
}

static size_t estimate(const sr_frame* frame, double* frequencies)
{
    correlate_snapshots(load(frame));
    return find_frequencies(frequencies);
}

static size_t estimate_recursively(const sr_frame* frame, double* frequencies)
{
    correlate_recursively(load(frame));
    return find_frequencies(frequencies);
}

const method esprit_method = { "esprit", prepare, estimate, 1 };
const method recursive_esprit_method = {
    "recursive_esprit", prepare, estimate_recursively, 1
};
