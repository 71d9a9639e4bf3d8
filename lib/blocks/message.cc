/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "message.h"

#include "keys.h"
#include "pmt_values.h"
#include <algorithm>

namespace gr::superres {

pmt::pmt_t
estimates_message(const frame& data, const sr_result* result, uint64_t frames_skipped)
{
    const key_table& key = keys();
    const size_t num_tones = sr_result_num_tones(result);
    const size_t num_channels = sr_result_num_channels(result);
    const auto* amplitudes =
        reinterpret_cast<const std::complex<double>*>(sr_result_amplitudes(result));

    // dict_add would search for each key. Entries print in the reverse of this order.
    pmt::pmt_t dict = pmt::make_dict();
    const auto add = [&dict](const pmt::pmt_t& name, const pmt::pmt_t& value) {
        dict = pmt::acons(name, value, dict);
    };
    const auto add_count = [&add](const pmt::pmt_t& name, uint64_t count) {
        add(name, pmt::from_long(static_cast<long>(count)));
    };
    const auto add_per_tone = [&](const pmt::pmt_t& name, const double* values) {
        add(name, pmt::init_f64vector(num_tones, values));
    };

    add(key.amplitudes, pmt::init_c64vector(num_tones * num_channels, amplitudes));
    add(key.converged, pmt::from_bool(sr_result_converged(result)));
    add_count(key.iterations, sr_result_iterations(result));
    add(key.tracked, pmt::from_bool(sr_result_tracked(result)));
    add(key.method, pmt::intern(sr_result_method(result)));
    add(key.center_freq, pmt::from_double(data.units.center_freq));
    add(key.sample_rate, pmt::from_double(data.units.sample_rate));
    add_count(key.frames_skipped, frames_skipped);
    add_count(key.num_channels, num_channels);
    add_count(key.num_observed, sr_result_num_observed(result));
    add_count(key.frame_len, sr_result_frame_len(result));
    if (const pmt::pmt_t time = data.time ? time_to_pmt(*data.time) : nullptr) {
        add(key.rx_time, time);
    }
    add(key.offset, pmt::from_uint64(data.offset));
    add(key.noise_power, pmt::from_double(sr_result_noise_power(result)));
    add_count(key.num_tones, num_tones);
    add(key.track_ids, pmt::init_s32vector(num_tones, sr_result_track_ids(result)));
    add_per_tone(key.snr_db, sr_result_snr_db(result));
    add_per_tone(key.freq_std, sr_result_freq_std(result));
    add_per_tone(key.frequencies, sr_result_frequencies(result));
    if (sr_result_angles(result) != nullptr) {
        add_per_tone(key.angle_std, sr_result_angle_std(result));
        add_per_tone(key.angles, sr_result_angles(result));
    }
    return dict;
}

pmt::pmt_t strongest_message(const sr_result* result)
{
    const size_t num_tones = sr_result_num_tones(result);
    if (num_tones == 0) {
        return nullptr;
    }
    const double* snr_db = sr_result_snr_db(result);
    const ptrdiff_t strongest = std::max_element(snr_db, snr_db + num_tones) - snr_db;
    if (const double* angles = sr_result_angles(result)) {
        return pmt::cons(keys().angle, pmt::from_double(angles[strongest]));
    }
    const double frequency = sr_result_frequencies(result)[strongest];
    return pmt::cons(keys().freq,
                     pmt::from_double(frequency - sr_result_center_freq(result)));
}

} // namespace gr::superres
