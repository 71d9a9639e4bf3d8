/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_SUPERRES_MESSAGE_H
#define INCLUDED_SUPERRES_MESSAGE_H

#include "frame.h"
#include <pmt/pmt.h>
#include <superres/result.h>

namespace gr::superres {

// The dict of port `estimates`.
pmt::pmt_t
estimates_message(const frame& data, const sr_result* result, uint64_t frames_skipped);

// (freq . Hz from the centre) or (angle . degrees) of the strongest; null without tones.
// Its name is also its port's.
pmt::pmt_t strongest_message(const sr_result* result);

} // namespace gr::superres

#endif
