/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "filled_result.h"
#include "scene.h"

class qa_result : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_result);
    CPPUNIT_TEST(the_signal_follows_drift_decay_and_envelope);
    CPPUNIT_TEST(an_envelope_of_one_point_is_constant);
    CPPUNIT_TEST(only_some_tones_have_an_envelope);
    CPPUNIT_TEST(the_table_and_the_accessors_agree);
    CPPUNIT_TEST(clearing_resets_the_flags);
    CPPUNIT_TEST(newer_fields_come_last);
    CPPUNIT_TEST_SUITE_END();

    static std::vector<complex> signal_of(const sr_result& result)
    {
        std::vector<complex> signal(result.frame_len * result.num_channels, NAN);
        sr_result_signal(&result, reinterpret_cast<double*>(signal.data()));
        return signal;
    }

    void the_signal_follows_drift_decay_and_envelope()
    {
        filled_result result;
        const std::vector<complex> signal = signal_of(result);
        result.real = true;
        const std::vector<complex> real_signal = signal_of(result);
        const std::map<int, complex> envelope_on_channel_1 = {
            { 0, 0 },
            { 10, 0 },
            { 15, { 0, 0.5 } },
            { 30, { 0, 2 } },
            { 63, { 10.0 / 3, 2.0 / 3 } },
            { 80, 5 },
            { 99, 5 }
        };
        for (const auto& [j, envelope] : envelope_on_channel_1) {
            const double bend = -300e-6 / 2 * (std::pow(j - 49.5, 2) - 49.5 * 49.5);
            const complex expected =
                -phasor(-0.25 * j) +
                phasor(0.125 * j + bend) * 2.0 * std::exp(-8e-3 * j) +
                phasor(0.25 * j) * (complex(0, -4) + envelope);
            CPPUNIT_ASSERT(std::abs(signal[2 * j + 1] - expected) < 1e-12);
            CPPUNIT_ASSERT(std::abs(real_signal[2 * j + 1] - expected.real()) < 1e-12);
        }
    }

    void an_envelope_of_one_point_is_constant()
    {
        filled_result with_envelope;
        with_envelope.envelopes[2].num_points = 1;
        filled_result without;
        without.envelopes[2].num_points = 0;
        without.weights[2][0] += without.point_values[0][0];
        const std::vector<complex> signal = signal_of(with_envelope);
        const std::vector<complex> expected = signal_of(without);
        for (size_t i = 0; i < signal.size(); i++) {
            CPPUNIT_ASSERT(std::abs(signal[i] - expected[i]) < 1e-12);
        }
    }

    void only_some_tones_have_an_envelope()
    {
        const filled_result result;
        const double* times = nullptr;
        const double* values = nullptr;
        CPPUNIT_ASSERT_EQUAL(size_t(3), sr_result_envelope(&result, 2, &times, &values));
        CPPUNIT_ASSERT(times[2] == 79.5 && values[7] == 2);
        for (const size_t tone : { 0, 3, 1000 }) {
            CPPUNIT_ASSERT(sr_result_envelope(&result, tone, &times, &values) == 0);
            CPPUNIT_ASSERT(times == nullptr && values == nullptr);
        }
    }

    void the_table_and_the_accessors_agree()
    {
        const filled_result result;
        const std::map<std::string, std::pair<const void*, size_t>> arrays = {
            { "drift", { sr_result_drift(&result), 3 * sizeof(double) } },
            { "decay", { sr_result_decay(&result), 3 * sizeof(double) } },
            { "steady", { sr_result_steady(&result), 3 * sizeof(bool) } },
            { "detected", { sr_result_detected(&result), 3 * sizeof(bool) } },
            { "amplitudes", { sr_result_amplitudes(&result), 6 * sizeof(complex) } },
            { "band_edges", { sr_result_band_edges(&result), 4 * sizeof(double) } },
            { "band_snr_db", { sr_result_band_snr_db(&result), 2 * sizeof(double) } },
            { "angles", { nullptr, 3 * sizeof(double) } }
        };
        for (const auto& [name, expected] : arrays) {
            const sr_field_info* field = sr_field_named(name.c_str());
            CPPUNIT_ASSERT_EQUAL(expected.first, field->values(&result));
            CPPUNIT_ASSERT_EQUAL(expected.second, sr_field_measure(field, &result).bytes);
        }
        CPPUNIT_ASSERT(sr_result_more_tones(&result) && sr_result_more_bands(&result));
        CPPUNIT_ASSERT_EQUAL(size_t(2), sr_result_num_bands(&result));
        CPPUNIT_ASSERT_EQUAL(size_t(3), sr_result_num_outliers(&result));
        CPPUNIT_ASSERT(!sr_field_named("colour") && !sr_field_named(nullptr));
    }

    void clearing_resets_the_flags()
    {
        filled_result result;
        sr_result_clear(&result);
        CPPUNIT_ASSERT(!sr_result_more_tones(&result) && !sr_result_more_bands(&result));
        const bool* detected = sr_result_detected(&result);
        CPPUNIT_ASSERT(std::count(detected, detected + SR_MAX_TONES, false) == 0);
    }

    void newer_fields_come_last()
    {
        for (size_t index = 1; sr_field_at(index) != nullptr; index++) {
            CPPUNIT_ASSERT(sr_field_at(index - 1)->version <=
                           sr_field_at(index)->version);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_result);
