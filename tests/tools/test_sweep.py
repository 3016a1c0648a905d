"""Sweeps, shards and the study script."""

import os
import statistics
import subprocess
import sys
from pathlib import Path

import numpy
import xarray
from program import FORMULA, PROGRAM, ROOT, SANITIZED, SHORT, ProgramTest, rows_of

SWEEP = ["sweep", "small", "--replications", 5, "-m", "collapsed,psgld,mom", *SHORT]


class Sweeps(ProgramTest):
    def test_collapsed_covers_the_truth(self):
        result = self.json("sweep", "small", "--replications", 200, "--draws", 250, "-m", "collapsed,reml", "-o", "run")
        self.assertEqual(result["replications"], 200)
        for method in result["methods"].values():
            for name, figures in method["parameters"].items():
                self.assertLess(abs(figures["bias"]), 4 * figures["rmse"] / 200 ** 0.5, name)
                if figures["coverage"] is not None:
                    self.assertAlmostEqual(figures["coverage"], 0.95, delta=3 * (0.95 * 0.05 / 200) ** 0.5, msg=name)

    def test_figures_are_means_over_the_replications_fitted_alone(self):
        figures = self.json(*SWEEP, "-o", "run")["methods"]["psgld"]["parameters"]["b[x1]"]

        def draws(replication, method):
            data = xarray.load_dataset(f"run/rep-{replication:04}/{method}.h5", group="posterior", engine="h5netcdf")
            return numpy.sort(data.b.sel(coefficient="x1").values, axis=None)

        ours = numpy.array([draws(r, "psgld") for r in range(1, 6)])
        distances = [numpy.sqrt(numpy.mean((numpy.repeat(ours[r], 2) - draws(r + 1, "collapsed")) ** 2))
                     for r in range(5)]
        self.assertAlmostEqual(figures["w2"], statistics.mean(distances), 12)
        self.assertAlmostEqual(figures["w2_se"], statistics.stdev(distances) / 5 ** 0.5, 12)
        self.assertAlmostEqual(figures["rmse"], numpy.sqrt(numpy.mean((ours.mean(axis=1) - 0.5) ** 2)), 12)
        self.assertAlmostEqual(figures["q97.5"], numpy.quantile(ours.mean(axis=0), 0.975), 12)
        stored = xarray.load_dataset("run/barycenters.h5", group="psgld", engine="h5netcdf")
        numpy.testing.assert_allclose(stored.b.sel(coefficient="x1"), ours.mean(axis=0), rtol=1e-12)
        self.assertIn("group: mom", self.shell("ncdump", "-h", "run/barycenters.h5").stdout)
        curve = [row for row in rows_of(Path("run/efficiency.csv").read_text()) if row["method"] == "psgld"]
        self.assertEqual((curve[0]["draws"], curve[-1]["draws"]), ("3", "100"))
        self.assertIn(r"\begin{tabular}", self.call("summary", "run", "--format", "latex").stdout)

    def test_simulate_writes_the_data_of_a_replication_exactly(self):
        Path("mine.toml").write_text(self.call("scenario", "small").stdout)
        self.call("sweep", "mine.toml", "--replications", 1, "-m", "collapsed", "--seed", 8, "-o", "sweep")
        self.call("simulate", "small", "--seed", 8, "-o", "data.csv")
        self.call("fit", "data.csv", "-f", FORMULA, "--seed", 8, "--effect-draws", 0, "-o", "fit")
        self.assert_same_run("fit", "sweep/rep-0001")

    def test_failed_replications_are_reported_and_the_rest_kept(self):
        # So few cells that some data sets have one row level for each observation.
        Path("tiny.toml").write_text("rows = 12\ncolumns = 4\nobserved = 0.15\nvariances = { row = 1, col = 1 }")
        self.refused("replications failed", "sweep", "tiny.toml", "--replications", 30, "-o", "run", status=1)
        result = self.json("summary", "run")
        self.assertEqual(result["replications_failed"], len(list(Path("run").glob("*/collapsed.failed"))))
        self.assertEqual(result["replications"], 30 - result["replications_failed"])
        self.assertGreater(result["replications"], 0)

    def test_memory_does_not_grow_with_the_replications(self):
        def peak(replications, threads):
            words = [PROGRAM, "sweep", "missing-90", "-m", "collapsed,mom", "--replications", str(replications),
                     "--draws", "100", "--threads", str(threads)]
            # A child starts with its parent's peak, so a small process has to stand between.
            measure = "import os, sys; _, status, use = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)"
            output = self.shell(sys.executable, "-c", measure + "; print(status, use.ru_maxrss)", *words).stdout
            self.assertIn(f"{replications} of {replications} replications complete", output)
            status, kilobytes = map(int, output.split()[-2:])
            self.assertEqual(status, 0)
            return kilobytes

        if not SANITIZED:  # whose allocators hold freed memory back
            # Two threads' peaks coincide only by chance, so a short sweep is measured on one.
            short = peak(10, 1)
            self.assertLess(peak(100, 1), 1.3 * short)
            self.assertLess(peak(100, 2), 1.3 * 2 * short)

    def test_the_study_script_runs_in_quick_mode(self):
        self.call("simulate", "small", "-o", "small.csv")
        body = Path("small.csv").read_text().splitlines()[1:]
        Path("eval.csv").write_text("s,d,y,studage,service,lectage\n"
                                    + "".join(f"{line},{i % 5}\n" for i, line in enumerate(body)))
        page = self.shell(sys.executable, "-B", ROOT / "tools/study.py", "--quick", "--program", PROGRAM,
                          "--insteval", "eval.csv").stdout
        for part in ("`balanced` | `sgld`", "`ratings-2` | `psgld-cv`", "(0.00034–0.00038)", "`b[service]`"):
            self.assertIn(part, page)
        self.assertTrue(Path("study/quick/uneven/report.html").exists())


