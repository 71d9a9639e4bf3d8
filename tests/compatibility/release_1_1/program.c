/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Written for release 1.1 (01a8882), and calls the C functions that it added. */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <superres/io.h>
#include <superres/superres.h>

/* What compiled programs have built in. */
_Static_assert(SR_FIELD_NUMBER == 0 && SR_FIELD_COMPLEX == 1 && SR_FIELD_ID == 2 &&
                   SR_FIELD_COUNT == 3 && SR_FIELD_BOOLEAN == 4 && SR_FIELD_NAME == 5,
               "sr_field_type");
_Static_assert(SR_PER_FRAME == 0 && SR_PER_TONE == 1 && SR_PER_TONE_AND_CHANNEL == 2 &&
                   SR_PER_BAND == 3 && SR_PER_BAND_EDGE == 4 && SR_PER_DEGREE == 5,
               "sr_field_shape");
_Static_assert(SR_PLAIN_NUMBER == 0 && SR_FREQUENCY == 1 && SR_RATE == 2 &&
                   SR_DURATION == 3,
               "sr_quantity");
_Static_assert(SR_OPTION_POSITIONS == 4, "sr_option_kind");
_Static_assert(offsetof(sr_frame, zoomed) == 5 * sizeof(size_t), "sr_frame");
_Static_assert(sizeof(sr_zoom_info) == 88 && offsetof(sr_zoom_info, decimation) == 16,
               "sr_zoom_info");
_Static_assert(sizeof(sr_field_size) == 4 * sizeof(size_t), "it is returned by value");
_Static_assert(SR_SPECTRUM_POINTS == 360, "callers size their arrays by it");

#define CHECK(condition) check(condition, #condition, __LINE__)
#define OK(call) CHECK((call) == SR_OK)
#define NEAR(value, expected, tolerance) CHECK(fabs((value) - (expected)) <= (tolerance))

/* A second at 2048 S/s, so that a bin is 1 Hz, on a ring of five antennas. */
enum { LENGTH = 2048, CHANNELS = 5 };
static const double PI = 3.14159265358979323846;
static const double RADIUS = 0.3; /* wavelengths */

static double complex samples[LENGTH][CHANNELS];
static const void* const channels[CHANNELS] = {
    &samples[0][0], &samples[0][1], &samples[0][2], &samples[0][3], &samples[0][4]
};
static const sr_frame frame = { .channels = channels,
                                .format = SR_COMPLEX_DOUBLE,
                                .length = LENGTH,
                                .stride = CHANNELS };

static void check(bool holds, const char* text, int line)
{
    if (!holds) {
        fprintf(stderr, "line %d: %s (last error: %s)\n", line, text, sr_last_error());
        exit(EXIT_FAILURE);
    }
}

static double uniform(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return ((double)(state >> 11) + 0.5) * 0x1p-53;
}

static double complex turn(double cycles) { return cexp(2 * PI * I * cycles); }

static double complex gaussian(void)
{
    const double magnitude = sqrt(-log(uniform()));
    return magnitude * turn(uniform());
}

static void start_with_noise(void)
{
    for (int j = 0; j < LENGTH; j++) {
        for (int l = 0; l < CHANNELS; l++) {
            samples[j][l] = 0.1 * gaussian();
        }
    }
}

static void receive(int j, double complex value, double bearing)
{
    for (int l = 0; l < CHANNELS; l++) {
        samples[j][l] +=
            value * turn(RADIUS * cos(2 * PI * (bearing / 360 - (double)l / CHANNELS)));
    }
}

static void add_tone(double hertz, double complex amplitude, double bearing)
{
    for (int j = 0; j < LENGTH; j++) {
        receive(j, amplitude * turn(hertz * j / LENGTH), bearing);
    }
}

static sr_options* options_of_the_ring(void)
{
    double x[CHANNELS];
    double y[CHANNELS];
    sr_options* options = sr_options_create();
    OK(sr_circular_array(CHANNELS, RADIUS, x, y));
    OK(sr_options_set_positions(options, CHANNELS, x, y));
    OK(sr_options_set(options, "spacing", "1"));
    OK(sr_options_set(options, "sample_rate", "2.048kS/s"));
    OK(sr_options_set(options, "false_alarm", "1e-6"));
    return options;
}

