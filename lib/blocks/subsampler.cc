/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "framing_block.h"
#include "keys.h"
#include "masks.h"
#include "pmt_values.h"
#include "stream_framer.h"
#include <atomic>
#include <gnuradio/superres/subsampler.h>
#include <set>

namespace gr::superres {
namespace {

void check_names(const option_map& options, const std::set<std::string>& known)
{
    for (const auto& option : options) {
        if (known.count(option.first) == 0) {
            std::string text =
                "the subsampler cannot set " + option.first + ": use one of";
            for (const std::string& name : known) {
                text += " " + name;
            }
            throw std::invalid_argument(text);
        }
    }
}

// A mask, with what every frame that lost no samples needs of it.
struct prepared_mask {
    prepared_mask(const mask_spec& mask, size_t frame_len)
        : spec(mask), flags(expand_mask(mask, frame_len)), kept(kept_indices(flags))
    {
        // A description is shortest, unless it is a long list.
        const auto* description = std::get_if<std::string>(&spec);
        const bool is_short = description != nullptr && description->size() <= 256;
        tag = is_short ? pmt::intern(*description) : mask_to_pmt(flags);
    }

    mask_spec spec;
    std::vector<uint8_t> flags;
    std::vector<int32_t> kept;
    pmt::pmt_t tag;
};

template <typename Item>
void gather(
    const char* samples, const int32_t* indices, size_t count, void* output, int at)
{
    for (size_t i = 0; i < count; i++) {
        std::memcpy(static_cast<Item*>(output) + at + i,
                    samples + indices[i] * sizeof(Item),
                    sizeof(Item));
    }
}

class subsampler_impl : public subsampler, public framing_block
{
public:
    subsampler_impl(int num_channels,
                    size_t frame_len,
                    const mask_spec& mask,
                    const std::string& length_tag_key,
                    int64_t hop,
                    const settings& options)
        : gr::block("subsampler",
                    streams("num_channels", num_channels, options),
                    streams("num_channels", num_channels, options)),
          d_frame_len(frame_len),
          d_length_key(pmt::intern(length_tag_key)),
          d_new_mask(std::make_shared<prepared_mask>(mask, frame_len))
    {
        use_framer<stream_framer>(options, frame_len, hop);
    }

    void set_mask(const mask_spec& mask) override { change({}, mask); }

    void set_sample_rate(double sample_rate) override
    {
        change({ { "sample_rate", exact_text(sample_rate) } });
    }

    void set_center_freq(double center_freq) override
    {
        change({ { "center_freq", exact_text(center_freq) } });
    }

    mask_spec mask() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_new_mask->spec;
    }

    uint64_t frames_skipped() const override { return d_num_skipped; }

    bool start() override
    {
        d_kept.clear();
        d_num_sent = 0;
        return framing_block::start();
    }

private:
    void change(const option_map& options,
                const std::optional<mask_spec>& mask = std::nullopt)
    {
        check_names(options, { "sample_rate", "center_freq" });
        const retuning units = settings(options).units_given();
        const auto prepared =
            mask ? std::make_shared<prepared_mask>(*mask, d_frame_len) : nullptr;

        const std::lock_guard lock(d_mutex);
        d_new_units.merge(units);
        if (prepared) {
            d_new_mask = prepared;
        }
    }

    void obey(command& order) override
    {
        const auto mask = order.take_mask();
        change(order.options(), mask);
    }

    void take_update()
    {
        const std::lock_guard lock(d_mutex);
        if (d_mask != d_new_mask) {
            d_mask = d_new_mask;
            d_framer->set_mask(d_mask->spec);
        }
        d_framer->retune(std::exchange(d_new_units, {}));
    }

    // A packet may be longer than the output buffer, so it is sent in pieces.
    int process(int noutput_items, gr_vector_void_star& output_items) override
    {
        int num_produced = 0;
        while (num_produced < noutput_items &&
               (d_num_sent < d_kept.size() || begin_packet(num_produced))) {
            const size_t count = std::min<size_t>(d_kept.size() - d_num_sent,
                                                  noutput_items - num_produced);
            const auto copy =
                d_frame->item_size == sizeof(float) ? gather<float> : gather<gr_complex>;
            for (size_t channel = 0; channel < output_items.size(); channel++) {
                copy(d_frame->at(channel, 0),
                     &d_kept[d_num_sent],
                     count,
                     output_items[channel],
                     num_produced);
            }
            d_num_sent += count;
            num_produced += static_cast<int>(count);
        }
        return num_produced;
    }

    // Returns false if there is no frame yet.
    bool begin_packet(int num_produced)
    {
        take_update();
        for (;;) {
            d_frame = d_framer->next();
            d_num_skipped += d_framer->take_skipped();
            if (d_frame == nullptr) {
                return false;
            }
            const bool is_whole = d_frame->mask == d_mask->flags;
            d_kept = is_whole ? d_mask->kept : kept_indices(d_frame->mask);
            d_num_sent = 0;
            if (!d_kept.empty()) {
                tag_packet(num_produced,
                           is_whole ? d_mask->tag : mask_to_pmt(d_frame->mask));
                return true;
            }
            d_num_skipped++;
        }
    }

    // Every packet tells all, for a receiver that joins late.
    void tag_packet(int num_produced, const pmt::pmt_t& mask)
    {
        const auto add = [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
            for (unsigned channel = 0; channel < d_frame->num_channels; channel++) {
                add_item_tag(channel, nitems_written(channel) + num_produced, key, value);
            }
        };
        add(d_length_key, pmt::from_long(static_cast<long>(d_kept.size())));
        add(keys().mask, mask);
        add(keys().mask_len, pmt::from_long(static_cast<long>(d_frame_len)));
        add(keys().frame_offset, pmt::from_uint64(d_frame->offset));
        if (const pmt::pmt_t time =
                d_frame->time ? time_to_pmt(*d_frame->time) : nullptr) {
            add(keys().rx_time, time);
        }
        // Units that were never known must not override the receiver's own.
        d_knows_rate =
            d_knows_rate || d_frame->units.sample_rate != stream_units().sample_rate;
        d_knows_freq =
            d_knows_freq || d_frame->units.center_freq != stream_units().center_freq;
        if (d_knows_rate) {
            add(keys().rx_rate, pmt::from_double(d_frame->units.sample_rate));
        }
        if (d_knows_freq) {
            add(keys().rx_freq, pmt::from_double(d_frame->units.center_freq));
        }
    }

    const size_t d_frame_len;
    const pmt::pmt_t d_length_key;
    std::atomic<uint64_t> d_num_skipped = 0;

    mutable std::mutex d_mutex; // guards what the setters leave
    std::shared_ptr<const prepared_mask> d_new_mask;
    retuning d_new_units;

    // Of the scheduler's thread.
    std::shared_ptr<const prepared_mask> d_mask;
    const frame* d_frame = nullptr;
    std::vector<int32_t> d_kept; // of the packet being sent
    size_t d_num_sent = 0;
    bool d_knows_rate = false;
    bool d_knows_freq = false;
};

} // namespace

subsampler::sptr subsampler::make(int num_channels,
                                  int frame_len,
                                  const mask_spec& mask,
                                  const std::string& length_tag_key,
                                  int64_t hop,
                                  const option_map& options)
{
    check_names(
        options,
        { "real_input", "sample_rate", "center_freq", "use_rx_time", "use_rx_units" });
    return gnuradio::make_block_sptr<subsampler_impl>(
        num_channels,
        checked_frame_len("frame_len", frame_len),
        mask,
        length_tag_key,
        hop,
        settings(options));
}

} // namespace gr::superres