class Shards(ProgramTest):
    def setUp(self):
        super().setUp()
        self.call(*SWEEP, "--threads", 1, "-o", "whole")

    def test_mpirun_gives_the_same_draws_and_barycenters(self):
        as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
        self.shell("mpirun", *as_root, "--oversubscribe", "-n", 2, PROGRAM, *SWEEP, "--shard", "auto", "-o", "run",
                   stdin=subprocess.DEVNULL)
        self.assertEqual(self.json("summary", "run")["replications"], 5)
        self.assert_same_run("whole", "run")

    def test_resume_fills_in_for_a_lost_shard(self):
        self.call(*SWEEP, "--shard", "1/3", "-o", "run")
        partial = self.json("summary", "run")
        self.assertEqual(partial["replications"], 2)
        self.assertIn("Only 2 of 5", " ".join(partial["warnings"]))
        self.refused("other settings", *SWEEP, "--seed", 2, "--shard", "0/3", "-o", "run")
        self.call("resume", "run", "--threads", 3)
        self.assert_same_run("whole", "run")

    def test_part_of_a_job_array_can_be_submitted_again(self):
        def submit(folder, indices, step, started):
            for index in started:
                values = {"ID": index, "MIN": indices[0], "MAX": indices[-1], "COUNT": len(indices), "STEP": step}
                variables = {f"SLURM_ARRAY_TASK_{name}": str(value) for name, value in values.items()}
                self.call(*SWEEP, "--shard", "auto", "-o", folder, env={**os.environ, **variables})

        for folder, lost, step in (("a", [2, 4], 1), ("b", [2, 4], 2), ("c", [0, 1, 4], 1), ("d", [3], 1)):
            submit(folder, range(5), 1, set(range(5)) - set(lost))
            self.assertEqual(self.json("summary", folder)["replications"], 5 - len(lost))
            submit(folder, lost, step, lost)
            self.assertEqual(self.json("summary", folder)["replications"], 5)
            self.assert_same_run("whole", folder)

    def test_auto_reads_each_launchers_variables(self):
        array = {"SLURM_ARRAY_TASK_ID": "2", "SLURM_ARRAY_TASK_MIN": "1", "SLURM_ARRAY_TASK_COUNT": "2"}
        for number, (variables, share) in enumerate([
            ({"PMI_RANK": "1", "PMI_SIZE": "3"}, [2, 5]),
            ({"SLURM_PROCID": "0", "SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "4"}, [1, 5]),
            ({"SLURM_PROCID": "0", "SLURM_NTASKS": "4", "SLURM_STEP_ID": "0"}, [1, 5]),
            # A batch script without srun is the job's only process.
            ({"SLURM_PROCID": "0", "SLURM_NTASKS": "4"}, [1, 2, 3, 4, 5]),
            ({**array, "SLURM_PROCID": "0", "SLURM_NTASKS": "4"}, [2, 4]),
            (array, [2, 4]),
            ({**array, "SLURM_PROCID": "1", "SLURM_NTASKS": "2"}, [4]),
        ]):
            self.call(*SWEEP, "--shard", "auto", "-o", number, env={**os.environ, **variables})
            self.assertEqual(sorted(int(path.name[4:]) for path in Path(str(number)).glob("rep-*")), share)
        self.refused("found no rank", *SWEEP, "--shard", "auto", "-o", "none", env={})
        self.refused("K counts from 0", *SWEEP, "--shard", "2/2", "-o", "none")
