/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "filled_result.h"
#include "message.h"
#include <cppunit/extensions/HelperMacros.h>
#include <functional>

namespace gr::superres::test {

class qa_message : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_message);
    CPPUNIT_TEST(newer_keys_come_last);
    CPPUNIT_TEST(arrays_become_flat_vectors);
    CPPUNIT_TEST(no_message_keeps_a_stale_value);
    CPPUNIT_TEST(successive_messages_share_what_is_unchanged);
    CPPUNIT_TEST_SUITE_END();

    filled_result d_result;
    frame d_frame;
    message_builder d_builder;

    pmt::pmt_t build() { return d_builder.build(d_frame, &d_result, 0); }

    static pmt::pmt_t value(const pmt::pmt_t& message, const char* key)
    {
        return pmt::dict_ref(message, pmt::intern(key), pmt::PMT_NIL);
    }

    void newer_keys_come_last()
    {
        d_frame.time = timestamp{ 5, 0.5 };
        CPPUNIT_ASSERT_EQUAL(
            std::string(
                "(frequencies freq_std snr_db track_ids noise_power offset rx_time "
                "amplitudes iterations num_tones num_channels frame_len "
                "num_observed frames_skipped sample_rate center_freq method "
                "tracked converged drift decay steady more_tones band_edges "
                "band_snr_db num_outliers detected more_bands)"),
            pmt::write_string(pmt::dict_keys(build())));
    }

    void arrays_become_flat_vectors()
    {
        using numbers = std::vector<double>;
        const pmt::pmt_t message = pmt::deserialize_str(pmt::serialize_str(build()));
        CPPUNIT_ASSERT(pmt::f64vector_elements(value(message, "drift")) ==
                       numbers({ 0, -300, 0 }));
        CPPUNIT_ASSERT(pmt::u8vector_elements(value(message, "steady")) ==
                       std::vector<uint8_t>({ 1, 0, 0 }));
        CPPUNIT_ASSERT(pmt::f64vector_elements(value(message, "band_edges")) ==
                       numbers({ 999600, 999700, 1000300, 1000450 }));
        CPPUNIT_ASSERT(pmt::to_bool(value(message, "more_tones")));
        CPPUNIT_ASSERT(pmt::u8vector_elements(value(message, "detected")) ==
                       std::vector<uint8_t>({ 1, 1, 0 }));
        CPPUNIT_ASSERT(pmt::to_bool(value(message, "more_bands")));
        CPPUNIT_ASSERT_EQUAL(3L, pmt::to_long(value(message, "num_outliers")));
    }

    void no_message_keeps_a_stale_value()
    {
        const std::function<void()> changes[] = {
            [this] { d_result.num_outliers = 0; },
            [this] { d_result.drift[2] = 1; },
            [this] {
                d_frame.time = timestamp{ 5, 0.5 };
            },
            [this] { d_frame.time.reset(); },
            [this] { d_frame.units.center_freq = 7; },
            [this] { d_result.method = SR_CHTGD; },
            [this] { d_result.num_bands = d_result.num_tones = 0; }
        };
        for (const auto& change : changes) {
            const pmt::pmt_t earlier = build();
            const std::string as_sent = pmt::serialize_str(earlier);
            change();
            const std::string next = pmt::serialize_str(build());
            CPPUNIT_ASSERT(next != as_sent && pmt::serialize_str(earlier) == as_sent);
            CPPUNIT_ASSERT(next == pmt::serialize_str(
                                       message_builder().build(d_frame, &d_result, 0)));
        }
    }

    void successive_messages_share_what_is_unchanged()
    {
        const pmt::pmt_t first = build();
        d_result.frequencies[0]++;
        const pmt::pmt_t second = build();
        CPPUNIT_ASSERT(first != second && pmt::cdr(first) == pmt::cdr(second));
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_message);

} // namespace gr::superres::test
