/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Compiled once for each instruction set, as the set that KERNEL_SET names. */
#include "kernels.h"
#include "simd.h"
#include <complex.h>

/* Columns a side whose running sums fit in the registers. */
enum { TILE = 3, GRAM_TILE_A = WIDTH == 4 ? TILE : 2 };

#define UNROLL _Pragma("GCC unroll 4")

static double energy(const sr_complex* x, size_t length)
{
    vec sums[4] = { { 0 } };
    size_t i = 0;
    for (; i + 4 * WIDTH <= length; i += 4 * WIDTH) {
        UNROLL for (size_t s = 0; s < 4; s++)
        {
            const vec value = load(x, i + s * WIDTH);
            sums[s] += value * value;
        }
    }
    for (; i < length; i += WIDTH) {
        sums[0] += load(x, i) * load(x, i);
    }
    return sum_all(sums[0] + sums[1] + sums[2] + sums[3]);
}

typedef struct {
    vec straight[TILE * TILE];
    vec crossed[TILE * TILE];
} gram_sums;

/* The tiles' sizes are constants where they are inlined, so their loops unroll. */
INLINE void add_row(
    gram_sums* sums, sr_matrix a, size_t a_cols, sr_matrix b, size_t b_cols, size_t row)
{
    UNROLL for (size_t j = 0; j < b_cols; j++)
    {
        const vec right = load(sr_column(b, j), row);
        UNROLL for (size_t i = 0; i < a_cols; i++)
        {
            const vec left = load(sr_column(a, i), row);
            sums->straight[i + j * a_cols] += left * right;
            sums->crossed[i + j * a_cols] += left * swap_parts(right);
        }
    }
}

INLINE void add_totals(
    const gram_sums* sums, size_t a_cols, size_t b_cols, sr_complex* out, size_t ld)
{
    UNROLL for (size_t j = 0; j < b_cols; j++)
    {
        UNROLL for (size_t i = 0; i < a_cols; i++)
        {
            const size_t at = i + j * a_cols;
            const vec re = sums->straight[at] + swap_parts(sums->straight[at]);
            const vec im = sums->crossed[at] - swap_parts(sums->crossed[at]);
            const vec1 sum = sum_pairs(SHUFFLE(re, im, EACH_PAIR(0, 2 * WIDTH)));
            __real__ out[i + j * ld] += sum[0];
            __imag__ out[i + j * ld] += sum[1];
        }
    }
}

INLINE void gram_tile(
    sr_matrix a, size_t a_cols, sr_matrix b, size_t b_cols, sr_complex* out, size_t ld)
{
    gram_sums sums = { 0 };
    size_t row = 0;
    if (a_cols * b_cols <= 2) {
        /* So few sums would each wait for their last addition. */
        gram_sums odd = { 0 };
        for (; row + WIDTH < a.rows; row += 2 * WIDTH) {
            add_row(&sums, a, a_cols, b, b_cols, row);
            add_row(&odd, a, a_cols, b, b_cols, row + WIDTH);
        }
        UNROLL for (size_t i = 0; i < a_cols * b_cols; i++)
        {
            sums.straight[i] += odd.straight[i];
            sums.crossed[i] += odd.crossed[i];
        }
    }
    for (; row < a.rows; row += WIDTH) {
        add_row(&sums, a, a_cols, b, b_cols, row);
    }
    add_totals(&sums, a_cols, b_cols, out, ld);
}

INLINE void
gram_strip(sr_matrix a, sr_matrix b, size_t b_cols, sr_complex* out, size_t ld)
{
    size_t i = 0;
    for (; i + GRAM_TILE_A <= a.cols; i += GRAM_TILE_A) {
        gram_tile(sr_columns(a, i, GRAM_TILE_A), GRAM_TILE_A, b, b_cols, out + i, ld);
    }
    if (a.cols - i == 2) {
        gram_tile(sr_columns(a, i, 2), 2, b, b_cols, out + i, ld);
    } else if (a.cols - i == 1) {
        gram_tile(sr_columns(a, i, 1), 1, b, b_cols, out + i, ld);
    }
}

