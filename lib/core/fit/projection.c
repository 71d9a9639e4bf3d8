/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "projection.h"
#include "levenberg.h"
#include "moments.h"
#include "support/dense.h"

#include <complex.h>
#include <string.h>

/* Added to A^H A's diagonal, relative. It outweighs the rounding errors that would let
 * near-equal lines with huge amplitudes claim a lower cost. */
static const double RIDGE = 2e-14;

/* The model's derivative by an unknown is a sum of these: one for each column of its
 * line. */
typedef struct {
    size_t unknown;
    size_t column;     /* of A, whose amplitudes multiply it */
    size_t derivative; /* its column in [D E] */
    sr_complex factor;
} term;

/* V is the number of columns of [D E]. */
struct sr_projection_buffers {
    sr_waveform* waveforms; /* [C] */
    size_t* bent;           /* [num_bends]: the columns of A that have one in E */
    size_t num_bends;
    term* terms;
    size_t num_terms;

    sr_matrix values; /* Y: the observations' own, or on `remainder` */
    sr_complex* remainder;
    sr_line* subtracted; /* [num_subtracted]: the lines whose envelopes Y lacks */
    size_t num_subtracted;
    double remainder_energy;

    sr_moments sums;
    sr_complex* factor;      /* C x C: R, with R^H R = A^H A */
    sr_complex* solved;      /* C x (V + L) */
    sr_complex* unexplained; /* V x (V + L): [D E]^H P [D E Y]; P projects away from A */
    sr_complex* square;      /* C x C */
    double* work;            /* 2 x P x P */
};

void sr_projection_take(sr_projection* projection,
                        sr_arena* arena,
                        const sr_observations* observed,
                        size_t max_lines,
                        bool real,
                        bool shaped)
{
    const size_t columns = real ? 2 * max_lines : max_lines;
    const size_t bends = shaped ? columns : 0;
    const size_t width = 2 * columns + bends;
    const size_t unknowns = shaped ? 3 * max_lines : max_lines;
    const size_t channels = observed->num_channels;
    sr_projection_buffers own = { 0 };
    sr_moments_take(&own.sums, arena, observed, max_lines);
    SR_TAKE(arena, own.waveforms, columns);
    SR_TAKE(arena, own.bent, bends);
    SR_TAKE(arena, own.terms, 3 * columns);
    SR_TAKE(arena, own.remainder, shaped ? sr_pitch(observed->max_length) * channels : 0);
    SR_TAKE(arena, own.subtracted, max_lines);
    SR_TAKE(arena, own.factor, sr_dense_size(columns, columns));
    SR_TAKE(arena, own.square, sr_dense_size(columns, columns));
    SR_TAKE(arena, own.solved, sr_dense_size(columns, columns + bends + channels));
    SR_TAKE(arena,
            own.unexplained,
            sr_dense_size(columns + bends, columns + bends + channels));
    SR_TAKE(arena, own.work, 2 * sr_dense_size(unknowns, unknowns));

    projection->observed = observed;
    SR_TAKE(arena, projection->moments, sr_dense_size(width, width + channels));
    SR_TAKE(arena, projection->normal, unknowns * unknowns);
    SR_TAKE(arena, projection->gradient, unknowns);
    if (SR_TAKE(arena, projection->buffers, 1)) {
        *projection->buffers = own;
    }
}

void sr_projection_forget(sr_projection* projection)
{
    projection->valid = false;
    projection->buffers->num_subtracted = 0;
    projection->buffers->sums.knows_values = false;
}

size_t sr_count_columns(const sr_fit* fit, bool real)
{
    size_t columns = fit->num_lines;
    for (size_t k = 0; real && k < fit->num_lines; k++) {
        columns += fit->lines[k].kind == SR_FREE;
    }
    return columns;
}

static void list_columns(sr_projection* projection)
{
    const sr_fit* fit = &projection->fit;
    sr_waveform* waveforms = projection->buffers->waveforms;
    projection->num_columns = projection->num_unknowns = fit->num_lines;
    for (size_t k = 0; k < fit->num_lines; k++) {
        const sr_line* line = &fit->lines[k];
        waveforms[k] = (sr_waveform){ line->freq, line->drift, line->decay };
        projection->line_of[k] = k;
        projection->mirror_of[k] = 0;
        if (projection->observed->real && line->kind == SR_FREE) {
            const size_t mirror = projection->mirror_of[k] = projection->num_columns++;
            projection->line_of[mirror] = k;
            waveforms[mirror] = (sr_waveform){ -line->freq, -line->drift, line->decay };
        }
        projection->drift_of[k] =
            line->drifts && !line->envelope ? projection->num_unknowns++ : 0;
        projection->decay_of[k] =
            line->decays && !line->envelope ? projection->num_unknowns++ : 0;
    }
}

