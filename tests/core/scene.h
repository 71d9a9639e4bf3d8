/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_SCENE_H
#define SR_SCENE_H

// Synthetic frames, and the C API wrapped for the tests.

#include <complex>
#include <cppunit/extensions/HelperMacros.h>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <superres/superres.h>
#include <vector>

using complex = std::complex<double>;
using settings = std::map<std::string, std::string>;

complex phasor(double cycles);
complex gaussian(std::mt19937& random); // unit power

struct scene {
    // Tones of unit magnitude with random phases, in noise of this power.
    scene(size_t length,
          size_t num_channels,
          const std::vector<double>& tones,
          double noise = 0,
          unsigned seed = 1);

    void add_tone(double freq, double magnitude);
    void keep(const std::string& description);
    sr_frame frame();

    std::mt19937 random;
    std::vector<std::vector<complex>> channels;
    std::vector<double> freqs;
    std::vector<complex> amplitudes; // [tone][channel]
    std::vector<uint8_t> mask;       // empty is all
    std::vector<const void*> pointers;
    bool real = false;
};

std::shared_ptr<sr_options> make_options(const settings& values);

struct estimator {
    estimator(const scene& shape, const settings& values);
    sr_status try_run(scene& input);
    const sr_result* run(scene& input);

    std::shared_ptr<sr_estimator> handle;
    std::shared_ptr<sr_result> result;
};

std::shared_ptr<sr_result> estimate(scene& input, const settings& values);

void assert_ok(sr_status status);
void assert_fails(sr_status expected, const std::string& words, sr_status status);
void assert_frequencies(const std::vector<double>& expected,
                        const sr_result* result,
                        double tolerance);
void assert_amplitudes(const std::vector<complex>& expected,
                       const sr_result* result,
                       double tolerance);

extern const std::vector<std::string> METHODS;

#endif
