/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "table.h"

#include <inttypes.h>
#include <math.h>

/* One frame's rows. */
typedef struct {
    const output_style* style;
    const sr_recorded_frame* frame;
    const sr_result* result;
    size_t num_rows;
} frame_table;

double rms_amplitude(const sr_result* result, size_t tone)
{
    const size_t num_channels = sr_result_num_channels(result);
    const double* parts = sr_result_amplitudes(result) + 2 * tone * num_channels;
    double power = 0;
    for (size_t i = 0; i < 2 * num_channels; i++) {
        power += parts[i] * parts[i];
    }
    return sqrt(power / (double)num_channels);
}

void table_heading(const output_style* style, const sr_result* first)
{
    const char* frequency = style->has_rate ? "frequency (Hz)" : "cycles/sample";
    fprintf(style->stream, "%12s", "sample");
    if (style->has_rate) {
        fprintf(style->stream, " %12s", "time (s)");
    }
    fprintf(style->stream,
            " %4s %18s %9s %9s %11s",
            "id",
            sr_result_is_of_sources(first) ? "angle (deg)" : frequency,
            "std",
            "SNR (dB)",
            "amplitude");
    if (sr_result_band_angles(first)) {
        fprintf(style->stream, " %12s %9s", "angle (deg)", "std");
    }
    fputs(sr_result_angles(first) ? " explained\n" : "\n", style->stream);
}

/* Writes the frame's place, on the first of its rows only. */
static FILE* start_row(frame_table* table)
{
    FILE* stream = table->style->stream;
    const sr_recorded_frame* frame = table->frame;
    if (table->num_rows++ > 0) {
        fprintf(stream, "%*s", table->style->has_rate ? 25 : 12, "");
        return stream;
    }
    fprintf(stream, "%12" PRIu64, frame->offset);
    if (table->style->has_rate) {
        fprintf(stream, " %12.6f", (double)frame->offset / frame->sample_rate);
    }
    return stream;
}

/* The decimals that show a frequency to 10^-digits of a bin. */
static int decimals_for(const frame_table* table, int digits)
{
    const double bin =
        table->frame->sample_rate / (double)sr_result_frame_len(table->result);
    return (int)fmin(fmax(ceil(digits - log10(bin)), 1), 15);
}

/* The heading is out before any line is known to need these, so they are no columns. */
static void print_remarks(const frame_table* table, size_t tone)
{
    FILE* stream = table->style->stream;
    const bool has_rate = table->style->has_rate;
    const double drift = sr_result_drift(table->result)[tone];
    const double decay = sr_result_decay(table->result)[tone];
    if (drift != 0) {
        fprintf(stream, "  drift %.5g %s", drift, has_rate ? "Hz/s" : "cycles/sample^2");
    }
    if (decay != 0) {
        fprintf(stream, "  decay %.5g %s", decay, has_rate ? "Np/s" : "Np/sample");
    }
    if (drift == 0 && decay == 0 && !sr_result_steady(table->result)[tone]) {
        fputs("  unsteady", stream);
    }
    if (!sr_result_detected(table->result)[tone]) {
        fputs("  not detected", stream);
    }
    if (!sr_result_converged(table->result)) {
        fputs("  not converged", stream);
    }
}

static void print_tone(frame_table* table, size_t tone)
{
    const sr_result* result = table->result;
    const double* angles =
        sr_result_is_of_sources(result) ? sr_result_angles(result) : NULL;
    FILE* stream = start_row(table);
    fprintf(stream,
            " %4" PRId32 " %18.*f %9.2g %9.1f %11.4g",
            sr_result_track_ids(result)[tone],
            angles ? 3 : decimals_for(table, 4),
            (angles ? angles : sr_result_frequencies(result))[tone],
            (angles ? sr_result_angle_std(result) : sr_result_freq_std(result))[tone],
            sr_result_snr_db(result)[tone],
            rms_amplitude(result, tone));
    if (sr_result_band_angles(result)) {
        fprintf(stream,
                " %12.2f %9.2g",
                sr_result_angles(result)[tone],
                sr_result_angle_std(result)[tone]);
    }
    if (sr_result_angle_fit(result)) {
        fprintf(stream, " %8.1f%%", 100 * sr_result_angle_fit(result)[tone]);
    }
    print_remarks(table, tone);
    fputc('\n', stream);
}

static void print_band(frame_table* table, size_t band)
{
    const double* edges = sr_result_band_edges(table->result) + 2 * band;
    const int decimals = decimals_for(table, 0);
    char span[96];
    snprintf(span, sizeof span, "%.*f to %.*f", decimals, edges[0], decimals, edges[1]);
    FILE* stream = start_row(table);
    fprintf(stream, " band %28s %9.1f", span, sr_result_band_snr_db(table->result)[band]);
    if (sr_result_band_angles(table->result)) {
        fprintf(stream,
                " %24.2f %9.2g",
                sr_result_band_angles(table->result)[band],
                sr_result_band_angle_std(table->result)[band]);
    }
    fputc('\n', stream);
}

void table_frame(const output_style* style,
                 const sr_recorded_frame* frame,
                 const sr_result* result)
{
    frame_table table = { style, frame, result, 0 };
    const bool angles = sr_result_is_of_sources(result);
    for (size_t tone = 0; tone < sr_result_num_tones(result); tone++) {
        print_tone(&table, tone);
    }
    for (size_t band = 0; band < sr_result_num_bands(result); band++) {
        print_band(&table, band);
    }
    if (table.num_rows == 0) {
        fprintf(start_row(&table), " %23s\n", angles ? "no sources" : "no tones");
    }
    if (sr_result_more_tones(result)) {
        fprintf(start_row(&table),
                "      more %s\n",
                angles ? "sources than --max-tones or the array allows"
                       : "tones than --max-tones");
    }
    if (sr_result_more_bands(result)) {
        fputs("      more bands than are listed\n", start_row(&table));
    }
    const size_t num_outliers = sr_result_num_outliers(result);
    if (num_outliers > 0) {
        fprintf(start_row(&table),
                "      %zu outlier%s set aside\n",
                num_outliers,
                num_outliers == 1 ? "" : "s");
    }
}