static void gram(sr_matrix a, sr_matrix b, sr_complex* out, size_t ld)
{
    const bool hermitian = sr_begins_with(b, a);
    for (size_t j = 0; j < b.cols; j += TILE) {
        const sr_matrix right = sr_columns(b, j, sr_min(TILE, b.cols - j));
        const sr_matrix left =
            sr_columns(a, 0, hermitian ? sr_min(a.cols, j + TILE) : a.cols);
        if (right.cols == 3) {
            gram_strip(left, right, 3, out + j * ld, ld);
        } else if (right.cols == 2) {
            gram_strip(left, right, 2, out + j * ld, ld);
        } else {
            gram_strip(left, right, 1, out + j * ld, ld);
        }
    }
}

/* Of the columns from `left` and from `right` on. On the diagonal the two are the same.
 */
INLINE void float_tile(sr_float_columns a,
                       size_t left,
                       size_t a_cols,
                       size_t right,
                       size_t b_cols,
                       bool diagonal,
                       sr_complex* out,
                       size_t ld)
{
    gram_sums sums = { 0 };
    for (size_t row = a.first; row < a.first + a.rows; row += WIDTH) {
        UNROLL for (size_t j = 0; j < b_cols; j++)
        {
            const vec b = load_floats(a.data[right + j], row);
            const size_t count = diagonal ? j + 1 : a_cols;
            UNROLL for (size_t i = 0; i < count; i++)
            {
                const vec value = load_floats(a.data[(diagonal ? right : left) + i], row);
                sums.straight[i + j * a_cols] += value * b;
                if (!diagonal || i < j) {
                    sums.crossed[i + j * a_cols] += value * swap_parts(b);
                }
            }
        }
    }
    add_totals(&sums, a_cols, b_cols, out + left + right * ld, ld);
}

INLINE void
float_strip(sr_float_columns a, size_t right, size_t b_cols, sr_complex* out, size_t ld)
{
    for (size_t left = 0; left < right; left += TILE) {
        float_tile(a, left, TILE, right, b_cols, false, out, ld);
    }
    float_tile(a, right, b_cols, right, b_cols, true, out, ld);
}

static void gram_of_floats(sr_float_columns a, sr_complex* out, size_t ld)
{
    for (size_t right = 0; right < a.cols; right += TILE) {
        if (a.cols - right >= 3) {
            float_strip(a, right, 3, out, ld);
        } else if (a.cols - right == 2) {
            float_strip(a, right, 2, out, ld);
        } else {
            float_strip(a, right, 1, out, ld);
        }
    }
}

INLINE void combine_float_strip(sr_matrix out,
                                size_t cols,
                                sr_float_columns a,
                                const sr_complex* weights)
{
    enum { HEIGHT = SR_FLOAT_LANES / 4 };
    for (size_t row = 0; row < a.rows; row += HEIGHT * WIDTH) {
        vec by_real[2][HEIGHT] = { { { 0 } } };
        vec by_imag[2][HEIGHT] = { { { 0 } } };
        for (size_t i = 0; i < a.cols; i++) {
            UNROLL for (size_t h = 0; h < HEIGHT; h++)
            {
                const vec value = load_floats(a.data[i], a.first + row + h * WIDTH);
                UNROLL for (size_t j = 0; j < cols; j++)
                {
                    by_real[j][h] += value * creal(weights[i + j * a.cols]);
                    by_imag[j][h] += value * cimag(weights[i + j * a.cols]);
                }
            }
        }
        UNROLL for (size_t j = 0; j < cols; j++)
        {
            UNROLL for (size_t h = 0; h < HEIGHT; h++)
            {
                store(sr_column(out, j),
                      row + h * WIDTH,
                      by_real[j][h] + times_i(by_imag[j][h]));
            }
        }
    }
}

