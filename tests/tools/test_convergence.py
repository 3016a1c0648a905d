"""Runs that go on until they have converged, and that say so when they have not."""

import shutil
import signal
import time
from pathlib import Path

import h5py
import numpy
from designs import Design, chain, common_parent, outpost, three_factors
from program import ProgramTest, column, rows_of, write


class WeakDesigns(ProgramTest):
    def expect_exact_effects(self, design, *arguments):
        summary = self.json("fit", *arguments, "-o", "run", "--overwrite")
        fitted = summary["methods"]["collapsed"]
        self.assertEqual(summary["warnings"], [])
        self.assertTrue(fitted["converged"])
        self.assertGreaterEqual(min(figures["ess_bulk"] for figures in fitted["parameters"].values()), 1000)
        exact = design.exact_effects(lambda name: fitted["parameters"][f"sigma2[{name}]"]["mean"])
        rows = rows_of(self.call("effects", "run").stdout)
        means, sds = numpy.array([exact[row["group"], row["level"]] for row in rows]).T
        self.assertLess(max(abs(column(rows, "mean") - means) / sds), 0.2)
        self.assertLess(max(abs(column(rows, "sd") / sds - 1)), 0.15)
        return fitted["scan"]

    def test_the_default_finds_the_exact_effects_in_either_order_of_the_terms(self):
        for levels_of in (outpost, chain, three_factors, common_parent):
            for reverse in (False, True):
                with self.subTest(design=levels_of.__name__, reverse=reverse):
                    design = Design(levels_of, seed=1 + reverse)
                    self.assertNotEqual(self.expect_exact_effects(design, *design.arguments(reverse)), "plain")

    def test_either_joint_scan_does(self):
        for levels_of in (outpost, three_factors):
            for scan in ("direct", "accelerated"):
                with self.subTest(design=levels_of.__name__, scan=scan):
                    design = Design(levels_of)
                    self.assertEqual(self.expect_exact_effects(design, *design.arguments(), "--scan", scan), scan)

    def test_well_connected_data_keep_the_plain_scan_with_or_without_an_intercept(self):
        self.call("simulate", "missing-90", "-o", "t.csv")
        for fixed in ("x1", "0 + x1 + x2 + x3 + x4 + x5"):
            summary = self.json("fit", "t.csv", "-f", f"y ~ {fixed} + (1|row) + (1|col)")
            self.assertEqual((summary["methods"]["collapsed"]["scan"], summary["warnings"]), ("plain", []))

    def test_a_short_plain_run_names_the_levels_that_it_has_wrong(self):
        summary = self.json("fit", *Design(outpost).arguments(), "--scan", "plain", "--draws", 200, "-o", "run")
        self.assertFalse(summary["methods"]["collapsed"]["converged"])
        self.assertIn("has not converged for the effects of 24 levels", summary["warnings"][0])
        self.assertEqual(self.json("summary", "run")["warnings"], summary["warnings"])
        worst = rows_of(self.call("effects", "run", "--group", "b", "--sort", "rhat", "--top", 12).stdout)
        self.assertEqual(sorted(int(row["level"]) for row in worst), list(range(300, 312)))

    def test_the_rhat_of_an_effect_is_that_of_its_draws(self):
        self.call("fit", *self.small_table(), "--chains", 11, "--draws", 50, "--effect-draws", 50, "-o", "run")
        with h5py.File("run/collapsed.h5") as file:
            draws, stored = file["effects/effect"][()].astype(float), file["effects/rhat"][()]
        expected = numpy.sqrt(49 / 50 + draws.mean(1).var(0, ddof=1) / draws.var(1, ddof=1).mean(0))
        numpy.testing.assert_allclose(stored, expected, rtol=1e-5)


