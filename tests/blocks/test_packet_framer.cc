/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "packet_framer.h"
#include "playback.h"
#include <map>

namespace gr::superres::test {
namespace {

constexpr int64_t max_frame_len = 100;

enum class fault {
    no_tag,
    unsigned_tag,
    double_tag,
    symbol_tag,
    zero_tag,
    negative_tag,
    tag_too_small,
    tag_too_large,
    longer,
    shorter,
    truncated,
    too_short,
    too_long,
    none
};

// Its items are labelled 1000 * number + index.
void append_packet(stream& channel, int64_t number, int64_t length, fault kind)
{
    const std::map<fault, int64_t> real_lengths{ { fault::longer, 2 * length + 1 },
                                                 { fault::shorter, length / 3 },
                                                 { fault::truncated, length / 3 },
                                                 { fault::too_short, 2 },
                                                 { fault::too_long, max_frame_len + 1 } };
    const int64_t count = real_lengths.count(kind) != 0 ? real_lengths.at(kind) : length;
    const std::map<fault, pmt::pmt_t> tags{
        { fault::unsigned_tag, pmt::from_uint64(length) },
        { fault::double_tag, pmt::from_double(static_cast<double>(length)) },
        { fault::symbol_tag, pmt::intern("long") },
        { fault::zero_tag, pmt::from_long(0) },
        { fault::negative_tag, pmt::from_long(-length) },
        { fault::tag_too_small, pmt::from_long(length / 2) },
        { fault::tag_too_large, pmt::from_long(length + 5) },
        { fault::truncated, pmt::from_long(length) }
    };
    if (kind != fault::no_tag) {
        channel.tag("packet_len",
                    tags.count(kind) != 0 ? tags.at(kind) : pmt::from_long(count));
    }
    for (int64_t index = 0; index < count; index++) {
        channel.items.push_back(1000 * number + index);
    }
}

std::vector<seen_frame> frames_of(const std::vector<stream>& streams, unsigned seed = 0)
{
    const auto make = [&] {
        return std::make_unique<packet_framer>(
            context_for(streams.size(), 1), max_frame_len, "packet_len");
    };
    return play_every_way(make, streams, seed);
}

// The packets' numbers, after checking that each frame holds one packet on all channels.
std::vector<int64_t> numbers_of(const std::vector<seen_frame>& frames)
{
    std::vector<int64_t> numbers;
    for (const seen_frame& seen : frames) {
        numbers.push_back(seen.rows[0][0] / 1000);
        for (const auto& row : seen.rows) {
            for (size_t index = 0; index < row.size(); index++) {
                CPPUNIT_ASSERT_EQUAL(1000 * numbers.back() + static_cast<int64_t>(index),
                                     row[index]);
            }
        }
    }
    return numbers;
}

class packet_framer_test : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(packet_framer_test);
    CPPUNIT_TEST(a_fault_on_one_input_costs_one_packet);
    CPPUNIT_TEST(a_run_of_faults_leaves_the_channels_aligned);
    CPPUNIT_TEST(a_packet_lost_on_one_input_is_found_by_its_offset);
    CPPUNIT_TEST(a_compact_packet_is_spread_over_its_mask);
    CPPUNIT_TEST_SUITE_END();

    void a_fault_on_one_input_costs_one_packet()
    {
        for (unsigned seed = 0; seed < 300; seed++) {
            dice luck(seed);
            std::vector<stream> streams(luck.between(2, 4));
            std::vector<int64_t> good;
            for (int64_t number = 0; number < 21; number++) {
                const bool is_bad = number % 2 == 1 && luck.one_in(2);
                const auto kind = fault(luck.between(0, int(fault::none) - 1));
                const size_t victim =
                    luck.between(0, static_cast<int64_t>(streams.size()) - 1);
                const int64_t length = luck.between(9, max_frame_len);
                for (size_t i = 0; i < streams.size(); i++) {
                    append_packet(streams[i],
                                  number,
                                  length,
                                  is_bad && i == victim ? kind : fault::none);
                }
                if (!is_bad) {
                    good.push_back(number);
                }
            }
            const auto frames = frames_of(streams, seed);
            CPPUNIT_ASSERT_MESSAGE("seed " + std::to_string(seed),
                                   numbers_of(frames) == good);
            for (size_t i = 1; i < good.size(); i++) {
                CPPUNIT_ASSERT_EQUAL(static_cast<uint64_t>(good[i] - good[i - 1] - 1),
                                     frames[i].skipped_before);
            }
        }
    }

    // Any tags may be missing or wrong, as long as the inputs have the same samples.
    void a_run_of_faults_leaves_the_channels_aligned()
    {
        for (unsigned seed = 0; seed < 300; seed++) {
            dice luck(seed);
            std::vector<stream> streams(luck.between(1, 3));
            std::vector<int64_t> good;
            for (int64_t number = 0; number < 30; number++) {
                const int64_t length = luck.between(9, max_frame_len);
                bool is_good = true;
                for (stream& channel : streams) {
                    const bool is_bad = luck.one_in(3);
                    const auto kind = fault(luck.between(0, int(fault::negative_tag)));
                    append_packet(channel, number, length, is_bad ? kind : fault::none);
                    is_good = is_good && !is_bad;
                }
                if (is_good) {
                    good.push_back(number);
                }
            }
            CPPUNIT_ASSERT_MESSAGE("seed " + std::to_string(seed),
                                   numbers_of(frames_of(streams, seed)) == good);
        }
    }

    void a_packet_lost_on_one_input_is_found_by_its_offset()
    {
        std::vector<stream> streams(2);
        for (int64_t number = 0; number < 6; number++) {
            for (int64_t i = 0; i < 2; i++) {
                if (number != 1 + 3 * i) {
                    streams[i].tag("frame_offset", pmt::from_uint64(64 * number));
                    append_packet(streams[i], number, 10, fault::none);
                }
            }
        }
        const auto frames = frames_of(streams);
        CPPUNIT_ASSERT(numbers_of(frames) == std::vector<int64_t>({ 0, 2, 3, 5 }));
        CPPUNIT_ASSERT_EQUAL(uint64_t{ 320 }, frames[3].offset);
    }

    void a_compact_packet_is_spread_over_its_mask()
    {
        std::vector<stream> streams(1);
        streams[0].tag("mask", pmt::intern("1,2,5"));
        streams[0].tag("mask_len", pmt::from_long(7));
        append_packet(streams[0], 0, 3, fault::none);
        const auto frames = frames_of(streams);
        CPPUNIT_ASSERT_EQUAL(size_t{ 1 }, frames.size());
        CPPUNIT_ASSERT(frames[0].rows[0] ==
                       std::vector<int64_t>({ -1, 0, 1, -1, -1, 2, -1 }));
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(packet_framer_test);

} // namespace
} // namespace gr::superres::test
