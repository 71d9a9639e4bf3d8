/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "scene.h"

class qa_options : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_options);
    CPPUNIT_TEST(every_option_accepts_its_default);
    CPPUNIT_TEST(numbers_take_si_prefixes);
    CPPUNIT_TEST(bad_values_are_named_and_change_nothing);
    CPPUNIT_TEST(impossible_estimators_are_refused);
    CPPUNIT_TEST_SUITE_END();

    std::shared_ptr<sr_options> d_options = make_options({});

    sr_status set(const char* name, const char* text)
    {
        return sr_options_set(d_options.get(), name, text);
    }

    double get(const char* name)
    {
        double value = NAN;
        assert_ok(sr_options_get_number(d_options.get(), name, &value));
        return value;
    }

    void every_option_accepts_its_default()
    {
        for (size_t i = 0; sr_option_at(i); i++) {
            assert_ok(set(sr_option_at(i)->name, sr_option_at(i)->default_text));
        }
        CPPUNIT_ASSERT_EQUAL(16.0, get("max_tones"));
        CPPUNIT_ASSERT_EQUAL(1e-6, get("tolerance"));
        CPPUNIT_ASSERT_EQUAL(1.0, get("refine"));
    }

    void numbers_take_si_prefixes()
    {
        for (const char* text : { "4.1M", "4100k", "4.1e6", " 4100000 ", "4.1 M" }) {
            assert_ok(set("sample_rate", text));
            CPPUNIT_ASSERT_EQUAL(4100000.0, get("sample_rate"));
        }
        for (const char* text : { "", "M", "2,4", "2.4m", "nan", "1e6x" }) {
            double value = 0;
            assert_fails(
                SR_ERROR_ARGUMENT, "not a number", sr_parse_number(text, &value));
        }
    }

    void bad_values_are_named_and_change_nothing()
    {
        assert_fails(SR_ERROR_ARGUMENT, "num_tones is 65", set("num_tones", "65"));
        assert_fails(SR_ERROR_ARGUMENT, "whole number", set("num_tones", "2.5"));
        assert_fails(
            SR_ERROR_ARGUMENT, "auto, mhtgd, chtgd or greedy", set("method", "1"));
        assert_fails(SR_ERROR_ARGUMENT, "true or false", set("refine", "maybe"));
        assert_fails(SR_ERROR_ARGUMENT, "above 0", set("sample_rate", "0"));
        assert_fails(SR_ERROR_ARGUMENT, "the options are num_tones,", set("tones", "3"));
        assert_fails(SR_ERROR_ARGUMENT,
                     "center_freq is nan",
                     sr_options_set_number(d_options.get(), "center_freq", NAN));
        CPPUNIT_ASSERT_EQUAL(0.0, get("num_tones"));
    }

    void impossible_estimators_are_refused()
    {
        const auto create = [](size_t length, size_t channels, const settings& values) {
            sr_estimator* made = nullptr;
            const sr_status status =
                sr_estimator_create(&made, length, channels, make_options(values).get());
            CPPUNIT_ASSERT(!made);
            return status;
        };
        assert_fails(SR_ERROR_ARGUMENT, "frame_len is 2", create(2, 1, {}));
        assert_fails(
            SR_ERROR_ARGUMENT, "to 1048576", create(SR_MAX_FRAME_LEN + 1, 1, {}));
        assert_fails(SR_ERROR_ARGUMENT, "num_channels is 0", create(64, 0, {}));
        assert_fails(SR_ERROR_ARGUMENT, "num_channels is 257", create(64, 257, {}));
        assert_fails(SR_ERROR_TOO_FEW_SAMPLES,
                     "too short for 8 tones",
                     create(8, 4, { { "num_tones", "8" } }));
        assert_fails(SR_ERROR_ARGUMENT,
                     "must be below max_freq",
                     create(64, 1, { { "min_freq", "2" }, { "max_freq", "1" } }));
        assert_fails(SR_ERROR_MEMORY,
                     "GB of memory",
                     create(SR_MAX_FRAME_LEN,
                            256,
                            { { "num_tones", "64" }, { "method", "chtgd" } }));
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_options);
