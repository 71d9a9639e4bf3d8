/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "envelope_fit.h"
#include "carrier.h"
#include <complex.h>
#include <string.h>

/* Constants without a derivation are empirical: see the accuracy groups `wander` and
 * `neighbours`. */

/* A band of noise five bins wide has about this coherence at its tallest peak. */
static const double COHERENT = 0.7;

/* The energy in quadrature over the carrier's. A phase walk of 1 rad per frame has 0.07,
 * and the tallest peak of such a band seldom has less than this. */
static const double WANDERING = 0.25;

/* Bins, root mean square. What is narrower is one line, whatever its phase does. */
static const double NARROW = 1.2;

/* So is a steady magnitude with less than this share beyond SLOW_BINS: a walk of 2.5 rad
 * per frame. */
static const double IN_SKIRTS = 0.13;

/* The squared mean of a magnitude over its mean square. Noise has pi / 4. */
static const double STEADY_MAGNITUDE = 0.95;

/* A walk has 85% of its energy within this many bins, and a band five times as wide has
 * 20%. Below the second share of the keying's energy, a part may be the keying's own. */
enum { SLOW_BINS = 4 };
static const double SLOW_SHARE = 0.35;
static const double BESIDE_KEYING = 0.02;

/* Nats by which a walk is likelier than a drift that barely shows. Empirical: the rows on
 * wander. */
static const double WALK_OVER_DRIFT = 3;

enum { FEWEST_CELLS = 8, MAX_CARRIER_STEPS = 4 };

void sr_envelope_fitter_take(sr_envelope_fitter* fitter,
                             sr_arena* arena,
                             const sr_observations* observed,
                             size_t max_cells)
{
    sr_baseband_take(&fitter->baseband, arena, observed, max_cells);
    sr_walk_work_take(&fitter->walks, arena, max_cells, 2 * observed->num_channels);
    SR_TAKE(arena, fitter->measured, max_cells);
    SR_TAKE(arena, fitter->fitted, max_cells);
    SR_TAKE(arena, fitter->turns, sr_padded(max_cells));
    SR_TAKE(arena, fitter->falls, max_cells);
    SR_TAKE(arena, fitter->series, sr_padded(max_cells) * 2 * observed->num_channels);
    SR_TAKE(arena, fitter->smoothed, max_cells);
}

bool sr_strays(const double straying[SR_NUM_PARTS], size_t part, size_t num_channels)
{
    if (part != SR_ACROSS) {
        return straying[part] > (part == SR_IN_PHASE ? 0.87 : 0.25);
    }
    /* Each series has the mean 1/6 and the variance 1/45, and a long tail. */
    const double series = 2 * ((double)num_channels - 1);
    return series > 0 && straying[part] > series / 6 + 3 * sqrt(series / 45) + 0.3;
}

/* The line's mean amplitudes, as a length and a direction. */
typedef struct {
    double length;
    sr_complex direction[SR_MAX_CHANNELS];
    double power; /* the mean over the frame, of all channels together */
} pattern;

static void find_pattern(sr_envelope_fitter* fitter, pattern* mean)
{
    const sr_baseband* baseband = &fitter->baseband;
    const size_t channels = baseband->observed->values.cols;
    double norm = 0;
    double total = 0;
    memset(mean->direction, 0, channels * sizeof *mean->direction);
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        const double weight = baseband->weight[cell] * fitter->falls[cell];
        norm += weight * fitter->falls[cell];
        for (size_t l = 0; l < channels; l++) {
            mean->direction[l] += weight * baseband->values[cell * channels + l];
        }
    }
    mean->length = sr_normalise(mean->direction, channels) / norm;
    mean->power = 0;
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        fitter->measured[cell] = sr_cell_along(baseband, cell, mean->direction);
        mean->power += baseband->weight[cell] * sr_abs2(fitter->measured[cell]);
        total += baseband->weight[cell];
    }
    mean->power /= total;
}

static sr_series series_on(const sr_envelope_fitter* fitter, double variance)
{
    return (sr_series){ .length = fitter->baseband.num_cells,
                        .time = fitter->baseband.span_time,
                        .weight = fitter->baseband.weight,
                        .values = fitter->series,
                        .count = 1,
                        .dimensions = 1,
                        .variance = variance };
}

