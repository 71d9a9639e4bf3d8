/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Frequencies and magnitudes are shared by the channels; phases are each channel's own,
 * as is the whole amplitude of a line that is not mobile. Eliminating a channel's own
 * unknowns from its normal equations keeps the cost linear in the number of channels. */
#include "constant_amplitude.h"
#include "levenberg.h"
#include "support/dense.h"
#include <complex.h>
#include <string.h>

enum { MAX_UNKNOWNS = 4 * SR_MAX_MODEL };

/* The model's derivative by one unknown: a sum of up to two columns of [A D]. */
typedef struct {
    size_t num_terms;
    size_t column[2];
    sr_complex weight[2];
} derivative;

typedef struct {
    sr_constant_amplitude* refiner;
    sr_fit fit, proposal;
    size_t num_own;       /* unknowns a channel */
    const size_t* mirror; /* the projection's */
} refinement;

void sr_constant_amplitude_take(sr_constant_amplitude* refiner,
                                sr_arena* arena,
                                sr_projection* projection,
                                size_t max_tones)
{
    const size_t unknowns = 4 * max_tones;
    refiner->projection = projection;
    for (int i = 0; i < 2; i++) {
        SR_TAKE(arena,
                refiner->amplitudes[i],
                2 * max_tones * projection->observed->num_channels);
    }
    SR_TAKE(arena, refiner->pull, 4 * max_tones);
    SR_TAKE(arena, refiner->system, sr_dense_size(unknowns, unknowns + 1));
    SR_TAKE(arena, refiner->coupling, sr_dense_size(unknowns, unknowns + 1));
    SR_TAKE(arena, refiner->normal, 4 * max_tones * max_tones);
    SR_TAKE(arena, refiner->work, 2 * sr_dense_size(2 * max_tones, 2 * max_tones));
}

static sr_complex phase_of(sr_complex z)
{
    const double magnitude = sqrt(sr_abs2(z));
    return magnitude > 0 ? z / magnitude : 1;
}

/* A real tone's mirror image moves as its conjugate. */
static derivative
along(const refinement* self, size_t tone, size_t first_column, sr_complex weight)
{
    return (derivative){ self->mirror[tone] ? 2 : 1,
                         { first_column + tone, first_column + self->mirror[tone] },
                         { weight, conj(weight) } };
}

/* The channel's own unknowns, then the frequencies, then the magnitudes. The list starts
 * as zeros, which the shared unknowns of a line that is not mobile remain. */
static void
list_derivatives(const refinement* self, const sr_complex* amplitudes, derivative* list)
{
    const size_t tones = self->fit.num_lines;
    derivative* shared = list + self->num_own;
    for (size_t k = 0; k < tones; k++) {
        if (sr_is_mobile(&self->fit.lines[k])) {
            *list++ = along(self, k, 0, I * phase_of(amplitudes[k]));
            shared[k] = along(self,
                              k,
                              self->refiner->projection->num_columns,
                              2 * SR_PI * I * amplitudes[k]);
            shared[tones + k] = along(self, k, 0, phase_of(amplitudes[k]));
        } else {
            *list++ = along(self, k, 0, 1);
            *list++ = along(self, k, 0, I);
        }
    }
}

/* pull = [A D]^H (y - A s) from the moments; returns |y|^2 - |y - A s|^2. */
static double
find_pull(sr_constant_amplitude* refiner, size_t channel, const sr_complex* amplitudes)
{
    const size_t columns = refiner->projection->num_columns;
    const size_t ld = refiner->projection->width;
    const sr_complex* moments = refiner->projection->moments;
    const sr_complex* of_values = moments + (ld + channel) * ld;
    double explained = 0;
    for (size_t i = 0; i < 2 * columns; i++) {
        refiner->pull[i] = of_values[i];
        for (size_t c = 0; c < columns; c++) {
            refiner->pull[i] -= moments[i + c * ld] * amplitudes[c];
        }
        explained += i < columns
                         ? creal(conj(amplitudes[i]) * (of_values[i] + refiner->pull[i]))
                         : 0;
    }
    return explained;
}

static double overlap(const derivative* a, const sr_complex* column)
{
    double sum = 0;
    for (size_t term = 0; term < a->num_terms; term++) {
        sum += creal(conj(a->weight[term]) * column[a->column[term]]);
    }
    return sum;
}

