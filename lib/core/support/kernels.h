/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_KERNELS_H
#define SR_KERNELS_H

#include "matrix.h"

static inline bool sr_begins_with(sr_matrix b, sr_matrix a)
{
    return a.data == b.data && a.pitch == b.pitch && a.cols <= b.cols;
}

/* The per-sample weights of the Hankel term. Here and below, a real array that meets a
 * complex one holds each value twice, once for each part. */
typedef struct {
    const double* count;         /* a: the length of the anti-diagonal */
    const double* inverse_count; /* 1 / (a * fft_len) */
    const double* data_weight;   /* 1 / p where observed, otherwise 0 */
} sr_hankel_weights;

/* exp(i 2 pi (freq t + drift (t - origin)^2 / 2) - decay t), for |decay t| up to 100 */
typedef struct {
    double freq, drift, decay;
} sr_waveform;

typedef struct {
    const double* time;
    const double* scale; /* on each sample; NULL is 1 */
    double origin;
    bool consecutive; /* each time is 1 after the last, which allows a faster way */
} sr_sample_times;

enum { SR_MAX_ORDERS = 5 };

/* The sums of conj(a) b t^order and of a b t^order. */
typedef struct {
    sr_complex conjugate[SR_MAX_ORDERS], plain[SR_MAX_ORDERS];
} sr_sums;

typedef struct {
    const sr_complex* a;
    const double* time;
    size_t length;
    size_t orders; /* from 2 on */
    size_t count;
    const sr_complex* const* columns; /* [count]: each b */
    sr_sums* const* sums;             /* [count] */
} sr_sum_job;

/* For each row, a value between two points of a table. */
typedef struct {
    const sr_complex* a;
    const sr_complex* table; /* [points][columns] */
    const uint32_t* before;  /* [rows] */
    const double* fraction;  /* [rows]: of the way to the next point, if it is not 0 */
    double gain[2];          /* on the real and on the imaginary part */
} sr_blend;

/* Series y = level + noise of variance 1 / weight, at ascending times. */
typedef struct {
    size_t length, count;
    const double* time;
    const double* weight;
    const double* jump;   /* [length]: variance that the level gains before each point */
    const double* values; /* [length][count] */
} sr_walk_points;

enum { SR_WALK_LANES = 16 };

/* One model per lane, and how well it foretells the series from its first point on. */
typedef struct {
    double level_rate[SR_WALK_LANES]; /* variance that the level gains per unit of time */
    double slope_rate[SR_WALK_LANES]; /* the same for its slope */
    double first_slope[SR_WALK_LANES]; /* the slope's variance at the start */
    double misfit[SR_WALK_LANES];      /* the sum of innovation^2 / its variance */
    double log_det[SR_WALK_LANES];     /* the sum of log(weight * that variance) */
} sr_walk_lanes;

/* Columns of complex floats, each in a place of its own, from row `first` on. Their rows
 * are a multiple of SR_FLOAT_LANES. */
enum { SR_FLOAT_LANES = 2 * SR_LANES };

typedef struct {
    const void* const* data; /* [cols] */
    size_t first, rows, cols;
} sr_float_columns;

/* Three views of one spectrum x, each summed over the channels as |.|^2. With
 * up = turn x[i + 1] and down = conj(turn) x[i - 1], they are those of no window, of a
 * cosine half a point further up, and of Hann's window. */
typedef struct {
    float* plain;   /* x[i] */
    float* between; /* x[i] + up */
    float* tapered; /* x[i] + (up + down) / 2 */
} sr_powers;

/* The double-complex loops where the time goes; VOLK has none of them. Lengths are
 * multiples of SR_LANES. tests/core/qa_kernels.cc holds the plain form of each. */
typedef struct {
    double (*energy)(const sr_complex* x, size_t length);

    /* As sr_gram_add and sr_combine. */
    void (*gram)(sr_matrix a, sr_matrix b, sr_complex* out, size_t ld);
    void (*combine)(
        sr_matrix out, sr_matrix base, sr_matrix a, const sr_complex* weights, size_t ld);

    /* The upper triangle of out += a^H a, and out = a weights, in double precision. The
     * second writes only a.rows entries of each column. */
    void (*gram_of_floats)(sr_float_columns a, sr_complex* out, size_t ld);
    void (*combine_floats)(sr_matrix out, sr_float_columns a, const sr_complex* weights);

    /* out[b.cols] += a^H b over the rows [first, end), which may lie anywhere. */
    void (*dot_rows)(const sr_complex* a,
                     const sr_matrix* b,
                     size_t first,
                     size_t end,
                     sr_complex* out);

    /* x += gain * a * the blend */
    void (*add_blend)(const sr_blend* blend, sr_matrix x);

    void (*add_sums)(const sr_sum_job* job);

    /* tone = scale * the waveform */
    void (*steer)(sr_waveform waveform,
                  sr_sample_times when,
                  size_t length,
                  sr_complex* tone);

    /* A Kalman filter in each lane. states: [count][2][SR_WALK_LANES], scratch */
    void (*filter_walks)(const sr_walk_points* points,
                         double* states,
                         sr_walk_lanes* lanes);

    /* out = the sum over the columns of a * b, or of |a|^2 */
    void (*sum_products)(sr_matrix a, sr_matrix b, sr_complex* out);
    void (*sum_powers)(sr_matrix a, sr_complex* out);

    /* out = hankel * conj(partner) - Re(toeplitz) * own; toeplitz may be NULL */
    void (*correlate)(const sr_complex* hankel,
                      const sr_complex* partner,
                      const sr_complex* toeplitz,
                      const sr_complex* own,
                      size_t length,
                      sr_complex* out);

    /* signal = sums * inverse_count; sums = scale * (data_weight (signal - data) -
     * signal). Returns the sum of count * (data_weight |signal - data|^2
     * - |signal|^2). */
    double (*hankel_misfit)(const sr_hankel_weights* weights,
                            const sr_complex* data,
                            double scale,
                            size_t length,
                            sr_complex* sums,
                            sr_complex* signal);

    /* x: [-1, length] */
    void (*add_powers)(const float _Complex* x,
                       size_t length,
                       sr_complex turn,
                       sr_powers sums);

    /* out = factor * x; this one takes any length. */
    void (*narrow)(const sr_complex* x,
                   size_t length,
                   double factor,
                   float _Complex* out);

    /* x *= weight; returns the sum of weight |x|^2 from before. */
    double (*weigh)(const double* weight, size_t length, sr_complex* x);
} sr_kernel_set;

/* The sets that this processor can run, fastest first; NULL past the last. */
const sr_kernel_set* sr_kernel_set_at(size_t index);

/* The fastest set. */
const sr_kernel_set* sr_kernels(void);

#endif
