# SPDX-License-Identifier: GPL-3.0-or-later
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from gnuradio import superres

# Hours of work: the published descent on noise, with a tolerance that it cannot meet.
ENDLESS = dict(
    num_tones=12, method="mhtgd", optimizer="gradient", tolerance=1e-15, max_iterations=10**7
)
NOISE = "np.random.default_rng(0).normal(size=(4095, 4, 2)) @ [1, 1j]"


def test_threads_share_an_estimator():
    estimator = superres.Estimator(512, 1, num_tones=1)
    tones = np.linspace(-0.4, 0.4, 200)
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(estimator.estimate, np.exp(2j * np.pi * np.outer(tones, range(512))))
    np.testing.assert_allclose([result.frequencies[0] for result in results], tones, atol=1e-8)


def test_another_thread_runs_meanwhile_and_can_interrupt():
    estimator = superres.Estimator(4095, 4, **ENDLESS)
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(estimator.estimate, eval(NOISE))
        while not wait([future], timeout=0.2).done:
            estimator.interrupt()
    assert not future.result().converged


def test_ctrl_c_stops_an_estimate_and_leaves_all_usable():
    script = f"""
import os, signal, threading
import numpy as np
from gnuradio import superres
signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
estimator = superres.Estimator(4095, 4, **{ENDLESS})
for attempt in range(2):
    try:
        threading.Timer(0.5, os.kill, (os.getpid(), {int(signal.SIGINT)})).start()
        estimator.estimate({NOISE})
    except KeyboardInterrupt:
        print("stopped")
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=120)
    assert output.split() == ["stopped", "stopped"]
