/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "result_data.h"
#include <string.h>
#include <superres/fields.h>

/* FIELD(name, type, shape, where its entries are, version, fallback). A new row goes
 * last: the order is that of the keys and columns in logs. */
/* clang-format off */
#define FIELDS(FIELD) \
    FIELD(num_tones,    COUNT,   FRAME,            &result->num_tones,          1, 0) \
    FIELD(angles,       NUMBER,  TONE,             sr_result_angles(result),    1, 0) \
    FIELD(angle_std,    NUMBER,  TONE,             sr_result_angle_std(result), 1, 0) \
    FIELD(frequencies,  NUMBER,  TONE,             result->frequencies,         1, 0) \
    FIELD(freq_std,     NUMBER,  TONE,             result->freq_std,            1, 0) \
    FIELD(snr_db,       NUMBER,  TONE,             result->snr_db,              1, 0) \
    FIELD(track_ids,    ID,      TONE,             result->track_ids,           1, 0) \
    FIELD(amplitudes,   COMPLEX, TONE_AND_CHANNEL, result->amplitudes,          1, 0) \
    FIELD(noise_power,  NUMBER,  FRAME,            &result->noise_power,        1, 0) \
    FIELD(sample_rate,  NUMBER,  FRAME,            &result->sample_rate,        1, 0) \
    FIELD(center_freq,  NUMBER,  FRAME,            &result->center_freq,        1, 0) \
    FIELD(num_channels, COUNT,   FRAME,            &result->num_channels,       1, 0) \
    FIELD(frame_len,    COUNT,   FRAME,            &result->frame_len,          1, 0) \
    FIELD(num_observed, COUNT,   FRAME,            &result->num_observed,       1, 0) \
    FIELD(method,       NAME,    FRAME,            sr_result_method(result),    1, 0) \
    FIELD(iterations,   COUNT,   FRAME,            &result->iterations,         1, 0) \
    FIELD(converged,    BOOLEAN, FRAME,            &result->converged,          1, 0) \
    FIELD(tracked,      BOOLEAN, FRAME,            &result->tracked,            1, 0) \
    FIELD(drift,        NUMBER,  TONE,             result->drift,               2, 0) \
    FIELD(decay,        NUMBER,  TONE,             result->decay,               2, 0) \
    FIELD(steady,       BOOLEAN, TONE,             result->steady,              2, 1) \
    FIELD(more_tones,   BOOLEAN, FRAME,            &result->more_tones,         2, 0) \
    FIELD(band_edges,   NUMBER,  BAND_EDGE,        result->band_edges,          2, 0) \
    FIELD(band_snr_db,  NUMBER,  BAND,             result->band_snr_db,         2, 0) \
    FIELD(num_outliers, COUNT,   FRAME,            &result->num_outliers,       2, 0) \
    FIELD(angle_fit,      NUMBER, TONE,   sr_result_angle_fit(result),      2, NAN) \
    FIELD(band_angles,    NUMBER, BAND,   sr_result_band_angles(result),    2, NAN) \
    FIELD(band_angle_std, NUMBER, BAND,   sr_result_band_angle_std(result), 2, NAN) \
    FIELD(num_snapshots,  COUNT,  FRAME,  result->responses ? &result->num_snapshots : NULL, 2, NAN) \
    FIELD(angle_spectrum, NUMBER, DEGREE, sr_result_angle_spectrum(result), 2, NAN) \
    FIELD(detected,     BOOLEAN, TONE,             result->detected,            3, 1) \
    FIELD(more_bands,   BOOLEAN, FRAME,            &result->more_bands,         3, 0)
/* clang-format on */

#define ACCESSOR(name, type, shape, entries, version, fallback)                          \
    static const void* get_##name(const sr_result* result) { return entries; }
FIELDS(ACCESSOR)

#define ROW(name, type, shape, entries, version, fallback)                               \
    { #name, SR_FIELD_##type, SR_PER_##shape, get_##name, version, fallback },
static const sr_field_info fields[] = { FIELDS(ROW) };

const sr_field_info* sr_field_at(size_t index)
{
    return index < sizeof fields / sizeof *fields ? &fields[index] : NULL;
}

const sr_field_info* sr_field_named(const char* name)
{
    for (size_t i = 0; name && sr_field_at(i); i++) {
        if (strcmp(fields[i].name, name) == 0) {
            return &fields[i];
        }
    }
    return NULL;
}

sr_field_size sr_field_measure(const sr_field_info* field, const sr_result* result)
{
    static const size_t entry_bytes[] = { [SR_FIELD_NUMBER] = sizeof(double),
                                          [SR_FIELD_COMPLEX] = sizeof(sr_complex),
                                          [SR_FIELD_ID] = sizeof(int32_t),
                                          [SR_FIELD_COUNT] = sizeof(size_t),
                                          [SR_FIELD_BOOLEAN] = sizeof(bool) };
    sr_field_size size = { 0, 1, 1, 0 };
    switch (field->shape) {
    case SR_PER_FRAME:
        break;
    case SR_PER_TONE:
        size = (sr_field_size){ 1, result->num_tones, 1, 0 };
        break;
    case SR_PER_TONE_AND_CHANNEL:
        size = (sr_field_size){ 2, result->num_tones, result->num_channels, 0 };
        break;
    case SR_PER_BAND:
        size = (sr_field_size){ 1, result->num_bands, 1, 0 };
        break;
    case SR_PER_DEGREE:
        size = (sr_field_size){ 1, SR_SPECTRUM_POINTS, 1, 0 };
        break;
    case SR_PER_BAND_EDGE:
        size = (sr_field_size){ 2, result->num_bands, 2, 0 };
        break;
    }
    size.bytes = field->type == SR_FIELD_NAME
                     ? strlen(field->values(result))
                     : size.rows * size.columns * entry_bytes[field->type];
    return size;
}
