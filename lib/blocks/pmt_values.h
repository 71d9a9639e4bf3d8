/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_SUPERRES_PMT_VALUES_H
#define INCLUDED_SUPERRES_PMT_VALUES_H

#include "timestamp.h"
#include <complex>
#include <optional>
#include <pmt/pmt.h>

// Reads the values of tags and commands, which may be of any type: each as_ function
// gives nothing, and never throws, when the value is not what it reads.
namespace gr::superres {

// A finite real or integer.
std::optional<double> as_number(const pmt::pmt_t& value);
// A vector's or a tuple's items.
std::optional<std::vector<pmt::pmt_t>> as_sequence(const pmt::pmt_t& value);
std::optional<std::vector<int64_t>> as_integers(const pmt::pmt_t& value);
std::optional<std::vector<std::complex<double>>> as_complexes(const pmt::pmt_t& value);
// UHD's (whole seconds, fraction), or seconds in one number.
std::optional<timestamp> as_time(const pmt::pmt_t& value);

// Null for a time that UHD's form cannot hold.
pmt::pmt_t time_to_pmt(const timestamp& time);

// The start of a value's text, for an error message.
std::string brief(const pmt::pmt_t& value);

} // namespace gr::superres

#endif
