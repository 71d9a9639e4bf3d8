/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "cut.h"
#include <complex.h>
#include <string.h>

/* A cell with less of the usual weight lies in a gap. */
static const double EMPTY = 0.25;

/* With fewer samples in a cell of a scattered mask, its weight may not even
 * be positive. */
static const double SCATTERED_SAMPLES = 7;

/* The taper rounds off a signal's own start and end, which leaves this share of a cell's
 * energy as a click. A fainter click than the second, over the noise, does no harm. */
static const double OWN_CLICK = 0.04;
static const double FAINT_CLICK = 0.2;

void sr_cut_work_take(sr_cut_work* work, sr_arena* arena)
{
    SR_TAKE(arena, work->folded, SR_MAX_CELLS);
    SR_TAKE(arena, work->cells, SR_MAX_CELLS);
    SR_TAKE(arena, work->taper, SR_MAX_CELLS);
    SR_TAKE(arena, work->weights, SR_MAX_CELLS);
}

static size_t cells_for(const sr_spectrum* spectrum, double bins)
{
    return sr_min(sr_fft_length((size_t)(bins * sr_points_per_bin(spectrum))),
                  SR_MAX_CELLS);
}

bool sr_can_cut(const sr_spectrum* spectrum, double bins)
{
    const sr_observations* observed = spectrum->observed;
    const double step = (double)spectrum->size / (double)cells_for(spectrum, bins);
    return observed->num_runs > 0
               ? step >= 2
               : step * observed->time_moments[0] * observed->bin >= SCATTERED_SAMPLES;
}

/* taper[j], for the points j above the centre. Its magnitude is a root-Nyquist filter, so
 * white noise stays white when the band is folded. Its phase puts each cell in the middle
 * of its samples. */
static void make_taper(sr_complex* taper, size_t count, double step)
{
    const sr_complex delay = sr_phasor((step - 1) / 2 / (step * (double)count));
    const sr_complex turn = sr_phasor(0.5 / (double)count);
    sr_complex phase = 1;
    sr_complex fall = 1;
    for (size_t j = 0; 4 * j < 3 * count; j++) {
        fall = 4 * j > count ? sr_times(fall, turn) : fall;
        taper[j] = creal(fall) * phase;
        phase = sr_times(phase, delay);
    }
}

/* work->cells = count times the band's samples. The points go in backwards, which makes
 * the forward transform an inverse one. */
static void transform_band(const sr_cut_work* work,
                           const sr_spectrum* spectrum,
                           const float complex* values,
                           size_t centre,
                           size_t count)
{
    float complex* folded = memset(work->folded, 0, count * sizeof *folded);
    folded[0] = values[centre];
    for (size_t j = 1; 4 * j < 3 * count; j++) {
        const size_t above =
            centre + j < spectrum->size ? centre + j : centre + j - spectrum->size;
        const size_t below = centre >= j ? centre - j : centre + spectrum->size - j;
        folded[count - j] += (float complex)sr_times(work->taper[j], values[above]);
        folded[j] += (float complex)sr_conj_times(work->taper[j], values[below]);
    }
    sr_fft_forward_single(sr_fft_at_least(spectrum->ladder, count), folded, work->cells);
}

/* Where the samples start or stop, the cut leaves a click in the cells. */
typedef struct {
    size_t count;
    double sample[2 * SR_MAX_RUNS];
    double energy[2 * SR_MAX_RUNS]; /* over the noise's in one cell */
} clicks;

/* A signal d bins away adds 1 / (2 pi d)^2 of its energy to each bin of the band. */
static double click_from_outside(sr_cut_order order, double centre)
{
    const sr_floor* floor = order.floor;
    const double bin = floor->spectrum->observed->bin;
    double click = 0;
    for (sr_zone zone = { centre, order.bins / 2 * bin };
         !floor->flat && zone.radius < 0.45;
         zone.radius *= 2) {
        const double width = fmin(zone.radius, 0.5 - zone.radius);
        const size_t count = (size_t)(width * (double)floor->spectrum->size) + 1;
        const double both =
            sr_mean_level(floor, sr_beside(floor, zone, -1, count)).level +
            sr_mean_level(floor, sr_beside(floor, zone, 1, count)).level;
        click += fmax(both - 4 * order.level, 0) * width * bin /
                 (zone.radius * (zone.radius + width));
    }
    return click / sr_square(2 * SR_PI) * order.bins / order.level;
}

/* The cells must be in place, with the weights of their samples. */
static clicks find_clicks(sr_cut_order order, sr_cut cut, const sr_observations* cells)
{
    const sr_observations* frame = order.floor->spectrum->observed;
    const double outside = click_from_outside(order, cut.centre);
    clicks found = { 0 };
    for (size_t run = 0, row = 0; run < sr_max(frame->num_runs, 1); run++) {
        const size_t end = frame->num_runs > 0 ? frame->run_end[run] : frame->values.rows;
        found.sample[found.count++] = frame->index[row] - 0.5;
        found.sample[found.count++] = frame->index[end - 1] + 0.5;
        row = end;
    }
    for (size_t i = 0, row = 0; i < found.count; i++) {
        /* The nearest cell within the run. */
        const double time =
            (found.sample[i] - frame->centre) / cut.step + (i % 2 ? -1 : 0);
        while (row + 1 < cells->values.rows && cells->time[2 * row] < time) {
            row++;
        }
        double energy = 0;
        for (size_t l = 0; l < cells->values.cols; l++) {
            energy += sr_abs2(sr_column(cells->values, l)[row]);
        }
        found.energy[i] = outside + OWN_CLICK * fmax(energy / order.level - 3, 0);
    }
    return found;
}

