"""Every flag, JSON key and CSV column of the first release still works."""

import json
import shutil
import zipfile
from collections import defaultdict
from pathlib import Path

from program import RELEASED, ProgramTest, column, rows_of

MODEL = "y ~ x1 + (1|row) + (1|col)"
READING = ["--columns", "row,col,y,stars,liked,x1,kind", "--separator", "~", "--decimal", ",", "--quoting", "none",
           "--missing", "?", "--member", "odd.txt"]
SETTINGS = {"chains": 2, "warmup": 30, "draws": 40, "thin": 2, "batch_rows": 12, "batch_cols": 11, "inner_sweeps": 6,
            "inner_warmup": 3, "step_change": 20, "step_size": "1e-4", "step_size_after": "1e-5", "init": "b=0.5"}
COMMON = ["--seed", 5, "--prior", "paper", "--variance-prior", "row=2,0.5", "--threads", 2, "--instruction-set",
          "scalar"]
SAMPLING = [*COMMON, *(word for key, value in SETTINGS.items() for word in ("--" + key.replace("_", "-"), value))]
SHORT_FORMS = {"--formula": "-f", "--methods": "-m", "--method": "-m", "--output": "-o", "--quiet": "-q"}


class Flags(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(RELEASED / "format-1", ".", dirs_exist_ok=True)
        lines = Path("table.csv").read_text().replace(",", "~").replace(".", ",").splitlines()[1:]
        self.rows = len(lines)
        with zipfile.ZipFile("odd.zip", "w") as archive:
            archive.writestr("other.txt", "")
            archive.writestr("odd.txt", "\n".join([*lines, '?~1~1~1~yes~1~"old']))
        self.used = defaultdict(set)

    def use(self, command, *words):
        """Runs a command with its flags' long forms, and again with their short ones."""
        for form in (words, [SHORT_FORMS.get(word, word) for word in words]):
            self.used[command].update(map(str, form))
            result = self.call(command, *form)
        return result

    def tearDown(self):
        released = {command: flags for command, *flags in
                    map(str.split, (RELEASED / "0.1/flags.txt").read_text().splitlines())}
        command = self.id().split("_")[-1]
        self.assertEqual(set(released[command]) - self.used[command], set(), "flags that this test did not try")
        self.assertEqual([name for name in released if not hasattr(self, f"test_{name}")], [])

    def printed(self, command, *words):
        """The JSON, after checking the other formats against it."""
        result = json.loads(self.use(command, *words, "--json", "--quiet").stdout)
        table = self.use(command, *words, "--format", "csv").stdout
        self.assertTrue(table.startswith((RELEASED / "0.1/summary-columns.csv").read_text().strip()))
        names = [name for method in result["methods"].values() for name in method["parameters"]]
        self.assertEqual([row["parameter"] for row in rows_of(table)], names)
        self.assertIn("tabular", self.use(command, *words, "--format", "latex").stdout)
        return result

    def assert_sampled_as_told(self, run):
        manifest = json.loads(Path(run, "run.json").read_text())
        self.assertLessEqual(SETTINGS.items(), manifest["methods"]["psgld"].items())
        self.assertEqual([manifest[key] for key in ("seed", "prior", "variance_priors", "instruction_set")],
                         [5, "paper", {"row": {"shape": 2, "rate": 0.5}}, "scalar"])

    def assert_same_keys(self, new, old):
        for key, value in old.items():
            self.assertIn(key, new)
            if isinstance(value, dict):
                self.assert_same_keys(new[key], value)

    def test_fit(self):
        result = self.printed("fit", "odd.zip", "--formula", "y ~ scale(x1) + kind + (1|row) + (1|col)", *READING,
                              *SAMPLING, "--methods", "collapsed,psgld", "--effect-draws", 4, "--output", "run",
                              "--overwrite")
        self.assertEqual((result["data"]["observations"], result["data"]["dropped"]), (self.rows, 1))
        self.assert_sampled_as_told("run")
        self.assert_same_keys(result, json.loads(Path("gaussian.summary.json").read_text()))
        self.assert_same_keys(*(json.loads(Path(run, "run.json").read_text()) for run in ("run", "gaussian")))
        result = self.printed("fit", "table.csv", "--formula", "stars ~ (1|row) + (1|col)", "--family", "ordinal",
                              "--categories", "5,4,3,2,1", "--min-count", "row=13", "--draws", 20)
        self.assertIn("cutpoint[5|4]", result["methods"]["collapsed"]["parameters"])
        self.assertGreater(result["data"]["below_min_count"], 0)

    def test_estimate(self):
        result = self.printed("estimate", "odd.zip", "--formula", MODEL, *READING, "--methods", "mom,reml", "--family",
                              "gaussian", "--min-count", "row=2", "--threads", 1)
        self.assertEqual(result["methods"]["reml"]["parameters"],
                         self.json("estimate", "table.csv", "-f", MODEL)["methods"]["reml"]["parameters"])
        self.assertEqual(list(result["methods"]["mom"]["parameters"]["b[x1]"])[:2], ["estimate", "se"])
        self.refused("needs --family", "estimate", "table.csv", "-f", MODEL, "--categories", "1,2")
        self.used["estimate"].add("--categories")

    def test_summary(self):
        self.assertEqual(self.printed("summary", "gaussian", "--reference", "psgld", "--threads", 1)["reference"],
                         "psgld")

    def test_compare(self):
        result = self.printed("compare", "gaussian", "gaussian", "--reference", "psgld", "--threads", 1)
        self.assertEqual((result["reference"], result["methods"]["collapsed"]["runs"]), ("psgld", 2))
        self.assertEqual(list(result["methods"]["collapsed"]["parameters"]["sigma2[row]"]["w2_runs"]),
                         ["mean", "median", "max", "sd"])

    def test_effects(self):
        self.use("effects", "gaussian", "--group", "col", "--sort", "sd", "--reverse", "--top", 3, "--method", "psgld",
                 "--level", 0.5, "--output", "out.csv", "--overwrite", "--quiet")
        rows = rows_of(Path("out.csv").read_text())
        every = rows_of(self.call("effects", "gaussian", "-m", "psgld").stdout)
        self.assertEqual(list(column(rows, "sd")), sorted(float(r["sd"]) for r in every if r["group"] == "col")[:3])
        self.assertAlmostEqual(((column(rows, "upper") - column(rows, "mean")) / column(rows, "sd"))[0], 0.67449, 5)

    def test_predict(self):
        result = self.use("predict", "gaussian", "odd.zip", *READING, "--method", "psgld", "--level", 0.5, "--output",
                          "out.csv", "--overwrite", "--quiet", "--threads", 1)
        self.assertNotIn("RMSE", result.stderr)
        expected = self.call("predict", "gaussian", "table.csv", "-m", "psgld", "--level", 0.5).stdout
        self.assertEqual(Path("out.csv").read_text().splitlines()[:-1], expected.splitlines())
        self.assertNotEqual(self.call("predict", "gaussian", "table.csv", "--level", 0.5).stdout, expected)

    def test_report(self):
        self.use("report", "gaussian", "--output", "page.html", "--figures", "figures", "--overwrite", "--reference",
                 "psgld", "--threads", 1, "--quiet")
        self.assertIn("W2 from collapsed to psgld", Path("page.html").read_text())
        self.assertTrue(Path("figures/densities.svg").exists())

    def test_simulate(self):
        words = ["scenario.toml", "--scale", 4, "--family", "probit", "--threads", 1, "--quiet"]
        self.use("simulate", *words, "--seed", 2, "--replication", 3, "--output", "out.csv", "--overwrite")
        rows = rows_of(Path("out.csv").read_text())
        self.assertEqual((list(rows[0]), set(column(rows, "y")), column(rows, "row").max()),
                         (["row", "col", "y", "x1", "x2"], {0, 1}, 80))
        for other in (["--seed", 2], ["--replication", 3]):
            self.assertNotEqual(self.call("simulate", *words, *other).stdout, Path("out.csv").read_text())

    def test_scenario(self):
        self.assertLessEqual({"balanced", "missing-50", "missing-90", "uneven", "ratings-1", "ratings-2",
                              "movielens-like", "small"}, set(self.use("scenario").stdout.split()))

    def test_sweep(self):
        result = self.printed("sweep", "scenario.toml", "--scale", 2, "--replications", 2, "--methods",
                              "collapsed,mom,psgld", *SAMPLING, "--output", "run", "--overwrite")
        self.assert_sampled_as_told("run")
        self.assert_same_keys(result, json.loads(Path("sweep.summary.json").read_text()))
        self.assertEqual(Path("run/efficiency.csv").read_text().split()[0],
                         Path("sweep/efficiency.csv").read_text().split()[0])
        self.use("sweep", "scenario.toml", "--family", "ordinal", "--replications", 3, "--shard", "1/3", "-o", "part")
        self.assertIn("cutpoint[1|2]", self.json("summary", "part")["methods"]["collapsed"]["parameters"])
        self.assertEqual([path.name for path in Path("part").glob("rep-*")], ["rep-0002"])

    def test_resume(self):
        Path("gaussian/psgld.h5").unlink()
        self.assertIn("psgld", self.printed("resume", "gaussian", "--table", "table.csv", "--threads", 1)["methods"])

    def test_tune(self):
        words = ["odd.zip", "--formula", MODEL, *READING, *COMMON, "--methods", "psgld", "--grid", "0.1,1", "--family",
                 "gaussian", "--min-count", "row=2", "--init", "b=0.5"]
        sizes = {key: SETTINGS[key] for key in ("batch_rows", "batch_cols", "inner_sweeps", "inner_warmup")}
        words += [word for key, value in sizes.items() for word in ("--" + key.replace("_", "-"), value)]
        result = json.loads(self.use("tune", *words, "--chains", 1, "--warmup", 50, "--draws", 50, "--thin", 1,
                                     "--output", "steps.json", "--overwrite", "--json", "--quiet").stdout)
        self.assertEqual(result, json.loads(Path("steps.json").read_text()))
        self.assertLessEqual({"method": "psgld", **sizes}.items(), result.items())
        self.assertEqual([list(trial) for trial in result["grid"]], [["multiplier", "step_size", "w2_over_sd"]] * 2)
        self.assertEqual(list(result["step_size"]), list(result["w2_over_sd"]))
        # These were accepted only to be refused with the reason.
        for flag, cause in (("--step-size", "--grid"), ("--step-change", "all of"), ("--step-size-after", "all of"),
                            ("--categories", "needs --family")):
            self.refused(cause, "tune", *words, flag, 1)
            self.used["tune"].add(flag)

    def test_movielens(self):
        Path("ml").mkdir()
        Path("ml/movies.dat").write_text("1::A::Drama\n2::B::Comedy\n")
        Path("ml/ratings.dat").write_text("1::1::5::1\n2::1::5::2\n1::2::4::3\n")
        self.use("movielens", "ml", "--min-ratings", 2, "--as-of-rating", "--output", "out.csv", "--overwrite",
                 "--quiet")
        self.assertEqual(Path("out.csv").read_text().splitlines()[:2],
                         ["user,movie,rating,positive,children,comedy,drama,popularity", "1,1,5,0,0,0,1,0"])
        self.refused("is an input", "movielens", "ml", "-o", "ml/ratings.dat", "--overwrite")

    def test_throughput(self):
        result = json.loads(self.use("throughput", "--output", "speed", "--overwrite", "--threads", 1, "--repeats", 1,
                                     "--scale", 0.01, "--instruction-set", "scalar", "--json", "--quiet").stdout)
        self.assertEqual(result, json.loads(Path("speed/throughput.json").read_text()))
        self.assert_same_keys(result, dict.fromkeys(["cpu", "instruction_set", "cores", "workloads"]))
        self.assertEqual(result["instruction_set"], "scalar")
        workload = result["workloads"][0]
        self.assert_same_keys(workload, {"name": 0, "description": 0, "serial_fraction": 0,
                                         "projection": {"cores": 0, "speed_up": 0}})
        self.assert_same_keys(workload["measured"][0], dict.fromkeys(
            ["threads", "seconds", "draws_per_second", "effective_draws_per_second", "speed_up", "efficiency"]))