/* Sets the real or the imaginary parts of `fitted`. */
static sr_walk fit_along(sr_envelope_fitter* fitter,
                         sr_envelope_terms terms,
                         const pattern* mean,
                         size_t part)
{
    const size_t cells = fitter->baseband.num_cells;
    const double length = part == SR_IN_PHASE ? mean->length : 0;
    sr_series series = series_on(fitter, terms.variance);
    series.jump_size = mean->power;
    /* The phase's slope is the carrier's business. */
    series.tilt_size = part == SR_IN_PHASE ? mean->power : 0;
    series.false_alarm_price = terms.option_price;
    for (size_t cell = 0; cell < cells; cell++) {
        fitter->series[cell] = ((const double*)fitter->measured)[2 * cell + part] -
                               length * fitter->falls[cell];
    }
    const sr_walk walk = sr_fit_walk(&fitter->walks, &series, fitter->smoothed);
    for (size_t cell = 0; cell < cells; cell++) {
        ((double*)fitter->fitted)[2 * cell + part] =
            fitter->smoothed[cell] + length * fitter->falls[cell];
    }
    return walk;
}

/* Sets values[cells][L] to what moves across the line's amplitudes. */
static sr_walk fit_across(sr_envelope_fitter* fitter,
                          sr_envelope_terms terms,
                          const pattern* mean,
                          sr_complex* values)
{
    const sr_baseband* baseband = &fitter->baseband;
    const size_t channels = baseband->observed->values.cols;
    double straying[SR_NUM_PARTS];
    sr_measure_straying(baseband, mean->direction, terms.variance_across, straying);
    if (!sr_strays(straying, SR_ACROSS, channels)) {
        memset(values, 0, baseband->num_cells * channels * sizeof *values);
        return (sr_walk){ 0 };
    }
    sr_series series = series_on(fitter, terms.variance_across);
    series.count = 2 * channels;
    series.dimensions = 2 * (double)(channels - 1);
    series.false_alarm_price = terms.option_price;
    sr_complex* across = (sr_complex*)fitter->series;
    double energy = 0;
    double total = 0;
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        total += baseband->weight[cell];
        for (size_t l = 0; l < channels; l++) {
            const size_t at = cell * channels + l;
            across[at] = baseband->values[at] -
                         sr_times(mean->direction[l], fitter->measured[cell]);
            energy += baseband->weight[cell] * sr_abs2(across[at]);
        }
    }
    /* A straight slope has 12 times the variance of the values that it gives. */
    series.jump_size = 4 * energy / total / series.dimensions;
    series.tilt_size = 12 * energy / total / series.dimensions;
    return sr_fit_walk(&fitter->walks, &series, (double*)values);
}

/* Moves the carrier, and turns the baseband and what was fitted to it the other way. */
static void take_step(sr_envelope_fitter* fitter, sr_carrier_step step, sr_line* line)
{
    sr_baseband* baseband = &fitter->baseband;
    const sr_observations* observed = baseband->observed;
    const size_t channels = observed->values.cols;
    const double freq = step.slope / (2 * SR_PI) * observed->bin;
    const double drift = step.bend / SR_PI * observed->bin * observed->bin;
    /* The kernel wants each time twice, in whole registers. */
    double* times = fitter->series;
    for (size_t i = 0; i < 2 * sr_padded(baseband->num_cells); i++) {
        times[i] = baseband->time[sr_min(i / 2, baseband->num_cells - 1)];
    }
    sr_kernels()->steer(
        (sr_waveform){ freq, drift, 0 },
        (sr_sample_times){ .time = times, .origin = observed->frame_centre },
        sr_padded(baseband->num_cells),
        fitter->turns);
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        const sr_complex turn = fitter->turns[cell];
        fitter->measured[cell] = sr_conj_times(turn, fitter->measured[cell]);
        fitter->fitted[cell] = sr_conj_times(turn, fitter->fitted[cell]);
        for (sr_complex* value = baseband->values + cell * channels;
             value < baseband->values + (cell + 1) * channels;
             value++) {
            *value = sr_conj_times(turn, *value);
        }
    }
    line->freq += freq;
    line->drift = step.drifts ? line->drift + drift : 0;
    line->drifts = step.drifts;
}

static double bandwidth_of(const sr_envelope_fitter* fitter)
{
    const double* time = fitter->baseband.span_time;
    double change = 0;
    double energy = 1e-300;
    for (size_t cell = 1; cell < fitter->baseband.num_cells; cell++) {
        const double gap = time[cell] - time[cell - 1] + 1e-9;
        change += sr_abs2(fitter->fitted[cell] - fitter->fitted[cell - 1]) / gap;
        energy += sr_abs2(fitter->fitted[cell]) * gap;
    }
    return sqrt(change / energy) / (2 * SR_PI);
}

static double quadrature_energy(const sr_envelope_fitter* fitter)
{
    double energy = 0;
    for (size_t cell = 0; cell < fitter->baseband.num_cells; cell++) {
        energy += fitter->baseband.weight[cell] * sr_square(cimag(fitter->fitted[cell]));
    }
    return energy;
}

static double total_weight(const sr_baseband* baseband)
{
    double weight = 0;
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        weight += baseband->weight[cell];
    }
    return weight;
}

