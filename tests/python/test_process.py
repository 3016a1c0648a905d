"""Living in a host: interrupts, the progress bar, threads, forks and other users of HDF5 and oneTBB."""

import ctypes.util
import multiprocessing
import os
import pty
import signal
import subprocess
import sys
import termios
from concurrent.futures import ThreadPoolExecutor

import crosshatch
import h5py
import pytest

FORMULA = "y ~ x + (1|user) + (1|item)"
SETUP = """
import crosshatch, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
data, formula = crosshatch.simulate("small"), "y ~ x1 + (1|row) + (1|col)"
"""


def test_ctrl_c_ends_a_fit_that_shows_its_progress():
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    script = SETUP + """
try:
    crosshatch.fit(formula, data, thin=10**6, draws=100, output="run")
except KeyboardInterrupt:
    print(crosshatch.fit(formula, data, output="run", overwrite=True).summary().shape[0])
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=theirs, text=True) as process:
        os.close(theirs)
        shown = b""
        while b"%|" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        assert process.communicate()[0] == "5\n"
    assert process.returncode == 0


def test_no_bar_goes_into_a_log_and_a_full_disk_is_an_exception():
    script = SETUP + """
import resource
fit = crosshatch.fit(formula, data, thin=60)
resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
try:
    fit.save("run")
except OSError as error:
    print(error.errno)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert (result.stdout, result.stderr) == ("27\n", "")


def fit_and_save(frame, seed):
    fit = crosshatch.fit(FORMULA, frame, seed=seed, threads=3)
    fit.save(f"run-{os.getpid()}-{seed}")
    return fit


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_workers_give_the_parents_draws(start, ratings):
    with ThreadPoolExecutor(3) as threads:
        expected = list(threads.map(fit_and_save, [ratings] * 3, range(3)))
    with multiprocessing.get_context(start).Pool(2) as pool:
        fits = pool.starmap_async(fit_and_save, [(ratings, seed) for seed in range(3)]).get(300)
    assert [fit.draws().equals(own.draws()) for fit, own in zip(fits, expected)] == [True] * 3


def test_beside_h5py_and_another_tbb(ratings):
    ctypes.CDLL(ctypes.util.find_library("tbb"), ctypes.RTLD_GLOBAL)
    fit = crosshatch.fit(FORMULA, ratings, output="run")
    with h5py.File("run/collapsed.h5") as file, h5py.File("other.h5", "w") as other:
        assert list(file["posterior/b"][:, :, 1].ravel()) == list(crosshatch.load("run").draws()["b[x]"])
        fit.save("again")
        other["x"] = [1]
        with pytest.raises(KeyError):
            file["absent"]
