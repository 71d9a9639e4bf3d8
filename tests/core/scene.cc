/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "scene.h"

const std::vector<std::string> METHODS = { "auto", "mhtgd", "chtgd", "greedy" };

complex phasor(double cycles)
{
    return std::polar(1.0, 2 * M_PI * (cycles - std::round(cycles)));
}

complex gaussian(std::mt19937& random)
{
    std::normal_distribution<double> part(0, std::sqrt(0.5));
    return { part(random), part(random) };
}

scene::scene(size_t length,
             size_t num_channels,
             const std::vector<double>& tones,
             double noise,
             unsigned seed)
    : random(seed), channels(num_channels, std::vector<complex>(length))
{
    for (const double freq : tones) {
        add_tone(freq, 1);
    }
    for (auto& channel : channels) {
        for (auto& sample : channel) {
            sample += noise > 0 ? std::sqrt(noise) * gaussian(random) : 0;
        }
    }
}

void scene::add_tone(double freq, double magnitude)
{
    freqs.push_back(freq);
    for (auto& channel : channels) {
        amplitudes.push_back(std::polar(magnitude, std::arg(gaussian(random))));
        for (size_t j = 0; j < channel.size(); j++) {
            channel[j] += amplitudes.back() * phasor(freq * double(j));
        }
    }
}

void scene::keep(const std::string& description)
{
    mask.resize(channels[0].size());
    assert_ok(sr_mask_parse(description.c_str(), mask.size(), mask.data()));
}

sr_frame scene::frame()
{
    pointers.resize(channels.size());
    for (size_t l = 0; l < channels.size(); l++) {
        pointers[l] = channels[l].data();
    }
    sr_frame view = {};
    view.channels = pointers.data();
    // Real input is every other double of the complex samples.
    view.format = real ? SR_REAL_DOUBLE : SR_COMPLEX_DOUBLE;
    view.stride = real ? 2 : 1;
    view.length = channels[0].size();
    view.mask = mask.empty() ? nullptr : mask.data();
    return view;
}

std::shared_ptr<sr_options> make_options(const settings& values)
{
    std::shared_ptr<sr_options> options(sr_options_create(), sr_options_destroy);
    for (const auto& [name, text] : values) {
        assert_ok(sr_options_set(options.get(), name.c_str(), text.c_str()));
    }
    return options;
}

estimator::estimator(const scene& shape, const settings& values)
{
    const auto options = make_options(values);
    assert_ok(sr_options_set_number(options.get(), "real_input", shape.real));
    sr_estimator* made = nullptr;
    assert_ok(sr_estimator_create(
        &made, shape.channels[0].size(), shape.channels.size(), options.get()));
    handle.reset(made, sr_estimator_destroy);
    sr_result* empty = nullptr;
    assert_ok(sr_result_create(&empty, made));
    result.reset(empty, sr_result_destroy);
}

sr_status estimator::try_run(scene& input)
{
    const sr_frame frame = input.frame();
    return sr_estimate(handle.get(), &frame, result.get());
}

const sr_result* estimator::run(scene& input)
{
    assert_ok(try_run(input));
    return result.get();
}

std::shared_ptr<sr_result> estimate(scene& input, const settings& values)
{
    estimator once(input, values);
    once.run(input);
    return once.result;
}

void assert_ok(sr_status status)
{
    CPPUNIT_ASSERT_EQUAL_MESSAGE(sr_last_error(), SR_OK, status);
}

void assert_fails(sr_status expected, const std::string& words, sr_status status)
{
    const std::string message = sr_last_error();
    CPPUNIT_ASSERT_EQUAL_MESSAGE(words, expected, status);
    CPPUNIT_ASSERT_MESSAGE(message + " lacks: " + words,
                           message.find(words) != std::string::npos);
}

void assert_frequencies(const std::vector<double>& expected,
                        const sr_result* result,
                        double tolerance)
{
    CPPUNIT_ASSERT_EQUAL_MESSAGE(
        sr_result_method(result), expected.size(), sr_result_num_tones(result));
    for (size_t k = 0; k < expected.size(); k++) {
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(sr_result_method(result),
                                             expected[k],
                                             sr_result_frequencies(result)[k],
                                             tolerance);
    }
}

void assert_amplitudes(const std::vector<complex>& expected,
                       const sr_result* result,
                       double tolerance)
{
    const auto* found = reinterpret_cast<const complex*>(sr_result_amplitudes(result));
    CPPUNIT_ASSERT_EQUAL(expected.size(),
                         sr_result_num_tones(result) * sr_result_num_channels(result));
    for (size_t i = 0; i < expected.size(); i++) {
        CPPUNIT_ASSERT_LESS(tolerance, std::abs(found[i] - expected[i]));
    }
}
