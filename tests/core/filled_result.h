/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_FILLED_RESULT_H
#define SR_FILLED_RESULT_H

#include <algorithm>
#include <complex>
extern "C" {
#include "api/result_data.h"
}

// A result with known values in every field: at 1 kS/s around 1 MHz, on two channels, a
// steady tone, one that drifts and decays, an undetected one with an envelope, and two
// bands.
struct filled_result : sr_result {
    filled_result() : sr_result{}
    {
        num_tones = 3;
        num_channels = 2;
        frame_len = num_observed = 100;
        sample_rate = 1e3;
        center_freq = 1e6;
        noise_power = 0.25;
        method = SR_GREEDY;
        converged = more_tones = more_bands = true;
        amplitudes = reinterpret_cast<sr_complex*>(weights);
        set(normalised, { -0.25, 0.125, 0.25 });
        set(frequencies, { 999750.0, 1000125.0, 1000250.0 });
        set(freq_std, { 0.5, 0.5, 0.5 });
        set(snr_db, { 6.0, 12.0, 18.0 });
        set(track_ids, { 4, 5, 7 });
        set(drift, { 0.0, -300.0, 0.0 });
        set(decay, { 0.0, 8.0, 0.0 });
        set(steady, { true, false, false });
        set(detected, { true, true, false });
        envelopes[2] = { 3, point_times, reinterpret_cast<sr_complex*>(point_values) };
        num_bands = 2;
        set(band_edges[0], { 999600.0, 999700.0 });
        set(band_edges[1], { 1000300.0, 1000450.0 });
        set(band_snr_db, { 25.0, 9.5 });
        num_outliers = 3;
    }
    filled_result(const filled_result&) = delete;

    template <typename T>
    static void set(T* place, std::initializer_list<T> values)
    {
        std::copy(values.begin(), values.end(), place);
    }

    std::complex<double> weights[3][2] = { { 1, -1 }, { { 0, 2 }, 2 }, { 4, { 0, -4 } } };
    double point_times[3] = { 10, 30, 79.5 };
    std::complex<double> point_values[3][2] = { { 1, 0 }, { -3, { 0, 2 } }, { 0, 5 } };
};

#endif
