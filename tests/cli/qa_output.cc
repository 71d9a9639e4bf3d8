/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "filled_result.h"
#include <cppunit/extensions/HelperMacros.h>
#include <superres/framer.h>
extern "C" {
#include "output.h"
}

class qa_output : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_output);
    CPPUNIT_TEST(the_table_remarks_on_what_is_not_a_steady_tone);
    CPPUNIT_TEST(a_band_alone_is_not_silence);
    CPPUNIT_TEST(csv_has_the_newer_columns_last);
    CPPUNIT_TEST(json_has_the_newer_keys_last);
    CPPUNIT_TEST_SUITE_END();

    static void
    assert_prints(output_format format, const sr_result& result, const std::string& text)
    {
        char buffer[2048] = "";
        const output_style style = { fmemopen(buffer, sizeof buffer, "w"), format, true };
        const sr_recorded_frame frame = { nullptr, nullptr, 500, 1e3, 1e6, {} };
        output_heading(&style, &result);
        output_frame(&style, &frame, &result, 0);
        fclose(style.stream);
        CPPUNIT_ASSERT_EQUAL(text.substr(1), std::string(buffer));
    }

    void the_table_remarks_on_what_is_not_a_steady_tone()
    {
        assert_prints(OUTPUT_TABLE, filled_result(), R"(
      sample     time (s)   id     frequency (Hz)       std  SNR (dB)   amplitude
         500     0.500000    4         999750.000       0.5       6.0           1
                             5        1000125.000       0.5      12.0           2  drift -300 Hz/s  decay 8 Np/s
                             7        1000250.000       0.5      18.0           4  unsteady  not detected
                          band         999600.0 to 999700.0      25.0
                          band       1000300.0 to 1000450.0       9.5
                               more tones than --max-tones
                               more bands than are listed
                               3 outliers set aside
)");
    }

    void a_band_alone_is_not_silence()
    {
        filled_result result;
        result.num_tones = result.num_outliers = 0;
        result.num_bands = 1;
        result.more_tones = result.more_bands = false;
        assert_prints(OUTPUT_TABLE, result, R"(
      sample     time (s)   id     frequency (Hz)       std  SNR (dB)   amplitude
         500     0.500000 band         999600.0 to 999700.0      25.0
)");
    }

    void csv_has_the_newer_columns_last()
    {
        filled_result result;
        result.num_tones = 2;
        result.detected[1] = false;
        assert_prints(OUTPUT_CSV,
                      result,
                      "\noffset,time,track_id,frequency,freq_std,snr_db,amplitude,"
                      "noise_power,num_observed,method,converged,drift,decay,steady,"
                      "more_tones,band_edges,band_snr_db,num_outliers,"
                      "detected,more_bands\n"
                      "500,0.5,4,999750,0.5,6,1,0.25,100,greedy,true,0,0,true,"
                      "true,999600 999700 1000300 1000450,25 9.5,3,true,true\n"
                      "500,0.5,5,1000125,0.5,12,2,0.25,100,greedy,true,-300,8,false,"
                      "true,999600 999700 1000300 1000450,25 9.5,3,false,true\n");
    }

    void json_has_the_newer_keys_last()
    {
        filled_result result;
        result.num_tones = 2;
        result.band_snr_db[1] = INFINITY;
        assert_prints(
            OUTPUT_JSONL,
            result,
            "\n"
            R"({"offset":500,"num_tones":2,"frequencies":[999750,1000125],)"
            R"("freq_std":[0.5,0.5],"snr_db":[6,12],"track_ids":[4,5],)"
            R"("amplitudes":[[[1,0],[-1,0]],[[0,2],[2,0]]],"noise_power":0.25,)"
            R"("sample_rate":1000,"center_freq":1000000,"num_channels":2,)"
            R"("frame_len":100,"num_observed":100,"method":"greedy","iterations":0,)"
            R"("converged":true,"tracked":false,"frames_skipped":0,"drift":[0,-300],)"
            R"("decay":[0,8],"steady":[true,false],"more_tones":true,)"
            R"("band_edges":[[999600,999700],[1000300,1000450]],)"
            R"("band_snr_db":[25,null],"num_outliers":3,)"
            R"("detected":[true,true],"more_bands":true})"
            "\n");
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_output);