static void list_terms(sr_projection* projection)
{
    sr_projection_buffers* own = projection->buffers;
    own->num_terms = own->num_bends = 0;
    for (size_t c = 0; c < projection->num_columns; c++) {
        const size_t k = projection->line_of[c];
        const sr_complex half_turn = (c == k ? SR_PI : -SR_PI) * I;
        if (sr_is_mobile(&projection->fit.lines[k])) {
            own->terms[own->num_terms++] = (term){ k, c, c, 2 * half_turn };
        }
        if (projection->decay_of[k]) {
            own->terms[own->num_terms++] = (term){ projection->decay_of[k], c, c, -1 };
        }
        if (projection->drift_of[k]) {
            own->terms[own->num_terms++] =
                (term){ projection->drift_of[k],
                        c,
                        projection->num_columns + own->num_bends,
                        half_turn };
            own->bent[own->num_bends++] = c;
        }
    }
    projection->width = 2 * projection->num_columns + own->num_bends;
}

/* Whether the envelopes that Y lacks already are the first of the fit's. */
static bool may_keep_remainder(const sr_projection* projection)
{
    const sr_projection_buffers* own = projection->buffers;
    size_t matched = 0;
    for (size_t k = 0; k < projection->fit.num_lines && matched < own->num_subtracted;
         k++) {
        const sr_envelope* envelope = projection->fit.lines[k].envelope;
        if (envelope && envelope != own->subtracted[matched++].envelope) {
            return false;
        }
    }
    return matched > 0 && matched == own->num_subtracted;
}

static void subtract_envelopes(sr_projection* projection)
{
    const sr_observations* observed = projection->observed;
    sr_projection_buffers* own = projection->buffers;
    const size_t num_kept = may_keep_remainder(projection) ? own->num_subtracted : 0;
    size_t count = 0;
    double roughness = 0;
    const sr_complex* before = own->values.data;
    own->values = observed->values;
    for (size_t k = 0; k < projection->fit.num_lines; k++) {
        const sr_line* line = &projection->fit.lines[k];
        if (!line->envelope) {
            continue;
        }
        own->values.data = own->remainder;
        if (count == 0 && num_kept == 0) {
            memcpy(own->remainder,
                   observed->values.data,
                   own->values.pitch * own->values.cols * sizeof *own->remainder);
        }
        if (count >= num_kept) {
            sr_envelope_add(line, -1, observed, own->sums.steering, own->values);
            own->subtracted[count] = *line;
        }
        roughness += sr_envelope_roughness(line->envelope);
        count++;
    }
    if (count > num_kept) {
        own->num_subtracted = count;
        own->remainder_energy = sr_energy(own->values);
    }
    own->sums.knows_values &= count <= num_kept && own->values.data == before;
    projection->energy = count > 0 ? own->remainder_energy + roughness : observed->energy;
}

/* A column of [A D E] is a line's waveform, or its conjugate, times a polynomial
 * in time. */
typedef struct {
    size_t line;
    bool mirrored;
    size_t degree; /* 1, t or (t - the frame's centre)^2 */
} column;

static column column_at(const sr_projection* projection, size_t index)
{
    const size_t size = projection->num_columns;
    const size_t degree = index < size ? 0 : index < 2 * size ? 1 : 2;
    const size_t c =
        degree == 2 ? projection->buffers->bent[index - 2 * size] : index - degree * size;
    return (column){ projection->line_of[c], projection->line_of[c] != c, degree };
}

/* sums: of something times the powers of t. Returns its sum times both polynomials. */
static sr_complex
with_degrees(const sr_complex* sums, size_t first, size_t second, double centre)
{
    if (first < 2 && second < 2) {
        return sums[first + second];
    }
    const size_t other = sr_min(first, second);
    sr_complex bent[3];
    for (size_t i = 0; i <= other; i++) {
        bent[i] = sums[i + 2] - 2 * centre * sums[i + 1] + centre * centre * sums[i];
    }
    return other < 2 ? bent[other]
                     : bent[2] - 2 * centre * bent[1] + centre * centre * bent[0];
}

