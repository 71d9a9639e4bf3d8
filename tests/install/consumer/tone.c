/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <stdio.h>
#include <superres/superres.h>

int main(void)
{
    const float samples[8][2] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 },
                                  { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
    const void* channels[] = { samples };
    const sr_frame frame = { .channels = channels };
    sr_estimator* estimator = NULL;
    sr_result* result = NULL;
    if (sr_estimator_create(&estimator, 8, 1, NULL) ||
        sr_result_create(&result, estimator) || sr_estimate(estimator, &frame, result) ||
        sr_result_num_tones(result) != 1) {
        return 1;
    }
    printf("%.3f\n", sr_result_frequencies(result)[0]);
    return 0;
}
