"""fit, summary and compare: their output, their files and their messages."""

import gzip
import json
import lzma
import os
import pty
import re
import subprocess
import zipfile
from pathlib import Path

import numpy
import xarray
from program import FORMULA, PROGRAM, SANITIZED, SHORT, ProgramTest, numbers_in, rows_of

FIGURES = ["mean", "sd", "q2.5", "q50", "q97.5", "rhat", "ess_bulk", "ess_tail", "mcse_mean", "w2",
           "w2_barycenter", "w2_chains"]


def sorted_draws(run, method):
    with xarray.open_dataset(f"{run}/{method}.h5", group="posterior", engine="h5netcdf") as posterior:
        return numpy.sort(posterior.b.sel(coefficient="x1").values, axis=1)


def distance(a, b):
    a, b = numpy.sort(a, axis=None), numpy.sort(b, axis=None)
    return numpy.sqrt(numpy.mean((numpy.repeat(a, b.size) - numpy.repeat(b, a.size)) ** 2))


class Results(ProgramTest):
    def test_json_has_the_documented_shape_and_summary_repeats_it(self):
        result = self.json("fit", *self.small_table(), "-m", "psgld,gibbs", *SHORT, "-o", "run")
        self.assertEqual(result["reference"], "gibbs")
        self.assertEqual(result["data"]["levels"], {"row": 300, "col": 200})
        parameters = result["methods"]["psgld"]["parameters"]
        self.assertEqual(list(parameters), ["b[(Intercept)]", "b[x1]", "b[x2]", "sigma2[row]", "sigma2[col]",
                                            "sigma2[Residual]"])
        self.assertEqual(list(parameters["b[x1]"]), FIGURES)
        self.assertIn("psgld is approximate", " ".join(result["warnings"]))
        self.assertIn("psgld has not converged", " ".join(result["warnings"]))
        self.assertEqual(self.json("summary", "run"), result)
        self.assertEqual(json.loads(Path("run/run.json").read_text())["methods"]["psgld"]["inner_sweeps"], 50)

        ours, exact = sorted_draws("run", "psgld"), sorted_draws("run", "gibbs")
        figures = parameters["b[x1]"]
        self.assertAlmostEqual(figures["q2.5"], numpy.quantile(ours, 0.025), 12)
        self.assertAlmostEqual(figures["w2"], distance(ours, exact), 12)
        self.assertAlmostEqual(figures["w2_barycenter"], distance(ours.mean(axis=0), exact), 12)
        self.assertAlmostEqual(figures["w2_chains"]["max"], max(distance(chain, exact) for chain in ours), 12)
        table = rows_of(self.call("summary", "run", "--format", "csv").stdout)
        self.assertEqual(float(table[1]["w2_chains_max"]), figures["w2_chains"]["max"])

    def test_files_open_in_xarray_and_ncdump(self):
        self.call("fit", *self.small_table(), "--chains", 11, "--draws", 30, "-o", "run")
        groups = {name: xarray.load_dataset("run/collapsed.h5", group=name, engine="h5netcdf")
                  for name in ("posterior", "sample_stats", "warmup_posterior", "effects")}
        self.assertEqual(groups["posterior"].b.dims, ("chain", "draw", "coefficient"))
        self.assertEqual(groups["posterior"].sigma2.shape, (11, 30, 3))
        self.assertEqual(list(groups["posterior"].component.values), ["row", "col", "Residual"])
        self.assertEqual(groups["posterior"].chain.dtype, numpy.int64)
        self.assertTrue((groups["sample_stats"].elapsed.diff("draw") >= 0).all())
        self.assertEqual(groups["effects"].sizes["level"], 500)
        dump = self.shell("ncdump", "run/collapsed.h5").stdout
        self.assertIn("double b(chain, draw, coefficient)", dump)
        self.assertIn('"(Intercept)", "x1", "x2"', dump)

    def test_a_run_too_long_for_memory_buffers_is_stored_whole(self):
        table = self.small_table("--scale", 0.01)
        for name, draws in (("short", 500), ("long", 45000)):
            self.call("fit", *table, "-m", "gibbs", "--chains", 3, "--draws", draws, "-o", name)
        short, long = (xarray.load_dataset(f"{name}/gibbs.h5", group="posterior", engine="h5netcdf")
                       for name in ("short", "long"))
        self.assertTrue(long.isel(draw=slice(500)).equals(short))
        self.assertEqual(len(numpy.unique(long.sigma2)), 3 * 45000 * 3)
        self.assertEqual(sorted(os.listdir("long")), [".lock", "gibbs.h5", "run.json"])

    def test_draws_do_not_depend_on_threads_or_on_other_methods(self):
        table = self.small_table()
        self.call("fit", *table, "-m", "psgld,collapsed,gibbs", *SHORT, "--threads", 1, "-o", "one")
        self.call("fit", *table, "-m", "gibbs,collapsed,psgld", *SHORT, "--threads", 5, "-o", "five")
        self.assert_same_run("one", "five")
        self.call("fit", *table, "-m", "psgld", *SHORT, "-o", "alone")
        self.assertTrue((sorted_draws("alone", "psgld") == sorted_draws("one", "psgld")).all())

    def test_compare_joins_separate_runs_through_their_barycenter(self):
        table = self.small_table()
        for seed in (1, 2):
            self.call("fit", *table, "-m", "psgld", *SHORT, "--seed", seed, "-o", f"p{seed}")
        self.call("fit", *table, "--draws", 50, "-o", "exact")
        figures = self.json("compare", "p1", "p2", "exact")["methods"]["psgld"]["parameters"]["b[x1]"]
        runs = [numpy.sort(sorted_draws(f"p{seed}", "psgld"), axis=None) for seed in (1, 2)]
        exact = sorted_draws("exact", "collapsed")
        self.assertAlmostEqual(figures["w2"], distance((runs[0] + runs[1]) / 2, exact), 12)
        self.assertAlmostEqual(figures["w2_runs"]["max"], max(distance(run, exact) for run in runs), 12)
        self.call("fit", "small.csv", "-f", "y ~ (1|row)", "--draws", 9, "-o", "other")
        self.refused("different parameters", "compare", "p1", "other")

    def test_compare_says_how_runs_differ(self):
        self.small_table()
        header, *lines = Path("small.csv").read_text().splitlines()
        Path("t.csv").write_text("\n".join([header + ",z", *(f"{line},{i % 7}" for i, line in enumerate(lines))]))

        def fit(*options, table="t.csv", formula=FORMULA):
            self.call("fit", table, "-f", formula, "--draws", 20, *options, "-o", "other", "--overwrite")

        self.call("fit", "t.csv", "-f", FORMULA, "--draws", 20, "-o", "first")
        fit("--seed", 2)
        self.assertNotIn("first run", self.call("compare", "first", "other").stderr)
        for cause, options, changes in (
            ("another table", [], {"table": "small.csv"}),
            ("other rows", ["--min-count", "row=55"], {}),
            ("other offsets", [], {"formula": FORMULA + " + offset(z)"}),
            ("another prior", ["--prior", "paper"], {}),
            ("InvGamma(2, 0.5) for sigma2[row]", ["--variance-prior", "row=2,0.5"], {}),
        ):
            fit(*options, **changes)
            self.assertIn(cause, " ".join(self.json("compare", "first", "other")["warnings"]))
        self.call("report", "other")
        self.assertIn("prior: default, but InvGamma(2, 0.5) for sigma2[row]", Path("other/report.html").read_text())
        fit(formula="z" + FORMULA[1:])
        self.refused("models z", "compare", "first", "other")

    def test_kept_effects_are_spread_over_the_run(self):
        table = self.small_table("--scale", 0.05)
        self.call("fit", *table, "--draws", 1000, "--effect-draws", 1000, "-o", "all")
        self.call("fit", *table, "--draws", 1000, "--effect-draws", 600, "-o", "some")
        every, some = (xarray.load_dataset(f"{run}/collapsed.h5", group="effects", engine="h5netcdf").effect
                       for run in ("all", "some"))
        self.assertEqual((some.sizes["draw"], set(numpy.diff(some.draw)), some.draw[-1]), (600, {1, 2}, 999))
        self.assertTrue(some.equals(every.sel(draw=some.draw)))

    def test_a_short_method_does_not_wait_for_a_long_one(self):
        self.wait_for("run/collapsed.h5", self.start("fit", *self.small_table(), "-m", "psgld,collapsed", "--draws", 99,
                                                     "--inner-sweeps", 20000, "--threads", 1, "-o", "run"))
        self.assertEqual(list(self.json("summary", "run")["methods"]), ["collapsed"])

    def test_draws_of_a_large_table_do_not_depend_on_threads(self):
        for family, methods in (("gaussian", "collapsed,psgld"), ("logit", "collapsed")):
            self.call("simulate", "movielens-like", "--scale", 0.2, "--family", family, "-o", f"{family}.csv")
            for threads in (1, 2, 64):
                self.call("fit", f"{family}.csv", "-f", FORMULA, "--family", family, "-m", methods, "--chains", 8,
                          "--warmup", 5, "--draws", 6, "--thin", 1, "--threads", threads, "-o", f"{family}{threads}")
                self.assertTrue(numbers_in(f"{family}{threads}") == numbers_in(f"{family}1"))

    def test_threads_that_cannot_start_are_done_without(self):
        fit = ["fit", *self.small_table(), "--chains", 16, "--draws", 100, "--threads", 4, "-o"]
        self.call(*fit, "whole")
        for first in (1, 2, 3):
            result = self.traced(["-e", f"inject=clone,clone3:error=EAGAIN:when={first + SANITIZED}+"], *fit, first)
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertIn("INJECTED", Path("trace.txt").read_text())
            self.assert_same_run("whole", str(first))

    def test_a_diverging_method_fails_and_the_others_are_kept(self):
        result = self.call("fit", *self.small_table(), "-m", "psgld,collapsed", "--step-size", 10, "-o", "run",
                           status=1)
        self.assertIn("diverged", result.stderr)
        self.assertEqual([path.name for path in Path("run").glob("*.h5")], ["collapsed.h5"])

    def test_tune_gives_steps_that_fit_and_sweep_take(self):
        table = self.small_table()
        length = ["--chains", 2, "--draws", 200, "--thin", 5, "--warmup", 200]
        tuned = self.json("tune", *table, *length, "--batch-rows", 60, "--batch-cols", 60, "--grid", "1e-4,0.3,1e4",
                          "-o", "steps.json")
        self.assertIsNone(tuned["grid"][2]["w2_over_sd"])
        self.assertLess(sum(tuned["w2_over_sd"].values()), sum(tuned["grid"][0]["w2_over_sd"].values()))
        options = ["-m", "psgld,collapsed", "--step-size", "steps.json", *length]
        fitted = self.json("fit", *table, *options, "-o", "run")["methods"]
        error = fitted["psgld"]["parameters"]["b[x1]"]["w2"] / fitted["collapsed"]["parameters"]["b[x1]"]["sd"]
        self.assertAlmostEqual(error, tuned["w2_over_sd"]["b[x1]"], delta=0.15)
        self.call("sweep", "small", "--replications", 1, *options, "-o", "sweep")
        self.assertTrue((sorted_draws("sweep/rep-0001", "psgld") == sorted_draws("run", "psgld")).all())


