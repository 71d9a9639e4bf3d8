/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "playback.h"
#include "pmt_values.h"
#include "stream_framer.h"
#include <numeric>

namespace gr::superres::test {
namespace {

constexpr double rate = 1e6;
constexpr double epoch = 1.7e9; // seconds

// Its label is the sample's tick on the radio's clock.
void append(stream& channel, int64_t tick, bool with_time)
{
    if (with_time) {
        const timestamp time =
            timestamp{ epoch, 0 }.plus(static_cast<double>(tick) / rate);
        channel.tag("rx_time", time_to_pmt(time));
    }
    channel.items.push_back(tick);
}

void append_run(stream& channel, int64_t first_tick, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        append(channel, first_tick + i, i == 0);
    }
}

std::vector<seen_frame> frames_of(const std::vector<stream>& streams,
                                  int64_t length,
                                  int64_t hop,
                                  unsigned seed = 0)
{
    const auto make = [&] {
        return std::make_unique<stream_framer>(
            context_for(streams.size(), rate), length, hop);
    };
    return play_every_way(make, streams, seed);
}

void assert_aligned(const seen_frame& seen)
{
    for (const auto& row : seen.rows) {
        CPPUNIT_ASSERT(row == seen.rows[0]);
    }
}

// [channel][tick]: whether that sample arrived. The first and last always do.
using arrivals = std::vector<std::vector<bool>>;

arrivals random_arrivals(dice& luck, size_t num_channels, bool all_alike)
{
    arrivals arrived(num_channels, std::vector<bool>(600, true));
    for (auto& channel : arrived) {
        for (int64_t num_gaps = luck.between(0, 5); num_gaps > 0; num_gaps--) {
            const int64_t from = luck.between(1, 598);
            const int64_t length = luck.between(1, luck.one_in(3) ? 150 : 10);
            std::fill_n(channel.begin() + from, std::min(length, 599 - from), false);
        }
        channel = all_alike ? arrived[0] : channel;
    }
    return arrived;
}

// What the frames must be, worked out sample by sample.
std::vector<seen_frame>
expected_frames(const arrivals& arrived, int64_t length, int64_t hop)
{
    std::vector<seen_frame> frames;
    uint64_t skipped = 0;
    for (int64_t start = 0; start + length <= 600; start += hop) {
        std::vector<int64_t> row(length);
        std::iota(row.begin(), row.end(), start);
        bool a_channel_is_empty = false;
        for (const auto& channel : arrived) {
            const auto first = channel.begin() + start;
            a_channel_is_empty |= std::count(first, first + length, true) == 0;
            for (int64_t i = 0; i < length; i++) {
                row[i] = first[i] ? row[i] : -1;
            }
        }
        if (a_channel_is_empty) {
            skipped++;
            continue;
        }
        frames.push_back({ static_cast<uint64_t>(start),
                           std::exchange(skipped, 0),
                           epoch + static_cast<double>(start) / rate,
                           rate,
                           0,
                           std::vector(arrived.size(), row) });
    }
    return frames;
}

class stream_framer_test : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(stream_framer_test);
    CPPUNIT_TEST(any_gaps_and_any_split_give_the_frames_of_the_time_grid);
    CPPUNIT_TEST(any_split_gives_the_same_frames_whatever_the_tags);
    CPPUNIT_TEST(no_frame_spans_a_retune);
    CPPUNIT_TEST(a_long_gap_is_counted_in_one_step);
    CPPUNIT_TEST(a_break_in_time_realigns_channels_that_stopped_apart);
    CPPUNIT_TEST(channels_that_start_apart_are_aligned);
    CPPUNIT_TEST(clocks_that_are_days_apart_pair_by_count);
    CPPUNIT_TEST(a_drifting_clock_makes_no_gaps);
    CPPUNIT_TEST_SUITE_END();

    void any_gaps_and_any_split_give_the_frames_of_the_time_grid()
    {
        for (unsigned seed = 0; seed < 400; seed++) {
            dice luck(seed);
            const bool only_first_is_tagged = luck.one_in(4);
            const arrivals arrived = random_arrivals(
                luck, luck.between(1, 4), only_first_is_tagged || luck.one_in(3));
            std::vector<stream> streams(arrived.size());
            for (size_t i = 0; i < streams.size(); i++) {
                for (int64_t tick = 0; tick < 600; tick++) {
                    const bool tagged =
                        tick == 0 || !arrived[i][tick - 1] || luck.one_in(50);
                    if (arrived[i][tick]) {
                        append(streams[i],
                               tick,
                               tagged && (i == 0 || !only_first_is_tagged));
                    }
                }
            }
            const int64_t length = luck.between(3, 64);
            const int64_t hop = luck.one_in(2) ? length : luck.between(1, 2 * length);
            auto frames = frames_of(streams, length, hop, seed);
            const auto expected = expected_frames(arrived, length, hop);
            for (size_t i = 0; i < std::min(frames.size(), expected.size()); i++) {
                CPPUNIT_ASSERT_DOUBLES_EQUAL(
                    expected[i].time, frames[i].time, 0.5 / rate);
                frames[i].time = expected[i].time;
            }
            CPPUNIT_ASSERT_MESSAGE("seed " + std::to_string(seed), frames == expected);
        }
    }