/* conj(left) . right, where left's line is not before right's. */
static sr_complex overlap_of(const sr_projection* projection, column left, column right)
{
    const sr_sums* sums =
        sr_moments_of(&projection->buffers->sums, left.line, right.line);
    const sr_complex value =
        with_degrees(left.mirrored == right.mirrored ? sums->conjugate : sums->plain,
                     left.degree,
                     right.degree,
                     projection->observed->frame_centre);
    return right.mirrored ? conj(value) : value;
}

static void find_moments(sr_projection* projection)
{
    sr_projection_buffers* own = projection->buffers;
    const size_t count = projection->fit.num_lines;
    const size_t ld = projection->width;
    sr_mover movers[SR_MAX_MODEL];
    column columns[6 * SR_MAX_MODEL];
    for (size_t k = 0; k < count; k++) {
        movers[k] = (sr_mover){ own->waveforms[k], projection->drift_of[k] != 0 };
    }
    sr_find_moments(&own->sums, movers, count, own->values);
    for (size_t j = 0; j < ld; j++) {
        columns[j] = column_at(projection, j);
        for (size_t i = 0; i <= j; i++) {
            const sr_complex overlap =
                columns[i].line >= columns[j].line
                    ? overlap_of(projection, columns[i], columns[j])
                    : conj(overlap_of(projection, columns[j], columns[i]));
            projection->moments[j + i * ld] = conj(overlap);
            projection->moments[i + j * ld] = overlap;
        }
        for (size_t l = 0; l < own->values.cols; l++) {
            projection->moments[j + (ld + l) * ld] =
                overlap_of(projection, columns[j], (column){ count + l, false, 0 });
        }
    }
}

static void
copy_block(const sr_complex* from, size_t ld, size_t rows, size_t cols, sr_complex* to)
{
    for (size_t col = 0; col < cols; col++) {
        memcpy(to + col * rows, from + col * ld, rows * sizeof *to);
    }
}

static double solve_amplitudes(sr_projection* projection)
{
    const sr_projection_buffers* own = projection->buffers;
    const size_t size = projection->num_columns;
    const size_t ld = projection->width;
    const size_t derivatives = ld - size;
    const size_t channels = own->values.cols;
    const sr_complex* right = projection->moments + size * ld;
    copy_block(projection->moments, ld, size, size, own->factor);
    copy_block(right, ld, size, derivatives + channels, own->solved);
    copy_block(right + size, ld, derivatives, derivatives + channels, own->unexplained);
    for (size_t c = 0; c < size; c++) {
        own->factor[c * (size + 1)] *= 1 + RIDGE;
    }
    if (!sr_cholesky(own->factor, size)) {
        return INFINITY;
    }
    sr_solve_forward(own->factor, size, own->solved, derivatives + channels);
    sr_multiply("CN",
                derivatives,
                derivatives + channels,
                size,
                -1,
                own->solved,
                size,
                own->solved,
                size,
                1,
                own->unexplained);

    double explained = 0;
    for (size_t i = 0; i < size * channels; i++) {
        explained += sr_abs2(projection->amplitudes[i]);
    }
    sr_solve_back(own->factor, size, projection->amplitudes, channels);
    return fmax(projection->energy - explained, 1e-16 * projection->observed->energy);
}

/* J = Re[(dA^H P dA) .* (conj(S) S^T)], with a real line's two columns tied together. */
static void form_normal_equations(sr_projection* projection)
{
    const sr_projection_buffers* own = projection->buffers;
    const size_t size = projection->num_columns;
    const size_t derivatives = projection->width - size;
    const size_t unknowns = projection->num_unknowns;
    const size_t channels = own->values.cols;
    const sr_complex* amplitudes = projection->amplitudes;
    const sr_complex* pull = own->unexplained + derivatives * derivatives;
    sr_multiply("NC",
                size,
                size,
                channels,
                1,
                amplitudes,
                size,
                amplitudes,
                size,
                0,
                own->square);
    memset(projection->normal, 0, unknowns * unknowns * sizeof(double));
    memset(projection->gradient, 0, unknowns * sizeof(double));
    for (const term* p = own->terms; p < own->terms + own->num_terms; p++) {
        sr_complex along = 0;
        for (size_t l = 0; l < channels; l++) {
            along += sr_conj_times(amplitudes[p->column + l * size],
                                   pull[p->derivative + l * derivatives]);
        }
        projection->gradient[p->unknown] += creal(sr_conj_times(p->factor, along));
        for (const term* q = own->terms; q < own->terms + own->num_terms; q++) {
            const sr_complex overlap = sr_conj_times(
                own->square[q->column + p->column * size],
                own->unexplained[q->derivative + p->derivative * derivatives]);
            projection->normal[q->unknown + p->unknown * unknowns] +=
                creal(sr_times(sr_conj_times(q->factor, p->factor), overlap));
        }
    }
}

