# SPDX-License-Identifier: GPL-3.0-or-later
id: superres_doa_estimator
label: Direction Estimator
category: '[Super-Resolution]'
flags: [python]

parameters:
-   id: num_elements
    label: Elements
    dtype: int
    default: '4'
    hide: part
-   id: num_snapshots
    label: Snapshots
    dtype: int
    default: '1024'
-   id: positions
    label: Positions
    dtype: raw
    default: None
    hide: ${ 'part' if positions is None else 'none' }
-   id: spacing
    label: Spacing (wavelengths)
    dtype: real
    default: '0.5'
-   id: calibration
    label: Calibration
    dtype: raw
    default: None
    hide: part
-   id: mask
    label: Working Inputs
    dtype: raw
    default: '"all"'
    hide: ${ 'part' if str(mask) == 'all' else 'none' }
-   id: num_tones
    label: Sources (0 = count)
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
    hide: part
-   id: center_freq
    label: Center Freq (Hz)
    dtype: real
    default: '0'
    hide: ${ 'part' if center_freq == 0 else 'none' }
-   id: max_tones
    label: Max Sources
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
-   id: hop
    label: Hop (samples, 0 = snapshots)
    category: Real Time
    dtype: int
    default: '0'
    hide: ${ 'part' if hop == 0 else 'none' }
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
    dtype: complex
    multiplicity: ${ num_elements }
-   domain: message
    id: command
    optional: true

outputs:
-   domain: message
    id: estimates
    optional: true
-   domain: message
    id: angle
    optional: true
-   domain: message
    id: calibration
    optional: true

asserts:
- ${ 2 <= num_elements <= 256 }
- ${ 1 <= num_snapshots <= 65536 }
- ${ positions is None or len(set(positions)) == num_elements }
- ${ calibration is None or len(calibration) == num_elements }
- ${ spacing > 0 }
- ${ num_tones < num_elements }
- ${ hop >= 0 }
- ${ sample_rate > 0 }
- ${ hasattr(mask, '__len__') }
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
        superres.doa_estimator(
            num_elements=${num_elements},
            num_snapshots=${num_snapshots},
            positions=${positions},
            spacing=${spacing},
            calibration=${calibration},
            mask=${mask},
            hop=${hop},
            num_tones=${num_tones},
            method='${method}',
            sample_rate=${sample_rate},
            center_freq=${center_freq},
            max_tones=${max_tones},
            false_alarm=${false_alarm},
            constant_amplitude=${constant_amplitude},
            remove_dc=${remove_dc},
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
    - set_spacing(${spacing})
    - set_calibration(${calibration})
    - set_mask(${mask})
    - set_num_tones(${num_tones})
    - set_sample_rate(${sample_rate})
    - set_center_freq(${center_freq})
    - set_options(max_tones=${max_tones})
    - set_options(false_alarm=${false_alarm})
    - set_options(constant_amplitude=${constant_amplitude})
    - set_options(remove_dc=${remove_dc})
    - set_options(refine=${refine})
    - set_options(tolerance=${tolerance})
    - set_options(max_iterations=${max_iterations})
    - set_options(max_rate=${max_rate})
    - set_options(time_limit=${time_limit})
    - set_options(track=${track})

documentation: |-
    Finds the directions of the sources that a uniform or sparse linear array receives. Angles are in degrees from broadside, positive toward the higher positions.

    Snapshots: samples a frame, on each input.
    Positions: each input's place on the line, in whole numbers and any order, such as [0, 1, 4, 6]. None is 0, 1, 2, ...
    Spacing: wavelengths per unit of position. Above 0.5 some angles are ambiguous, and the block warns.
    Calibration: each input's complex gain, which its samples are divided by. None is all ones.
    Working Inputs: "all", or a list such as [0, 1, 3] to leave out a dead element.
    Sources: how many to report. 0 counts them.
    Constant Amplitude: the sources have a constant envelope, as FM has.
    Sample Rate: needed only to follow rx_time tags that come without rx_rate.

    Hop: samples from one frame's start to the next.
    Live: never hold up the source; skip whole frames instead, and count them in the next message. Use it with a radio, not with a file.
    Max Messages/s: skip the frames that would exceed this rate, to spare a slow consumer.
    Time Limit: the most to spend on a frame. 0 is no limit, or 0.1 s and up when Live.
    Threads: frames estimated at once. Messages stay in order.
    Follow rx_rate, rx_freq: turn it off behind a block that resamples or shifts, since the radio's tags pass through unchanged.

    estimates: one dict a frame, with angles and angle_std (degrees), snr_db and more.
    angle: (angle . degrees) of the strongest source.
    calibration: (calibration . gains) after each measurement.
    command: (calibrate . degrees) measures the gains on the next frame, which must hold one reference signal from that angle (0 for a splitter). Also calibration, spacing, mask, num_tones or another option.

file_format: 1
