/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SUPERRES_RESULT_H
#define SUPERRES_RESULT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <superres/status.h>

SR_BEGIN_DECLS

/* One frame's estimate, in the model
 *   x[j][l] = sum over k of amplitudes[k][l] * exp(+i 2 pi f[k] j) + noise
 * (its real part for real input), which sr_result_signal extends to lines that are not
 * steady. Made by sr_result_create or sr_doa_result_create, and overwritten by each
 * estimate. It may outlive its estimator. Arrays hold num_tones entries, in ascending
 * frequency, unless a shape is given. */
typedef struct sr_result sr_result;

SR_API void sr_result_destroy(sr_result* result);

SR_API size_t sr_result_num_tones(const sr_result* result);
SR_API size_t sr_result_num_channels(const sr_result* result);
SR_API size_t sr_result_frame_len(const sr_result* result);
SR_API size_t sr_result_num_observed(const sr_result* result);
SR_API double sr_result_sample_rate(const sr_result* result);
SR_API double sr_result_center_freq(const sr_result* result);

/* Hz: center_freq + f * sample_rate, with f in [-0.5, 0.5), at the frame's centre. */
SR_API const double* sr_result_frequencies(const sr_result* result);
/* Hz: one standard deviation of each frequency. */
SR_API const double* sr_result_freq_std(const sr_result* result);
/* A line's power, averaged over the channels, over the noise floor beside the line. The
 * floor counts as the power per sample that white noise of its density would have. For a
 * source from sr_doa, it is over noise_power. */
SR_API const double* sr_result_snr_db(const sr_result* result);
/* [num_tones][num_channels][real, imaginary], at the frame's first sample. */
SR_API const double* sr_result_amplitudes(const sr_result* result);
/* With the option track, a tone keeps its id while it lasts; otherwise 0, 1, ... */
SR_API const int32_t* sr_result_track_ids(const sr_result* result);
/* Degrees, their standard deviations, and the share of the signal's power that they
 * explain; NULL unless from sr_doa or from an estimator with the option positions. */
SR_API const double* sr_result_angles(const sr_result* result);
SR_API const double* sr_result_angle_std(const sr_result* result);
SR_API const double* sr_result_angle_fit(const sr_result* result);

#define SR_SPECTRUM_POINTS 360
/* [SR_SPECTRUM_POINTS]: one value per degree from the angle 0 on, in dB from -100 up to 0
 * at the peak; all -100 if nothing was found. NULL where the angles are. */
SR_API const double* sr_result_angle_spectrum(const sr_result* result);

/* Whether it is from sr_doa, so that its tones are sources. */
SR_API bool sr_result_is_of_sources(const sr_result* result);
/* The snapshots that such a result is based on; otherwise 0. */
SR_API size_t sr_result_num_snapshots(const sr_result* result);

/* Hz per second; 0 where none was fitted. */
SR_API const double* sr_result_drift(const sr_result* result);
/* Nepers per second, positive for a falling amplitude; 0 where none was fitted. */
SR_API const double* sr_result_decay(const sr_result* result);
/* False for a line that needed more than a steady tone. */
SR_API const bool* sr_result_steady(const sr_result* result);
/* What a keyed, fading or wandering line adds to its amplitudes: straight between the
 * points, and constant beyond the first and the last. Returns the number of points: 0,
 * with NULL arrays, if there is no such tone or it has no envelope.
 * times: [points], ascending, in samples from the frame's first.
 * values: [points][num_channels][real, imaginary]. */
SR_API size_t sr_result_envelope(const sr_result* result,
                                 size_t tone,
                                 const double** times,
                                 const double** values);
/* Whether the count stopped at max_tones with lines left over. */
SR_API bool sr_result_more_tones(const sr_result* result);
/* False for a line that does not stand out from the noise, and only makes up the option
 * num_tones. */
SR_API const bool* sr_result_detected(const sr_result* result);

/* Bands are stretches of spectrum that stand above the floor but are not lines. */
SR_API size_t sr_result_num_bands(const sr_result* result);
/* Whether there were more than SR_MAX_BANDS, so that only the strongest are listed. */
SR_API bool sr_result_more_bands(const sr_result* result);
/* [num_bands][lower, upper]: Hz, centre included, by ascending lower edge. A band may
 * lie inside a wider one. */
SR_API const double* sr_result_band_edges(const sr_result* result);
/* [num_bands]: how far each stands above the floor. */
SR_API const double* sr_result_band_snr_db(const sr_result* result);
/* [num_bands]: degrees; NULL unless from an estimator with the option positions. */
SR_API const double* sr_result_band_angles(const sr_result* result);
SR_API const double* sr_result_band_angle_std(const sr_result* result);
/* Samples set aside as impulses. */
SR_API size_t sr_result_num_outliers(const sr_result* result);

/* Per sample and channel, in the input's units squared. */
SR_API double sr_result_noise_power(const sr_result* result);
/* What found the tones: "greedy", "mhtgd" or "chtgd". */
SR_API const char* sr_result_method(const sr_result* result);
/* Whether the estimate started from the previous frame's tones. */
SR_API bool sr_result_tracked(const sr_result* result);
/* Descent steps when a factorisation found the tones, otherwise refinement steps. */
SR_API size_t sr_result_iterations(const sr_result* result);
/* Evaluations of a factorisation's objective; 0 when none ran. */
SR_API size_t sr_result_evaluations(const sr_result* result);
/* False when max_iterations, time_limit or an interrupt cut the work short. */
SR_API bool sr_result_converged(const sr_result* result);

/* Writes the completed, denoised frame: the sum of the reported tones, or, without
 * refinement, the factorisation's own signal. With c = (frame_len - 1) / 2,
 * d = drift / sample_rate^2 and a = decay / sample_rate, tone k on channel l is
 *   exp(+i 2 pi (f j + d / 2 ((j - c)^2 - c^2)))
 *     * (amplitudes[k][l] * exp(-a j) + envelope[k](j)[l]).
 * signal: [frame_len][num_channels][real, imaginary]; the imaginary parts are zero for
 * real input. */
SR_API void sr_result_signal(const sr_result* result, double* signal);

SR_END_DECLS

#endif
