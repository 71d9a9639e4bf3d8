/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "state.h"

/* Lines that are fitted but not reported still keep out of the others' way. */
enum { LEAST_CAPACITY = 64 };

/* The products of a joint fit that cost no more than the looks that ringing would need.
 * Empirical. */
static const double WORTH_FOR_RINGING = 2e5;

size_t sr_max_reported(const sr_options* options)
{
    return options->num_tones ? options->num_tones : options->max_tones;
}

size_t sr_max_factorised(const sr_options* options)
{
    return sr_max_reported(options) +
           (sr_asks_for_band(options) ? options->max_tones : 0) + options->remove_dc;
}

void sr_search_take(sr_search* search,
                    sr_arena* arena,
                    const sr_observations* raw,
                    const sr_options* options)
{
    const bool adapts = options->noise_model == SR_ANY_NOISE;
    const sr_observations* observed = search->observed = &search->noise.weighted;
    const size_t channels = raw->num_channels;
    search->options = options;
    search->capacity =
        sr_min(sr_max(sr_max_factorised(options), LEAST_CAPACITY), raw->max_length) +
        SR_ON_TRIAL;
    sr_dense_setup();
    sr_noise_take(&search->noise, arena, raw, adapts);
    if (adapts) {
        sr_impulse_work_take(&search->impulses, arena, raw->max_length);
        sr_whitener_take(&search->whitener, arena, channels);
    }
    SR_TAKE(arena, search->residual_data, sr_pitch(raw->max_length) * channels);
    SR_TAKE(arena, search->weights, search->capacity * channels);
    search->steering = sr_steering_take(
        arena, sr_num_workers(raw->workers), raw->max_length, search->capacity);
    sr_spectrum_take(&search->spectrum, arena, observed, &search->ladder);
    sr_floor_take(&search->plain, arena, &search->spectrum, false);
    sr_floor_take(&search->tapered, arena, &search->spectrum, true);

    const size_t cells = sr_min(raw->max_length, SR_MAX_CELLS);
    sr_cut_work_take(&search->cut, arena);
    search->cells = (sr_observations){ .max_length = cells, .num_channels = channels };
    SR_TAKE(arena, search->cells.values.data, sr_pitch(raw->max_length) * channels);
    SR_TAKE(arena, search->cells.index, cells);
    SR_TAKE(arena, search->cells.time, 2 * sr_padded(cells));
    SR_TAKE(arena, search->cell_scale, 2 * sr_padded(cells));
    sr_known_lines_take(&search->known, arena, search->capacity, channels);
    sr_known_lines_take(&search->loaded, arena, search->capacity, channels);
    if (sr_allows_shapes(options)) {
        sr_envelope_store_take(&search->envelopes,
                               arena,
                               observed,
                               sr_max_factorised(options) + SR_ON_TRIAL);
    }
    search->island.options = options;
    search->island.tariff = &search->tariff;
    search->island.envelopes = &search->envelopes;
    search->island.deadline = search->deadline;
    sr_island_take(&search->island, arena, observed, &search->ladder, search->capacity);
}

bool sr_search_plan(sr_search* search)
{
    const sr_periodogram* periodogram = &search->island.periodogram;
    return sr_fft_ladder_plan(&search->ladder,
                              sr_periodogram_size(search->observed->max_length),
                              SR_SINGLE,
                              periodogram->padded,
                              periodogram->spectrum);
}

void sr_search_free(sr_search* search) { sr_fft_ladder_free(&search->ladder); }

sr_status sr_search_begin(sr_search* search)
{
    const sr_options* options = search->options;
    const sr_matrix values = search->noise.raw->values;
    const sr_status status = sr_band_of_interest(options, &search->low, &search->high);
    if (status == SR_OK) {
        search->most_lines = sr_min(
            sr_tones_supported(values.rows, values.cols, options) + options->remove_dc,
            search->capacity - SR_ON_TRIAL);
        search->island.steps = 0;
        sr_search_restart(search);
    }
    return status;
}

void sr_search_restart(sr_search* search)
{
    sr_noise_reset(&search->noise);
    sr_tariff_set(&search->tariff, search->observed, search->options->false_alarm);
    search->known.fit.num_lines = search->num_humps = search->num_empty = 0;
    search->known.num_channels = search->loaded.num_channels =
        search->observed->values.cols;
    search->envelopes.used = 0;
    search->more_lines = search->leaks = search->together = false;
    search->floor = NULL;
    search->residual = search->observed->values;
    search->residual_energy = search->observed->energy;
    if (search->options->remove_dc) {
        sr_add_known(
            &search->known, sr_steady_line(0, SR_OFFSET), (sr_line_notes){ 0 }, NULL);
    }
}

bool sr_has_band(const sr_search* search)
{
    return search->low > (search->observed->real ? 0 : -0.5) || search->high < 0.5;
}

bool sr_is_wanted(const sr_search* search, const sr_line* line)
{
    const double freq = sr_fold(line->freq, search->observed->real);
    return line->kind != SR_OFFSET && freq >= search->low && freq <= search->high;
}

size_t sr_count_wanted(const sr_search* search, const sr_fit* fit)
{
    size_t count = 0;
    for (size_t k = 0; k < fit->num_lines; k++) {
        count += sr_is_wanted(search, &fit->lines[k]);
    }
    return count;
}

bool sr_is_ringing(const sr_search* search)
{
    const sr_fit* fit = &search->known.fit;
    size_t count = 0;
    for (size_t k = 0; k < fit->num_lines; k++) {
        count += fit->lines[k].decay > search->observed->bin;
    }
    return count > 1 && 2 * count >= fit->num_lines &&
           sr_joint_products(search) < WORTH_FOR_RINGING;
}

void sr_ask_for_lobes(sr_search* search,
                      double farthest,
                      double step,
                      sr_question* question)
{
    /* Lower ones do not trap a line. Empirical: the rows on gaps. */
    const double tall = 0.1;
    const sr_spectrum* spectrum = &search->spectrum;
    sr_transform_mask(&search->spectrum);
    for (size_t i = 0; i < sr_min(spectrum->num_lobes, SR_TRAPPING_LOBES); i++) {
        if (spectrum->lobes[i].gain > tall && spectrum->lobes[i].freq <= farthest) {
            question->lobes[question->num_lobes++] = spectrum->lobes[i].freq * step;
        }
    }
}

/* Each row that is missing within the runs leaks into all bins alike. */
static double scatter_of(const sr_search* search)
{
    const sr_observations* observed = search->observed;
    const double rows = (double)observed->values.rows;
    return (1 - observed->time_moments[0] *
                    (sr_is_scattered(search) ? observed->bin : 1 / rows)) /
           rows;
}

/* Each end of a run leaks 1 / (2 pi)^2 of the energy into the next bin. */
static double skirt_of(const sr_search* search)
{
    return 2 * (double)sr_max(search->observed->num_runs, 1) / sr_square(2 * SR_PI);
}

double sr_leak_at(const sr_search* search, double energy, double distance)
{
    return energy *
           (scatter_of(search) +
            skirt_of(search) / sr_square(sr_higher(distance / search->observed->bin, 1)));
}

double sr_leak_reach(const sr_search* search, double energy, double level)
{
    const double noticeable_rise = 0.05;
    return energy * scatter_of(search) > noticeable_rise * level
               ? INFINITY
               : sqrt(skirt_of(search) * energy / level);
}