/* Weights each cell by the share of its noise that is not the clicks'. The taper's
 * response lies below the envelope that spreads them. Returns the share of a frequency's
 * information that this costs. */
static double allow_for_clicks(
    const clicks* all, double size, sr_cut cut, sr_observations* cells, double* scale)
{
    const double before = cells->time_moments[2];
    for (size_t row = 0; row < cells->values.rows; row++) {
        const double sample = (cells->index[row] + 0.5) * cut.step - 0.5;
        double noise = 1;
        for (size_t i = 0; i < all->count; i++) {
            const double direct = fabs(sample - all->sample[i]);
            const double distance = sr_lower(direct, size - direct) / cut.step;
            noise += all->energy[i] * 0.8 / (1 + 32 * sr_square(sr_square(distance)));
        }
        const double trust = 1 / sqrt(noise);
        scale[2 * row] = scale[2 * row + 1] = trust * scale[2 * row];
        for (size_t l = 0; l < cells->values.cols; l++) {
            sr_column(cells->values, l)[row] *= trust;
        }
    }
    sr_sum_time_moments(cells);
    return 1 - cells->time_moments[2] / before;
}

/* Keeps the cells that hold samples, each weighted by their number. */
static void place_cells(const sr_cut_work* work,
                        const sr_observations* frame,
                        double step,
                        sr_observations* cells,
                        double* scale)
{
    const double usual =
        step * (frame->num_runs > 0 ? 1 : frame->time_moments[0] * frame->bin);
    /* A complex cell of a real frame stands for its mirror image too. */
    const double halves = frame->real && !cells->real ? 2 : 1;
    size_t rows = 0;
    for (size_t cell = 0; cell < cells->sampling.length; cell++) {
        if (work->weights[cell] >= EMPTY * usual) {
            cells->index[rows] = (uint32_t)cell;
            cells->time[2 * rows] = cells->time[2 * rows + 1] =
                (double)cell + 0.5 - (0.5 + frame->centre) / step;
            scale[2 * rows] = scale[2 * rows + 1] = sqrt(halves * work->weights[cell]);
            rows++;
        }
    }
    for (size_t i = 2 * rows; i < 2 * sr_padded(rows); i++) {
        cells->time[i] = scale[i] = 0;
    }
    cells->values = sr_matrix_on(cells->values.data, rows, frame->values.cols);
    cells->sampling.num_kept = rows;
    cells->effective_rows = (double)rows;
    cells->scale = scale;
    cells->bin = 1.0 / (cells->index[rows - 1] - cells->index[0] + 1);
    cells->frame_centre = frame->frame_centre / step;
    cells->clumping = frame->clumping;
    sr_sum_time_moments(cells);
}

sr_cut sr_cut_band(const sr_cut_work* work,
                   sr_cut_order order,
                   sr_observations* cells,
                   double* scale)
{
    const sr_spectrum* spectrum = order.floor->spectrum;
    const size_t count = cells_for(spectrum, order.bins);
    const double size = (double)spectrum->size;
    const double place =
        round(sr_point_at(spectrum,
                          sr_wrap(order.freq - spectrum->observed->origin) +
                              spectrum->observed->origin) *
              (1 + SR_ON_POINT * SR_ON_POINT));
    sr_cut cut = { sr_freq_at(spectrum, place), size / (double)count, 0 };
    const size_t centre = sr_wrapped_point(spectrum, (ptrdiff_t)place);
    order.bins = (double)count / sr_points_per_bin(spectrum);
    make_taper(work->taper, count, cut.step);
    if (!spectrum->is_full) {
        transform_band(work, spectrum, spectrum->mask, 0, count);
    }
    for (size_t cell = 0; cell < count; cell++) {
        work->weights[cell] =
            (spectrum->is_full ? (float)size : crealf(work->cells[cell])) / (float)count;
    }
    cells->real = order.real;
    cells->sampling.length = count;
    place_cells(work, spectrum->observed, cut.step, cells, scale);

    const sr_complex factor = spectrum->unit / (double)count *
                              sr_phasor(cut.centre * spectrum->observed->centre);
    sr_clear_from(cells->values, cells->values.rows);
    for (size_t l = 0; l < cells->values.cols; l++) {
        sr_complex* column = sr_column(cells->values, l);
        transform_band(work, spectrum, sr_channel_spectrum(spectrum, l), centre, count);
        for (size_t row = 0; row < cells->values.rows; row++) {
            const size_t cell = cells->index[row];
            const sr_complex value = sr_times(factor, work->cells[cell]) *
                                     (scale[2 * row] / work->weights[cell]);
            column[row] = order.real ? creal(value) : value;
        }
    }
    const clicks found = find_clicks(order, cut, cells);
    double loudest = 0;
    for (size_t i = 0; i < found.count; i++) {
        loudest = fmax(loudest, found.energy[i]);
    }
    cut.lost =
        loudest > FAINT_CLICK ? allow_for_clicks(&found, size, cut, cells, scale) : 0;
    return cut;
}