static void combine_floats(sr_matrix out, sr_float_columns a, const sr_complex* weights)
{
    for (size_t j = 0; j < out.cols; j += 2) {
        if (out.cols - j >= 2) {
            combine_float_strip(sr_columns(out, j, 2), 2, a, weights + j * a.cols);
        } else {
            combine_float_strip(sr_columns(out, j, 1), 1, a, weights + j * a.cols);
        }
    }
}

INLINE void combine_tile(sr_matrix out,
                         size_t cols,
                         size_t row,
                         size_t height,
                         sr_matrix base,
                         sr_matrix a,
                         const sr_complex* weights,
                         size_t ld)
{
    vec by_real[TILE][2] = { { { 0 } } };
    vec by_imag[TILE][2] = { { { 0 } } };
    for (size_t i = 0; i < a.cols; i++) {
        UNROLL for (size_t j = 0; j < cols; j++)
        {
            UNROLL for (size_t h = 0; h < height; h++)
            {
                const vec value = load(sr_column(a, i), row + h * WIDTH);
                by_real[j][h] += value * creal(weights[i + j * ld]);
                by_imag[j][h] += value * cimag(weights[i + j * ld]);
            }
        }
    }
    UNROLL for (size_t j = 0; j < cols; j++)
    {
        UNROLL for (size_t h = 0; h < height; h++)
        {
            const vec sum = by_real[j][h] + times_i(by_imag[j][h]);
            const size_t at = row + h * WIDTH;
            store(sr_column(out, j),
                  at,
                  base.data ? sum + load(sr_column(base, j), at) : sum);
        }
    }
}

INLINE void combine_strip(sr_matrix out,
                          size_t cols,
                          sr_matrix base,
                          sr_matrix a,
                          const sr_complex* weights,
                          size_t ld)
{
    const size_t rows = sr_padded(out.rows);
    size_t row = 0;
    for (; row + 2 * WIDTH <= rows; row += 2 * WIDTH) {
        combine_tile(out, cols, row, 2, base, a, weights, ld);
    }
    if (row < rows) {
        combine_tile(out, cols, row, 1, base, a, weights, ld);
    }
}

static void
combine(sr_matrix out, sr_matrix base, sr_matrix a, const sr_complex* weights, size_t ld)
{
    for (size_t j = 0; j < out.cols; j += TILE) {
        const sr_matrix strip = sr_columns(out, j, sr_min(TILE, out.cols - j));
        const sr_matrix under = base.data ? sr_columns(base, j, strip.cols) : base;
        if (strip.cols == 3) {
            combine_strip(strip, 3, under, a, weights + j * ld, ld);
        } else if (strip.cols == 2) {
            combine_strip(strip, 2, under, a, weights + j * ld, ld);
        } else {
            combine_strip(strip, 1, under, a, weights + j * ld, ld);
        }
    }
}

INLINE vec1 load_one(const void* array, size_t index)
{
    vec1 value;
    memcpy(&value, (const sr_complex*)array + index, sizeof value);
    return value;
}

INLINE vec1 swap_one(vec1 x) { return (vec1){ x[1], x[0] }; }

INLINE void dot_tile(const sr_complex* a,
                     sr_matrix b,
                     size_t cols,
                     size_t row,
                     size_t end,
                     sr_complex* out)
{
    vec1 sums[4] = { { 0 } };
    if (row + WIDTH <= end) {
        vec wide[4] = { { 0 } };
        for (; row + WIDTH <= end; row += WIDTH) {
            const vec left = load(a, row);
            const vec turned = imag_twice(left) * pairs(1, -1);
            UNROLL for (size_t j = 0; j < cols; j++)
            {
                const vec right = load(sr_column(b, j), row);
                wide[j] += real_twice(left) * right + turned * swap_parts(right);
            }
        }
        UNROLL for (size_t j = 0; j < cols; j++) { sums[j] = sum_pairs(wide[j]); }
    }
    for (; row < end; row++) {
        const vec1 turned = { cimag(a[row]), -cimag(a[row]) };
        UNROLL for (size_t j = 0; j < cols; j++)
        {
            const vec1 right = load_one(sr_column(b, j), row);
            sums[j] += creal(a[row]) * right + turned * swap_one(right);
        }
    }
    UNROLL for (size_t j = 0; j < cols; j++)
    {
        sums[j] += load_one(out, j);
        memcpy(out + j, &sums[j], sizeof sums[j]);
    }
}

