/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "scene.h"
#include <algorithm>
#include <numeric>
#include <random>

extern "C" {
#include "api/result_data.h"
}

class qa_tracking : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_tracking);
    CPPUNIT_TEST(tracked_results_equal_cold_ones);
    CPPUNIT_TEST(changes_are_found_within_their_frame);
    CPPUNIT_TEST(a_jump_is_found_with_a_known_count);
    CPPUNIT_TEST(a_step_toward_a_neighbour_swaps_no_ids);
    CPPUNIT_TEST(more_lines_than_asked_for_are_still_tracked);
    CPPUNIT_TEST(a_tracker_joins_several_estimators);
    CPPUNIT_TEST_SUITE_END();

    unsigned d_seed = 0;

    scene next_frame(const std::vector<double>& freqs)
    {
        scene input(256, 3, freqs, 0.01, ++d_seed);
        input.keep("random:0.5");
        return input;
    }

    void assert_next(estimator& tracker,
                     const std::vector<double>& freqs,
                     const std::vector<int32_t>& ids)
    {
        scene input = next_frame(freqs);
        const sr_result* result = tracker.run(input);
        assert_frequencies(freqs, result, 1e-4);
        CPPUNIT_ASSERT(std::equal(ids.begin(), ids.end(), sr_result_track_ids(result)));
    }

    void tracked_results_equal_cold_ones()
    {
        for (const auto& method : METHODS) {
            estimator cold(next_frame({}), { { "method", method } });
            estimator warm(next_frame({}), { { "method", method }, { "track", "true" } });
            int num_tracked = 0;
            for (int frame = 0; frame < 20; frame++) {
                scene input = next_frame({ -0.2 + 5e-4 * frame, 0.1, 0.102 });
                const sr_result* expected = cold.run(input);
                const double* freqs = sr_result_frequencies(expected);
                const sr_result* found = warm.run(input);
                assert_frequencies(
                    { freqs, freqs + 3 }, found, 0.2 * sr_result_freq_std(expected)[1]);
                num_tracked += sr_result_tracked(found);
                CPPUNIT_ASSERT_EQUAL(sr_result_evaluations(expected) > 0,
                                     sr_result_evaluations(found) > 0);
            }
            // About one frame in a hundred has a noise peak that is worth a search.
            CPPUNIT_ASSERT_GREATEREQUAL(17, num_tracked);
        }
    }

    void changes_are_found_within_their_frame()
    {
        for (const auto& method : METHODS) {
            estimator tracker(next_frame({}),
                              { { "method", method }, { "track", "true" } });
            assert_next(tracker, {}, {});
            assert_next(tracker, { 0.1 }, { 0 });
            assert_next(tracker, { -0.3, 0.1 }, { 1, 0 });
            assert_next(tracker, { -0.3, 0.1, 0.102 }, { 1, 0, 2 });
            assert_next(tracker, { 0.1, 0.102 }, { 0, 2 });
            assert_next(tracker, { 0.102, 0.4 }, { 2, 3 });
            assert_next(tracker, {}, {});
            assert_next(tracker, { 0.4 }, { 3 });
            sr_estimator_reset(tracker.handle.get());
            assert_next(tracker, { 0.4 }, { 4 });
        }
    }

    void a_jump_is_found_with_a_known_count()
    {
        for (const auto& method : METHODS) {
            estimator tracker(
                next_frame({}),
                { { "method", method }, { "num_tones", "2" }, { "track", "true" } });
            assert_next(tracker, { 0.1, 0.2 }, { 0, 1 });
            assert_next(tracker, { 0.1, 0.2055 }, { 0, 2 });
            assert_next(tracker, { -0.4, 0.2055 }, { 3, 2 });
        }
    }

    void a_step_toward_a_neighbour_swaps_no_ids()
    {
        estimator tracker(next_frame({}), { { "track", "true" } });
        for (const double upper : { 0.1032, 0.1016, 0.1016, 0.1032, 0.1016, 0.1018 }) {
            assert_next(tracker, { 0.1, upper }, { 0, 1 });
        }
    }

    void more_lines_than_asked_for_are_still_tracked()
    {
        estimator tracker(next_frame({}), { { "num_tones", "1" }, { "track", "true" } });
        for (int frame = 0; frame < 6; frame++) {
            scene input = next_frame({ 0.1 });
            input.add_tone(0.3, frame < 5 ? 0.3 : 3);
            assert_frequencies({ frame < 5 ? 0.1 : 0.3 }, tracker.run(input), 3e-4);
            CPPUNIT_ASSERT_EQUAL(frame > 0, sr_result_tracked(tracker.result.get()));
        }
    }

    void a_tracker_joins_several_estimators()
    {
        const std::shared_ptr<sr_tracker> tracker(sr_tracker_create(),
                                                  sr_tracker_destroy);
        scene first = next_frame({ 0.1, 0.4999 }),
              second = next_frame({ -0.4999, -0.2, 0.1 });
        sr_tracker_label(tracker.get(), estimate(first, {}).get());
        const auto result = estimate(second, {});
        sr_tracker_label(tracker.get(), result.get());
        const int32_t* ids = sr_result_track_ids(result.get());
        CPPUNIT_ASSERT(std::vector<int32_t>({ 1, 2, 0 }) ==
                       std::vector<int32_t>(ids, ids + 3));
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_tracking);

