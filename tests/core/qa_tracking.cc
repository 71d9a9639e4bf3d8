/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "scene.h"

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
            assert_next(tracker, { 0.4 }, { 4 });
            sr_estimator_reset(tracker.handle.get());
            assert_next(tracker, { 0.4 }, { 5 });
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
            CPPUNIT_ASSERT_EQUAL(frame % 5 != 0, sr_result_tracked(tracker.result.get()));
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
