/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "known_lines.h"
#include "frame/noise.h"

void sr_known_lines_take(sr_known_lines* known,
                         sr_arena* arena,
                         size_t max_lines,
                         size_t num_channels)
{
    SR_TAKE(arena, known->amplitudes, max_lines * num_channels);
}

void sr_add_known(sr_known_lines* known,
                  sr_line line,
                  sr_line_notes notes,
                  const sr_complex* amplitudes)
{
    const size_t place = known->fit.num_lines++;
    known->fit.lines[place] = line;
    known->notes[place] = notes;
    for (size_t l = 0; l < known->num_channels; l++) {
        sr_amplitudes_of(known, place)[l] = amplitudes ? amplitudes[l] : 0;
    }
}

void sr_remove_known(sr_known_lines* known, const bool* removed)
{
    const size_t count = known->fit.num_lines;
    known->fit.num_lines = 0;
    for (size_t k = 0; k < count; k++) {
        if (!removed[k]) {
            sr_add_known(
                known, known->fit.lines[k], known->notes[k], sr_amplitudes_of(known, k));
        }
    }
}

void sr_swap_known(sr_known_lines* known, size_t line, size_t other)
{
    const sr_line kept = known->fit.lines[line];
    const sr_line_notes notes = known->notes[line];
    known->fit.lines[line] = known->fit.lines[other];
    known->notes[line] = known->notes[other];
    known->fit.lines[other] = kept;
    known->notes[other] = notes;
    for (size_t l = 0; l < known->num_channels; l++) {
        const sr_complex amplitude = sr_amplitudes_of(known, line)[l];
        sr_amplitudes_of(known, line)[l] = sr_amplitudes_of(known, other)[l];
        sr_amplitudes_of(known, other)[l] = amplitude;
    }
}

static double power_of(const sr_known_lines* known, size_t line)
{
    double power = 0;
    for (size_t l = 0; l < known->num_channels; l++) {
        power += sr_abs2(sr_amplitudes_of(known, line)[l]);
    }
    return power;
}

void sr_mix_known(sr_known_lines* known, const sr_complex* matrix)
{
    const size_t channels = known->num_channels;
    for (size_t k = 0; k < known->fit.num_lines; k++) {
        sr_envelope* envelope = known->fit.lines[k].envelope;
        sr_line_notes* notes = &known->notes[k];
        const double before = power_of(known, k);
        sr_mix_channels(sr_amplitudes_of(known, k), matrix, channels);
        /* The levels keep their ratio to the line. */
        const double gain = before > 0 ? power_of(known, k) / before : 1;
        notes->energy *= gain;
        notes->level *= gain;
        notes->explained_level *= gain;
        for (size_t point = 0; envelope && point < envelope->num_points; point++) {
            sr_mix_channels(envelope->values + point * channels, matrix, channels);
        }
    }
}