// The tracker alone, on results filled by hand. A frame lasts 1 s, so a bin is 1 Hz.
class qa_tracker : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_tracker);
    CPPUNIT_TEST(a_fast_line_keeps_its_id_at_any_hop);
    CPPUNIT_TEST(parallel_lines_keep_their_ids_at_any_hop);
    CPPUNIT_TEST(skipped_frames_break_no_track);
    CPPUNIT_TEST(a_changing_drift_is_followed);
    CPPUNIT_TEST(a_track_coasts_for_five_frames);
    CPPUNIT_TEST(a_track_coasts_at_the_hop_that_it_learnt);
    CPPUNIT_TEST(a_line_off_the_path_is_new);
    CPPUNIT_TEST(crossing_lines_swap_no_ids);
    CPPUNIT_TEST(close_lines_that_move_together_swap_no_ids);
    CPPUNIT_TEST(a_passing_false_line_takes_no_id);
    CPPUNIT_TEST(a_wandering_line_has_a_wider_gate);
    CPPUNIT_TEST(a_retune_passes_no_id_on);
    CPPUNIT_TEST(a_drifting_line_wraps_at_the_band_edge);
    CPPUNIT_TEST(full_frames_of_new_lines_get_distinct_ids);
    CPPUNIT_TEST_SUITE_END();

    static constexpr double RATE = 4096;

    struct line {
        double freq;
        double drift = 0;
        double std = 0.01;
        bool steady = drift == 0;
    };
    using ids = std::vector<int32_t>;

    std::shared_ptr<sr_tracker> d_tracker;

    void restart() { d_tracker.reset(sr_tracker_create(), sr_tracker_destroy); }

    // The ids in the order of `lines`, which the result holds in ascending frequency.
    ids label(const std::vector<line>& lines, double center_freq = 0)
    {
        std::vector<size_t> order(lines.size());
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
            return lines[a].freq < lines[b].freq;
        });
        sr_result result{};
        result.num_tones = lines.size();
        result.frame_len = static_cast<size_t>(RATE);
        result.sample_rate = RATE;
        result.center_freq = center_freq;
        result.bin = 1 / RATE;
        for (size_t k = 0; k < lines.size(); k++) {
            result.frequencies[k] = lines[order[k]].freq;
            result.drift[k] = lines[order[k]].drift;
            result.freq_std[k] = lines[order[k]].std;
            result.steady[k] = lines[order[k]].steady;
        }
        sr_tracker_label(d_tracker.get(), &result);
        ids found(lines.size());
        for (size_t k = 0; k < lines.size(); k++) {
            found[order[k]] = result.track_ids[k];
        }
        return found;
    }

    // Lines as they are at time 0, seen at these times with errors.
    void assert_followed(const std::vector<line>& lines, const std::vector<double>& times)
    {
        restart();
        std::mt19937 random(static_cast<unsigned>(times.size()));
        std::normal_distribution<double> error(0, 0.01);
        ids first;
        for (const double time : times) {
            std::vector<line> seen = lines;
            for (line& each : seen) {
                each.freq += each.drift * time + error(random);
                each.drift += each.drift != 0 ? 8 * error(random) : 0;
            }
            const ids found = label(seen);
            first = first.empty() ? found : first;
            CPPUNIT_ASSERT_MESSAGE("at " + std::to_string(time) + " s", found == first);
        }
    }

    static std::vector<double> every(double hop, int count = 6)
    {
        std::vector<double> times(count);
        for (int frame = 0; frame < count; frame++) {
            times[frame] = frame * hop;
        }
        return times;
    }

    void a_fast_line_keeps_its_id_at_any_hop()
    {
        for (const double hop : { 0.0, 0.1, 0.5, 1.0, 2.5, 10.0 }) {
            for (const double drift : { 0.7, -3.0, 17.0, -64.0 }) {
                assert_followed({ { 0, drift }, { 1000 } }, every(hop));
            }
        }
    }

    void parallel_lines_keep_their_ids_at_any_hop()
    {
        for (const double hop : { 0.25, 0.5, 1.0, 1.5, 2.0, 4.0 }) {
            assert_followed({ { 0, 10 }, { 5, 10 }, { 10, 10 }, { 15, 10 } }, every(hop));
        }
    }

    void skipped_frames_break_no_track()
    {
        assert_followed({ { 0, 20 }, { 20, 20 }, { -300, -7 }, { 900 } },
                        { 0, 1, 2, 5, 6, 7, 15, 17, 18 });
    }

    void a_changing_drift_is_followed()
    {
        restart();
        for (int time = -20; time <= 20; time++) { // a satellite's pass
            const double phase = time / 5.0;
            const line seen{ -200 * std::tanh(phase),
                             -40 / std::pow(std::cosh(phase), 2) };
            CPPUNIT_ASSERT(label({ seen }) == ids{ 0 });
        }
    }

    void a_track_coasts_for_five_frames()
    {
        for (int missed = 1; missed <= 6; missed++) {
            restart();
            label({ { 0, 30 }, { 500 } });
            for (int frame = 0; frame < missed; frame++) {
                label({});
            }
            CPPUNIT_ASSERT(label({ { 30.0 * (missed + 1), 30 }, { 500 } }) ==
                           (missed <= 5 ? ids{ 0, 1 } : ids{ 2, 3 }));
        }
    }

    void a_track_coasts_at_the_hop_that_it_learnt()
    {
        assert_followed({ { 0, 20 }, { 30, 20 } }, every(0.5, 3));
        label({});
        label({});
        // At a hop of 1 the other line would be here.
        CPPUNIT_ASSERT(label({ { 80, 20 } }) == ids{ 1 });
    }

    void a_line_off_the_path_is_new()
    {
        for (const line& other : { line{ 20 }, line{ 0, 20 }, line{ 80, -20 } }) {
            assert_followed({ { 0, 20 } }, every(1, 2));
            CPPUNIT_ASSERT(label({ other }) == ids{ 1 });
        }
    }

    void crossing_lines_swap_no_ids()
    {
        for (const double drift : { 0.5, 2.0, 30.0 }) {
            for (const double crossing : { 3.0, 3.2, 3.5 }) {
                const double start = drift * crossing;
                assert_followed({ { -start, drift }, { start, -drift } }, every(1, 8));
                assert_followed({ { -start, drift }, { 0 } }, every(1, 8));
            }
        }
        restart();
        for (int frame = 0; frame < 20; frame++) { // too slow for a fitted drift
            const double freq = 0.2 * (frame - 10.5);
            CPPUNIT_ASSERT(label({ { freq }, { -freq } }) == (ids{ 0, 1 }));
        }
    }

    void close_lines_that_move_together_swap_no_ids()
    {
        restart();
        for (const double shift : { 0.0, 0.4, 0.0, -0.45, 0.0 }) {
            CPPUNIT_ASSERT(label({ { shift }, { shift + 0.5 }, { shift + 1 } }) ==
                           (ids{ 0, 1, 2 }));
        }
    }

    void a_passing_false_line_takes_no_id()
    {
        restart();
        label({ { 0 }, { 0.3 } });
        label({ { 0 } });
        CPPUNIT_ASSERT(label({ { 0.2 } }) == ids{ 0 });
    }

    void a_wandering_line_has_a_wider_gate()
    {
        for (const bool steady : { false, true }) {
            restart();
            label({ { 0, 0, 0.4, steady }, { 5 } });
            CPPUNIT_ASSERT(label({ { 3, 0, 0.4, steady }, { 5 } }) ==
                           (ids{ steady ? 2 : 0, 1 }));
        }
    }

    void a_retune_passes_no_id_on()
    {
        restart();
        CPPUNIT_ASSERT(label({ { 1e8 + 100 } }, 1e8) == ids{ 0 });
        CPPUNIT_ASSERT(label({ { 1e8 + RATE + 100 } }, 1e8 + RATE) == ids{ 1 });
        // The first transmitter is still there; the second line has its old offset.
        CPPUNIT_ASSERT(label({ { 1e8 + 100 }, { 1e8 + 600 } }, 1e8 + 500) ==
                       (ids{ 0, 2 }));
    }

    void a_drifting_line_wraps_at_the_band_edge()
    {
        restart();
        label({ { RATE / 2 - 10, 30 } });
        CPPUNIT_ASSERT(label({ { -RATE / 2 + 20, 30 } }) == ids{ 0 });
    }

    void full_frames_of_new_lines_get_distinct_ids()
    {
        restart();
        for (int frame = 0; frame < 8; frame++) {
            std::vector<line> lines(SR_MAX_TONES, line{ 0 });
            ids expected(SR_MAX_TONES);
            for (int k = 0; k < SR_MAX_TONES; k++) {
                lines[k].freq = 30.0 * k + 3 * frame;
                expected[k] = frame * SR_MAX_TONES + k;
            }
            CPPUNIT_ASSERT(label(lines) == expected);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_tracker);