/* system = [normal matrix, gradient] of one channel, size x (size + 1). */
static void form_system(const refinement* self, size_t channel, size_t size)
{
    sr_constant_amplitude* refiner = self->refiner;
    const size_t ld = refiner->projection->width;
    const sr_complex* amplitudes =
        refiner->amplitudes[0] + channel * refiner->projection->num_columns;
    derivative list[MAX_UNKNOWNS];
    memset(list, 0, size * sizeof *list);
    list_derivatives(self, amplitudes, list);
    find_pull(refiner, channel, amplitudes);
    for (size_t j = 0; j < size; j++) {
        refiner->system[j + size * size] = overlap(&list[j], refiner->pull);
        for (size_t i = 0; i <= j; i++) {
            double sum = 0;
            for (size_t term = 0; term < list[j].num_terms; term++) {
                derivative turned = list[i];
                turned.weight[0] *= conj(list[j].weight[term]);
                turned.weight[1] *= conj(list[j].weight[term]);
                sum += overlap(&turned,
                               refiner->projection->moments + list[j].column[term] * ld);
            }
            refiner->system[i + j * size] = refiner->system[j + i * size] = sum;
        }
    }
}

/* Column j of `coupling` becomes the own unknowns' answer to shared unknown j, and the
 * last column their step with the shared ones at rest. */
static bool eliminate_own(const refinement* self, size_t channel, double damping)
{
    sr_constant_amplitude* refiner = self->refiner;
    const size_t own = self->num_own;
    const size_t size = own + 2 * self->fit.num_lines;
    form_system(self, channel, size);
    memcpy(refiner->coupling,
           refiner->system + own * size,
           (size - own + 1) * size * sizeof(double));
    for (size_t i = 0; i < own; i++) {
        refiner->system[i * (size + 1)] *= 1 + 1e-12 + damping;
    }
    if (!sr_cholesky_real(refiner->system, own, size)) {
        return false;
    }
    sr_solve_real(refiner->system, own, size, refiner->coupling, size - own + 1);
    return true;
}

/* Sums the channels' Schur complements into `normal` and gradient[2K]. Returns the
 * decrease that the own unknowns promise by themselves, or -1 if singular. */
static double reduce(refinement* self, double damping, double* gradient)
{
    sr_constant_amplitude* refiner = self->refiner;
    const size_t own = self->num_own;
    const size_t shared = 2 * self->fit.num_lines;
    const size_t size = own + shared;
    double promised = 0;
    sr_project(refiner->projection, &self->fit);
    memset(refiner->normal, 0, shared * shared * sizeof(double));
    memset(gradient, 0, shared * sizeof(double));
    for (size_t channel = 0; channel < refiner->projection->observed->values.cols;
         channel++) {
        if (!eliminate_own(self, channel, damping)) {
            return -1;
        }
        const double* right = refiner->system + own * size;
        for (size_t j = 0; j <= shared; j++) {
            double* sum = j < shared ? refiner->normal + j * shared : gradient;
            for (size_t i = 0; i < shared; i++) {
                sum[i] += right[own + i + j * size] -
                          sr_dot(right + i * size, refiner->coupling + j * size, own);
            }
        }
        promised += sr_dot(right + shared * size, refiner->coupling + shared * size, own);
    }
    return promised;
}

static void set_amplitude(const refinement* self,
                          sr_complex* amplitudes,
                          size_t tone,
                          sr_complex value)
{
    amplitudes[tone] = value;
    if (self->mirror[tone]) {
        amplitudes[self->mirror[tone]] = conj(value);
    }
}

static void move_channel(const refinement* self,
                         size_t channel,
                         double damping,
                         const double* shared_step)
{
    const sr_constant_amplitude* refiner = self->refiner;
    const size_t tones = self->fit.num_lines;
    const size_t size = self->num_own + 2 * tones;
    const sr_complex* from =
        refiner->amplitudes[0] + channel * refiner->projection->num_columns;
    sr_complex* to = refiner->amplitudes[1] + channel * refiner->projection->num_columns;
    eliminate_own(self, channel, damping);
    double* step = refiner->coupling + 2 * tones * size;
    for (size_t j = 0; j < 2 * tones; j++) {
        for (size_t i = 0; i < self->num_own; i++) {
            step[i] -= refiner->coupling[i + j * size] * shared_step[j];
        }
    }
    for (size_t k = 0; k < tones; k++) {
        if (sr_is_mobile(&self->fit.lines[k])) {
            const double magnitude = sqrt(sr_abs2(from[k]));
            const sr_complex phase =
                phase_of(from[k]) * phase_of(magnitude + I * *step++);
            set_amplitude(self, to, k, (magnitude + shared_step[tones + k]) * phase);
        } else {
            set_amplitude(self, to, k, from[k] + step[0] + I * step[1]);
            step += 2;
        }
    }
}

