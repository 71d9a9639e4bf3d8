/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "framer.h"

#include "keys.h"
#include "pmt_values.h"

namespace gr::superres {

framer::framer(const framer_context& context)
    : d_inputs(context.num_channels, input(context.item_size)),
      d_warn(context.warn),
      d_follow(context.follow)
{
    d_frame.num_channels = context.num_channels;
    d_frame.item_size = context.item_size;
    d_frame.units = context.units;
}

void framer::reset()
{
    d_inputs.assign(d_frame.num_channels, input(d_frame.item_size));
    d_frame.run++;
}

framer::radio_tags framer::read_radio_tags(const input& source) const
{
    const auto read = [&](const pmt::pmt_t& key, auto parse, const char* expected) {
        const pmt::pmt_t value = source.tag(key);
        const auto parsed = value ? parse(value) : std::nullopt;
        if (value && !parsed) {
            d_warn("ignoring the " + pmt::symbol_to_string(key) + " tag " + brief(value) +
                   ": it should be " + expected);
        }
        return parsed;
    };
    const auto as_rate = [](const pmt::pmt_t& value) {
        const auto rate = as_number(value);
        return rate > 0 ? rate : std::nullopt;
    };

    radio_tags tags;
    if (d_follow.time) {
        tags.time = read(keys().rx_time, as_time, "a tuple (whole seconds, fraction)");
    }
    if (d_follow.units) {
        tags.units.sample_rate = read(keys().rx_rate, as_rate, "a positive number of Hz");
        tags.units.center_freq = read(keys().rx_freq, as_number, "a number of Hz");
    }
    return tags;
}

bool framer::change_units(const retuning& change)
{
    if (!change.beyond(d_frame.units)) {
        return false;
    }
    d_frame.units = change.applied_to(d_frame.units);
    return true;
}

} // namespace gr::superres
