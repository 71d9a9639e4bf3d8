/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef INCLUDED_SUPERRES_KEYS_H
#define INCLUDED_SUPERRES_KEYS_H

#include <pmt/pmt.h>

namespace gr::superres {

// The names of ports, tags and message entries, interned once.
struct key_table {
    pmt::pmt_t amplitudes = pmt::intern("amplitudes");
    pmt::pmt_t angle = pmt::intern("angle");
    pmt::pmt_t angle_std = pmt::intern("angle_std");
    pmt::pmt_t angles = pmt::intern("angles");
    pmt::pmt_t calibration = pmt::intern("calibration");
    pmt::pmt_t center_freq = pmt::intern("center_freq");
    pmt::pmt_t command = pmt::intern("command");
    pmt::pmt_t converged = pmt::intern("converged");
    pmt::pmt_t estimates = pmt::intern("estimates");
    pmt::pmt_t frame_len = pmt::intern("frame_len");
    pmt::pmt_t frame_offset = pmt::intern("frame_offset");
    pmt::pmt_t frames_skipped = pmt::intern("frames_skipped");
    pmt::pmt_t freq = pmt::intern("freq");
    pmt::pmt_t freq_std = pmt::intern("freq_std");
    pmt::pmt_t frequencies = pmt::intern("frequencies");
    pmt::pmt_t iterations = pmt::intern("iterations");
    pmt::pmt_t mask = pmt::intern("mask");
    pmt::pmt_t mask_len = pmt::intern("mask_len");
    pmt::pmt_t method = pmt::intern("method");
    pmt::pmt_t noise_power = pmt::intern("noise_power");
    pmt::pmt_t num_channels = pmt::intern("num_channels");
    pmt::pmt_t num_observed = pmt::intern("num_observed");
    pmt::pmt_t num_tones = pmt::intern("num_tones");
    pmt::pmt_t offset = pmt::intern("offset");
    pmt::pmt_t rx_freq = pmt::intern("rx_freq");
    pmt::pmt_t rx_rate = pmt::intern("rx_rate");
    pmt::pmt_t rx_time = pmt::intern("rx_time");
    pmt::pmt_t sample_rate = pmt::intern("sample_rate");
    pmt::pmt_t snr_db = pmt::intern("snr_db");
    pmt::pmt_t track_ids = pmt::intern("track_ids");
    pmt::pmt_t tracked = pmt::intern("tracked");
};

inline const key_table& keys()
{
    static const key_table table;
    return table;
}

} // namespace gr::superres

#endif
