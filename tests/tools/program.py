"""Runs the built program in a scratch folder, as a user would."""

import csv
import json
import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import h5py
import numpy

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CROSSHATCH_BUILD_DIR", ROOT / "build"))
DATA = Path(os.environ.get("CROSSHATCH_DATA_DIR", ROOT.parent / "shared/data"))
RELEASED = ROOT / "tests/released"
SANITIZED = bool(os.environ.get("CROSSHATCH_SANITIZE"))
PROGRAM = BUILD / "crosshatch"
FORMULA = "y ~ x1 + x2 + (1|row) + (1|col)"
SHORT = ["--warmup", 40, "--draws", 60, "--thin", 1, "--batch-rows", 30, "--batch-cols", 30]


def rows_of(text):
    return list(csv.DictReader(text.splitlines(keepends=True)))


def column(rows, name):
    return numpy.array([float(row[name]) for row in rows])


def write(name, **columns):
    lines = [",".join(columns), *(",".join(map(str, row)) for row in zip(*columns.values()))]
    Path(name).write_text("\n".join(lines) + "\n")
    return name


def zero_block(path, offset):
    with open(path, "r+b") as file:
        size = len(file.read()[offset:offset + 4096])
        file.seek(offset)
        file.write(bytes(size))


def needs_data(test):
    """Without the reference data a test is skipped, except in CI, where it then fails."""
    return unittest.skipUnless(DATA.exists() or os.environ.get("CI") == "true", "needs CROSSHATCH_DATA_DIR")(test)


def numbers_in(folder):
    """Every stored array of a run except its timings, as bytes."""
    arrays = {}
    for path in sorted(Path(folder).rglob("*.h5")):
        with h5py.File(path) as file:
            for group in (name for name in file if "sample_stats" not in name):
                for name, array in file[group].items():
                    if array.dtype.kind == "f":
                        arrays[str(path.relative_to(folder)), group, name] = array[()].tobytes()
    assert arrays, f"no results in {folder}"
    return arrays


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def shell(self, *words, status=0, **options):
        result = subprocess.run([str(word) for word in words], capture_output=True, text=True, **options)
        self.assertEqual(result.returncode, status, result.stdout[-2000:] + result.stderr)
        return result

    def call(self, *words, **options):
        return self.shell(PROGRAM, *words, **options)

    def json(self, *words, **options):
        return json.loads(self.call(*words, "--json", **options).stdout)

    def refused(self, cause, *words, status=2, **options):
        message = self.call(*words, status=status, **options).stderr
        self.assertIn(cause, message)
        self.assertNotIn("HDF5-DIAG", message)

    def traced(self, options, *words):
        """Runs the program under strace, whose log goes to trace.txt. LeakSanitizer cannot work under it."""
        command = ["strace", "-f", "-y", "-o", "trace.txt", *options, PROGRAM, *words]
        return subprocess.run([str(word) for word in command], capture_output=True, text=True,
                              env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"})

    def start(self, *words):
        process = subprocess.Popen([str(word) for word in [PROGRAM, *words]], stdout=subprocess.DEVNULL,
                                   stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def wait_for(self, pattern, process):
        while not list(Path().glob(pattern)):
            self.assertIsNone(process.poll(), f"the program ended before making {pattern}")
            time.sleep(0.002)

    def small_table(self, *options):
        self.call("simulate", "small", "-o", "small.csv", *options)
        return ["small.csv", "-f", FORMULA]

    def assert_same_run(self, first, second):
        a, b = numbers_in(first), numbers_in(second)
        self.assertEqual([key for key in a.keys() | b.keys() if a.get(key) != b.get(key)], [])
