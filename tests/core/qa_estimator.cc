/* SPDX-License-Identifier: GPL-3.0-or-later */
// What the options do. The statistical targets are in tests/accuracy.
#include "scene.h"
#include <thread>

class qa_estimator : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_estimator);
    CPPUNIT_TEST(each_method_recovers_a_masked_frame);
    CPPUNIT_TEST(both_optimisers_complete_the_signal);
    CPPUNIT_TEST(more_tones_than_half_the_frame);
    CPPUNIT_TEST(units_noise_and_error_bars);
    CPPUNIT_TEST(real_tones_are_reported_once);
    CPPUNIT_TEST(a_real_offset_is_one_tone_at_zero);
    CPPUNIT_TEST(remove_dc_is_right_under_a_mask);
    CPPUNIT_TEST(tones_outside_the_band_are_modelled_but_not_reported);
    CPPUNIT_TEST(constant_amplitude_gives_one_magnitude);
    CPPUNIT_TEST(a_fading_tone_gives_no_cancelling_pair);
    CPPUNIT_TEST(a_drifting_tone_counts_once_but_a_weak_neighbour_counts);
    CPPUNIT_TEST(a_real_drift_gives_no_huge_amplitudes);
    CPPUNIT_TEST(a_very_close_clean_pair_is_kept);
    CPPUNIT_TEST(a_barely_resolved_pair_stays_a_pair);
    CPPUNIT_TEST(uneven_or_shared_noise_gives_no_tones);
    CPPUNIT_TEST(limits_cut_the_work_short);
    CPPUNIT_TEST(threads_change_nothing);
    CPPUNIT_TEST(estimators_in_different_threads_are_independent);
    CPPUNIT_TEST_SUITE_END();

    static double signal_error(const scene& truth, const sr_result* result)
    {
        const size_t channels = truth.channels.size();
        std::vector<complex> signal(truth.channels[0].size() * channels);
        sr_result_signal(result, reinterpret_cast<double*>(signal.data()));
        double error = 0;
        for (size_t i = 0; i < signal.size(); i++) {
            const complex sample = truth.channels[i % channels][i / channels];
            error = std::max(error,
                             std::abs(signal[i] - (truth.real ? sample.real() : sample)));
        }
        return error;
    }

    void each_method_recovers_a_masked_frame()
    {
        scene input(64, 4, { -0.49, -0.1, 0.2, 0.205 });
        input.keep("random:0.5");
        for (const auto& method : METHODS) {
            for (const char* num_tones : { "0", "4" }) {
                const auto result =
                    estimate(input, { { "method", method }, { "num_tones", num_tones } });
                assert_frequencies(input.freqs, result.get(), 1e-10);
                assert_amplitudes(input.amplitudes, result.get(), 1e-8);
                CPPUNIT_ASSERT_LESS(1e-8, signal_error(input, result.get()));
                CPPUNIT_ASSERT_EQUAL(method == "auto" ? "greedy" : method,
                                     std::string(sr_result_method(result.get())));
                CPPUNIT_ASSERT_EQUAL(method == "mhtgd" || method == "chtgd",
                                     sr_result_evaluations(result.get()) > 0);
            }
        }
    }

    void both_optimisers_complete_the_signal()
    {
        scene input(65, 3, { -0.3, 0.1, 0.14 });
        input.keep("random:0.7");
        for (const char* method : { "mhtgd", "chtgd" }) {
            for (const char* optimizer : { "lbfgs", "gradient" }) {
                const auto result = estimate(input,
                                             { { "method", method },
                                               { "optimizer", optimizer },
                                               { "num_tones", "3" },
                                               { "refine", "false" } });
                CPPUNIT_ASSERT(sr_result_converged(result.get()));
                CPPUNIT_ASSERT_LESS(2e-3, signal_error(input, result.get()));
                assert_frequencies(input.freqs, result.get(), 1e-5);
            }
        }
    }

    void more_tones_than_half_the_frame()
    {
        scene input(7, 6, { -0.41, -0.2, 0.02, 0.19, 0.37 });
        assert_frequencies(
            input.freqs,
            estimate(input, { { "method", "mhtgd" }, { "num_tones", "5" } }).get(),
            1e-8);
    }

    void units_noise_and_error_bars()
    {
        const double length = 4096, noise = 0.1, rate = 2e6;
        scene input(size_t(length), 2, { -0.25 }, noise);
        const auto result =
            estimate(input, { { "sample_rate", "2M" }, { "center_freq", "100M" } });
        const double bound =
            rate * std::sqrt(6 * noise / (2 * length * length * length)) / (2 * M_PI);
        assert_frequencies({ 99.5e6 }, result.get(), 4 * bound);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            bound, sr_result_freq_std(result.get())[0], 0.05 * bound);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            noise, sr_result_noise_power(result.get()), 0.05 * noise);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(10, sr_result_snr_db(result.get())[0], 0.3);

        // The real part halves the tone's power and the noise's, and the information.
        input.real = true;
        const auto real = estimate(input, { { "sample_rate", "2M" } });
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            bound * std::sqrt(2), sr_result_freq_std(real.get())[0], 0.07 * bound);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            noise / 2, sr_result_noise_power(real.get()), 0.05 * noise);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(10, sr_result_snr_db(real.get())[0], 0.3);
    }

    void real_tones_are_reported_once()
    {
        scene input(100, 3, { 0.004, 0.2, 0.207, 0.48 });
        input.real = true;
        input.keep("random:0.7");
        for (const auto& method : METHODS) {
            for (const char* num_tones : { "0", "4" }) {
                const auto result =
                    estimate(input, { { "method", method }, { "num_tones", num_tones } });
                assert_frequencies(input.freqs, result.get(), 1e-9);
                assert_amplitudes(input.amplitudes, result.get(), 1e-7);
                CPPUNIT_ASSERT_LESS(1e-7, signal_error(input, result.get()));
            }
        }
    }

    void a_real_offset_is_one_tone_at_zero()
    {
        for (const double noise : { 0.0, 1e-3 }) {
            scene input(128, 2, { 0, 0.2, 0.5 }, noise);
            input.real = true;
            for (const size_t i : { 0, 1, 4, 5 }) {
                input.amplitudes[i] = input.amplitudes[i].real();
            }
            for (const char* num_tones : { "0", "3" }) {
                assert_amplitudes(input.amplitudes,
                                  estimate(input, { { "num_tones", num_tones } }).get(),
                                  0.03);
            }
        }
    }

    void remove_dc_is_right_under_a_mask()
    {
        for (const bool real : { false, true }) {
            scene input(80, 3, { 0.009, 0.3 });
            const auto amplitudes = input.amplitudes;
            input.add_tone(0, 30);
            input.real = real;
            input.keep("random:0.5");
            for (const auto& method : METHODS) {
                for (const char* num_tones : { "0", "2" }) {
                    const auto result = estimate(input,
                                                 { { "method", method },
                                                   { "num_tones", num_tones },
                                                   { "remove_dc", "true" } });
                    assert_frequencies({ 0.009, 0.3 }, result.get(), 1e-9);
                    assert_amplitudes(amplitudes, result.get(), 1e-6);
                }
            }
        }
    }

    void tones_outside_the_band_are_modelled_but_not_reported()
    {
        scene input(128, 2, { 0.11, 0.15 }, 1e-4);
        for (const double freq : { -0.3, 0.095, 0.21 }) {
            input.add_tone(freq, 100);
        }
        input.keep("random:0.5");
        settings band = { { "sample_rate", "1000" },
                          { "center_freq", "5000" },
                          { "min_freq", "5100" },
                          { "max_freq", "5200" } };
        for (const auto& method : METHODS) {
            for (const char* num_tones : { "0", "2" }) {
                band["method"] = method;
                band["num_tones"] = num_tones;
                assert_frequencies({ 5110, 5150 }, estimate(input, band).get(), 0.03);
            }
        }
        band["center_freq"] = "0";
        assert_fails(SR_ERROR_ARGUMENT,
                     "misses the sampled range",
                     estimator(input, band).try_run(input));
    }

    void constant_amplitude_gives_one_magnitude()
    {
        scene input(65, 5, { 0.1, 0.106 }, 0.01);
        const auto general = estimate(input, { { "num_tones", "2" } });
        const auto constant =
            estimate(input, { { "num_tones", "2" }, { "constant_amplitude", "true" } });
        const auto* amplitudes =
            reinterpret_cast<const complex*>(sr_result_amplitudes(constant.get()));
        for (size_t i = 0; i < 10; i++) {
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                std::abs(amplitudes[i / 5 * 5]), std::abs(amplitudes[i]), 1e-12);
        }
        assert_frequencies(
            input.freqs, constant.get(), 4 * sr_result_freq_std(constant.get())[0]);
        CPPUNIT_ASSERT_LESS(sr_result_freq_std(general.get())[0],
                            sr_result_freq_std(constant.get())[0]);
    }

    // Least squares fits a tone with a sloping envelope best by a collapsed pair.
    void a_fading_tone_gives_no_cancelling_pair()
    {
        scene input(128, 3, { 0.1 }, 1e-4);
        for (auto& channel : input.channels) {
            for (size_t j = 0; j < channel.size(); j++) {
                channel[j] *= 1.5 - double(j) / 128;
            }
        }
        input.add_tone(-0.3, 0.1);
        for (const char* method : { "auto", "mhtgd", "greedy" }) {
            assert_frequencies(
                { -0.3, 0.1 },
                estimate(input, { { "method", method }, { "num_tones", "2" } }).get(),
                1e-3);
        }
    }

    void a_drifting_tone_counts_once_but_a_weak_neighbour_counts()
    {
        for (unsigned seed = 0; seed < 12; seed++) {
            const double length = 512, bins = 0.1 * (1 + seed % 3);
            scene steady(size_t(length), 1 + seed % 4, { 0.1 }, 1e-3, seed);
            steady.real = seed >= 8;
            scene drifting = steady;
            for (auto& channel : drifting.channels) {
                for (size_t j = 0; j < channel.size(); j++) {
                    channel[j] *=
                        phasor(bins / 2 * std::pow(double(j) / length - 0.5, 2));
                }
            }
            assert_frequencies(steady.freqs, estimate(drifting, {}).get(), 0.01 / length);
            steady.add_tone(0.1 + 1.1 / length, 0.05);
            assert_frequencies(steady.freqs, estimate(steady, {}).get(), 0.2 / length);
        }
    }

    void a_real_drift_gives_no_huge_amplitudes()
    {
        for (unsigned seed = 0; seed < 20; seed++) {
            scene input(256, 2, {}, 1e-8, seed);
            input.real = true;
            for (auto& channel : input.channels) {
                const complex bends = gaussian(input.random);
                for (size_t j = 0; j < channel.size(); j++) {
                    const double t = double(j) / 128 - 1;
                    channel[j] += t + 0.01 * double(seed % 4) * t * t *
                                          (bends.real() + t * bends.imag());
                }
            }
            const auto result = estimate(input, {});
            for (size_t i = 0; i < 4 * sr_result_num_tones(result.get()); i++) {
                CPPUNIT_ASSERT_LESS(10.0,
                                    std::abs(sr_result_amplitudes(result.get())[i]));
            }
        }
    }

    void a_very_close_clean_pair_is_kept()
    {
        for (unsigned seed = 0; seed < 10; seed++) {
            scene input(100, 1, { 0.1, 0.1005 }, 0, seed);
            assert_frequencies(input.freqs, estimate(input, {}).get(), 1e-7);
        }
    }

    // Least squares often collapses these, but one tone would not fit at all.
    void a_barely_resolved_pair_stays_a_pair()
    {
        for (unsigned seed = 0; seed < 100; seed++) {
            scene input(100, 5, { 0.1, 0.1005 }, 1e-3, seed);
            const auto result = estimate(input, { { "num_tones", "2" } });
            assert_frequencies(input.freqs, result.get(), 2e-3);
            assert_amplitudes(input.amplitudes, result.get(), 3);
        }
    }

    void uneven_or_shared_noise_gives_no_tones()
    {
        estimator counter(scene(256, 4, {}), {});
        size_t false_alarms = 0;
        for (unsigned seed = 0; seed < 400; seed++) {
            scene input(256, 4, {}, 1, seed);
            for (size_t j = 0; j < 256; j++) {
                input.channels[0][j] *= 10;
                for (size_t l = 1; seed % 2 && l < 4; l++) {
                    input.channels[l][j] += input.channels[0][j];
                }
            }
            false_alarms += sr_result_num_tones(counter.run(input)) > 0;
        }
        CPPUNIT_ASSERT_LESSEQUAL(size_t(3), false_alarms);
    }

    void limits_cut_the_work_short()
    {
        scene input(65, 3, { -0.3, 0.1, 0.14 });
        input.keep("random:0.5");
        const auto few = estimate(
            input,
            { { "num_tones", "3" }, { "refine", "false" }, { "max_iterations", "3" } });
        CPPUNIT_ASSERT_EQUAL(size_t(3), sr_result_iterations(few.get()));
        CPPUNIT_ASSERT(!sr_result_converged(few.get()));
        for (const auto& method : METHODS) {
            const auto late = estimate(input,
                                       { { "method", method },
                                         { "num_tones", "3" },
                                         { "time_limit", "1e-12" } });
            CPPUNIT_ASSERT(!sr_result_converged(late.get()));
            CPPUNIT_ASSERT(sr_result_num_tones(late.get()) > 0);
        }
    }

    void threads_change_nothing()
    {
        scene input(12000, 4, { -0.3, 0.1, 0.10005 }, 0.01);
        input.keep("random:0.8");
        for (const auto& method : METHODS) {
            const auto alone =
                estimate(input, { { "method", method }, { "num_tones", "3" } });
            const auto team = estimate(
                input,
                { { "method", method }, { "num_tones", "3" }, { "threads", "3" } });
            const double* freqs = sr_result_frequencies(alone.get());
            assert_frequencies({ freqs, freqs + 3 }, team.get(), 1e-11);
            assert_frequencies(input.freqs, team.get(), 1e-6);
        }
    }

    void estimators_in_different_threads_are_independent()
    {
        std::vector<std::thread> threads;
        std::vector<double> worst(4);
        for (size_t t = 0; t < worst.size(); t++) {
            threads.emplace_back([&error = worst[t], t] {
                for (size_t length = 40 + t; length < 400; length += 37) {
                    scene input(length, 2, { 0.1 * double(t) });
                    const auto result = estimate(
                        input, { { "method", METHODS[t] }, { "num_tones", "1" } });
                    error = std::max(error,
                                     std::abs(sr_result_frequencies(result.get())[0] -
                                              input.freqs[0]));
                }
            });
        }
        for (size_t t = 0; t < worst.size(); t++) {
            threads[t].join();
        }
        for (const double error : worst) {
            CPPUNIT_ASSERT_LESS(1e-10, error);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_estimator);