static void dot_rows(
    const sr_complex* a, const sr_matrix* b, size_t first, size_t end, sr_complex* out)
{
    size_t j = 0;
    for (; j + 4 <= b->cols; j += 4) {
        dot_tile(a, sr_columns(*b, j, 4), 4, first, end, out + j);
    }
    for (; j < b->cols; j++) {
        dot_tile(a, sr_columns(*b, j, 1), 1, first, end, out + j);
    }
}

static void add_blend(const sr_blend* blend, sr_matrix x)
{
    const sr_blend b = *blend;
    for (size_t row = 0; row < x.rows; row++) {
        const vec1 straight = (vec1){ b.gain[0], b.gain[1] } * creal(b.a[row]);
        const vec1 turned = (vec1){ -b.gain[0], b.gain[1] } * cimag(b.a[row]);
        const double fraction = b.fraction[row];
        const sr_complex* first = b.table + b.before[row] * x.cols;
        const sr_complex* second = first + (fraction != 0) * x.cols;
        sr_complex* out = x.data + row;
        for (size_t j = 0; j < x.cols; j++, out += x.pitch) {
            const vec1 value = load_one(first, j) +
                               fraction * (load_one(second, j) - load_one(first, j));
            const vec1 sum =
                load_one(out, 0) + straight * value + turned * swap_one(value);
            memcpy(out, &sum, sizeof sum);
        }
    }
}

/* Running sums that fit in the registers, in pairs. */
enum { SUM_PAIRS = WIDTH == 4 ? 12 : 6, MOST_COLUMNS = 4 };

#define UNROLL_ALL _Pragma("GCC unroll 8")

INLINE void sum_tile(const sr_sum_job* job, size_t orders, size_t first, size_t cols)
{
    vec straight[MOST_COLUMNS][SR_MAX_ORDERS];
    vec crossed[MOST_COLUMNS][SR_MAX_ORDERS];
    const sr_complex* columns[MOST_COLUMNS];
    UNROLL_ALL for (size_t j = 0; j < cols; j++)
    {
        columns[j] = job->columns[first + j];
        UNROLL_ALL for (size_t k = 0; k < orders; k++)
        {
            straight[j][k] = crossed[j][k] = (vec){ 0 };
        }
    }
    for (size_t row = 0; row < job->length; row += WIDTH) {
        const vec time = load(job->time, row);
        vec powers[SR_MAX_ORDERS] = { load(job->a, row) };
        UNROLL_ALL for (size_t k = 1; k < orders; k++)
        {
            powers[k] = powers[k - 1] * time;
        }
        UNROLL_ALL for (size_t j = 0; j < cols; j++)
        {
            const vec right = load(columns[j], row);
            UNROLL_ALL for (size_t k = 0; k < orders; k++)
            {
                straight[j][k] += powers[k] * right;
                crossed[j][k] += powers[k] * swap_parts(right);
            }
        }
    }
    UNROLL_ALL for (size_t j = 0; j < cols; j++)
    {
        sr_sums* sums = job->sums[first + j];
        UNROLL_ALL for (size_t k = 0; k < orders; k++)
        {
            const vec1 same = sum_pairs(straight[j][k]);
            const vec1 mixed = sum_pairs(crossed[j][k]);
            __real__ sums->conjugate[k] += same[0] + same[1];
            __imag__ sums->conjugate[k] += mixed[0] - mixed[1];
            __real__ sums->plain[k] += same[0] - same[1];
            __imag__ sums->plain[k] += mixed[0] + mixed[1];
        }
    }
}

