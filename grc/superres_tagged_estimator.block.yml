# SPDX-License-Identifier: GPL-3.0-or-later
id: superres_tagged_estimator
label: Tagged Tone Estimator
category: '[Super-Resolution]'
flags: [python]

parameters:
-   id: type
    label: Input Type
    dtype: enum
    default: complex
    options: [complex, float]
    option_labels: [Complex, Float]
    option_attributes:
        real_input: ['False', 'True']
    hide: part
-   id: num_channels
    label: Channels
    dtype: int
    default: '2'
    hide: part
-   id: max_frame_len
    label: Max Frame Length
    dtype: int
    default: '4096'
-   id: length_tag_key
    label: Length Tag Key
    dtype: string
    default: packet_len
-   id: mask
    label: Mask
    dtype: raw
    default: '"all"'
-   id: num_tones
    label: Tones (0 = count)
    dtype: int
    default: '0'
-   id: method
    label: Method
    dtype: enum
    default: auto
    options: [auto, mhtgd, chtgd, greedy]
    option_labels: [Auto, MHTGD, CHTGD (constant amplitude), Greedy]
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: center_freq
    label: Center Freq (Hz)
    dtype: real
    default: '0'
    hide: ${ 'part' if center_freq == 0 else 'none' }
-   id: max_tones
    label: Max Tones
    category: Search
    dtype: int
    default: '16'
    hide: ${ 'part' if num_tones == 0 else 'all' }
-   id: false_alarm
    label: False Alarms a Frame
    category: Search
    dtype: real
    default: '1e-3'
    hide: ${ 'part' if num_tones == 0 else 'all' }
-   id: constant_amplitude
    label: Constant Amplitude
    category: Search
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: remove_dc
    label: Remove DC
    category: Search
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: min_freq
    label: Min Freq (Hz)
    category: Search
    dtype: real
    default: float('-inf')
    hide: part
-   id: max_freq
    label: Max Freq (Hz)
    category: Search
    dtype: real
    default: float('inf')
    hide: part
-   id: live
    label: Live (skip when behind)
    category: Real Time
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if live else 'part' }
-   id: max_rate
    label: Max Messages/s (0 = all)
    category: Real Time
    dtype: real
    default: '0'
    hide: ${ 'part' if max_rate == 0 else 'none' }
-   id: time_limit
    label: Time Limit (s a frame)
    category: Real Time
    dtype: real
    default: '0'
    hide: part
-   id: threads
    label: Threads
    category: Real Time
    dtype: int
    default: '1'
    hide: ${ 'part' if threads == 1 else 'none' }
-   id: track
    label: Track
    category: Real Time
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: use_rx_time
    label: Follow rx_time
    category: Real Time
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: use_rx_units
    label: Follow rx_rate, rx_freq
    category: Real Time
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: optimizer
    label: Optimizer
    category: Advanced
    dtype: enum
    default: lbfgs
    options: [lbfgs, gradient]
    option_labels: [L-BFGS, Gradient (as published)]
    hide: part
-   id: refine
    label: Refine
    category: Advanced
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: tolerance
    label: Tolerance
    category: Advanced
    dtype: real
    default: '1e-6'
    hide: part
-   id: max_iterations
    label: Max Iterations
    category: Advanced
    dtype: int
    default: '10000'
    hide: part

inputs:
-   domain: stream
    dtype: ${ type }
    multiplicity: ${ num_channels }
-   domain: message
    id: command
    optional: true

outputs:
-   domain: message
    id: estimates
    optional: true
-   domain: message
    id: freq
    optional: true

asserts:
- ${ 1 <= num_channels <= 256 }
- ${ 3 <= max_frame_len <= 1048576 }
- ${ len(length_tag_key) > 0 }
- ${ sample_rate > 0 }
- ${ hasattr(mask, '__len__') }
- ${ min_freq < max_freq }
- ${ 0 <= num_tones <= 64 }
- ${ 1 <= max_tones <= 64 }
- ${ 0 < false_alarm < 1 }
- ${ tolerance > 0 }
- ${ max_iterations >= 1 }
- ${ max_rate >= 0 }
- ${ time_limit >= 0 }
- ${ 1 <= threads <= 64 }

templates:
    imports: from gnuradio import superres
    make: |-
        superres.tagged_estimator(
            num_channels=${num_channels},
            max_frame_len=${max_frame_len},
            length_tag_key=${length_tag_key},
            mask=${mask},
            real_input=${type.real_input},
            num_tones=${num_tones},
            method='${method}',
            sample_rate=${sample_rate},
            center_freq=${center_freq},
            max_tones=${max_tones},
            false_alarm=${false_alarm},
            constant_amplitude=${constant_amplitude},
            remove_dc=${remove_dc},
            min_freq=${min_freq},
            max_freq=${max_freq},
            optimizer='${optimizer}',
            refine=${refine},
            tolerance=${tolerance},
            max_iterations=${max_iterations},
            live=${live},
            max_rate=${max_rate},
            time_limit=${time_limit},
            threads=${threads},
            track=${track},
            use_rx_time=${use_rx_time},
            use_rx_units=${use_rx_units})
    callbacks:
    - set_mask(${mask})
    - set_num_tones(${num_tones})
    - set_sample_rate(${sample_rate})
    - set_center_freq(${center_freq})
    - set_options(max_tones=${max_tones})
    - set_options(false_alarm=${false_alarm})
    - set_options(constant_amplitude=${constant_amplitude})
    - set_options(remove_dc=${remove_dc})
    - set_options(min_freq=${min_freq})
    - set_options(max_freq=${max_freq})
    - set_options(refine=${refine})
    - set_options(tolerance=${tolerance})
    - set_options(max_iterations=${max_iterations})
    - set_options(max_rate=${max_rate})
    - set_options(time_limit=${time_limit})
    - set_options(track=${track})

documentation: |-
    Estimates the frequencies of the tones that its inputs share, once for each packet. Every input needs the length tag. A bad packet is logged, counted and skipped. It also takes the compact packets of the Subsampler.

    Max Frame Length: the longest packet, counting the samples that a Subsampler left out.
    Mask: the samples to use. A description in quotes ("all", "random:0.5", "random:0.5:SEED", "coprime:3,5", "nested:4,4", "bursts:KEEP,PERIOD", "0-15,40,64-79"), a list of indices from 0, or one boolean for each sample. It is applied at each packet's length, and a mask tag on a packet overrides it.
    Tones: how many to report. 0 counts them, up to Max Tones, with about False Alarms a Frame in pure noise.
    Method: Auto tries a cheap search first, and a factorisation when the fit is poor. A named method runs on every frame.
    Constant Amplitude: each tone has the same magnitude on all channels.
    Min Freq, Max Freq: the band to report, center frequency included.

    Live: never hold up the source; skip whole frames instead, and count them in the next message. Use it with a radio, not with a file.
    Max Messages/s: skip the frames that would exceed this rate, to spare a slow consumer.
    Time Limit: the most to spend on a frame. 0 is no limit, or 0.1 s and up when Live.
    Threads: frames estimated at once. Messages stay in order.
    Follow rx_rate, rx_freq: turn it off behind a block that resamples or shifts, since the radio's tags pass through unchanged.

    estimates: one dict a frame, with frequencies and freq_std (Hz), snr_db, amplitudes and more.
    freq: (freq . Hz), the strongest tone's offset from the center, for a translating filter or a variable.
    command: a (name . value) pair or a dict, to change mask, num_tones or another option.

file_format: 1