static double propose(void* problem, double damping)
{
    refinement* self = problem;
    sr_constant_amplitude* refiner = self->refiner;
    const sr_observations* observed = refiner->projection->observed;
    const size_t shared = 2 * self->fit.num_lines;
    double gradient[2 * SR_MAX_MODEL];
    double step[2 * SR_MAX_MODEL];
    const double promised = reduce(self, damping, gradient);
    memcpy(step, gradient, shared * sizeof *step);
    if (promised < 0 ||
        !sr_solve_damped(refiner->normal, shared, damping, refiner->work, step, 1)) {
        return -1;
    }
    self->proposal = self->fit;
    for (size_t k = 0; k < self->fit.num_lines; k++) {
        self->proposal.lines[k].freq +=
            sr_clamp(step[k], -observed->bin / 2, observed->bin / 2);
    }
    for (size_t channel = 0; channel < observed->values.cols; channel++) {
        move_channel(self, channel, damping, step);
    }
    return promised + sr_dot(gradient, step, shared);
}

static double cost_of_proposal(void* problem)
{
    refinement* self = problem;
    sr_projection* projection = self->refiner->projection;
    sr_project(projection, &self->proposal);
    double cost = projection->energy;
    for (size_t channel = 0; channel < projection->observed->values.cols; channel++) {
        cost -=
            find_pull(self->refiner,
                      channel,
                      self->refiner->amplitudes[1] + channel * projection->num_columns);
    }
    /* The constraint cannot lower the cost; rounding could. */
    return fmax(cost, self->proposal.cost);
}

static void accept(void* problem)
{
    refinement* self = problem;
    sr_complex* spare = self->refiner->amplitudes[0];
    self->refiner->amplitudes[0] = self->refiner->amplitudes[1];
    self->refiner->amplitudes[1] = spare;
    self->fit = self->proposal;
}

/* The first proposal: the free amplitudes' phases, at their mean magnitude. */
static void propose_start(refinement* self)
{
    const sr_projection* projection = self->refiner->projection;
    const size_t columns = projection->num_columns;
    const size_t channels = projection->observed->values.cols;

    for (size_t k = 0; k < self->fit.num_lines; k++) {
        const bool constrained = sr_is_mobile(&self->fit.lines[k]);
        double magnitude = 0;
        for (size_t l = 0; l < channels; l++) {
            magnitude +=
                sqrt(sr_abs2(projection->amplitudes[k + l * columns])) / (double)channels;
        }
        for (size_t l = 0; l < channels; l++) {
            const sr_complex free = projection->amplitudes[k + l * columns];
            set_amplitude(self,
                          self->refiner->amplitudes[1] + l * columns,
                          k,
                          constrained ? magnitude * phase_of(free) : free);
        }
        self->num_own += constrained ? 1 : 2;
    }
    self->proposal = self->fit;
}

size_t sr_constant_amplitude_refine(sr_constant_amplitude* refiner,
                                    sr_solution* solution,
                                    sr_deadline* deadline)
{
    sr_projection* projection = refiner->projection;
    refinement self = { .refiner = refiner,
                        .fit = solution->fit,
                        .mirror = projection->mirror_of };
    sr_project(projection, &self.fit);
    propose_start(&self);
    const size_t tones = self.fit.num_lines;
    const double magnitudes_saved =
        (double)((2 * tones - self.num_own) * (projection->observed->values.cols - 1));
    const double free_freedom = sr_freedom_of(projection->observed, &self.fit);
    sr_levenberg run = { propose,
                         cost_of_proposal,
                         accept,
                         &self,
                         cost_of_proposal(&self),
                         projection->observed->energy,
                         free_freedom + magnitudes_saved,
                         SR_FINE };
    accept(&self);
    const size_t steps = sr_levenberg_run(&run, deadline);

    double gradient[2 * SR_MAX_MODEL];
    if (reduce(&self, 0, gradient) >= 0) {
        double* covariance = refiner->work + sr_dense_size(2 * tones, 2 * tones);
        sr_invert_normal(refiner->normal, 2 * tones, 1, refiner->work, covariance);
        for (size_t k = 0; k < tones; k++) {
            solution->sensitivity[k] = covariance[k * (2 * tones + 1)];
        }
    }
    sr_fit_copy(&solution->fit, &self.fit);
    solution->amplitudes = refiner->amplitudes[0];
    return steps;
}