INLINE void sum_strip(const sr_sum_job* job, size_t orders)
{
    size_t first = 0;
    for (; 4 * orders <= SUM_PAIRS && first + 4 <= job->count; first += 4) {
        sum_tile(job, orders, first, 4);
    }
    for (; 2 * orders <= SUM_PAIRS && first + 2 <= job->count; first += 2) {
        sum_tile(job, orders, first, 2);
    }
    for (; first < job->count; first++) {
        sum_tile(job, orders, first, 1);
    }
}

static void add_sums(const sr_sum_job* job)
{
    switch (job->orders) {
    case 2:
        sum_strip(job, 2);
        break;
    case 3:
        sum_strip(job, 3);
        break;
    case 4:
        sum_strip(job, 4);
        break;
    default:
        sum_strip(job, SR_MAX_ORDERS);
    }
}

/* exp(i pi half_turns). The cosine is the sine a quarter turn on, so one polynomial gives
 * both parts. */
INLINE vec turned_by(vec half_turns) { return sin_pi(half_turns + pairs(0.5, 0)); }

INLINE vec waveform_at(sr_waveform waveform, vec time, double origin)
{
    vec half_turns = time * (2 * waveform.freq);
    if (waveform.drift != 0) {
        half_turns += (time - origin) * (time - origin) * waveform.drift;
    }
    const vec value = turned_by(half_turns);
    return waveform.decay != 0 ? value * exponential(time * -waveform.decay) : value;
}

/* Registers that advance side by side, and the steps that they take from exact values,
 * which bounds the rounding errors that add up. */
enum { CHAINS = 4, CHAIN_STEPS = 16, STRIDE = CHAINS * WIDTH };

/* Each value is the one STRIDE samples earlier times a ratio, and a drift turns that
 * ratio evenly. The samples [first, end) are whole strides. */
INLINE void steer_by_ratios(sr_waveform waveform,
                            bool drifts,
                            sr_sample_times when,
                            size_t first,
                            size_t end,
                            sr_complex* tone)
{
    const vec zero = { 0 };
    const double fall = waveform.decay != 0 ? exp(-waveform.decay * STRIDE) : 1;
    const vec steady = zero + 2 * STRIDE * waveform.freq;
    const vec bend = turned_by(zero + 2 * STRIDE * STRIDE * waveform.drift);
    vec values[CHAINS];
    vec ratios[CHAINS];
    UNROLL for (size_t c = 0; c < CHAINS; c++)
    {
        const vec time = load(when.time, first + c * WIDTH);
        const vec midway = time - when.origin + STRIDE / 2.0;
        values[c] = waveform_at(waveform, time, when.origin);
        ratios[c] =
            fall *
            turned_by(drifts ? steady + 2 * STRIDE * waveform.drift * midway : steady);
    }
    for (size_t i = first; i < end; i += STRIDE) {
        UNROLL for (size_t c = 0; c < CHAINS; c++)
        {
            const size_t at = i + c * WIDTH;
            store(tone, at, when.scale ? values[c] * load(when.scale, at) : values[c]);
            values[c] = times(values[c], ratios[c]);
            ratios[c] = drifts ? times(ratios[c], bend) : ratios[c];
        }
    }
}

static void
steer(sr_waveform waveform, sr_sample_times when, size_t length, sr_complex* tone)
{
    const size_t strides_end = when.consecutive ? length - length % STRIDE : 0;
    for (size_t first = 0; first < strides_end; first += CHAIN_STEPS * STRIDE) {
        const size_t end = sr_min(first + CHAIN_STEPS * STRIDE, strides_end);
        if (waveform.drift != 0) {
            steer_by_ratios(waveform, true, when, first, end, tone);
        } else {
            steer_by_ratios(waveform, false, when, first, end, tone);
        }
    }
    for (size_t i = strides_end; i < length; i += WIDTH) {
        const vec value = waveform_at(waveform, load(when.time, i), when.origin);
        store(tone, i, when.scale ? value * load(when.scale, i) : value);
    }
}

enum { WALK_PAIRS = SR_WALK_LANES / 2, WALK_VECTORS = WALK_PAIRS / WIDTH };

