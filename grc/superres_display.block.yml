# SPDX-License-Identifier: GPL-3.0-or-later
id: superres_display
label: QT GUI Estimate Display
category: '[Super-Resolution]'
flags: [python]

parameters:
-   id: title
    label: Title
    dtype: string
    default: '""'
    hide: ${ 'none' if title else 'part' }
-   id: num_inputs
    label: FFT Inputs
    dtype: int
    default: '1'
    hide: part
-   id: type
    label: Input Type
    dtype: enum
    default: complex
    options: [complex, float]
    option_labels: [Complex, Float]
    hide: part
-   id: unit
    label: Unit
    dtype: enum
    default: auto
    options: [auto, Hz, kHz, MHz]
    option_labels: [Automatic, Hz, kHz, MHz]
    hide: part
-   id: zoom
    label: Zoom to Tones
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: history_time
    label: History (s)
    dtype: real
    default: '20'
-   id: update_time
    label: Update Period (s)
    dtype: real
    default: '0.1'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: stream
    dtype: ${ type }
    multiplicity: ${ num_inputs }
    hide: ${ num_inputs == 0 }
-   domain: message
    id: estimates

asserts:
- ${ num_inputs >= 0 }
- ${ history_time > 0 }
- ${ 0.001 <= update_time <= 3600 }

templates:
    imports: from gnuradio import superres
    make: |-
        <% win = 'self._%s_win' % id %>\
        superres.display(
            ${num_inputs},
            ${title},
            unit='${unit}',
            update_time=${update_time},
            history_time=${history_time},
            zoom=${zoom},
            real_input=${type == 'float'})
        ${win} = self.${id}.qwidget()
        ${gui_hint() % win}
    callbacks:
    - set_title(${title})
    - set_update_time(${update_time})

documentation: |-
    Shows an estimator's messages live: the estimated lines with error bars of two standard deviations over the ordinary FFT, a history against time, and a table. Messages from a direction finder get an angle view instead.

    FFT Inputs: how many streams to draw the mean power spectrum of. Connect one or more of the estimator's inputs. Use 0 for direction finding, or when only the messages are at hand.

    Update Period: the display redraws at this rate, with the newest message, however fast they come.

    Drag or scroll to pan and zoom a plot; double-click to follow the data again.

file_format: 1
