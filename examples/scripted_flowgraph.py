# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph without Companion: a noisy tone at +1 kHz, on two channels, printed by frame."""
from gnuradio import analog, blocks, gr, superres

SAMPLE_RATE = 32_000
FRAME_LEN = 512

flowgraph = gr.top_block()
tone = analog.sig_source_c(SAMPLE_RATE, analog.GR_COS_WAVE, 1000, 1)
head = blocks.head(gr.sizeof_gr_complex, 4 * FRAME_LEN)
estimator = superres.stream_estimator(2, FRAME_LEN, mask="random:0.25", sample_rate=SAMPLE_RATE)
logger = superres.logger()

flowgraph.connect(tone, head)
for channel in range(2):
    adder = blocks.add_cc()
    flowgraph.connect(head, adder, (estimator, channel))
    flowgraph.connect(analog.noise_source_c(analog.GR_GAUSSIAN, 0.1, seed=1 + channel), (adder, 1))
flowgraph.msg_connect(estimator, "estimates", logger, "estimates")
flowgraph.run()
