/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "loss.h"
#include "estimator_data.h"
#include "frame/step.h"
#include <complex.h>
#include <string.h>

/* Standard deviations: of a frequency that agrees, and of a misfit that is noise. */
static const double SAME_FREQ = 3;
static const double MOST_MISFIT = 5;

/* In units of the noise's power: what the choice of a step's place gains from noise. */
static const double STEP_PRICE = 4;

/* Tones that overlap on a short part need several turns each. Empirical. */
enum { SWEEPS = 6 };

typedef enum { LONGER, SHORTER } part;

/* The frame with only that part; valid until the next call. */
static sr_frame
part_of(sr_estimator* estimator, const sr_frame* frame, sr_step step, part which)
{
    sr_frame masked = *frame;
    masked.length = frame->length ? frame->length : estimator->observed.max_length;
    masked.mask = estimator->part_mask;
    const bool is_early = (step.from > masked.length - step.to) == (which == LONGER);
    for (size_t index = 0; index < masked.length; index++) {
        estimator->part_mask[index] = (is_early ? index < step.from : index >= step.to) &&
                                      (!frame->mask || frame->mask[index]);
    }
    return masked;
}

/* Takes gain times a tone off the rows. Returns the gain that would fit what is left. */
static sr_complex
take_off(sr_observations* observed, const sr_result* result, size_t line, sr_complex gain)
{
    const sr_complex* amplitudes = result->amplitudes + line * result->num_channels;
    sr_complex overlap = 0;
    double energy = 0;
    for (size_t row = 0; row < observed->values.rows; row++) {
        const sr_complex turn =
            sr_phasor(result->normalised[line] * observed->index[row]) / observed->unit;
        for (size_t l = 0; l < observed->values.cols; l++) {
            const sr_complex wave = sr_times(turn, amplitudes[observed->channel[l]]);
            const sr_complex taken = sr_times(gain, wave);
            sr_complex* value = sr_column(observed->values, l) + row;
            *value -= observed->real ? creal(taken) : taken;
            overlap += sr_conj_times(wave, *value);
            energy += sr_abs2(wave);
        }
    }
    return energy > 0 ? (observed->real ? 2 : 1) * overlap / energy : 0;
}

typedef struct {
    double energy;
    double count; /* of values */
} misfit;

/* What the result's steady tones leave of a frame, each with a new phase if `jumped`. */
static misfit
misfit_of(sr_observations* observed, sr_frame frame, const sr_result* result, bool jumped)
{
    sr_observations_read(observed, &frame);
    sr_complex gains[SR_MAX_TONES] = { 0 };
    for (size_t sweep = 0; jumped && sweep < SWEEPS; sweep++) {
        for (size_t line = 0; line < result->num_tones; line++) {
            const sr_complex change = take_off(observed, result, line, 0);
            take_off(observed, result, line, change);
            gains[line] += change;
        }
    }
    for (size_t line = 0; line < result->num_tones; line++) {
        take_off(observed, result, line, cexp(I * carg(gains[line])) - gains[line]);
    }
    return (misfit){ sr_energy(observed->values) * sr_square(observed->unit),
                     (double)(observed->values.rows * observed->values.cols) };
}

static bool is_all_steady(const sr_result* result)
{
    return !memchr(result->steady, false, result->num_tones);
}

static bool has_same_lines(const sr_result* result, const sr_result* other)
{
    bool same = result->num_tones == other->num_tones;
    for (size_t line = 0; same && line < result->num_tones; line++) {
        same = fabs(result->frequencies[line] - other->frequencies[line]) <
               SAME_FREQ * hypot(result->freq_std[line], other->freq_std[line]);
    }
    return same;
}

/* Whether the longer part's tones go on in the shorter, with nothing new but their
 * phases.
 */
static bool explains_frame(sr_estimator* estimator,
                           const sr_frame* frame,
                           sr_step step,
                           const sr_result* whole)
{
    sr_observations* observed = &estimator->observed;
    const sr_result* tones = estimator->part_result;
    const misfit longer =
        misfit_of(observed, part_of(estimator, frame, step, LONGER), tones, false);
    const misfit shorter =
        misfit_of(observed, part_of(estimator, frame, step, SHORTER), tones, true);
    const double noise = longer.energy / longer.count;
    const double spread =
        sqrt((tones->real ? 2 : 1) * (1 / longer.count + 1 / shorter.count));
    if (!(shorter.energy / shorter.count <= noise * (1 + MOST_MISFIT * spread))) {
        return false;
    }
    if (!is_all_steady(whole)) {
        return true;
    }
    /* Close steady tones are kept unless the step is clearly better. */
    double rival = 0;
    for (part which = LONGER; which <= SHORTER; which++) {
        rival += misfit_of(observed, part_of(estimator, frame, step, which), whole, false)
                     .energy;
    }
    return longer.energy + shorter.energy + STEP_PRICE * noise < rival;
}

static sr_status estimate_longer_part(sr_estimator* estimator,
                                      const sr_frame* frame,
                                      sr_step step,
                                      sr_result* result)
{
    const sr_frame longer = part_of(estimator, frame, step, LONGER);
    /* The part's lines are no start for the next frame. */
    const bool track = estimator->options.track;
    estimator->options.track = false;
    sr_result_clear(result);
    const sr_status status = sr_estimate_lines(estimator, &longer, result);
    estimator->options.track = track;
    return status;
}

sr_status
sr_estimate_around_loss(sr_estimator* estimator, const sr_frame* frame, sr_result* result)
{
    sr_step step;
    if (!result->converged || !sr_find_phase_step(&estimator->observed, result, &step)) {
        return SR_OK;
    }
    sr_result* tones = estimator->part_result;
    if (estimate_longer_part(estimator, frame, step, tones) == SR_OK &&
        tones->converged && tones->num_tones > 0 && is_all_steady(tones) &&
        !has_same_lines(result, tones) &&
        explains_frame(estimator, frame, step, result)) {
        const sr_status status = estimate_longer_part(estimator, frame, step, result);
        estimator->router.has_previous = false;
        return status;
    }
    return SR_OK;
}
