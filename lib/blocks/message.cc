/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "message.h"

#include "keys.h"
#include "pmt_values.h"
#include <algorithm>

namespace gr::superres {
namespace {

// At the front; dict_add would first search for the key.
void add(pmt::pmt_t& dict, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    dict = pmt::acons(key, value, dict);
}

pmt::pmt_t count(uint64_t value) { return pmt::from_long(static_cast<long>(value)); }

} // namespace

pmt::pmt_t message_builder::build(const frame& data,
                                  const sr_result* result,
                                  uint64_t frames_skipped)
{
    const key_table& key = keys();
    const size_t num_tones = sr_result_num_tones(result);
    const size_t num_amplitudes = num_tones * sr_result_num_channels(result);
    const auto* amplitudes =
        reinterpret_cast<const std::complex<double>*>(sr_result_amplitudes(result));

    pmt::pmt_t dict = tail(data, result, frames_skipped);
    add(dict, key.iterations, count(sr_result_iterations(result)));
    add(dict, key.amplitudes, pmt::init_c64vector(num_amplitudes, amplitudes));
    if (const pmt::pmt_t time = data.time ? time_to_pmt(*data.time) : nullptr) {
        add(dict, key.rx_time, time);
    }
    add(dict, key.offset, pmt::from_uint64(data.offset));
    add(dict, key.noise_power, pmt::from_double(sr_result_noise_power(result)));
    add(dict, key.track_ids, pmt::init_s32vector(num_tones, sr_result_track_ids(result)));
    add(dict, key.snr_db, pmt::init_f64vector(num_tones, sr_result_snr_db(result)));
    add(dict, key.freq_std, pmt::init_f64vector(num_tones, sr_result_freq_std(result)));
    add(dict,
        key.frequencies,
        pmt::init_f64vector(num_tones, sr_result_frequencies(result)));
    if (sr_result_angles(result) != nullptr) {
        add(dict,
            key.angle_std,
            pmt::init_f64vector(num_tones, sr_result_angle_std(result)));
        add(dict, key.angles, pmt::init_f64vector(num_tones, sr_result_angles(result)));
    }
    return dict;
}

const pmt::pmt_t&
message_builder::tail(const frame& data, const sr_result* result, uint64_t frames_skipped)
{
    const steady_values steady{
        sr_result_converged(result),    sr_result_tracked(result),
        sr_result_method(result),       data.units.center_freq,
        data.units.sample_rate,         frames_skipped,
        sr_result_num_observed(result), sr_result_frame_len(result),
        sr_result_num_channels(result), sr_result_num_tones(result)
    };
    if (d_tail && steady == d_steady) {
        return d_tail;
    }
    const key_table& key = keys();
    pmt::pmt_t dict = pmt::make_dict();
    add(dict, key.converged, pmt::from_bool(sr_result_converged(result)));
    add(dict, key.tracked, pmt::from_bool(sr_result_tracked(result)));
    add(dict, key.method, pmt::intern(sr_result_method(result)));
    add(dict, key.center_freq, pmt::from_double(data.units.center_freq));
    add(dict, key.sample_rate, pmt::from_double(data.units.sample_rate));
    add(dict, key.frames_skipped, count(frames_skipped));
    add(dict, key.num_observed, count(sr_result_num_observed(result)));
    add(dict, key.frame_len, count(sr_result_frame_len(result)));
    add(dict, key.num_channels, count(sr_result_num_channels(result)));
    add(dict, key.num_tones, count(sr_result_num_tones(result)));
    d_steady = steady;
    d_tail = dict;
    return d_tail;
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