void sr_project(sr_projection* projection, sr_fit* fit)
{
    if (!projection->valid || !sr_same_lines(&projection->fit, fit)) {
        sr_fit_copy(&projection->fit, fit);
        projection->valid = true;
        list_columns(projection);
        list_terms(projection);
        subtract_envelopes(projection);
        projection->amplitudes =
            projection->buffers->solved +
            projection->num_columns * (projection->width - projection->num_columns);
        projection->fit.cost = projection->energy;
        find_moments(projection);
        if (fit->num_lines > 0) {
            projection->fit.cost = solve_amplitudes(projection);
            form_normal_equations(projection);
        }
    }
    fit->cost = projection->fit.cost;
}

void sr_line_amplitudes(const sr_projection* projection,
                        size_t line,
                        sr_complex* amplitudes)
{
    const size_t mirror = projection->mirror_of[line];
    for (size_t l = 0; l < projection->observed->values.cols; l++) {
        const sr_complex own = sr_amplitude(projection, line, l);
        amplitudes[l] =
            mirror ? (own + conj(sr_amplitude(projection, mirror, l))) / 2 : own;
    }
}

double sr_line_power(const sr_projection* projection, size_t line)
{
    double power = 0;
    for (size_t l = 0; l < projection->observed->values.cols; l++) {
        power += sr_abs2(sr_amplitude(projection, line, l));
    }
    return power;
}

double sr_likeness(const sr_projection* projection, size_t line, size_t other)
{
    sr_complex overlap = 0;
    for (size_t l = 0; l < projection->observed->values.cols; l++) {
        overlap += sr_conj_times(sr_amplitude(projection, line, l),
                                 sr_amplitude(projection, other, l));
    }
    return sr_abs2(overlap) /
           (sr_line_power(projection, line) * sr_line_power(projection, other) + 1e-300);
}

double sr_freedom_of(const sr_observations* observed, const sr_fit* fit)
{
    const double rows_left =
        observed->effective_rows - (double)sr_count_columns(fit, observed->real);
    double freedom = (observed->real ? 1 : 2) * rows_left * (double)observed->values.cols;
    for (size_t k = 0; k < fit->num_lines; k++) {
        const sr_line* line = &fit->lines[k];
        freedom -= (line->kind == SR_FREE) + line->drifts + line->decays;
    }
    return fmax(freedom, 1);
}

typedef struct {
    const sr_projection* projection;
    sr_matrix residual;
} residual_job;

/* Shared by channels, like the periodogram that follows: each worker makes all of A
 * again, which costs less than moving the residual between the cores' caches. */
static void subtract_lines(void* context, size_t begin, size_t end, size_t worker)
{
    const residual_job* job = context;
    const sr_projection* projection = job->projection;
    const sr_matrix values = sr_columns(projection->buffers->values, begin, end - begin);
    const size_t count = projection->fit.num_lines;
    const sr_matrix residual = sr_columns(job->residual, begin, end - begin);
    for (size_t row = 0; row < values.rows; row += SR_BLOCK_ROWS) {
        sr_combine(NULL,
                   sr_rows(residual, row, row + SR_BLOCK_ROWS),
                   sr_rows(values, row, row + SR_BLOCK_ROWS),
                   sr_moving_tones(&projection->buffers->sums, worker, row),
                   projection->buffers->unexplained + begin * count,
                   count);
    }
    for (size_t l = 0; projection->observed->real && l < residual.cols; l++) {
        sr_complex* real = sr_column(residual, l);
        for (size_t row = 0; row < residual.rows; row++) {
            real[row] = creal(real[row]);
        }
    }
}