/* Moves the products' binary exponents into their sums, long before they overflow. */
INLINE void carry_exponents(vec* product, vec_bits* exponent)
{
    const uint64_t mantissa = ((uint64_t)1 << 52) - 1;
    const uint64_t one = (uint64_t)1023 << 52;
    *exponent += ((vec_bits)*product >> 52) - 1023;
    *product = (vec)(((vec_bits)*product & mantissa) | one);
}

static void
filter_walks(const sr_walk_points* points, double* states, sr_walk_lanes* lanes)
{
    const vec zero = { 0 };
    const size_t count = points->count;
    sr_complex* state = (sr_complex*)states;
    vec p11[WALK_VECTORS], p12[WALK_VECTORS], p22[WALK_VECTORS];
    vec misfit[WALK_VECTORS], product[WALK_VECTORS];
    vec_bits exponent[WALK_VECTORS];
    for (size_t v = 0; v < WALK_VECTORS; v++) {
        p11[v] = zero + 1 / points->weight[0];
        p12[v] = misfit[v] = zero;
        p22[v] = load(lanes->first_slope, v * WIDTH);
        product[v] = zero + 1;
        exponent[v] = (vec_bits)zero;
        for (size_t s = 0; s < count; s++) {
            store(state, 2 * s * WALK_PAIRS + v * WIDTH, zero + points->values[s]);
            store(state, (2 * s + 1) * WALK_PAIRS + v * WIDTH, zero);
        }
    }
    for (size_t j = 1; j < points->length; j++) {
        const double dt = points->time[j] - points->time[j - 1];
        const double weight = points->weight[j];
        const double noise = 1 / weight;
        UNROLL for (size_t v = 0; v < WALK_VECTORS; v++)
        {
            const vec slope_gain = load(lanes->slope_rate, v * WIDTH) * dt;
            const vec level_gain = load(lanes->level_rate, v * WIDTH) * dt +
                                   slope_gain * (dt * dt / 3) + points->jump[j];
            const vec q11 = (p11[v] + level_gain) + dt * (2 * p12[v] + dt * p22[v]);
            const vec q12 = p12[v] + dt * (p22[v] + slope_gain * 0.5);
            const vec inverse = 1 / (q11 + noise);
            const vec on_level = q11 * inverse;
            const vec on_slope = q12 * inverse;
            product[v] *= (q11 + noise) * weight;
            carry_exponents(&product[v], &exponent[v]);
            p22[v] += slope_gain - on_slope * q12;
            p12[v] = on_slope * noise;
            p11[v] = on_level * noise;
            for (size_t s = 0; s < count; s++) {
                const size_t at = 2 * s * WALK_PAIRS + v * WIDTH;
                const vec slope = load(state, at + WALK_PAIRS);
                const vec expected = load(state, at) + dt * slope;
                const vec innovation = points->values[j * count + s] - expected;
                store(state, at, expected + on_level * innovation);
                store(state, at + WALK_PAIRS, slope + on_slope * innovation);
                misfit[v] += innovation * innovation * inverse;
            }
        }
    }
    for (size_t lane = 0; lane < SR_WALK_LANES; lane++) {
        const size_t v = lane / (2 * WIDTH);
        const size_t i = lane % (2 * WIDTH);
        lanes->misfit[lane] = misfit[v][i];
        lanes->log_det[lane] =
            log(product[v][i]) + log(2) * (double)(int64_t)exponent[v][i];
    }
}

static void sum_products(sr_matrix a, sr_matrix b, sr_complex* out)
{
    for (size_t row = 0; row < a.rows; row += WIDTH) {
        vec by_real = { 0 };
        vec by_imag = { 0 };
        for (size_t k = 0; k < a.cols; k++) {
            const vec left = load(sr_column(a, k), row);
            const vec right = load(sr_column(b, k), row);
            by_real += left * real_twice(right);
            by_imag += left * imag_twice(right);
        }
        store(out, row, by_real + times_i(by_imag));
    }
}

