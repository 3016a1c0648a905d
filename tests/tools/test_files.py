"""Failed writes, damaged files, and outputs that would replace something."""

import json
import os
import re
import resource
import shutil
from pathlib import Path

import h5py
from program import FORMULA, SANITIZED, ProgramTest, zero_block


def file_size_limit(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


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

    def test_no_output_replaces_an_input_or_a_file_of_a_run(self):
        table = self.small_table()
        self.call("fit", *table, "-m", "collapsed,gibbs", "-o", "run")
        self.call("sweep", "small", "--replications", 1, "-o", "sweep")
        Path("mine.toml").write_text(self.call("scenario", "small").stdout)
        shutil.copy("small.csv", "new.csv")
        os.symlink("new.csv", "link.csv")
        os.link("new.csv", "twin.csv")
        os.symlink("run", "alias")
        shutil.copy("small.csv", "run/efficiency.csv")
        before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
        for output in ("new.csv", "./run/../new.csv", "link.csv", "twin.csv", "small.csv"):
            self.refused("is an input", "predict", "run", "new.csv", "-o", output, "--overwrite")
        with open("new.csv") as source:
            self.refused("is an input", "predict", "run", "-", "-o", "new.csv", "--overwrite", stdin=source)
        self.refused("is an input", "tune", *table, "-o", "small.csv", "--overwrite")
        self.refused("is an input", "simulate", "mine.toml", "-o", "mine.toml", "--overwrite")
        self.refused("is an input", "fit", "run/efficiency.csv", "-f", FORMULA, "-o", "run", "--overwrite")
        for output in ("run/run.json", "run/collapsed.h5", "alias/gibbs.h5", "run/.lock", "sweep/rep-0001/mom.h5",
                       "run/gibbs.failed"):
            for command in (["effects", "run"], ["report", "run"], ["simulate", "small"]):
                self.refused("belongs to the run", *command, "-o", output, "--overwrite")
        self.assertEqual({path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}, before)
        self.call("effects", "run", "-o", "run/effects.csv")

    def test_a_closed_standard_output_is_an_error_and_stays_out_of_the_run(self):
        fit = ["fit", *self.small_table(), "-o", "run"]
        self.refused("cannot write 'standard output'", *fit, status=1, preexec_fn=lambda: os.close(1))
        self.call(*fit, "--draws", 9, "--overwrite", preexec_fn=lambda: os.close(2))
        self.assertEqual(Path("run/.lock").read_text(), "")


class InjectedFailures(ProgramTest):
    def fail_each(self, call, error, *words):
        """Makes each call of this kind on a file of the run fail in turn."""
        words = [*words, "--threads", 1, "-o"]
        shutil.rmtree("whole", ignore_errors=True)
        self.assertEqual(self.traced(["-e", f"trace={call}"], *words, "whole").returncode, 0)
        calls = [line for line in Path("trace.txt").read_text().splitlines() if f" {call}(" in line]
        numbers = [number for number, line in enumerate(calls, 1) if call != "close" or ".partial-" in line]
        noticed = 0
        for number in numbers:
            shutil.rmtree("run", ignore_errors=True)
            result = self.traced(["-e", f"trace={call}", "-e", f"inject={call}:error={error}:when={number}"],
                                 *words, "run")
            self.assertIn(result.returncode, (0, 1), f"{call} {number}: {result.stderr}")
            if result.returncode == 1:
                noticed += 1
                self.assertIn("cannot write", result.stderr)
                self.assertEqual(list(Path().glob("run/**/*.partial-*")), [])
                if not Path("run/run.json").exists():
                    continue
                self.call("resume", "run")
            self.assert_same_run("whole", "run")
        return noticed, len(numbers)

    def test_every_failed_write_is_an_error_and_loses_nothing(self):
        fit = ["fit", *self.small_table("--scale", 0.05), "-m", "collapsed,mom", "--draws", 50]
        sweep = ["sweep", "small", "--scale", 0.05, "--replications", 1, "-m", "mom"]
        for words in (fit, sweep):
            for call, error in (("pwrite64", "ENOSPC"), ("fsync", "EIO"), ("rename", "EIO")):
                noticed, calls = self.fail_each(call, error, *words)
                self.assertGreater(calls, 2)
                self.assertEqual(noticed, calls, call)

    def test_a_failed_close_of_a_written_file_is_an_error(self):
        # run.json twice, and the result once by HDF5 and once for its seal. Other handles only wait for the disk.
        noticed, _ = self.fail_each("close", "EIO", "fit", *self.small_table("--scale", 0.05), "--draws", 50)
        if not SANITIZED:  # UBSan closes a varying number of pipes, so the calls cannot be counted in advance
            self.assertEqual(noticed, 4)

    def test_the_manifest_and_its_folders_reach_the_disk(self):
        self.traced(["-e", "trace=fsync,rename"], "fit", *self.small_table(), "-o", "run")
        steps = re.findall(r"(fsync|rename)\((?:\d+<|.)(.*?)(?:\.partial-\w+)?[>\"]", Path("trace.txt").read_text())
        here = os.getcwd()
        self.assertEqual(steps[:4], [("fsync", here), ("fsync", f"{here}/run/run.json"), ("rename", "run/run.json"),
                                     ("fsync", f"{here}/run")])


class Damage(ProgramTest):
    def test_a_zeroed_block_anywhere_in_a_result_is_found(self):
        self.call("fit", *self.small_table("--scale", 0.05), "--draws", 50, "-o", "run")
        result = Path("run/collapsed.h5")
        whole, predictions = result.read_bytes(), self.call("predict", "run", "small.csv").stdout
        for offset in range(0, len(whole), 4096):
            result.write_bytes(whole)
            zero_block(result, offset)
            if result.read_bytes() != whole:
                self.refused("damaged", "summary", "run", timeout=60)
                self.refused("crosshatch resume run", "predict", "run", "small.csv", timeout=60)
        self.call("resume", "run")
        self.assertEqual(self.call("predict", "run", "small.csv").stdout, predictions)

    def test_a_damaged_replication_is_left_out_until_resume_redoes_it(self):
        self.call("sweep", "small", "--replications", 4, "--draws", 100, "-o", "whole")
        shutil.copytree("whole", "run")
        zero_block("run/rep-0002/collapsed.h5", 8192)
        zero_block("run/barycenters.h5", 4096)
        Path("run/rep-0003/reml.h5").write_bytes(b"")
        result = self.json("summary", "run")
        self.assertEqual(result["replications"], 2)
        self.assertRegex(" ".join(result["warnings"]), "rep-0002/collapsed.h5.*rep-0003/reml.h5.*crosshatch resume")
        untouched = Path("run/rep-0002/mom.h5").stat().st_mtime_ns
        self.assertEqual(self.json("resume", "run")["replications"], 4)
        self.assert_same_run("whole", "run")
        self.assertEqual(Path("run/rep-0002/mom.h5").stat().st_mtime_ns, untouched)
