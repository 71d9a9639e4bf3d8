/* SPDX-License-Identifier: GPL-3.0-or-later */
// What must hold of any result, whatever the frame holds. The accuracy tests judge the
// lines themselves; these also run under the sanitizers.
#include "wild_scene.h"
#include <cstdlib>

class qa_real_signals : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_real_signals);
    CPPUNIT_TEST(wild_frames_give_sound_results);
    CPPUNIT_TEST(a_cold_estimate_owes_nothing_to_earlier_frames);
    CPPUNIT_TEST_SUITE_END();

    static void assert_sound(const sr_result* result, const std::string& what)
    {
        const double* frequencies = sr_result_frequencies(result);
        for (size_t k = 0; k < sr_result_num_tones(result); k++) {
            CPPUNIT_ASSERT_MESSAGE(what, std::abs(frequencies[k]) <= 0.5);
            CPPUNIT_ASSERT_MESSAGE(what, k == 0 || frequencies[k] >= frequencies[k - 1]);
            CPPUNIT_ASSERT_MESSAGE(what,
                                   std::isfinite(sr_result_freq_std(result)[k] +
                                                 sr_result_snr_db(result)[k] +
                                                 sr_result_drift(result)[k] +
                                                 sr_result_decay(result)[k]));
        }
        const double* edges = sr_result_band_edges(result);
        for (size_t i = 0; i < 2 * sr_result_num_bands(result); i += 2) {
            CPPUNIT_ASSERT_MESSAGE(what, edges[i + 1] >= edges[i]);
            CPPUNIT_ASSERT_MESSAGE(what, i == 0 || edges[i] >= edges[i - 2]);
        }
    }

    void wild_frames_give_sound_results()
    {
        const std::vector<settings> choices = {
            {},
            { { "track", "true" } },
            { { "num_tones", "3" } },
            { { "max_tones", "2" }, { "track", "true" }, { "remove_dc", "true" } },
            { { "min_freq", "0.05" }, { "max_freq", "0.4" } },
            { { "method", "mhtgd" }, { "max_tones", "4" }, { "track", "true" } },
            { { "constant_amplitude", "true" } },
        };
        const char* more = std::getenv("SUPERRES_WILD_SCENES");
        for (unsigned seed = 0; seed < (more ? std::stoul(more) : 84); seed++) {
            const size_t length = std::vector<size_t>{ 40, 97, 256, 600, 1500 }[seed % 5];
            const size_t channels = std::vector<size_t>{ 1, 2, 5 }[seed % 3];
            const bool real = seed % 4 == 3;
            const settings& values = choices[seed / 3 % choices.size()];
            estimator shared(wild_scene(length, channels, real, seed), values);
            // The same scene twice, for a warm start that holds, and then another.
            for (const unsigned next : { seed, seed, seed + 100000 }) {
                scene input = wild_scene(length, channels, real, next);
                const sr_result* result = shared.run(input);
                assert_sound(result, "scene " + std::to_string(seed));
                if (values.count("num_tones")) {
                    CPPUNIT_ASSERT_EQUAL_MESSAGE(
                        std::to_string(seed), size_t(3), sr_result_num_tones(result));
                }
            }
        }
    }

    void a_cold_estimate_owes_nothing_to_earlier_frames()
    {
        estimator shared(scene(300, 2, {}), {});
        for (unsigned seed = 0; seed < 30; seed++) {
            scene input = wild_scene(300, 2, false, seed);
            const auto alone = estimate(input, {});
            const double* expected = sr_result_frequencies(alone.get());
            assert_frequencies({ expected, expected + sr_result_num_tones(alone.get()) },
                               shared.run(input),
                               0);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_real_signals);
