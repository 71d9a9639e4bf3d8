/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "unsteady.h"
#include "tones.h"
#include <complex.h>

/* Constants without a derivation are empirical: see the accuracy groups `keyed`, `wander`
 * and `neighbouring`. */

/* Cells for a look at a line, and for an envelope where a wider one takes in noise. */
enum { FEW_CELLS = 32 };

/* The statistic in quadrature that noise passes in 1 frame of 10. */
static const double SLIGHT_STRAYING = 0.119;

/* The length of a baseband's mean phasor, weighted by power, below which it is noise. */
static const double LEAST_COHERENCE = 0.55;

static const double NARROW_PEAKS = 4;

/* Two envelopes get so many rounds, while each leaves at most this share of the last. */
enum { SHARED_ROUNDS = 4 };
static const double SHARED_PROGRESS = 0.6;

/* Noise is seldom this much quieter in a line's baseband than beside it. */
static const double FAR_QUIETER = 0.25;

/* An envelope's evidence over its price. */
static const double PLAINLY = 3;

/* A few tones can imitate a smooth walk, but not one with so many jumps. */
enum { SEVERAL_JUMPS = 3 };

/* A peak is lopsided if it lies this many bins out. */
static const double LOPSIDED_BINS = 2.5;

/* Of one real part, on one channel. */
static double variance_of(const sr_island* island, sr_level noise)
{
    return fmax(noise.level / noise.channels / 2,
                SR_EXACT * island->observed.frame_energy);
}

/* The floor beside an unsteady line may be the line's own skirt. That lies in phase or in
 * quadrature, so the noise then shows in the other part. */
static double
without_skirt(const sr_baseband* baseband, const sr_complex* direction, double variance)
{
    double parts[2] = { 0, 0 };
    sr_complex last = sr_cell_along(baseband, 0, direction);
    for (size_t cell = 1; cell < baseband->num_cells; cell++) {
        const sr_complex value = sr_cell_along(baseband, cell, direction);
        const double noise = 1 / baseband->weight[cell] + 1 / baseband->weight[cell - 1];
        parts[0] += sr_square(creal(value - last)) / noise;
        parts[1] += sr_square(cimag(value - last)) / noise;
        last = value;
    }
    const double quiet = fmin(parts[0], parts[1]) / ((double)baseband->num_cells - 1);
    return baseband->num_cells >= FEW_CELLS / 3 && quiet < FAR_QUIETER * variance
               ? fmax(quiet / sqrt(FAR_QUIETER), 1e-3 * variance)
               : variance;
}

static double measure_straying(sr_island* island,
                               sr_trial* trial,
                               size_t line,
                               sr_complex* direction,
                               double* straying)
{
    const double length =
        sr_baseband_of(island, &trial->fit, line, FEW_CELLS, false, direction);
    const double variance = variance_of(island, trial->floor);
    const double along = without_skirt(&island->fitter.baseband, direction, variance);
    sr_measure_straying(&island->fitter.baseband, direction, along, straying);
    straying[SR_ACROSS] *= along / variance;
    return length;
}

bool sr_line_strays(sr_island* island, sr_trial* trial, size_t line)
{
    if (!sr_allows_shapes(island->options) || isinf(trial->fit.cost)) {
        return false;
    }
    sr_complex direction[SR_MAX_CHANNELS];
    double straying[SR_NUM_PARTS];
    measure_straying(island, trial, line, direction, straying);
    bool strays = false;
    for (size_t part = 0; part < SR_NUM_PARTS; part++) {
        strays |= sr_strays(straying, part, island->observed.values.cols);
    }
    return strays;
}

double sr_wander_of(sr_island* island, sr_trial* trial, size_t line)
{
    const size_t channels = island->observed.values.cols;
    const sr_line* own = &trial->fit.lines[line];
    if (!sr_allows_shapes(island->options) || !sr_is_mobile(own) ||
        sr_is_exact(island, &trial->fit) || island->deadline->missed) {
        return 0;
    }
    sr_complex amplitudes[SR_MAX_CHANNELS];
    double straying[SR_NUM_PARTS];
    const double length = measure_straying(island, trial, line, amplitudes, straying);
    const bool strays = straying[SR_QUADRATURE] > SLIGHT_STRAYING;
    for (size_t l = 0; l < channels; l++) {
        amplitudes[l] *= length;
    }
    return strays || own->drifts ? sr_wander_variance(&island->fitter,
                                                      own,
                                                      amplitudes,
                                                      variance_of(island, trial->floor),
                                                      strays)
                                 : 0;
}