static void use_options(void)
{
    static const char* const settings[][2] = {
        { "tone_model", "steady" },    { "noise_model", "white" },
        { "position_unit", "metres" }, { "wave_speed", "343" },
        { "heading", "90" },           { "gain_error", "0.5" },
        { "phase_error", "2" },        { "waveforms", "false" },
        { "time_limit", "10ms" },      { "positions", "ring:4,2" }
    };
    sr_options* options = sr_options_create();
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        OK(sr_options_set(options, settings[i][0], settings[i][1]));
    }
    const double* x = NULL;
    const double* y = NULL;
    CHECK(sr_options_get_positions(options, &x, &y) == 4);
    NEAR(y[0], 2, 1e-12);
    NEAR(x[1], 2, 1e-12);
    sr_options_destroy(options);

    double value = 0;
    uint64_t length = 0;
    OK(sr_parse_quantity("1.42GHz", SR_FREQUENCY, &value));
    NEAR(value, 1.42e9, 1e-3);
    OK(sr_parse_length("250ms", 8000, &length));
    CHECK(length == 2000);
}

static void use_the_fields(const sr_result* result)
{
    const sr_field_info* edges = sr_field_named("band_edges");
    CHECK(edges->type == SR_FIELD_NUMBER && edges->shape == SR_PER_BAND_EDGE);
    CHECK(edges->version == 2 && edges->values(result) == sr_result_band_edges(result));
    const sr_field_size size = sr_field_measure(edges, result);
    CHECK(size.rank == 2 && size.rows == sr_result_num_bands(result));
    CHECK(size.columns == 2 && size.bytes == size.rows * 2 * sizeof(double));
    CHECK(sr_field_named("steady")->fallback == 1 && !sr_field_named("colour"));
    CHECK(strcmp(sr_field_at(0)->name, "num_tones") == 0);
    CHECK(strcmp(sr_field_at(29)->name, "angle_spectrum") == 0);
}

/* A tone, a line that drifts, one that decays, one that is keyed, and a band. */
static void use_lines_and_bands(void)
{
    start_with_noise();
    add_tone(-700.3, 1, 40);
    for (int j = 0; j < LENGTH; j++) {
        const double t = (j - (LENGTH - 1) / 2.0) / LENGTH;
        receive(j, turn(-400 * t + 10 * t * t / 2), 100);
        receive(j, turn(-100 * t) * exp(-2 * (t + 0.5)), 200);
        receive(j, turn(200 * t) * (t < -0.2 || t > 0.05), 300);
    }
    for (int step = 0; step < 800; step++) {
        add_tone(600 + step / 4.0, 0.02 * gaussian(), 150);
    }
    sr_options* options = options_of_the_ring();
    sr_solver* solver = NULL;
    sr_result* result = NULL;
    OK(sr_solver_create_for_tones(&solver, LENGTH, CHANNELS, options));
    OK(sr_solver_result_create(&result, solver));
    OK(sr_solver_set_units(solver, LENGTH, 1e6));
    const uint8_t none[LENGTH] = { 0 };
    CHECK(sr_solver_check_mask(solver, none, LENGTH) != SR_OK);
    CHECK(!sr_solver_warning(solver) && !sr_solver_doa(solver));
    sr_solver_reset(solver);
    OK(sr_solver_estimate(solver, &frame, result));

    static const double hertz[] = { -700.3, -400, -100, 200 };
    static const double bearings[] = { 40, 100, 200, 300 };
    CHECK(sr_result_num_tones(result) == 4 && !sr_result_more_tones(result));
    for (size_t k = 0; k < 4; k++) {
        NEAR(sr_result_frequencies(result)[k], 1e6 + hertz[k], 0.3);
        NEAR(sr_result_angles(result)[k], bearings[k], 2);
        CHECK(sr_result_steady(result)[k] == (k == 0) &&
              sr_result_angle_fit(result)[k] > 0.9);
    }
    NEAR(sr_result_drift(result)[1], 10, 0.5);
    NEAR(sr_result_decay(result)[2], 2, 0.2);
    const double* times = NULL;
    const double* values = NULL;
    CHECK(sr_result_envelope(result, 0, &times, &values) == 0 && !times && !values);
    CHECK(sr_result_envelope(result, 3, &times, &values) > 1 && times[0] < times[1] &&
          values);

    /* The keying's clicks may count as bands too, further down. */
    CHECK(sr_result_num_bands(result) > 0);
    const size_t band = sr_result_num_bands(result) - 1;
    CHECK(sr_result_band_snr_db(result)[band] > 15);
    NEAR(sr_result_band_edges(result)[2 * band], 1e6 + 600, 40);
    NEAR(sr_result_band_edges(result)[2 * band + 1], 1e6 + 800, 40);
    NEAR(sr_result_band_angles(result)[band], 150, 3);
    CHECK(sr_result_band_angle_std(result)[band] > 0);
    CHECK(sr_result_num_outliers(result) < LENGTH / 20);
    CHECK(!sr_result_is_of_sources(result) && sr_result_num_snapshots(result) == 0);
    use_the_fields(result);
    sr_result_destroy(result);
    sr_solver_destroy(solver);
    sr_options_destroy(options);
}