static void sum_powers(sr_matrix a, sr_complex* out)
{
    for (size_t row = 0; row < a.rows; row += WIDTH) {
        vec sum = { 0 };
        for (size_t k = 0; k < a.cols; k++) {
            const vec value = load(sr_column(a, k), row);
            sum += value * value;
        }
        store(out, row, (sum + swap_parts(sum)) * pairs(1, 0));
    }
}

static void correlate(const sr_complex* hankel,
                      const sr_complex* partner,
                      const sr_complex* toeplitz,
                      const sr_complex* own,
                      size_t length,
                      sr_complex* out)
{
    for (size_t i = 0; i < length; i += WIDTH) {
        const vec left = load(hankel, i);
        const vec right = load(partner, i);
        vec value = left * real_twice(right) - times_i(left) * imag_twice(right);
        if (toeplitz) {
            value -= real_twice(load(toeplitz, i)) * load(own, i);
        }
        store(out, i, value);
    }
}

static double hankel_misfit(const sr_hankel_weights* weights,
                            const sr_complex* data,
                            double scale,
                            size_t length,
                            sr_complex* sums,
                            sr_complex* signal)
{
    const sr_hankel_weights w = *weights;
    vec total = { 0 };
    for (size_t i = 0; i < length; i += WIDTH) {
        const vec mean = load(sums, i) * load(w.inverse_count, i);
        const vec error = mean - load(data, i);
        const vec weighted = error * load(w.data_weight, i);
        total += load(w.count, i) * (weighted * error - mean * mean);
        store(signal, i, mean);
        store(sums, i, (weighted - mean) * scale);
    }
    return sum_all(total);
}

static double weigh(const double* weight, size_t length, sr_complex* x)
{
    vec total = { 0 };
    for (size_t i = 0; i < length; i += WIDTH) {
        const vec value = load(x, i);
        const vec weighted = value * load(weight, i);
        total += weighted * value;
        store(x, i, weighted);
    }
    return sum_all(total);
}

/* The compiler vectorises these two well enough. */
static void
add_powers(const float complex* x, size_t length, sr_complex turn, sr_powers sums)
{
    const float* restrict parts = (const float*)x;
    float* restrict plain = sums.plain;
    float* restrict between = sums.between;
    float* restrict tapered = sums.tapered;
    const float c = (float)creal(turn);
    const float s = (float)cimag(turn);
    _Pragma("GCC ivdep") for (ptrdiff_t i = 0; i < (ptrdiff_t)length; i++)
    {
        const float* at = parts + 2 * i;
        const float up[2] = { c * at[2] - s * at[3], c * at[3] + s * at[2] };
        const float down[2] = { c * at[-2] + s * at[-1], c * at[-1] - s * at[-2] };
        const float half[2] = { at[0] + up[0], at[1] + up[1] };
        const float hann[2] = { at[0] + 0.5F * (up[0] + down[0]),
                                at[1] + 0.5F * (up[1] + down[1]) };
        plain[i] += at[0] * at[0] + at[1] * at[1];
        between[i] += half[0] * half[0] + half[1] * half[1];
        tapered[i] += hann[0] * hann[0] + hann[1] * hann[1];
    }
}

static void narrow(const sr_complex* x, size_t length, double factor, float complex* out)
{
    for (size_t i = 0; i < 2 * length; i++) {
        ((float*)out)[i] = (float)(factor * ((const double*)x)[i]);
    }
}

const sr_kernel_set KERNEL_SET = {
    .energy = energy,
    .gram = gram,
    .combine = combine,
    .gram_of_floats = gram_of_floats,
    .combine_floats = combine_floats,
    .dot_rows = dot_rows,
    .add_blend = add_blend,
    .add_sums = add_sums,
    .steer = steer,
    .filter_walks = filter_walks,
    .sum_products = sum_products,
    .sum_powers = sum_powers,
    .correlate = correlate,
    .hankel_misfit = hankel_misfit,
    .add_powers = add_powers,
    .narrow = narrow,
    .weigh = weigh,
};