class Targets(ProgramTest):
    def fit(self, *words):
        return self.json("fit", *words)["methods"]["collapsed"]

    def test_a_target_is_met_and_a_fixed_length_is_kept(self):
        table = self.small_table()
        fitted = self.fit(*table, "--target-ess", 20_000)
        for figures in fitted["parameters"].values():
            self.assertTrue(figures["rhat"] <= 1.01 and figures["ess_bulk"] >= 20_000 and figures["ess_tail"] >= 8000)
        self.assertLess(fitted["chains"] * fitted["draws"], 60_000)
        self.assertEqual(self.fit(*table, "--draws", 30)["draws"], 30)

    def test_a_lengthened_run_has_the_draws_of_a_fixed_one_and_effects_from_all_along_it(self):
        table = [*self.small_table(), "--warmup", 31, "--thin", 2, "--chains", 9]
        draws = self.fit(*table, "--draws", 40, "--target-ess", 4000, "--effect-draws", 10, "-o", "grown")["draws"]
        self.fit(*table, "--draws", draws, "--effect-draws", draws, "-o", "fixed")
        with h5py.File("grown/collapsed.h5") as grown, h5py.File("fixed/collapsed.h5") as fixed:
            for name in ("posterior/b", "warmup_posterior/b"):
                numpy.testing.assert_array_equal(grown[name], fixed[name])
            kept = grown["effects/draw"][()].astype(int)
            numpy.testing.assert_array_equal(grown["effects/effect"], fixed["effects/effect"][()][:, kept])
        self.assertLess(max(abs(kept - numpy.arange(1, 11) * draws / 10)), draws / 10 + 1)

    def test_warm_up_lengthens_itself_unless_it_is_given(self):
        table = [*Design(chain, noise=0.001).arguments(), "--warmup", 1]
        self.assertIn("had not settled", " ".join(self.json("fit", *table, "--draws", 1000)["warnings"]))
        fitted = self.fit(*table, "--max-warmup", 1000)
        self.assertTrue(fitted["converged"] and fitted["warmup"] > 1)
        residual = fitted["parameters"]["sigma2[Residual]"]
        self.assertAlmostEqual(residual["sd"] / residual["mean"] / numpy.sqrt(2 / (21_000 - 800)), 1, delta=0.08)

    def test_giving_up_names_what_is_slow_and_what_would_help(self):
        summary = self.json("fit", *Design(outpost).arguments(), "--scan", "plain", "--max-draws", 300, "-o", "run")
        self.assertEqual(summary["methods"]["collapsed"]["draws"], 300)
        self.assertRegex(summary["warnings"][0], "worst of all [ab] '[39]..'.*gave up at 300 draws.*--scan accelerated")
        self.assertEqual(self.json("resume", "run", "--max-draws", 400)["methods"]["collapsed"]["draws"], 400)

    def test_psgld_cv_has_a_fixed_length_until_given_a_target(self):
        table = [*self.small_table(), "-m", "psgld-cv", "--batch-rows", 30, "--batch-cols", 30, "--thin", 2]
        self.assertIn("unless they have a --target-ess", self.call("fit", *table, "--max-draws", 9).stderr)
        self.assertNotIn("target_ess", self.json("fit", *table)["methods"]["psgld-cv"])
        fitted = self.json("fit", *table, "--draws", 50, "--target-ess", 300, "-o", "run")["methods"]["psgld-cv"]
        self.assertGreaterEqual(min(figures["ess_bulk"] for figures in fitted["parameters"].values()), 300)
        self.assertGreater(len(rows_of(self.call("effects", "run").stdout)), 100)

    def test_the_result_depends_on_no_thread_or_interruption(self):
        fit = ["fit", *Design(chain, noise=0.001).arguments(), "--warmup", 1, "--max-warmup", 1000, "--draws", 20,
               "--chains", 24, "--target-ess", 40_000, "-o"]
        start = time.monotonic()
        self.call(*fit, "whole", "--threads", 3)
        seconds = time.monotonic() - start
        for stop in (signal.SIGINT, signal.SIGKILL):
            process = self.start(*fit, "run", "--threads", 1)
            self.wait_for("run/run.json", process)
            for share in (0.02, 0.1, 0.3):
                time.sleep(share * seconds)
                process.send_signal(signal.SIGINT if share < 0.3 else stop)
                process.wait()
                process = self.start("resume", "run", "--threads", 1)
            self.assertEqual(process.wait(), 0, process.stderr.read())
            self.assert_same_run("whole", "run")
            shutil.rmtree("run")

    def test_resume_lengthens_a_finished_fit_to_what_that_target_would_have_given(self):
        fit = ["fit", *self.small_table(), "-m", "collapsed,gibbs", "--target-ess"]
        self.call(*fit, 200, "-o", "run")
        curves = Path("run/efficiency.csv").read_text()
        Path("small.csv").rename("moved.csv")
        self.refused("cannot be read again", "resume", "run", "--target-ess", 9000)
        self.assertEqual(self.json("summary", "run")["warnings"], [])
        Path("moved.csv").rename("small.csv")
        self.call("resume", "run", "--target-ess", 9000)
        self.call(*fit, 9000, "-o", "whole")
        self.assert_same_run("whole", "run")
        self.assertNotEqual(Path("run/efficiency.csv").read_text(), curves)
        made = Path("run/collapsed.h5").stat().st_mtime_ns
        self.call("resume", "run", "--target-ess", 300)
        self.assertEqual(Path("run/collapsed.h5").stat().st_mtime_ns, made)

    def test_resume_lengthens_a_sweep_of_fixed_length(self):
        self.call("sweep", "small", "--replications", 3, "-m", "collapsed,reml", "--draws", 20, "-o", "run")
        self.refused("needs --target-ess", "resume", "run", "--max-draws", 100)
        summary = self.json("resume", "run", "--target-ess", 1000)
        self.assertEqual((summary["replications"], summary["methods"]["collapsed"]["converged"]), (3, True))
        with h5py.File("run/barycenters.h5") as file:
            self.assertGreater(len(file["collapsed/probability"]), 1000)


class Modes(ProgramTest):
    def expect_modes(self, cause, *arguments):
        summary = self.json("fit", *arguments)
        self.assertRegex(" ".join(summary["warnings"]), "different modes.*" + cause)
        self.assertLess(summary["methods"]["collapsed"]["draws"], 2500)

    def crossed(self):
        random = numpy.random.default_rng(1)
        a, b = random.integers(200, size=(2, 5000))
        return a, b, random.normal(size=200)[a] + random.normal(size=200)[b] + random.normal(size=5000)

    def test_an_outlier_with_levels_of_its_own_is_named(self):
        a, b, y = self.crossed()
        for size in (80, 1e4):
            a[0], b[0], y[0] = 777, 888, size
            table = write("t.csv", y=y, a=a, b=b)
            for formula in ("y ~ (1|a) + (1|b)", "y ~ (1|b) + (1|a)"):
                self.expect_modes("outlier.* of . '(777|888)', . '(777|888)'", table, "-f", formula)

    def test_a_missing_intercept_is_named(self):
        a, b, y = self.crossed()
        for seed in range(1, 6):
            self.expect_modes("missing intercept", write("t.csv", y=y + 100, a=a, b=b), "-f", "y ~ 0 + (1|a) + (1|b)",
                              "--seed", seed)
