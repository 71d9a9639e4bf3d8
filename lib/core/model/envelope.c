/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "envelope.h"
#include <complex.h>
#include <string.h>

size_t sr_max_envelope_points(size_t frame_len, size_t num_channels)
{
    /* Enough to place an edge within a few samples, at a cost that stays below that of
     * the frame's FFTs, and in at most 1 MiB. */
    const size_t wanted = sr_min(sr_max(frame_len / 8, 512), 4096);
    return sr_min(frame_len, sr_min(wanted, 65536 / num_channels));
}

void sr_envelope_store_take(sr_envelope_store* store,
                            sr_arena* arena,
                            const sr_observations* observed,
                            size_t max_lines)
{
    store->num_slots = sr_min(2 * max_lines + 4, SR_MAX_ENVELOPES);
    store->max_points =
        sr_max_envelope_points(observed->max_length, observed->num_channels);
    for (size_t slot = 0; slot < store->num_slots; slot++) {
        SR_TAKE(arena, store->slots[slot].time, store->max_points);
        SR_TAKE(
            arena, store->slots[slot].values, store->max_points * observed->num_channels);
    }
}

sr_envelope* sr_envelope_claim(sr_envelope_store* store)
{
    for (size_t slot = 0; slot < store->num_slots; slot++) {
        if (!(store->used >> slot & 1)) {
            store->used |= (uint64_t)1 << slot;
            return &store->slots[slot];
        }
    }
    return NULL;
}

void sr_envelopes_keep(sr_envelope_store* store, uint64_t held, const sr_fit* fit)
{
    store->used = held;
    for (size_t k = 0; k < fit->num_lines; k++) {
        if (fit->lines[k].envelope) {
            store->used |= (uint64_t)1 << (fit->lines[k].envelope - store->slots);
        }
    }
}

double sr_envelope_roughness(const sr_envelope* envelope)
{
    const sr_walk* parts = envelope->parts;
    return parts[SR_IN_PHASE].roughness + parts[SR_QUADRATURE].roughness +
           parts[SR_ACROSS].roughness;
}

double sr_envelope_price(const sr_envelope* envelope)
{
    const sr_walk* parts = envelope->parts;
    return parts[SR_IN_PHASE].price + parts[SR_QUADRATURE].price + parts[SR_ACROSS].price;
}

const sr_walk* sr_main_part(const sr_envelope* envelope)
{
    const sr_walk* main = envelope->parts;
    for (const sr_walk* part = main; part < envelope->parts + SR_NUM_PARTS; part++) {
        main = part->price > main->price ? part : main;
    }
    return main;
}

static double absorbed_by(const sr_envelope* envelope, size_t part, double bins)
{
    return 2 * fabs(bins) < (double)envelope->num_points
               ? sr_walk_absorption(&envelope->parts[part], bins)
               : 0;
}

double sr_absorbed_along(const sr_envelope* envelope, double bins)
{
    return (absorbed_by(envelope, SR_IN_PHASE, bins) +
            absorbed_by(envelope, SR_QUADRATURE, bins)) /
           2;
}

double sr_absorbed_across(const sr_envelope* envelope, double bins)
{
    return absorbed_by(envelope, SR_ACROSS, bins);
}

void sr_envelope_add(const sr_line* line,
                     double sign,
                     const sr_observations* observed,
                     sr_steering* steering,
                     sr_matrix values)
{
    const sr_waveform carrier = sr_carrier_of(line);
    const bool mirrored = observed->real && line->kind == SR_FREE;
    uint32_t before[SR_BLOCK_ROWS];
    double fraction[SR_BLOCK_ROWS];
    sr_blend blend = { .table = line->envelope->values,
                       .before = before,
                       .fraction = fraction,
                       .gain = { mirrored ? 2 * sign : sign, mirrored ? 0 : sign } };
    sr_envelope_place place = { 0 };
    for (size_t first = 0; first < values.rows; first += SR_BLOCK_ROWS) {
        const sr_matrix block = sr_rows(values, first, first + SR_BLOCK_ROWS);
        for (size_t row = 0; row < block.rows; row++) {
            sr_envelope_seek(line->envelope, observed->time[2 * (first + row)], &place);
            before[row] = (uint32_t)place.before;
            fraction[row] = place.fraction;
        }
        blend.a = sr_steer(steering, observed, first, &carrier, 1).data;
        sr_kernels()->add_blend(&blend, block);
    }
}
