/* SPDX-License-Identifier: GPL-3.0-or-later */
// Sizes, scales and faults of the samples.
#include "scene.h"

class qa_input : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_input);
    CPPUNIT_TEST(every_short_length);
    CPPUNIT_TEST(the_limits_of_size);
    CPPUNIT_TEST(one_estimator_takes_any_shorter_frame);
    CPPUNIT_TEST(scale_does_not_matter);
    CPPUNIT_TEST(dead_channels_are_silent);
    CPPUNIT_TEST(silence_has_no_tones);
    CPPUNIT_TEST(masked_and_non_finite_samples_are_unobserved);
    CPPUNIT_TEST(bad_frames_leave_the_estimator_usable);
    CPPUNIT_TEST(odd_frames_give_finite_results);
    CPPUNIT_TEST_SUITE_END();

    void every_short_length()
    {
        for (size_t length = 3; length <= 34; length++) {
            scene input(length, 1 + length % 3, { 0.3 });
            for (const auto& method : METHODS) {
                assert_frequencies(
                    input.freqs, estimate(input, { { "method", method } }).get(), 1e-9);
                assert_frequencies(input.freqs,
                                   estimate(input,
                                            { { "method", method },
                                              { "num_tones", "1" },
                                              { "refine", "false" } })
                                       .get(),
                                   1e-5);
            }
        }
    }

    void the_limits_of_size()
    {
        scene longest(SR_MAX_FRAME_LEN, 1, { -0.2 }, 1);
        longest.keep("random:0.1");
        assert_frequencies(longest.freqs, estimate(longest, {}).get(), 1e-8);

        scene widest(24, SR_MAX_CHANNELS, { -0.2, 0.1 }, 0.1);
        scene fullest(400, 2, {});
        for (int k = 0; k < SR_MAX_TONES; k++) {
            fullest.add_tone((k - 31.7) / 65, 1);
        }
        for (const char* method : { "mhtgd", "chtgd", "greedy" }) {
            assert_frequencies(
                widest.freqs, estimate(widest, { { "method", method } }).get(), 1e-3);
            assert_frequencies(
                fullest.freqs,
                estimate(fullest, { { "method", method }, { "num_tones", "64" } }).get(),
                1e-9);
        }
    }

    void one_estimator_takes_any_shorter_frame()
    {
        for (const auto& method : METHODS) {
            estimator shared(scene(700, 2, {}),
                             { { "method", method }, { "num_tones", "2" } });
            for (const size_t length : { 700, 16, 513, 512, 40, 699, 37 }) {
                scene input(length, 2, { -0.1, 0.27 });
                input.keep("random:0.7");
                assert_frequencies(input.freqs, shared.run(input), 1e-9);
                CPPUNIT_ASSERT_EQUAL(length, sr_result_frame_len(shared.result.get()));
            }
        }
    }

    void scale_does_not_matter()
    {
        for (const auto& method : METHODS) {
            scene plain(65, 3, { -0.3, 0.1, 0.11 }, 0.01);
            plain.keep("random:0.6");
            const auto expected = estimate(plain, { { "method", method } });
            const double* freqs = sr_result_frequencies(expected.get());
            for (const double scale : { 1e-200, 1e-9, 1e9, 1e200 }) {
                scene scaled = plain;
                for (auto& channel : scaled.channels) {
                    for (auto& sample : channel) {
                        sample *= scale;
                    }
                }
                const auto found = estimate(scaled, { { "method", method } });
                assert_frequencies({ freqs, freqs + 3 }, found.get(), 1e-9);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(sr_result_amplitudes(expected.get())[0],
                                             sr_result_amplitudes(found.get())[0] / scale,
                                             1e-6);
            }
        }
    }

    void dead_channels_are_silent()
    {
        for (const double filling : { 0.0, double(NAN) }) {
            scene input(64, 3, { -0.3, 0.1 });
            input.channels[0].assign(64, filling);
            input.amplitudes[0] = input.amplitudes[3] = 0;
            for (const auto& method : METHODS) {
                assert_amplitudes(input.amplitudes,
                                  estimate(input, { { "method", method } }).get(),
                                  1e-8);
            }
        }
    }

    void silence_has_no_tones()
    {
        scene input(64, 2, {});
        for (const auto& method : METHODS) {
            const auto result =
                estimate(input, { { "method", method }, { "num_tones", "2" } });
            assert_frequencies({}, result.get(), 0);
            CPPUNIT_ASSERT_EQUAL(0.0, sr_result_noise_power(result.get()));
        }
    }

    void masked_and_non_finite_samples_are_unobserved()
    {
        scene input(64, 2, { -0.3, 0.1 });
        input.keep("0-20,30-63");
        input.channels[0][25] = 1e30;
        input.channels[0][3] = NAN;
        input.channels[1][40] = complex(0, INFINITY);
        for (const auto& method : METHODS) {
            const auto result = estimate(input, { { "method", method } });
            assert_frequencies(input.freqs, result.get(), 1e-9);
            CPPUNIT_ASSERT_EQUAL(size_t(53), sr_result_num_observed(result.get()));
        }
    }

    void bad_frames_leave_the_estimator_usable()
    {
        scene good(64, 1, { -0.3, 0.0, 0.1 });
        estimator shared(good, { { "num_tones", "3" } });
        scene bad = good;
        bad.keep("0-2");
        assert_fails(SR_ERROR_TOO_FEW_SAMPLES,
                     "keeps 3 of 64 samples, too few for 3 tones",
                     shared.try_run(bad));
        assert_fails(SR_ERROR_TOO_FEW_SAMPLES,
                     "keeps 3 of 64",
                     sr_estimator_check_mask(shared.handle.get(), bad.mask.data(), 64));
        for (size_t j = 0; j < 64; j++) {
            bad.mask[j] = j % 3 == 1;
        }
        assert_fails(SR_ERROR_MASK, "multiples of 3", shared.try_run(bad));
        bad.mask.assign(64, 0);
        assert_fails(SR_ERROR_TOO_FEW_SAMPLES, "keeps 0 of 64", shared.try_run(bad));
        bad.mask.clear();
        bad.channels[0].assign(64, NAN);
        assert_fails(
            SR_ERROR_TOO_FEW_SAMPLES, "64 samples were NaN", shared.try_run(bad));
        bad.real = true;
        assert_fails(SR_ERROR_ARGUMENT, "set real_input to true", shared.try_run(bad));
        scene too_long(65, 1, {});
        assert_fails(SR_ERROR_ARGUMENT, "raise its frame_len", shared.try_run(too_long));
        assert_frequencies(good.freqs, shared.run(good), 1e-9);
    }

    // Noise, an impulse, a constant, a chirp, a ramp or one tone, whatever is asked for.
    static scene odd_frame(std::mt19937& random)
    {
        const size_t kind = random() % 6;
        scene input(3 + random() % 60, 1 + random() % 3, {}, kind == 0 ? 1 : 0, random());
        for (auto& channel : input.channels) {
            for (size_t j = 0; j < channel.size(); j++) {
                const double t = double(j);
                const complex shapes[] = { 0, double(j == 1), 1, phasor(1e-3 * t * t),
                                           t, phasor(t / 2) };
                channel[j] += shapes[kind];
            }
        }
        input.real = random() % 3 == 0;
        for (size_t j = 0, share = 1 + random() % 4; j < input.channels[0].size(); j++) {
            input.mask.push_back(random() % 4 < share);
        }
        return input;
    }

    void odd_frames_give_finite_results()
    {
        std::mt19937 random(5);
        size_t num_run = 0;
        for (int trial = 0; trial < 400; trial++) {
            scene input = odd_frame(random);
            const auto flip = [&] { return std::to_string(random() % 2); };
            const size_t num_tones =
                random() % std::min<size_t>(6, 1 + input.mask.size() / 6);
            settings values = { { "method", METHODS[random() % 4] },
                                { "num_tones", std::to_string(num_tones) },
                                { "max_tones", "6" },
                                { "refine", flip() },
                                { "constant_amplitude", flip() },
                                { "track", flip() },
                                { "max_iterations", "100" } };
            values["remove_dc"] = input.mask.size() > 8 ? flip() : "0";
            values["min_freq"] = random() % 4 ? "-inf" : "0.1";
            estimator twice(input, values);
            for (int pass = 0; pass < 2 && twice.try_run(input) == SR_OK;
                 pass++, num_run++) {
                const sr_result* result = twice.result.get();
                double sum = sr_result_noise_power(result);
                for (size_t k = 0; k < sr_result_num_tones(result); k++) {
                    sum += sr_result_freq_std(result)[k] + sr_result_snr_db(result)[k] +
                           sr_result_amplitudes(result)[2 * k * input.channels.size()];
                    CPPUNIT_ASSERT(std::abs(sr_result_frequencies(result)[k]) <= 0.5);
                }
                CPPUNIT_ASSERT_MESSAGE("trial " + std::to_string(trial),
                                       std::isfinite(sum));
            }
        }
        CPPUNIT_ASSERT_GREATER(size_t(600), num_run);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_input);