/* Of the baseband's part above the noise. A jump of the phase by half a turn keeps it. */
static double
coherence_of(const sr_baseband* baseband, const sr_complex* direction, double variance)
{
    sr_complex sums[2] = { 0, 0 };
    double energy = 1e-300;
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        const sr_complex value = sr_cell_along(baseband, cell, direction);
        const double weight = baseband->weight[cell];
        sums[0] += weight * sqrt(sr_abs2(value)) * value;
        sums[1] += weight * sr_times(value, value);
        energy += weight * sr_abs2(value) - 2 * variance;
    }
    return sqrt(fmax(sr_abs2(sums[0]), sr_abs2(sums[1]))) / fmax(energy, 1e-300);
}

static bool fit_envelope(sr_island* island,
                         sr_trial* trial,
                         size_t line,
                         size_t cells,
                         double variance,
                         bool shared)
{
    sr_complex direction[SR_MAX_CHANNELS];
    sr_baseband_of(island, &trial->fit, line, cells, true, direction);
    /* A narrow line is one whatever its phase does. */
    if (sr_above_floor(trial) > NARROW_PEAKS * trial->peak.gain &&
        coherence_of(&island->fitter.baseband, direction, variance) < LEAST_COHERENCE) {
        return false;
    }
    sr_envelope* envelope = sr_envelope_claim(island->envelopes);
    const sr_envelope_terms terms = { without_skirt(
                                          &island->fitter.baseband, direction, variance),
                                      sr_prices_at(island->tariff, trial->floor).option,
                                      variance };
    sr_line moved = trial->fit.lines[line];
    if (!envelope || !sr_fit_envelope(&island->fitter, terms, &moved, envelope) ||
        !(envelope->is_skirt || (shared && sr_main_part(envelope) == envelope->parts))) {
        return false;
    }
    /* The slot may have held another envelope. */
    sr_projection_forget(&island->projection);
    island->residual.valid = false;
    trial->fit.lines[line] = moved;
    sr_refine(island, &trial->fit, SR_ROUGH);
    sr_assess(island, trial);
    return isfinite(trial->fit.cost);
}

/* At the edge of so many cells' band around the line, where its skirt passes
 * for noise. */
static double
variance_beside(sr_island* island, sr_trial* trial, size_t line, size_t cells)
{
    const sr_periodogram* periodogram = sr_periodogram_of(island, &trial->fit);
    const double freq = trial->fit.lines[line].freq;
    const double offset = fmin((double)cells * 3 / 8 * island->observed.bin, 0.375);
    sr_level beside = trial->floor;
    beside.level =
        fmax((sr_periodogram_mean(periodogram, (sr_zone){ freq - offset, offset / 3 }) +
              sr_periodogram_mean(periodogram, (sr_zone){ freq + offset, offset / 3 })) /
                 2,
             beside.level);
    return variance_of(island, beside);
}

static size_t cells_in_view(const sr_island* island)
{
    return (size_t)(4 * island->question.view.radius / island->observed.bin + 0.5);
}

bool sr_add_envelope(sr_island* island, sr_trial* trial, size_t line)
{
    if (isinf(trial->fit.cost) || sr_deadline_passed(island->deadline)) {
        return false;
    }
    const double variance = variance_of(island, trial->floor);
    if (fit_envelope(island, trial, line, cells_in_view(island), variance, false)) {
        return true;
    }
    /* The line may stand on a band of its own, which is then its floor. */
    const size_t few = sr_min(cells_in_view(island), FEW_CELLS);
    const double beside = variance_beside(island, trial, line, few);
    return beside > 3 * variance && fit_envelope(island, trial, line, few, beside, false);
}