    void any_split_gives_the_same_frames_whatever_the_tags()
    {
        size_t num_frames = 0;
        for (unsigned seed = 0; seed < 60; seed++) {
            dice luck(seed);
            std::vector<stream> streams(luck.between(1, 3));
            for (stream& channel : streams) {
                const bool has_time = !luck.one_in(3);
                for (int64_t tick = 0; channel.items.size() < 30000; tick++) {
                    if (luck.one_in(3000)) {
                        channel.tag("rx_freq", pmt::from_long(luck.between(1, 3)));
                    }
                    if (luck.one_in(9000)) {
                        channel.tag("rx_rate",
                                    pmt::from_double(luck.one_in(2) ? rate : 2 * rate));
                    }
                    const bool jumps = has_time && luck.one_in(5000);
                    const int64_t reach = luck.one_in(4) ? 20000000000 : 300;
                    tick += jumps ? luck.between(-reach / 2, reach) : 0;
                    append(channel, tick, jumps);
                }
            }
            const auto frames = frames_of(streams, 50, luck.between(30, 70), seed);
            for (size_t i = 1; i < frames.size(); i++) {
                CPPUNIT_ASSERT(frames[i].offset > frames[i - 1].offset);
            }
            num_frames += frames.size();
        }
        CPPUNIT_ASSERT(num_frames > 10000);
    }

    void no_frame_spans_a_retune()
    {
        std::vector<stream> streams(2);
        for (int64_t tick = 0; tick < 100; tick++) {
            for (size_t i = 0; i < 2; i++) {
                if (tick == 0 || tick == 10 || tick == 45 + 3 * static_cast<int64_t>(i)) {
                    streams[i].tag("rx_freq", pmt::from_double(tick < 45 ? 1e8 : 2e8));
                }
                append(streams[i], tick, false);
            }
        }
        const auto frames = frames_of(streams, 20, 20);
        const std::vector<int64_t> starts{ 0, 20, 48, 68 };
        CPPUNIT_ASSERT_EQUAL(starts.size(), frames.size());
        for (size_t i = 0; i < starts.size(); i++) {
            assert_aligned(frames[i]);
            CPPUNIT_ASSERT_EQUAL(starts[i], frames[i].rows[0][0]);
            CPPUNIT_ASSERT_EQUAL(i < 2 ? 1e8 : 2e8, frames[i].center_freq);
        }
    }

    void a_long_gap_is_counted_in_one_step()
    {
        std::vector<stream> streams(1);
        append_run(streams[0], 0, 4);
        append_run(streams[0], 500000000, 4);
        const auto frames = frames_of(streams, 4, 4);
        CPPUNIT_ASSERT_EQUAL(size_t{ 2 }, frames.size());
        CPPUNIT_ASSERT_EQUAL(uint64_t{ 124999999 }, frames[1].skipped_before);
    }

    void a_break_in_time_realigns_channels_that_stopped_apart()
    {
        for (const int64_t resume : { int64_t{ -5000 }, int64_t{ 7200000000 } }) {
            std::vector<stream> streams(2);
            append_run(streams[0], 0, 130);
            append_run(streams[1], 0, 900);
            append_run(streams[0], resume, 207);
            append_run(streams[1], resume + 7, 200);
            const auto frames = frames_of(streams, 100, 100);
            CPPUNIT_ASSERT_EQUAL(size_t{ 3 }, frames.size());
            for (const seen_frame& seen : frames) {
                assert_aligned(seen);
                CPPUNIT_ASSERT_EQUAL(uint64_t{ 0 }, seen.skipped_before);
            }
            CPPUNIT_ASSERT_EQUAL(resume + 7, frames[1].rows[0][0]);
        }
    }

    void channels_that_start_apart_are_aligned()
    {
        std::vector<stream> streams(3);
        append_run(streams[0], 20, 230);
        append_run(streams[1], 0, 250);
        append_run(streams[2], 50, 200);
        const auto frames = frames_of(streams, 100, 100);
        CPPUNIT_ASSERT_EQUAL(size_t{ 2 }, frames.size());
        assert_aligned(frames[0]);
        CPPUNIT_ASSERT_EQUAL(int64_t{ 50 }, frames[0].rows[0][0]);
    }

    void clocks_that_are_days_apart_pair_by_count()
    {
        std::vector<stream> streams(2);
        append_run(streams[0], 0, 200);
        append_run(streams[1], 200000000000, 200);
        const auto frames = frames_of(streams, 100, 100);
        CPPUNIT_ASSERT_EQUAL(size_t{ 2 }, frames.size());
        CPPUNIT_ASSERT_EQUAL(int64_t{ 200000000100 }, frames[1].rows[1][0]);
    }

    void a_drifting_clock_makes_no_gaps()
    {
        std::vector<stream> streams(1);
        for (int64_t tick = 0; tick < 5000; tick++) {
            if (tick % 100 == 0) {
                const double seconds = 1.002 * static_cast<double>(tick) / rate;
                streams[0].tag("rx_time", time_to_pmt({ epoch, seconds }));
            }
            append(streams[0], tick, false);
        }
        const auto frames = frames_of(streams, 1000, 1000);
        CPPUNIT_ASSERT_EQUAL(size_t{ 5 }, frames.size());
        CPPUNIT_ASSERT_EQUAL(int64_t{ 4999 }, frames[4].rows[0][999]);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(stream_framer_test);

} // namespace
} // namespace gr::superres::test
