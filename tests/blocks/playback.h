/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_SUPERRES_TESTS_PLAYBACK_H
#define INCLUDED_SUPERRES_TESTS_PLAYBACK_H

#include "framer.h"
#include <cppunit/extensions/HelperMacros.h>
#include <random>

// Plays made-up streams through a framer, in random pieces.
namespace gr::superres::test {

// An item is a label that says where it belongs.
struct stream {
    std::vector<int64_t> items;
    std::vector<tag_t> tags;

    // On the next item to be appended.
    void tag(const char* key, const pmt::pmt_t& value)
    {
        tag_t& added = tags.emplace_back();
        added.offset = items.size();
        added.key = pmt::intern(key);
        added.value = value;
    }
};

struct seen_frame {
    uint64_t offset;
    uint64_t skipped_before;
    double time; // -1 if unknown
    double sample_rate;
    double center_freq;
    std::vector<std::vector<int64_t>> rows; // [channel][index]; -1 where unobserved

    bool operator==(const seen_frame& other) const
    {
        return offset == other.offset && skipped_before == other.skipped_before &&
               time == other.time && sample_rate == other.sample_rate &&
               center_freq == other.center_freq && rows == other.rows;
    }
};

class dice
{
public:
    explicit dice(unsigned seed) : d_engine(seed) {}

    int64_t between(int64_t least, int64_t most)
    {
        return least + static_cast<int64_t>(d_engine() % (most - least + 1));
    }
    bool one_in(int64_t odds) { return between(1, odds) == 1; }

private:
    std::mt19937_64 d_engine;
};

inline framer_context context_for(size_t num_channels, double sample_rate)
{
    return {
        num_channels, sizeof(int64_t), { sample_rate, 0 }, {}, [](const std::string&) {}
    };
}

inline seen_frame remember(const frame& data, uint64_t skipped_before)
{
    seen_frame seen{ data.offset,
                     skipped_before,
                     data.time ? data.time->since({}) : -1,
                     data.units.sample_rate,
                     data.units.center_freq,
                     {} };
    for (size_t channel = 0; channel < data.num_channels; channel++) {
        auto& row = seen.rows.emplace_back(data.length, -1);
        for (size_t index = 0; index < data.length; index++) {
            if (data.mask[index] != 0) {
                std::memcpy(&row[index], data.at(channel, index), sizeof(int64_t));
            }
        }
    }
    return seen;
}

// In each round every input receives up to most_at_once items, and may set some aside.
inline std::vector<seen_frame>
play(framer& cutter, const std::vector<stream>& streams, dice& luck, int64_t most_at_once)
{
    std::vector<seen_frame> frames;
    std::vector<size_t> num_sent(streams.size());
    std::vector<size_t> num_tags_sent(streams.size());
    uint64_t skipped = 0;
    for (bool ended = false; !ended;) {
        for (size_t i = 0; i < streams.size(); i++) {
            const auto& [items, tags] = streams[i];
            input& source = cutter.inputs()[i];
            num_sent[i] =
                std::min(items.size(), num_sent[i] + luck.between(0, most_at_once));
            while (num_tags_sent[i] < tags.size() &&
                   tags[num_tags_sent[i]].offset < num_sent[i]) {
                source.add_tag(tags[num_tags_sent[i]++]);
            }
            source.lend(items.data() + source.received(),
                        num_sent[i] - source.received());
            source.set_aside(luck.one_in(3) ? luck.between(0, most_at_once) : 0);
        }
        while (const frame* data = cutter.next()) {
            frames.push_back(
                remember(*data, std::exchange(skipped, 0) + cutter.take_skipped()));
        }
        skipped += cutter.take_skipped();

        bool awaits = false;
        for (size_t i = 0; i < streams.size(); i++) {
            const bool awaited = cutter.inputs()[i].awaited();
            awaits = awaits || awaited;
            ended = ended || (awaited && num_sent[i] == streams[i].items.size());
        }
        CPPUNIT_ASSERT_MESSAGE("no frame, yet no input is awaited", awaits);
    }
    return frames;
}

// The frames, after checking that very different splits give the same.
template <typename Make>
std::vector<seen_frame>
play_every_way(Make make_framer, const std::vector<stream>& streams, unsigned seed)
{
    dice luck(seed);
    auto frames = play(*make_framer(), streams, luck, 1000000);
    for (const int64_t most_at_once : { 1, 7, 200 }) {
        CPPUNIT_ASSERT_MESSAGE("the split matters with seed " + std::to_string(seed),
                               frames ==
                                   play(*make_framer(), streams, luck, most_at_once));
    }
    return frames;
}

} // namespace gr::superres::test

#endif
