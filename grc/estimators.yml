# SPDX-License-Identifier: GPL-3.0-or-later
# The blocks that cut streams into frames. generate.py makes Companion's descriptions from this file.
#
# A parameter has Companion's fields, and may have these too:
#   check     a condition that Companion asserts
#   help      its line of the documentation
#   callback  "option" for set_options(), "setter" for a setter of its own, or "band" to set
#             min_freq and max_freq at once, since one alone may pass the other
#   code      the template of its value, if that is not the field as it stands
#   argument  what the constructor is given, if not the value under the parameter's id

parameters:
    type:
        label: Input Type
        dtype: enum
        default: complex
        options: [complex, float]
        option_labels: [Complex, Float]
        option_attributes:
            real_input: ['False', 'True']
        hide: part
        argument: real_input=${type.real_input}
    num_channels:
        label: Channels
        dtype: int
        default: '1'
        hide: part
        check: 1 <= num_channels <= 256
    frame_len:
        label: Frame Length
        dtype: int
        default: '1024'
        check: 3 <= frame_len <= 1048576 or (frame_len > 3 and max_freq < float('inf'))
        help: >-
            samples per frame. A longer frame resolves closer tones. Past 1048576 it needs a narrow
            band from Min Freq to Max Freq.
    max_frame_len:
        label: Max Frame Length
        dtype: int
        default: '4096'
        check: 3 <= max_frame_len <= 1048576
        help: the longest packet, counting the samples that a Subsampler left out.
    length_tag_key:
        label: Length Tag Key
        dtype: string
        default: packet_len
        check: len(length_tag_key) > 0
    num_elements:
        label: Elements
        dtype: int
        default: '4'
        hide: part
        check: 2 <= num_elements <= 256
    num_snapshots:
        label: Snapshots per Frame
        dtype: int
        default: '1024'
        check: 1 <= num_snapshots <= 2**40
        help: >-
            samples per frame, on each input. A longer frame finds weaker sources. Past 65536 the
            samples are summed as they arrive, so a long frame takes no more memory.
    calibration:
        label: Calibration
        category: Array
        dtype: raw
        default: None
        hide: part
        check: calibration is None or len(calibration) == num_elements
        callback: setter
        help: each input's complex gain, which its samples are divided by. None is all ones.
    mask:
        label: Mask
        dtype: string
        default: all
        check: superres.mask_field_is_valid(mask, frame_len)
        code: <%! from gnuradio.superres._companion import mask_code %>${mask_code(mask)}
        callback: setter
        help: >-
            the samples to use. Type a description as it is (all, random:0.5, random:0.5:SEED,
            coprime:3,5, nested:4,4, bursts:KEEP,PERIOD or 0-15,40,64-79), a list of indices from
            0, one boolean for each sample, or a variable that holds one of these.
    output:
        label: Output
        dtype: enum
        default: filled
        options: [filled, tones, residual]
        option_labels: [Filled (gaps closed), Tones (denoised), Residual (notch)]
        help: >-
            Filled passes the observed samples unchanged, and replaces masked and lost ones by the
            fitted tones. Tones gives the fitted tones alone. Residual gives the input less the
            tones; set Min Freq and Max Freq to take out only those of one band.
    max_gap:
        label: Max Gap (0 = auto)
        dtype: int
        default: '0'
        hide: ${ 'part' if max_gap == 0 else 'none' }
        check: 0 <= max_gap < frame_len
        help: >-
            the longest run of lost samples that is filled; auto is half a frame. A longer one
            stays a gap, and its rx_time tag tells the next block.
    num_tones:
        label: Tones (0 = auto)
        dtype: int
        default: '0'
        check: 0 <= num_tones <= 64
        callback: setter
        help: >-
            the number of tones to report. 0 counts them automatically, up to Max Tones.
    method:
        label: Method
        dtype: enum
        default: auto
        options: [auto, mhtgd, chtgd, greedy]
        option_labels: [Auto, MHTGD, CHTGD (constant amplitude), Greedy]
        help: >-
            Auto suits nearly every signal. It starts with Greedy, a fast search for spectral peaks,
            and adds a matrix factorisation (MHTGD or CHTGD) when few samples are kept. Any other
            choice runs that method on every frame.
    sample_rate:
        label: Sample Rate (Hz)
        dtype: real
        default: samp_rate
        check: sample_rate > 0
        callback: setter
    center_freq:
        label: Center Freq (Hz)
        dtype: real
        default: '0'
        hide: ${ 'part' if center_freq == 0 else 'none' }
        callback: setter

    max_tones:
        label: Max Tones
        category: Search
        dtype: int
        default: '16'
        hide: ${ 'part' if num_tones == 0 else 'all' }
        check: 1 <= max_tones <= 64
        callback: option
    false_alarm:
        label: False Alarms per Frame
        category: Search
        dtype: real
        default: '1e-3'
        hide: ${ 'part' if num_tones == 0 else 'all' }
        check: 0 < false_alarm < 1
        callback: option
        help: the chance that a frame of pure noise is reported to hold a tone.
    constant_amplitude:
        <<: &switch
            dtype: bool
            options: ['True', 'False']
            option_labels: ['Yes', 'No']
            hide: part
        label: Constant Amplitude
        category: Search
        default: 'False'
        callback: option
        help: each tone has the same magnitude on all channels.
    remove_dc:
        <<: *switch
        label: Remove DC
        category: Search
        default: 'False'
        callback: option
        help: ignore each channel's constant offset, which is the spike at a receiver's center.
    min_freq:
        label: Min Freq (Hz)
        category: Search
        dtype: real
        default: float('-inf')
        hide: part
        help: >-
            only tones from here to Max Freq are reported. Both are absolute frequencies, not
            offsets from Center Freq. If the band is narrow, long frames are decimated to it.
    max_freq:
        label: Max Freq (Hz)
        category: Search
        dtype: real
        default: float('inf')
        hide: part
        check: min_freq < max_freq
        callback: band
    tone_model:
        label: Tone Model
        category: Search
        dtype: enum
        default: auto
        options: [auto, steady]
        option_labels: [Auto, Steady tones only]
        hide: part
        help: >-
            Auto reports a carrier that drifts, decays, fades, wanders or is keyed as one line.
            Steady allows steady tones only.
    noise_model:
        label: Noise Model
        category: Search
        dtype: enum
        default: auto
        options: [auto, white]
        option_labels: [Auto, White]
        hide: part
        help: >-
            Auto allows for an uneven floor, unequal channels, interferers and impulses. White is
            plain least squares.

    hop:
        label: Hop (0 = auto)
        category: Real Time
        dtype: int
        default: '0'
        hide: ${ 'part' if hop == 0 else 'none' }
        check: hop >= 0
        help: samples from one frame's start to the next; auto is one whole frame.
    live:
        <<: *switch
        label: Live (skip when behind)
        category: Real Time
        default: 'False'
        hide: ${ 'none' if live else 'part' }
        help: >-
            never hold up the source; skip whole frames instead, and count them in the next
            message. Use it with a radio, not with a file.
    max_rate:
        label: Max Messages/s (0 = no limit)
        category: Real Time
        dtype: real
        default: '0'
        hide: ${ 'part' if max_rate == 0 else 'none' }
        check: max_rate >= 0
        callback: option
        help: skip the frames that would exceed this rate, to spare a slow consumer.
    time_limit:
        label: Time Limit per Frame (s)
        category: Real Time
        dtype: real
        default: '0'
        hide: part
        check: time_limit >= 0
        callback: option
        help: >-
            after this time, a frame's best fit so far is reported. 0 means no limit, but with Live
            it means 0.1 s, or more for very long frames.
    threads:
        label: Threads
        category: Real Time
        dtype: int
        default: '1'
        hide: ${ 'part' if threads == 1 else 'none' }
        check: 1 <= threads <= 64
        help: the number of frames estimated at once. Messages stay in order.
    track:
        <<: *switch
        label: Track
        category: Real Time
        default: 'True'
        callback: option
        help: start from the previous frame's tones, which is faster, and keep each tone's id.
    use_rx_time:
        <<: *switch
        label: Follow rx_time
        category: Real Time
        default: 'True'
        help: use the source's time tags to find lost samples, and allow for them.
    use_rx_units:
        <<: *switch
        label: Follow rx_rate, rx_freq
        category: Real Time
        default: 'True'
        help: >-
            if the samples come straight from a source, its tags replace Sample Rate and Center
            Freq. After a block that resamples or mixes, type both as they are at this block's
            input; the tags then only report later retunes and changes of rate.
    untagged_losses:
        label: Untagged Losses
        category: Real Time
        dtype: enum
        default: auto
        options: [auto, detect, ignore]
        option_labels: [Auto (detect with Track), Detect, Ignore]
        hide: part
        help: >-
            Detect uses only a frame's longer part if all tones jump in phase at once, as they do
            when a radio loses samples and does not say so.

    optimizer:
        label: Optimizer
        category: Advanced
        dtype: enum
        default: lbfgs
        options: [lbfgs, gradient]
        option_labels: [L-BFGS, Gradient (as published)]
        hide: part
    refine:
        <<: *switch
        label: Refine
        category: Advanced
        default: 'True'
        callback: option
    tolerance:
        label: Tolerance
        category: Advanced
        dtype: real
        default: '1e-6'
        hide: part
        check: tolerance > 0
        callback: option
    max_iterations:
        label: Max Iterations
        category: Advanced
        dtype: int
        default: '10000'
        hide: part
        check: max_iterations >= 1
        callback: option
    waveforms:
        <<: *switch
        label: Report Waveforms
        category: Advanced
        default: 'True'
        hide: ${ 'part' if num_snapshots <= 65536 else 'all' }
        callback: option
        help: >-
            with Yes, the message's amplitudes hold each source's samples. With No, they hold one
            RMS value per source, which is faster.

    positions:
        label: Positions
        category: Array
        dtype: string
        default: none
        hide: ${ 'none' if HAS_ARRAY else 'part' if num_channels > 1 else 'all' }
        check: superres.positions_field_is_valid(positions, num_channels)
        code: >-
            <%! from gnuradio.superres._companion import positions_code %>${positions_code(positions)}
        callback: option
        help: >-
            the place of each channel's antenna, which gives every line and band a bearing. Type
            ring:5,0.21 for a ring of five with a radius of 0.21, a list such as [0, 1, 4, 6] for a
            line, a list of (x, y) pairs, superres.circular_array(5, 0.21), or a variable that
            holds one of these.
    position_unit:
        label: Position Unit
        category: Array
        dtype: enum
        default: spacing
        options: [spacing, metres]
        option_labels: [Spacings, Meters]
        hide: ${ 'all' if not HAS_ARRAY else 'none' if position_unit == 'metres' else 'part' }
        help: in meters, the wavelength follows the frequency, so Center Freq must be right.
    spacing:
        label: Spacing (wavelengths)
        category: Array
        dtype: real
        default: '0.5'
        hide: ${ 'none' if HAS_ARRAY and position_unit == 'spacing' else 'all' }
        check: spacing > 0
        callback: option
        help: >-
            wavelengths per unit of position. The block warns if the antennas are so far apart that
            some angles are ambiguous.
    wave_speed:
        label: Wave Speed (m/s)
        category: Array
        dtype: real
        default: '299792458'
        hide: ${ 'part' if HAS_ARRAY and position_unit == 'metres' else 'all' }
        check: wave_speed > 0
        callback: option
        help: the speed of light for radio, or 343 for sound in air.
    heading:
        label: Heading (deg)
        category: Array
        dtype: real
        default: '0'
        hide: ${ 'all' if not HAS_ARRAY else 'part' if heading == 0 else 'none' }
        check: -360 <= heading <= 360
        callback: option
        help: >-
            the compass bearing that the array faces, which is added to every angle. A ring faces
            its first antenna, and a line faces its broadside.
    gain_error:
        label: Gain Error (dB)
        category: Array
        dtype: real
        default: '1'
        hide: ${ 'part' if HAS_ARRAY else 'all' }
        check: 0 <= gain_error <= 6
        callback: option
        help: >-
            with Phase Error, how much the antennas and receivers differ from each other, as an RMS
            value. Both are 0 for a perfect array.
    phase_error:
        label: Phase Error (deg)
        category: Array
        dtype: real
        default: '5'
        hide: ${ 'part' if HAS_ARRAY else 'all' }
        check: 0 <= phase_error <= 45
        callback: option