/* Jumps of the phase are keying, and leave a carrier between them. */
static bool has_carrier(const sr_envelope_fitter* fitter,
                        const sr_walk* phase,
                        double length,
                        double coherence)
{
    const double weight = total_weight(&fitter->baseband);
    return coherence > COHERENT && (phase->order == 0 || phase->num_jumps > 1 ||
                                    quadrature_energy(fitter) + phase->roughness <
                                        WANDERING * weight * length * length);
}

/* What the line does beyond its mean in one part. values: [cells][count] */
typedef struct {
    double energy;
    double slow_share; /* of it, within SLOW_BINS of the carrier */
} activity;

static activity activity_of(const sr_baseband* baseband,
                            const double* values,
                            size_t stride,
                            size_t count)
{
    double energy = 1e-300;
    double slow = 0;
    for (size_t s = 0; s < count; s++) {
        double sums[2 * SLOW_BINS] = { 0 };
        double weights[2 * SLOW_BINS] = { 0 };
        double total[2] = { 0, 0 };
        for (size_t cell = 0; cell < baseband->num_cells; cell++) {
            const size_t block =
                (size_t)((baseband->span_time[cell] - baseband->span_time[0]) * 2 *
                         SLOW_BINS);
            const double value = values[cell * stride + s];
            sums[block] += baseband->weight[cell] * value;
            weights[block] += baseband->weight[cell];
            energy += baseband->weight[cell] * value * value;
        }
        for (size_t block = 0; block < 2 * SLOW_BINS; block++) {
            slow += weights[block] > 0 ? sr_square(sums[block]) / weights[block] : 0;
            total[0] += sums[block];
            total[1] += weights[block];
        }
        slow -= sr_square(total[0]) / total[1];
        energy -= sr_square(total[0]) / total[1];
    }
    return (activity){ energy, slow / energy };
}

/* The squared mean of the line's magnitude over its mean square. */
static double magnitude_steadiness(const sr_envelope_fitter* fitter, double* energy)
{
    const sr_baseband* baseband = &fitter->baseband;
    double magnitude = 0;
    *energy = 1e-300;
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        magnitude += baseband->weight[cell] * sqrt(sr_abs2(fitter->fitted[cell]));
        *energy += baseband->weight[cell] * sr_abs2(fitter->fitted[cell]);
    }
    return magnitude * magnitude / (*energy * total_weight(baseband));
}

/* A fast walk of the phase has wide skirts, but its magnitude is steady. That of a band
 * of noise or of a few tones is not. */
static bool is_one_carrier(const sr_envelope_fitter* fitter)
{
    double energy = 0;
    const activity moves =
        activity_of(&fitter->baseband, (const double*)fitter->measured, 2, 2);
    return bandwidth_of(fitter) < NARROW ||
           (magnitude_steadiness(fitter, &energy) > STEADY_MAGNITUDE &&
            (1 - moves.slow_share) * moves.energy < IN_SKIRTS * energy);
}

/* Keying may be fast. What else a line does lies mostly close to it, where a band of
 * noise or other tones are spread evenly. */
static bool is_skirt(const sr_envelope_fitter* fitter, const sr_envelope* envelope)
{
    const sr_baseband* baseband = &fitter->baseband;
    const size_t parts = 2 * baseband->observed->values.cols;
    const double* fitted = (const double*)fitter->fitted;
    const double keying = activity_of(baseband, fitted, 2, 1).energy;
    for (size_t part = SR_QUADRATURE; part <= SR_ACROSS; part++) {
        if (!sr_walk_moves(&envelope->parts[part])) {
            continue;
        }
        const activity found =
            part == SR_QUADRATURE
                ? activity_of(baseband, fitted + 1, 2, 1)
                : activity_of(baseband, (const double*)envelope->values, parts, parts);
        /* Each channel has a carrier of its own only if that holds most of its energy. */
        double along = 0;
        magnitude_steadiness(fitter, &along);
        if (part == SR_ACROSS && found.energy > along) {
            return false;
        }
        /* A walk that meets the noise well within the cells' band is no band of noise. */
        const sr_walk* walk = &envelope->parts[part];
        const bool falls =
            walk->order == 1 && walk->modes < 0.45 * (double)baseband->num_cells;
        /* Nor is one of the phase alone, since noise moves the magnitude as much. */
        if (part == SR_QUADRATURE && walk->order == 1 &&
            !sr_walk_moves(&envelope->parts[SR_IN_PHASE])) {
            continue;
        }
        if (found.slow_share < (falls ? SLOW_SHARE / 2 : SLOW_SHARE) &&
            found.energy > BESIDE_KEYING * keying) {
            return false;
        }
    }
    return true;
}