/* Each skirt is noise to the other line, until that has an envelope too. So they are
 * fitted in turns, in ever wider bands. */
bool sr_add_two_envelopes(sr_island* island, sr_trial* trial, size_t first, size_t second)
{
    const size_t lines[2] = { first, second };
    const double apart = sr_bins_apart(
        island, trial->fit.lines[first].freq, trial->fit.lines[second].freq);
    size_t cells = (size_t)fmax(apart, FEW_CELLS / 3.0);
    for (int round = 0; round < SHARED_ROUNDS && !sr_deadline_passed(island->deadline);
         round++, cells *= 2) {
        const double before = sr_above_floor(trial);
        const uint64_t held = island->envelopes->used;
        cells = sr_min(cells, cells_in_view(island));
        for (size_t i = 0; i < 2 && isfinite(trial->fit.cost); i++) {
            fit_envelope(island,
                         trial,
                         lines[i],
                         cells,
                         variance_beside(island, trial, lines[i], cells),
                         true);
        }
        sr_envelopes_keep(island->envelopes, held, &trial->fit);
        if (isinf(trial->fit.cost) || !trial->raised ||
            sr_above_floor(trial) > SHARED_PROGRESS * before) {
            break;
        }
    }
    return isfinite(trial->fit.cost) &&
           (trial->fit.lines[first].envelope || trial->fit.lines[second].envelope);
}

bool sr_add_lopsided_peak(sr_island* island, sr_trial* trial, size_t line)
{
    enum { PEAKS = 6 };
    sr_fit* fit = &trial->fit;
    const double freq = fit->lines[line].freq;
    const double threshold = sr_line_threshold(island->tariff, trial->floor);
    sr_peak peaks[PEAKS];
    const size_t count =
        fit->num_lines < island->question.most
            ? sr_peaks_of(island, fit, island->question.view, PEAKS, peaks)
            : 0;
    for (const sr_peak* peak = peaks; peak < peaks + count; peak++) {
        const sr_zone opposite = { 2 * freq - peak->freq, island->observed.bin };
        const double other = sr_periodogram_mean(&island->periodogram, opposite);
        if (sr_fit_clearance(fit, peak->freq, SR_NO_LINE) >
                LOPSIDED_BINS * island->observed.bin &&
            peak->gain > fmax(SR_LOPSIDED * other, threshold + other)) {
            sr_fit_add(fit, peak->freq, SR_FREE);
            sr_refine(island, fit, SR_ROUGH);
            sr_assess(island, trial);
            return true;
        }
    }
    return false;
}

bool sr_drop_sidebands(sr_island* island, sr_trial* trial, size_t line)
{
    const sr_fit all = trial->fit;
    sr_fit* fit = &trial->fit;
    fit->num_lines = line + 1;
    fit->lines[line].envelope = NULL;
    sr_project(&island->projection, fit);
    if (all.num_lines == line + 1 || isinf(fit->cost)) {
        return false;
    }
    const sr_periodogram* periodogram = sr_periodogram_of(island, fit);
    for (const sr_line* other = all.lines + line + 1; other < all.lines + all.num_lines;
         other++) {
        const sr_zone own = { other->freq, island->observed.bin / 2 };
        const sr_zone opposite = { 2 * all.lines[line].freq - other->freq, own.radius };
        if (other->envelope ||
            sr_periodogram_mean(periodogram, own) >
                SR_LOPSIDED * sr_periodogram_mean(periodogram, opposite)) {
            fit->lines[fit->num_lines++] = *other;
        }
    }
    if (fit->num_lines < all.num_lines) {
        sr_assess(island, trial);
    }
    return fit->num_lines < all.num_lines;
}

bool sr_is_plainly_unsteady(const sr_trial* trial, size_t line)
{
    const sr_envelope* envelope =
        line < trial->fit.num_lines ? trial->fit.lines[line].envelope : NULL;
    return envelope &&
           (sr_main_part(envelope)->order != 2 ||
            sr_main_part(envelope)->num_jumps >= SEVERAL_JUMPS) &&
           envelope->energy * trial->noise.channels / trial->noise.level >
               PLAINLY * sr_envelope_price(envelope);
}