static void check_the_source(const sr_result* result)
{
    CHECK(sr_result_is_of_sources(result) && sr_result_num_tones(result) == 1);
    CHECK(sr_result_num_snapshots(result) == LENGTH && !sr_result_band_angles(result));
    NEAR(sr_result_angles(result)[0], 250, 1);
    CHECK(sr_result_angle_spectrum(result)[250] > sr_result_angle_spectrum(result)[70]);
}

/* From here on, the samples are one tone at 123.25 Hz, from 250 degrees. */
static void use_directions(void)
{
    sr_options* options = options_of_the_ring();
    sr_doa* doa = NULL;
    sr_result* result = NULL;
    OK(sr_doa_create_from_options(&doa, CHANNELS, LENGTH, options));
    OK(sr_doa_set_units(doa, LENGTH, 0));
    OK(sr_doa_check_reference(doa, SR_SPLITTER));
    OK(sr_doa_result_create(&result, doa));
    OK(sr_doa_estimate(doa, &frame, result));
    check_the_source(result);
    sr_result_destroy(result);
    sr_doa_destroy(doa);

    sr_solver* solver = NULL;
    sr_zoom* zoom = NULL;
    OK(sr_options_set(options, "waveforms", "false"));
    OK(sr_solver_create_for_array(&solver, CHANNELS, LENGTH, options));
    OK(sr_solver_result_create(&result, solver));
    OK(sr_zoom_create_for_directions(&zoom, LENGTH, CHANNELS, options));
    for (size_t l = 0; l < CHANNELS; l++) {
        sr_zoom_push(zoom, l, 0, channels[l], SR_COMPLEX_DOUBLE, CHANNELS, LENGTH);
    }
    OK(sr_solver_estimate(solver, sr_zoom_frame(zoom, 0, NULL), result));
    check_the_source(result);
    sr_zoom_destroy(zoom);
    sr_result_destroy(result);
    sr_solver_destroy(solver);

    OK(sr_solver_create_for_directions(&solver, CHANNELS, LENGTH, NULL, 0.9, NULL));
    CHECK(sr_solver_doa(solver) && sr_solver_warning(solver));
    sr_solver_interrupt(solver);
    sr_solver_destroy(solver);
    sr_options_destroy(options);
}

static void use_the_zoom(void)
{
    sr_options* options = sr_options_create();
    sr_zoom* zoom = NULL;
    sr_estimator* estimator = NULL;
    sr_result* result = NULL;
    OK(sr_options_set(options, "sample_rate", "2048"));
    OK(sr_options_set(options, "min_freq", "115Hz"));
    OK(sr_options_set(options, "max_freq", "130Hz"));
    OK(sr_zoom_create(&zoom, LENGTH, 1, options));
    OK(sr_zoom_restart(zoom, LENGTH, 0));
    OK(sr_estimator_create(&estimator, LENGTH, 1, options));
    OK(sr_result_create(&result, estimator));
    CHECK(!sr_estimator_warning(estimator));
    for (size_t j = 0; j < LENGTH; j += 512) {
        sr_zoom_push(zoom, 0, j, samples[j], SR_COMPLEX_DOUBLE, CHANNELS, 512);
    }
    OK(sr_estimate(estimator, sr_zoom_frame(zoom, 0, NULL), result));
    CHECK(sr_result_num_tones(result) == 1 && sr_result_frame_len(result) == LENGTH);
    NEAR(sr_result_frequencies(result)[0], 123.25, 0.02);
    NEAR(sr_result_snr_db(result)[0], 20, 3);
    sr_result_destroy(result);
    sr_estimator_destroy(estimator);
    sr_zoom_destroy(zoom);
    sr_options_destroy(options);
}

