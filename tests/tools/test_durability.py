"""Kills, interrupts and rival processes."""

import os
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy
from program import SHORT, ProgramTest, zero_block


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
               "--batch-rows", 50, "--batch-cols", 50, "--warmup", 300, "--threads", 2, "-o"]
        self.call(*fit, "whole")
        process = self.start(*fit, "my run")
        self.wait_for("my run/*.checkpoint", process)
        process.kill()
        process.wait()
        checkpoint = min(Path("my run").glob("*.checkpoint"))
        method, chain, _ = checkpoint.name.split(".")
        first_time = numpy.fromfile(checkpoint.with_suffix(".draws"), count=1)[0]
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
        # Starting again would make the same draws, but not at the same moments.
        with h5py.File(f"my run/{method}.h5") as file:
            self.assertEqual(file["warmup_sample_stats/elapsed"][int(chain[6:]), 0], first_time)

    def test_a_damaged_log_does_not_change_a_resumed_run(self):
        fit = ["fit", *self.small_table(), "--draws", 400, "--thin", 300, "--effect-draws", 400, "-o"]
        self.call(*fit, "whole")
        for ending in ("draws", "effects"):
            process = self.start(*fit, ending)
            self.wait_for(f"{ending}/*.checkpoint", process)
            process.kill()
            process.wait()
            zero_block(f"{ending}/collapsed.chain-0.{ending}", 0)
            self.call("resume", ending)
            self.assert_same_run("whole", ending)

    def test_two_processes_cannot_write_one_run(self):
        fit = ["fit", *self.small_table(), "--thin", 1000000, "-o", "run"]
        self.wait_for("run/run.json", self.start(*fit))
        self.refused("another process", *fit, "--overwrite")
        self.refused("another process", "resume", "run")
        shard = ["sweep", "small", "--replications", 1, "--thin", 1000000, "--shard", "0/1", "-o", "sweep"]
        self.wait_for("sweep/rep-0001", self.start(*shard))
        self.assertIn("Another process was running 1", self.call(*shard).stderr)