class Inputs(ProgramTest):
    def estimates(self, *words, **options):
        return self.json("estimate", *words, "-f", FORMULA, "-m", "mom", **options)["methods"]["mom"]["parameters"]

    def test_compressed_files_and_pipes(self):
        self.small_table()
        data, expected = Path("small.csv").read_bytes(), self.estimates("small.csv")
        Path("a.gz").write_bytes(gzip.compress(data[:1000]) + gzip.compress(data[1000:]))
        Path("a.xz").write_bytes(lzma.compress(data))
        self.shell("zstd", "small.csv", "-o", "a.zst")
        Path("README.txt").write_text("About the data.")
        self.shell("zip", "a.zip", "README.txt", "small.csv")
        for name in ("small.csv", "a.gz", "a.xz", "a.zst", "a.zip"):
            self.assertEqual(self.estimates(name), expected, name)
            for path in ("-", "/dev/stdin"):
                with subprocess.Popen(["cat", name], stdout=subprocess.PIPE) as pipe:
                    self.assertEqual(self.estimates(path, stdin=pipe.stdout), expected, name)
        for name in ("a.gz", "a.xz", "a.zst", "a.zip"):
            Path("cut").write_bytes(Path(name).read_bytes()[:60000])
            self.refused("truncated", "estimate", "cut", "-f", FORMULA)
        self.shell("zip", "a.zip", "a.gz")
        self.refused("--member", "estimate", "a.zip", "-f", FORMULA)
        self.assertEqual(self.estimates("a.zip", "--member", "a.gz"), expected)

    def test_workbooks_and_rds_files_are_named(self):
        with zipfile.ZipFile("book.xlsx", "w") as book:
            book.writestr("[Content_Types].xml", "<Types/>")
            book.writestr("xl/workbook.xml", "<workbook/>")
        self.refused("Save the sheet as CSV", "fit", "book.xlsx", "-f", FORMULA)
        Path("data.rds").write_bytes(gzip.compress(b"X\n\0\0\0\3"))
        self.refused("readRDS", "fit", "data.rds", "-f", FORMULA)

    def test_bad_usage_has_status_2_and_leaves_no_run(self):
        table = self.small_table()
        for cause, words in {
            "Did you mean 'fit'": ["fitt"],
            "Did you mean '--chains'": ["fit", *table, "--chain", 2],
            "--formula is required": ["fit", "small.csv"],
            "Did you mean 'gibbs'": ["fit", *table, "-m", "gibs"],
            "whole number": ["fit", *table, "--draws", "-1"],
            "cannot open": ["fit", "absent.csv", "-f", FORMULA],
            "exactly two grouping factors": ["fit", "small.csv", "-f", "y ~ (1|row)", "-m", "psgld"],
            "cannot fit the probit family": ["fit", *table, "--family", "probit", "-m", "gibbs"],
            "of memory": ["fit", *table, "--draws", "3e9", "--chains", 4000],
            "not a variance of this model": ["fit", *table, "--variance-prior", "rows=1,1"],
            "Use psgld": ["sweep", "small", "-m", "sgld"],
            "already exists": ["simulate", "small", "-o", "small.csv"],
        }.items():
            self.refused(cause, *words)
        self.assertEqual(os.listdir(), ["small.csv"])


