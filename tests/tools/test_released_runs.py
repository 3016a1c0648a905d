"""Runs that an earlier release stored open with the figures that it printed."""

import json
import shutil
from pathlib import Path

from program import RELEASED, ProgramTest, rows_of

FITS = ("gaussian", "probit", "ordinal")


class Format1(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(RELEASED / "format-1", ".", dirs_exist_ok=True)

    def assert_holds(self, new, old, where=""):
        """Everything in `old` is in `new`. Figures may differ by the rounding of another instruction set."""
        if isinstance(old, dict):
            self.assertEqual([key for key in new if key in old], list(old), where)
            for key in old:
                self.assert_holds(new[key], old[key], f"{where}/{key}")
        elif isinstance(old, float):
            self.assertAlmostEqual(new, old, delta=1e-9 * abs(old) + 1e-14, msg=where)
        elif where.endswith("/warnings"):
            self.assertEqual([text[:24] for text in new], [text[:24] for text in old])
        else:
            self.assertEqual(new, old, where)

    def assert_same_csv(self, text, stored):
        def typed(row):
            return {key: float(cell) if "." in cell else cell for key, cell in row.items()}

        new, old = rows_of(text), rows_of(Path(stored).read_text())
        self.assertEqual((len(new), list(new[0])[:len(old[0])]), (len(old), list(old[0])))
        for ours, theirs in zip(new, old):
            self.assert_holds(typed(ours), typed(theirs), stored)

    def test_summary_and_resume_print_the_stored_figures_and_change_nothing(self):
        before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
        for run in (*FITS, "sweep"):
            for command in ("summary", "resume"):
                self.assert_holds(self.json(command, run), json.loads(Path(f"{run}.summary.json").read_text()))
        self.assertEqual({path: path.read_bytes() for path in before}, before)
        self.assertEqual(self.json("summary", "probit")["data"]["success"], "yes")

    def test_effects_and_predictions(self):
        for run in FITS:
            self.assert_same_csv(self.call("effects", run).stdout, f"{run}.effects.csv")
            self.assert_same_csv(self.call("predict", run, "new.csv").stdout, f"{run}.predictions.csv")

    def test_reports_show_the_stored_figures(self):
        for run in (*FITS, "sweep"):
            self.call("report", run)
            page = Path(f"{run}/report.html").read_text()
            stored = json.loads(Path(f"{run}.summary.json").read_text())["methods"]["collapsed"]["parameters"]
            for name, figures in stored.items():
                cells = page.split(f"<td>{name}</td>")[1].replace("</td>", "").split("<td>")
                self.assertAlmostEqual(float(cells[2 if run == "sweep" else 1]), figures["mean"],
                                       delta=0.01 * figures["sd"], msg=name)
            self.assertIn("<svg", page)

    def test_an_interrupted_run_is_finished(self):
        formula = json.loads(Path("unfinished/run.json").read_text())["formula"]
        self.call("resume", "unfinished", "--table", "table.csv")
        self.call("fit", "table.csv", "-f", formula, "-m", "collapsed,psgld", "--chains", 4, "--warmup", 50, "--draws",
                  100, "--thin", 300, "--batch-rows", 20, "--batch-cols", 20, "--effect-draws", 8, "-o", "whole")
        self.assert_same_run("whole", "unfinished")

    def test_a_resumed_run_keeps_its_own_scaling(self):
        manifest = json.loads(Path("gaussian/run.json").read_text())
        manifest["coding"]["variables"]["scale(x1)"]["spread"] *= 10
        Path("gaussian/run.json").write_text(json.dumps(manifest))
        Path("gaussian/collapsed.h5").unlink()
        new = self.json("resume", "gaussian", "--table", "table.csv")["methods"]["collapsed"]["parameters"]
        old = json.loads(Path("gaussian.summary.json").read_text())["methods"]["collapsed"]["parameters"]
        self.assertAlmostEqual(new["b[scale(x1)]"]["mean"] / 10, old["b[scale(x1)]"]["mean"],
                               delta=6 * old["b[scale(x1)]"]["mcse_mean"])

    def test_a_sweep_is_finished_by_resume_or_by_a_shard(self):
        stored = json.loads(Path("sweep.summary.json").read_text())["methods"]["mom"]["parameters"]
        shard = ["sweep", "scenario.toml", "--replications", 2, "-m", "collapsed,mom", "--chains", 2, "--warmup", 20,
                 "--draws", 100, "--shard", "1/2", "-o"]
        for command in (["resume"], shard):
            shutil.rmtree("sweep/rep-0002")
            self.call(*command, "sweep")
            self.assert_holds(self.json("summary", "sweep")["methods"]["mom"]["parameters"], stored)

    def test_a_shard_joins_a_sweep_with_that_releases_defaults(self):
        shutil.rmtree("sweep/rep-0002")
        shard = ["sweep", "scenario.toml", "--replications", 2, "-m", "collapsed,mom", "--shard", "1/2", "-o", "sweep"]
        self.refused("other settings", *shard, "--draws", 101)
        self.refused("other settings", *shard, "--seed", 2)
        self.call(*shard)
        summary = self.json("summary", "sweep")
        self.assertEqual((summary["replications"], summary["methods"]["collapsed"]["draws"]), (2, 100))

    def test_old_and_new_runs_can_be_compared(self):
        self.call("fit", "table.csv", "-f", "y ~ scale(x1) + kind + (1|row) + (1|col)", "--seed", 2, "-o", "new")
        result = self.json("compare", "gaussian", "new")
        self.assertEqual(result["methods"]["collapsed"]["runs"], 2)
        self.assertNotIn("first run", " ".join(result["warnings"]))