/* Adds the part along the amplitudes to the part across them. */
static void write_envelope(const sr_envelope_fitter* fitter,
                           const pattern* mean,
                           sr_envelope* envelope)
{
    const sr_baseband* baseband = &fitter->baseband;
    const size_t channels = baseband->observed->values.cols;
    envelope->num_points = baseband->num_cells;
    envelope->energy = sr_envelope_roughness(envelope);
    memcpy(envelope->time, baseband->time, baseband->num_cells * sizeof(double));
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        const sr_complex along =
            fitter->fitted[cell] - mean->length * fitter->falls[cell];
        for (size_t l = 0; l < channels; l++) {
            sr_complex* value = envelope->values + cell * channels + l;
            *value += sr_times(mean->direction[l], along);
            envelope->energy += baseband->weight[cell] * sr_abs2(*value);
        }
    }
}

bool sr_fit_envelope(sr_envelope_fitter* fitter,
                     sr_envelope_terms terms,
                     sr_line* line,
                     sr_envelope* envelope)
{
    const sr_baseband* baseband = &fitter->baseband;
    if (baseband->num_cells < FEWEST_CELLS) {
        return false;
    }
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        fitter->falls[cell] = line->decays ? exp(-line->decay * baseband->time[cell]) : 1;
    }
    sr_walk* parts = envelope->parts;
    const sr_phase_track track = { baseband, fitter->measured, fitter->fitted,
                                   parts,    terms.variance,   terms.option_price };
    pattern mean;
    sr_carrier_step step = { 0 };
    for (int round = 0; round < MAX_CARRIER_STEPS; round++) {
        find_pattern(fitter, &mean);
        parts[SR_IN_PHASE] = fit_along(fitter, terms, &mean, SR_IN_PHASE);
        parts[SR_QUADRATURE] = fit_along(fitter, terms, &mean, SR_QUADRATURE);
        if (line->kind != SR_FREE) {
            step.coherence = 1;
            break;
        }
        step = sr_find_carrier_step(&track, line);
        /* A small step leaves the parts' models as they are. */
        const bool small =
            step.energy < 4 * terms.variance + 0.1 * quadrature_energy(fitter);
        take_step(fitter, step, line);
        if (small) {
            break;
        }
    }
    const bool real = baseband->observed->real;
    if ((!has_carrier(fitter, &parts[SR_QUADRATURE], mean.length, step.coherence) &&
         !is_one_carrier(fitter)) ||
        (real && line->freq != sr_fold(line->freq, real))) {
        return false;
    }
    parts[SR_ACROSS] = fit_across(fitter, terms, &mean, envelope->values);
    envelope->is_skirt = is_skirt(fitter, envelope);
    write_envelope(fitter, &mean, envelope);
    envelope->freq_variance =
        step.slope_variance * sr_square(baseband->observed->bin / (2 * SR_PI));
    line->envelope = envelope;
    return sr_walk_moves(&parts[SR_IN_PHASE]) || sr_walk_moves(&parts[SR_QUADRATURE]) ||
           sr_walk_moves(&parts[SR_ACROSS]);
}

double sr_wander_variance(sr_envelope_fitter* fitter,
                          const sr_line* line,
                          const sr_complex* amplitudes,
                          double variance,
                          bool strays)
{
    const sr_baseband* baseband = &fitter->baseband;
    const sr_observations* observed = baseband->observed;
    sr_complex direction[SR_MAX_CHANNELS];
    memcpy(direction, amplitudes, observed->values.cols * sizeof *direction);
    const double length = sr_normalise(direction, observed->values.cols);
    if (baseband->num_cells < FEWEST_CELLS || length == 0) {
        return 0;
    }
    for (size_t cell = 0; cell < baseband->num_cells; cell++) {
        fitter->series[cell] = cimag(sr_cell_along(baseband, cell, direction));
    }
    const sr_series series = series_on(fitter, variance);
    double gain = 0;
    double steps = strays ? sr_expected_steps(&fitter->walks, &series, &gain) : 0;

    /* A slight drift may be the walk's own first bend. */
    const double bend = SR_PI * line->drift * length;
    for (size_t cell = 0; line->drifts && cell < baseband->num_cells; cell++) {
        fitter->series[cell] +=
            bend * sr_square(baseband->time[cell] - observed->frame_centre);
    }
    const double drift_gain = sr_square(bend / sr_square(observed->bin)) *
                              observed->time_moments[0] / 180 / (2 * variance);
    if (line->drifts) {
        double walk_gain = 0;
        const double with_bend = sr_expected_steps(&fitter->walks, &series, &walk_gain);
        steps = walk_gain + WALK_OVER_DRIFT + log1p(drift_gain) > drift_gain ? with_bend
                                                                             : steps;
    }
    return SR_WALK_TO_SLOPE * steps * sr_square(observed->bin / (2 * SR_PI * length));
}