# Runs of parameters. A block's list may name these too.
groups:
    search: [mask, num_tones, method, sample_rate, center_freq, max_tones, false_alarm,
             constant_amplitude, remove_dc]
    band: [min_freq, max_freq]
    running: [live, max_rate, time_limit, threads, track, use_rx_time, use_rx_units]
    descent: [optimizer, refine, tolerance, max_iterations]
    models: [tone_model, noise_model, untagged_losses]
    array: [positions, position_unit, spacing, wave_speed, heading, gain_error, phase_error]

# `changes` replaces fields of the parameters. `ports` holds the message ports' help. With
# `passes_streams`, a block has an output for each input. `has_array` is the condition that
# HAS_ARRAY stands for in a parameter's `hide`.
blocks:
    stream_estimator:
        <<: &tones
            has_array: positions not in ('', 'None', 'none')
            stream:
                dtype: ${ type }
                multiplicity: ${ num_channels }
            ports:
                estimates: >-
                    one dict per frame. For each line (a tone or a carrier) it has
                    frequencies and freq_std (Hz), snr_db,
                    amplitudes, track_ids, drift (Hz/s), decay (Np/s) and steady. band_edges (Hz)
                    and band_snr_db give what stands above the noise but is not a line,
                    num_outliers counts the samples set aside as impulses, and more_tones says
                    that the count stopped at Max Tones. more_bands says that only the strongest
                    bands are listed, and detected is 0 for a line that only makes up the number
                    of tones asked for. With Positions it also has angles,
                    angle_std and band_angles (degrees), and angle_spectrum.
                freq: >-
                    (freq . Hz), one line's offset from the center, for a translating filter or a
                    variable. It starts with the strongest line, and stays with that line's track
                    until another is clearly stronger.
                command: >-
                    a (name . value) pair or a dict, to change mask, num_tones or another option.
        label: Stream Tone Estimator
        summary: >-
            Estimates the frequencies of the tones that its inputs share, far finer than an FFT
            bin, from all or some of each frame's samples. A frame is the block of samples that
            gives one estimate. Where rx_time tags show that samples were lost, the estimate spans
            the gap.
        parameters: [type, num_channels, frame_len, search, band, hop, running, descent, models,
                     array]

    tagged_estimator:
        <<: *tones
        label: Tagged Tone Estimator
        summary: >-
            Estimates the frequencies of the tones that its inputs share, once for each packet.
            Every input needs the length tag. A bad packet is logged, counted and skipped. It also
            takes the Subsampler's packets, which hold only the kept samples. Mask is applied at
            each packet's length, and a mask tag on a packet overrides it.
        parameters: [type, num_channels, max_frame_len, length_tag_key, search, band, running,
                     descent, models, array]
        changes:
            mask:
                check: superres.mask_field_is_valid(mask, max_frame_len)

    tone_filter:
        <<: *tones
        label: Tone Filter
        summary: >-
            Fits the tones that its inputs share, and uses them to fill gaps, to remove the noise,
            or to notch the tones out. The outputs are on the true time grid, and tags stay with
            their samples. A tag named filled marks the start of each filled stretch, and holds its
            length. The output lags the input by up to a frame.
        parameters: [type, num_channels, frame_len, output, max_gap, search, band, hop, running,
                     descent, models, array]
        passes_streams: true
        changes:
            frame_len: &held_whole
                check: 3 <= frame_len <= 1048576
                help: samples per frame. Take the longest over which the tones are steady.
            hop:
                check: 0 <= hop <= frame_len
                help: >-
                    samples from one frame's start to the next. Auto overlaps the frames by an
                    eighth, and each fades into the next.
            live:
                help: >-
                    never hold up the source. When the block falls behind, it treats the frames
                    that it skips as having no tones.
            max_rate:
                help: the most messages per second. Every frame is still filtered.

    subsampler:
        label: Subsampler
        summary: >-
            Passes on only the kept samples of each frame, as tagged packets for the Tagged Tone
            Estimator. The tags tell it the mask, the time and the units, so the two can run on
            different hosts: turn on Pass Tags in the ZMQ blocks between them. Samples that rx_time
            tags show to be lost are left out too.
        parameters: [type, num_channels, frame_len, mask, length_tag_key, sample_rate, center_freq,
                     hop, use_rx_time, use_rx_units]
        passes_streams: true
        changes:
            frame_len:
                <<: *held_whole
                help: samples per frame, before the mask.
            mask:
                default: random:0.5
        stream:
            dtype: ${ type }
            multiplicity: ${ num_channels }
        ports:
            command: a (name . value) pair or a dict, to change mask, sample_rate or center_freq.

    doa_estimator:
        label: Direction Estimator
        has_array: 'True'
        summary: >-
            Finds the directions of the sources that an antenna array receives. On a line, angles
            are in degrees from broadside, positive toward the higher positions. In a plane, or
            with a Heading, they are compass bearings from 0 to 360.
        parameters: [num_elements, num_snapshots, positions, spacing, calibration, search, hop,
                     running, descent, band, noise_model, position_unit, wave_speed, heading,
                     gain_error, phase_error, waveforms]
        changes:
            positions:
                hide: ${ 'part' if positions in ('', 'None', 'none') else 'none' }
                check: superres.positions_field_is_valid(positions, num_elements)
                help: >-
                    the place of each input's antenna. Type ring:5,0.21 for a ring of five with a
                    radius of 0.21, a list such as [0, 1, 4, 6] for a line, a list of (x, y) pairs,
                    superres.circular_array(5, 0.21), or a variable that holds one of these. With
                    none, they are at 0, 1, 2, ... on a line.
            spacing:
                callback: setter
            min_freq:
                label: Channel From (Hz)
                category: General
                hide: ${ 'part' if min_freq == float('-inf') else 'none' }
                help: >-
                    only signals from here to Channel To are used. Both are absolute frequencies,
                    not offsets from Center Freq.
            max_freq:
                label: Channel To (Hz)
                category: General
                hide: ${ 'part' if max_freq == float('inf') else 'none' }
            noise_model:
                option_labels: [Auto, Equal on all inputs]
                help: Auto allows for receivers whose noise differs.
            mask:
                label: Working Inputs
                hide: ${ 'part' if str(mask) == 'all' else 'none' }
                check: superres.mask_field_is_valid(mask, num_elements)
                help: all, or a list such as 0-1,3 or [0, 1, 3] to leave out a dead element.
            num_tones:
                label: Sources (0 = auto)
                check: 0 <= num_tones <= min(64, num_elements - 1)
                help: the number of sources to report. 0 counts them automatically.
            sample_rate:
                hide: ${ 'part' if max_freq == float('inf') else 'none' }
                help: >-
                    needed to select a channel, and to follow rx_time tags that come without
                    rx_rate.
            max_tones:
                label: Max Sources
            constant_amplitude:
                help: the sources have a constant envelope, as FM has.
        stream:
            dtype: complex
            multiplicity: ${ num_elements }
        ports:
            estimates: >-
                one dict per frame, with angles and angle_std (degrees), snr_db, angle_fit (the
                share of the power that the angles explain), angle_spectrum and more.
            angle: >-
                (angle . degrees) of the strongest source. It stays with one source until another
                is clearly stronger.
            calibration: (calibration . gains) after each measurement.
            command: >-
                (calibrate . degrees) measures the gains on the next frame, which must hold one
                reference signal from that angle. For a splitter, send (calibrate . #t). Also
                calibration, spacing, mask, num_tones or another option.