void sr_projection_residual(sr_projection* projection, sr_matrix residual)
{
    const size_t count = projection->fit.num_lines;
    for (size_t l = 0; l < residual.cols; l++) {
        for (size_t k = 0; k < count; k++) {
            /* A real part is all that is kept, and a mirror image has the line's own. */
            const size_t mirror = projection->mirror_of[k];
            const sr_complex both =
                sr_amplitude(projection, k, l) +
                (mirror ? conj(sr_amplitude(projection, mirror, l)) : 0);
            projection->buffers->unexplained[k + l * count] = -both;
        }
    }
    residual_job job = { projection, residual };
    sr_workers_run(projection->observed->workers,
                   residual.cols,
                   4 * residual.rows,
                   subtract_lines,
                   &job);
}

/* An entry of (A^H A)^-1, once `square` holds R^-H. */
static sr_complex inverse_gram(const sr_projection* projection, size_t row, size_t col)
{
    const size_t size = projection->num_columns;
    const sr_complex* square = projection->buffers->square;
    sr_complex sum = 0;
    for (size_t i = sr_max(row, col); i < size; i++) {
        sum += sr_conj_times(square[i + row * size], square[i + col * size]);
    }
    return sum;
}

/* s^H B^-1 s over the channels, where B is the line's block of (A^H A)^-1. */
static double gain_of(const sr_projection* projection, size_t line)
{
    const size_t mirror = projection->mirror_of[line];
    const double own = creal(inverse_gram(projection, line, line));
    const sr_complex cross = mirror ? inverse_gram(projection, mirror, line) / own : 0;
    const double rest =
        mirror ? creal(inverse_gram(projection, mirror, mirror)) - sr_abs2(cross) * own
               : INFINITY;
    const sr_envelope* envelope = projection->fit.lines[line].envelope;
    double gain = envelope ? envelope->energy : 0;
    for (size_t l = 0; l < projection->observed->values.cols; l++) {
        const sr_complex* s = projection->amplitudes + l * projection->num_columns;
        gain += sr_abs2(s[line]) / own +
                sr_abs2(s[mirror] - sr_times(cross, s[line])) / fmax(rest, 1e-15 * own);
    }
    return gain;
}

void sr_projection_gains(sr_projection* projection, sr_fit* fit, double* gains)
{
    sr_project(projection, fit);
    const sr_projection_buffers* own = projection->buffers;
    const size_t size = projection->num_columns;
    memset(gains, 0, fit->num_lines * sizeof *gains);
    if (size == 0 || isinf(fit->cost)) {
        return;
    }
    for (size_t i = 0; i < size * size; i++) {
        own->square[i] = i % (size + 1) == 0;
    }
    sr_solve_forward(own->factor, size, own->square, size);
    for (size_t k = 0; k < fit->num_lines; k++) {
        gains[k] = gain_of(projection, k);
    }
}

double
sr_projection_cancellation(const sr_projection* projection, size_t line, double reach)
{
    const sr_waveform* waveforms = projection->buffers->waveforms;
    size_t near[2 * SR_MAX_MODEL];
    size_t count = 0;
    for (size_t c = 0; c < projection->num_columns; c++) {
        if (sr_distance(waveforms[c].freq, waveforms[line].freq) <= reach) {
            near[count++] = c;
        }
    }
    double apart = 1e-300;
    double together = 0;
    for (size_t i = 0; count > 1 && i < count * count; i++) {
        const size_t a = near[i % count];
        const size_t b = near[i / count];
        sr_complex overlap = 0;
        for (size_t l = 0; l < projection->observed->values.cols; l++) {
            overlap += sr_conj_times(sr_amplitude(projection, a, l),
                                     sr_amplitude(projection, b, l));
        }
        const double energy =
            creal(sr_times(overlap, projection->moments[a + b * projection->width]));
        together += energy;
        apart += a == b ? energy : 0;
    }
    return count > 1 ? apart / fmax(together, 1e-16 * apart) : 1;
}

bool sr_projection_step(sr_projection* projection, double damping, double* step)
{
    const size_t size = projection->num_unknowns;
    memcpy(step, projection->gradient, size * sizeof *step);
    return sr_solve_damped(
        projection->normal, size, damping, projection->buffers->work, step, 1);
}

const double* sr_projection_covariance(sr_projection* projection, double variance)
{
    const size_t size = projection->num_unknowns;
    double* work = projection->buffers->work;
    double* covariance = work + sr_dense_size(size, size);
    sr_invert_normal(projection->normal, size, variance, work, covariance);
    return covariance;
}