class Terminal(ProgramTest):
    def test_every_command_has_help_with_an_example(self):
        commands = re.findall(r"^  (\w+)  +[A-Z]", self.call("--help").stdout.split("Subcommands:")[1], re.M)
        self.assertEqual(len(commands), 14)
        for command in commands:
            self.assertIn(f"Example:\n  crosshatch {command} ", self.call(command, "--help").stdout)

    def test_the_progress_bar_shows_on_a_terminal_only(self):
        table = self.small_table()
        leader, follower = pty.openpty()
        with subprocess.Popen([PROGRAM, "fit", *table, "--thin", "1000000"], stderr=follower) as process:
            shown = b""
            while b" left" not in shown:
                shown += os.read(leader, 1000)
            process.kill()
        os.close(leader)
        os.close(follower)
        self.assertRegex(shown.decode(), r"\[[#.]+\] +\d+%")
        self.assertEqual(self.call("fit", *table, "--thin", 20).stderr.strip(), "The run is in run-2")

    def test_throughput_writes_its_figures_and_its_plot(self):
        result = self.json("throughput", "--scale", 0.02, "--repeats", 1, "--threads", 2)
        self.assertEqual([workload["name"] for workload in result["workloads"]], ["many chains", "one chain", "sweep"])
        one, two = result["workloads"][0]["measured"]
        self.assertAlmostEqual(two["efficiency"], one["seconds"] / two["seconds"] / 2)
        self.assertEqual(sorted(os.listdir("throughput")), ["throughput.json", "throughput.svg"])
        self.assertIn(result["instruction_set"], Path("throughput/throughput.svg").read_text())