static void use_the_filter(void)
{
    enum { FRAME_LEN = 512, GAP_START = 1000, GAP_END = 1100 };
    CHECK(strcmp(sr_filter_outputs()[0], "filled") == 0);
    sr_filter* filter = NULL;
    sr_estimator* estimator = NULL;
    sr_result* result = NULL;
    OK(sr_filter_create(&filter, FRAME_LEN, 1, "filled", 0, 0));
    OK(sr_estimator_create(&estimator, FRAME_LEN, 1, NULL));
    OK(sr_result_create(&result, estimator));
    sr_filter_reset(filter);
    sr_filter_set_mask(filter, NULL);
    sr_frame piece = frame;
    piece.length = GAP_START;
    OK(sr_filter_push(filter, 0, &piece));
    const void* const rest[] = { samples[GAP_END] };
    piece.channels = rest;
    piece.length = LENGTH - GAP_END;
    OK(sr_filter_push(filter, GAP_END, &piece));
    OK(sr_filter_break(filter));
    uint64_t position = 0;
    for (const sr_frame* next; (next = sr_filter_next_frame(filter, &position));) {
        OK(sr_estimate(estimator, next, result));
        CHECK(sr_filter_add_result(filter, result));
    }
    CHECK(sr_filter_length(filter) == LENGTH && sr_filter_num_ready(filter) == LENGTH);

    static double complex output[LENGTH];
    size_t total_filled = 0;
    for (size_t done = 0; done < LENGTH;) {
        void* const place[] = { output + done };
        size_t num_filled = 0;
        const size_t count = sr_filter_pull(
            filter, place, SR_COMPLEX_DOUBLE, 1, LENGTH - done, &num_filled);
        CHECK(count > 0);
        done += count;
        total_filled += num_filled;
    }
    CHECK(total_filled == GAP_END - GAP_START && output[0] == samples[0][0]);
    for (int j = GAP_START; j < GAP_END; j++) {
        CHECK(cabs(output[j] -
                   turn(123.25 * j / LENGTH + RADIUS * cos(2 * PI * 250 / 360))) < 0.1);
    }
    sr_result_destroy(result);
    sr_estimator_destroy(estimator);
    sr_filter_destroy(filter);
}

static void use_a_table(void)
{
    const char* const path = "table.csv";
    FILE* file = fopen(path, "w");
    CHECK(file && fputs("time,volts\n", file) >= 0);
    for (int j = 0; j < LENGTH; j++) {
        fprintf(file, "%.3f,%.6f\n", j / 1000.0, creal(samples[j][0]));
    }
    CHECK(fclose(file) == 0);

    sr_recording* recording = NULL;
    sr_options* options = sr_options_create();
    sr_framer* framer = NULL;
    sr_estimator* estimator = NULL;
    sr_result* result = NULL;
    const sr_recorded_frame* next = NULL;
    OK(sr_recording_open(&recording, &path, 1, NULL));
    OK(sr_recording_fill_options(recording, options));
    OK(sr_framer_create_zoomed(&framer, recording, LENGTH, 0, 0, 0, options));
    OK(sr_estimator_create(&estimator, LENGTH, 1, options));
    OK(sr_result_create(&result, estimator));
    OK(sr_framer_next(framer, &next));
    OK(sr_estimate(estimator, next->frame, result));
    CHECK(sr_result_num_tones(result) == 1);
    NEAR(sr_result_frequencies(result)[0], 123.25 * 1000 / LENGTH, 0.02);
    sr_result_destroy(result);
    sr_estimator_destroy(estimator);
    sr_framer_destroy(framer);
    sr_options_destroy(options);
    sr_recording_close(recording);
}

int main(void)
{
    use_options();
    use_lines_and_bands();
    start_with_noise();
    add_tone(123.25, 1, 250);
    use_directions();
    use_the_zoom();
    use_the_filter();
    use_a_table();
    puts("all checks passed");
    return EXIT_SUCCESS;
}
