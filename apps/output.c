/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "output.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

const char* const OUTPUT_NAMES[] = { "table", "csv", "jsonl", NULL };

static const char* truth(bool value) { return value ? "true" : "false"; }

/* The root mean square over the channels. */
static double magnitude(const sr_result* result, size_t tone)
{
    const size_t num_channels = sr_result_num_channels(result);
    const double* parts = sr_result_amplitudes(result) + 2 * tone * num_channels;
    double power = 0;
    for (size_t i = 0; i < 2 * num_channels; i++) {
        power += parts[i] * parts[i];
    }
    return sqrt(power / (double)num_channels);
}

static void print_table_heading(const output_style* style)
{
    const char* frequency = style->has_rate ? "frequency (Hz)" : "cycles/sample";
    printf("%12s", "sample");
    if (style->has_rate) {
        printf(" %12s", "time (s)");
    }
    printf(" %4s %18s %9s %9s %11s\n",
           "id",
           style->has_angles ? "angle (deg)" : frequency,
           "std",
           "SNR (dB)",
           "amplitude");
}

/* The frame's place, on the first of its rows only. */
static void
print_place(const output_style* style, const sr_recorded_frame* frame, size_t row)
{
    if (row > 0) {
        printf("%*s", style->has_rate ? 25 : 12, "");
        return;
    }
    printf("%12" PRIu64, frame->offset);
    if (style->has_rate) {
        printf(" %12.6f", (double)frame->offset / frame->sample_rate);
    }
}

static void print_table(const output_style* style,
                        const sr_recorded_frame* frame,
                        const sr_result* result)
{
    const bool angles = style->has_angles;
    const double* values =
        angles ? sr_result_angles(result) : sr_result_frequencies(result);
    const double* stds =
        angles ? sr_result_angle_std(result) : sr_result_freq_std(result);
    /* Down to a ten-thousandth of a bin, the same in every row. */
    const double bin = frame->sample_rate / (double)sr_result_frame_len(result);
    const int decimals = angles ? 3 : (int)fmin(fmax(ceil(4 - log10(bin)), 1), 15);
    for (size_t tone = 0; tone < sr_result_num_tones(result); tone++) {
        print_place(style, frame, tone);
        printf(" %4" PRId32 " %18.*f %9.2g %9.1f %11.4g%s\n",
               sr_result_track_ids(result)[tone],
               decimals,
               values[tone],
               stds[tone],
               sr_result_snr_db(result)[tone],
               magnitude(result, tone),
               sr_result_converged(result) ? "" : "  not converged");
    }
    if (sr_result_num_tones(result) == 0) {
        print_place(style, frame, 0);
        printf(" %23s\n", angles ? "no sources" : "no tones");
    }
}

static void print_csv(const output_style* style,
                      const sr_recorded_frame* frame,
                      const sr_result* result)
{
    for (size_t tone = 0; tone < sr_result_num_tones(result); tone++) {
        printf("%" PRIu64 ",%.15g,%" PRId32 ",%.17g,%.6g,%.6g,%.9g,%.6g,%zu,%s,%s",
               frame->offset,
               (double)frame->offset / frame->sample_rate,
               sr_result_track_ids(result)[tone],
               sr_result_frequencies(result)[tone],
               sr_result_freq_std(result)[tone],
               sr_result_snr_db(result)[tone],
               magnitude(result, tone),
               sr_result_noise_power(result),
               sr_result_num_observed(result),
               sr_result_method(result),
               truth(sr_result_converged(result)));
        if (style->has_angles) {
            printf(",%.12g,%.6g",
                   sr_result_angles(result)[tone],
                   sr_result_angle_std(result)[tone]);
        }
        putchar('\n');
    }
}

/* With all of a double's digits. JSON has no infinity. */
static void print_json_number(const char* before, double value)
{
    if (isfinite(value)) {
        printf("%s%.17g", before, value);
    } else {
        printf("%snull", before);
    }
}

static void print_json_array(const char* before, const double* values, size_t count)
{
    printf("%s[", before);
    for (size_t i = 0; i < count; i++) {
        print_json_number(i > 0 ? "," : "", values[i]);
    }
    putchar(']');
}

static void print_json_tones(const output_style* style, const sr_result* result)
{
    const size_t num_tones = sr_result_num_tones(result);
    const size_t num_channels = sr_result_num_channels(result);
    if (style->has_angles) {
        print_json_array(",\"angles\":", sr_result_angles(result), num_tones);
        print_json_array(",\"angle_std\":", sr_result_angle_std(result), num_tones);
    }
    print_json_array(",\"frequencies\":", sr_result_frequencies(result), num_tones);
    print_json_array(",\"freq_std\":", sr_result_freq_std(result), num_tones);
    print_json_array(",\"snr_db\":", sr_result_snr_db(result), num_tones);
    fputs(",\"track_ids\":[", stdout);
    for (size_t tone = 0; tone < num_tones; tone++) {
        printf("%s%" PRId32, tone > 0 ? "," : "", sr_result_track_ids(result)[tone]);
    }
    fputs("],\"amplitudes\":[", stdout);
    const double* amplitude = sr_result_amplitudes(result);
    for (size_t tone = 0; tone < num_tones; tone++) {
        fputs(tone > 0 ? ",[" : "[", stdout);
        for (size_t channel = 0; channel < num_channels; channel++, amplitude += 2) {
            print_json_array(channel > 0 ? "," : "", amplitude, 2);
        }
        putchar(']');
    }
    putchar(']');
}

static void print_json(const output_style* style,
                       const sr_recorded_frame* frame,
                       const sr_result* result,
                       uint64_t frames_skipped)
{
    printf("{\"offset\":%" PRIu64 ",\"num_tones\":%zu",
           frame->offset,
           sr_result_num_tones(result));
    print_json_tones(style, result);
    print_json_number(",\"noise_power\":", sr_result_noise_power(result));
    print_json_number(",\"sample_rate\":", frame->sample_rate);
    print_json_number(",\"center_freq\":", frame->center_freq);
    printf(
        ",\"num_channels\":%zu,\"frame_len\":%zu,\"num_observed\":%zu,\"method\":\"%s\""
        ",\"iterations\":%zu,\"converged\":%s,\"tracked\":%s",
        sr_result_num_channels(result),
        sr_result_frame_len(result),
        sr_result_num_observed(result),
        sr_result_method(result),
        sr_result_iterations(result),
        truth(sr_result_converged(result)),
        truth(sr_result_tracked(result)));
    printf(",\"frames_skipped\":%" PRIu64, frames_skipped);
    if (frame->time.known) {
        printf(",\"rx_time\":[%" PRId64 ",%.17g]",
               frame->time.seconds,
               frame->time.fraction);
    }
    puts("}");
}

void output_heading(const output_style* style)
{
    if (style->format == OUTPUT_TABLE) {
        print_table_heading(style);
    } else if (style->format == OUTPUT_CSV) {
        printf("offset,time,track_id,frequency,freq_std,snr_db,amplitude,noise_power,"
               "num_observed,method,converged%s\n",
               style->has_angles ? ",angle,angle_std" : "");
    }
}

void output_frame(const output_style* style,
                  const sr_recorded_frame* frame,
                  const sr_result* result,
                  uint64_t frames_skipped)
{
    switch (style->format) {
    case OUTPUT_TABLE:
        print_table(style, frame, result);
        break;
    case OUTPUT_CSV:
        print_csv(style, frame, result);
        break;
    case OUTPUT_JSONL:
        print_json(style, frame, result, frames_skipped);
        break;
    }
}
