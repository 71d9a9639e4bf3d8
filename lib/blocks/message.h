/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_SUPERRES_MESSAGE_H
#define INCLUDED_SUPERRES_MESSAGE_H

#include "frame.h"
#include <pmt/pmt.h>
#include <superres/result.h>
#include <tuple>

namespace gr::superres {

// Makes the dicts of port `estimates`. A dict is an immutable list, so successive ones
// share a tail with the entries that seldom change, which halves their cost.
class message_builder
{
public:
    pmt::pmt_t build(const frame& data, const sr_result* result, uint64_t frames_skipped);

private:
    using steady_values = std::tuple<bool,
                                     bool,
                                     std::string,
                                     double,
                                     double,
                                     uint64_t,
                                     size_t,
                                     size_t,
                                     size_t,
                                     size_t>;

    const pmt::pmt_t&
    tail(const frame& data, const sr_result* result, uint64_t frames_skipped);

    steady_values d_steady;
    pmt::pmt_t d_tail;
};

// (freq . Hz from the centre) or (angle . degrees) of the strongest; null without tones.
// Its name is also its port's.
pmt::pmt_t strongest_message(const sr_result* result);

} // namespace gr::superres

#endif
