"""Kills, interrupts, failed writes, rival processes and damaged files."""

import json
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
from program import FORMULA, SHORT, ProgramTest


def file_size_limit(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


class Interruptions(ProgramTest):
    def timed(self, *words):
        start = time.monotonic()
        self.call(*words)
        return time.monotonic() - start

    def test_fifty_kills_lose_nothing_and_repeat_no_replication(self):
        sweep = ["sweep", "small", "--replications", 12, "-m", "collapsed,psgld,reml", *SHORT, "-o"]
        seconds = self.timed(*sweep, "whole")
        moments, kills = random.Random(1), 0
        while kills < 50:
            process, finished = self.start(*sweep, "run"), {}
            self.wait_for("run/run.json", process)
            while True:
                try:
                    self.assertEqual(process.wait(moments.uniform(0, seconds / 2)), 0, process.stderr.read())
                    break
                except subprocess.TimeoutExpired:
                    process.kill()
                    kills += process.wait() == -signal.SIGKILL
                for path in Path("run").glob("rep-*/*.h5"):
                    finished.setdefault(path, path.stat().st_mtime_ns)
                process = self.start("resume", "run")
            self.assert_same_run("whole", "run")
            self.assertEqual({path: path.stat().st_mtime_ns for path in finished}, finished)
            self.assertEqual([path for path in Path("run").glob("rep-*/*") if path.suffix != ".h5"], [])
            shutil.rmtree("run")

    def test_a_fit_resumes_from_its_checkpoints_after_signals_and_kills(self):
        fit = ["fit", *self.small_table(), "-m", "collapsed,psgld", "--chains", 2, "--draws", 300, "--thin", 300,
               "--batch-rows", 50, "--batch-cols", 50, "--threads", 2, "-o"]
        self.call(*fit, "whole")
        process = self.start(*fit, "my run")
        self.wait_for("my run/*.checkpoint", process)
        process.kill()
        process.wait()
        for stop in (signal.SIGINT, signal.SIGTERM):
            process = self.start("resume", "my run")
            time.sleep(0.4)
            process.send_signal(stop)
            self.assertEqual(process.wait(), 1)
            self.assertIn("crosshatch resume 'my run'", process.stderr.read())
        os.rename("small.csv", "moved.csv")
        self.refused("--table", "resume", "my run")
        Path("small.csv").write_text(Path("moved.csv").read_text() + "1,1,1,1,1\n")
        self.refused("has changed", "resume", "my run")
        self.call("resume", "my run", "--table", "moved.csv")
        self.assert_same_run("whole", "my run")

    def test_two_processes_cannot_write_one_run(self):
        fit = ["fit", *self.small_table(), "--thin", 1000000, "-o", "run"]
        self.wait_for("run/run.json", self.start(*fit))
        self.refused("another process", *fit, "--overwrite")
        self.refused("another process", "resume", "run")
        shard = ["sweep", "small", "--replications", 1, "--thin", 1000000, "--shard", "0/1", "-o", "sweep"]
        self.wait_for("sweep/rep-0001", self.start(*shard))
        self.assertIn("Another process was running 1", self.call(*shard).stderr)


class Files(ProgramTest):
    def test_a_failed_write_is_an_error_and_the_run_can_be_finished(self):
        fit = ["fit", *self.small_table(), "-m", "mom,collapsed", "-o"]
        self.call(*fit, "whole")
        size = Path("whole/collapsed.h5").stat().st_size
        for limit in (30_000, size // 2, size - 10):
            self.refused("cannot write", *fit, "run", "--overwrite", status=1, **file_size_limit(limit))
            self.assertEqual(list(self.json("summary", "run")["methods"]), ["mom"])
            self.call("resume", "run")
            self.assert_same_run("whole", "run")
        self.refused("No space left", "simulate", "small", "-o", "/dev/full", status=1)

    def test_an_unwritable_output_is_found_before_sampling(self):
        endless = ["fit", *self.small_table(), "--thin", 1000000, "-o"]
        self.refused("cannot create", *endless, "small.csv/run", status=1)
        self.refused("cannot write", *endless, "run", status=1, **file_size_limit(10))

    def test_overwrite_removes_only_what_crosshatch_wrote(self):
        self.call("sweep", "small", "--replications", 2, "-m", "collapsed,mom", "-o", "run")
        mine = [Path("run/notes.txt"), Path("run/rep-0001/mine.h5"), Path("run/gibbs.h5")]
        for path in mine:
            path.write_text("mine")
        fit = ["fit", *self.small_table(), "-o", "run"]
        self.refused("--overwrite", *fit)
        self.refused("no column", "fit", "small.csv", "-f", "z ~ (1|row)", "-o", "run", "--overwrite")
        self.refused("in the way", *fit, "-m", "gibbs", "--overwrite")
        self.assertEqual(self.json("summary", "run")["replications"], 2)
        self.call(*fit, "--overwrite")
        self.assertEqual({path for path in Path("run").rglob("*") if path.is_file()},
                         {*mine, Path("run/.lock"), Path("run/run.json"), Path("run/collapsed.h5")})

    def test_damaged_foreign_and_newer_results_get_plain_messages(self):
        self.call("fit", *self.small_table(), "-o", "run")
        result, manifest = Path("run/collapsed.h5"), Path("run/run.json")
        whole = result.read_bytes()
        with h5py.File(result) as file:
            offset = file["posterior/b"].id.get_chunk_info(0).byte_offset
        for contents in (whole[:len(whole) // 2], b"", b"text", whole[:offset] + b"flip" + whole[offset + 4:]):
            result.write_bytes(contents)
            self.refused("truncated, damaged", "summary", "run")
        h5py.File(result, "w").close()
        self.refused("not a Crosshatch result", "summary", "run")
        result.write_bytes(whole)
        with h5py.File(result, "a") as file:
            file.attrs["format_version"] = 99
        self.refused("newer Crosshatch", "effects", "run")
        manifest.write_text(json.dumps({**json.loads(manifest.read_text()), "format_version": 99}))
        self.refused("newer Crosshatch", "resume", "run")
        manifest.write_text("{}")
        self.refused("not from Crosshatch", "fit", "small.csv", "-f", FORMULA, "-o", "run", "--overwrite")
        self.refused("no run.json", "summary", ".")
