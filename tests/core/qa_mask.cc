/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "scene.h"
#include <algorithm>

class qa_mask : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_mask);
    CPPUNIT_TEST(descriptions_give_their_patterns);
    CPPUNIT_TEST(random_masks_never_change);
    CPPUNIT_TEST(random_masks_keep_their_share_and_do_not_alias);
    CPPUNIT_TEST(bad_descriptions_name_the_cure);
    CPPUNIT_TEST(indices_in_any_order);
    CPPUNIT_TEST_SUITE_END();

    std::vector<uint8_t> d_mask;

    sr_status parse(const std::string& description, size_t length = 16)
    {
        d_mask.assign(length, 9);
        return sr_mask_parse(description.c_str(), length, d_mask.data());
    }

    void assert_pattern(const std::string& expected, sr_status status)
    {
        assert_ok(status);
        std::string drawn;
        for (const uint8_t kept : d_mask) {
            drawn += char('0' + kept);
        }
        CPPUNIT_ASSERT_EQUAL(expected, drawn);
    }

    void descriptions_give_their_patterns()
    {
        assert_pattern("1111111111111111", parse(" All "));
        assert_pattern("1001011001101001", parse("coprime:3,5"));
        assert_pattern("1110010011110010", parse("nested:2,3"));
        assert_pattern("1100011000110001", parse("bursts: 2, 5"));
        assert_pattern("1111000100000111", parse("0-3,7,13-15"));
        assert_pattern("1100100000000000", parse("[4, 0 1]"));
    }

    // Users store descriptions, so the draw is part of the interface.
    void random_masks_never_change()
    {
        assert_pattern("0100011010110101", parse("random:0.5"));
        assert_pattern("0100011010110101", parse("random:0.5:0"));
        assert_pattern("1010000111110010", parse("random:0.5:7"));
    }

    void random_masks_keep_their_share_and_do_not_alias()
    {
        for (int seed = 0; seed < 200; seed++) {
            assert_ok(parse("random:0.25:" + std::to_string(seed), 12));
            CPPUNIT_ASSERT_EQUAL(3L, long(std::count(d_mask.begin(), d_mask.end(), 1)));
        }
    }

    void bad_descriptions_name_the_cure()
    {
        for (const char* text : { "",
                                  "half",
                                  "all,3",
                                  "3,,4",
                                  "1.5",
                                  "-1",
                                  "[1,2",
                                  "99999999999999999999999" }) {
            assert_fails(SR_ERROR_MASK, "write all, random:0.5", parse(text));
        }
        for (const char* text : { "random",
                                  "random:",
                                  "random:50",
                                  "random:nan",
                                  "random:0.5:-1",
                                  "random:0,5" }) {
            assert_fails(SR_ERROR_MASK, "share above 0", parse(text));
        }
        assert_fails(SR_ERROR_MASK, "coprime:P,Q", parse("coprime:0,5"));
        assert_fails(SR_ERROR_MASK, "KEEP from 1 to PERIOD", parse("bursts:5,4"));
        assert_fails(SR_ERROR_MASK, "lower index first", parse("9-3"));
        assert_fails(SR_ERROR_MASK, "indices start at 0", parse("1-16"));
        assert_fails(SR_ERROR_MASK, "multiples of 2 apart", parse("coprime:4,6"));
        assert_fails(SR_ERROR_MASK, "multiples of 4 apart", parse("bursts:1,4"));
        assert_fails(SR_ERROR_MASK, "keeps none", parse("random:0.01"));
        assert_fails(SR_ERROR_ARGUMENT, "frame_len is 2", parse("all", 2));
    }

    void indices_in_any_order()
    {
        const auto from = [&](std::vector<int64_t> indices) {
            d_mask.assign(6, 9);
            return sr_mask_from_indices(indices.data(), indices.size(), 6, d_mask.data());
        };
        assert_pattern("101001", from({ 5, 0, 2, 2 }));
        assert_fails(SR_ERROR_MASK, "index -1", from({ 0, -1 }));
        assert_fails(SR_ERROR_MASK, "indices start at 0", from({ 1, 6 }));
        assert_fails(SR_ERROR_MASK, "aliases", from({ 1, 3, 5 }));
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_mask);
