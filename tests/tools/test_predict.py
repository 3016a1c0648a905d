"""effects and predict, for every family."""

import math
import re
from pathlib import Path

import numpy
from program import ProgramTest, column, rows_of, write

MODEL = "y ~ x + (1|u) + (1|i)"


class World:
    """Users and items with known effects. Those from 400 on are kept out of the fit."""

    def __init__(self):
        self.random = numpy.random.default_rng(1)
        self.users = self.random.normal(0, 0.7, 20000)
        self.items = self.random.normal(0, 0.5, 20000)
        for effects, sd in ((self.users, 0.7), (self.items, 0.5)):
            effects[:400] = (effects[:400] - effects[:400].mean()) / effects[:400].std() * sd

    def draw(self, count, users=(0, 400), items=(0, 400)):
        u, i = self.random.integers(*users, count), self.random.integers(*items, count)
        x = self.random.normal(size=count)
        return {"y": 0.3 + 0.5 * x + self.users[u] + self.items[i] + self.random.normal(size=count),
                "x": x, "u": u, "i": i}


class Predictions(ProgramTest):
    def predict(self, table, *options):
        return rows_of(self.call("predict", "run", table, *options).stdout)

    def test_intervals_cover_known_and_new_levels(self):
        world = World()
        self.call("fit", write("train.csv", **world.draw(30000)), "-f", MODEL, "-o", "run")
        new = (400, 20000)
        for levels, flags in (({}, "00"), ({"users": new}, "10"), ({"users": new, "items": new}, "11")):
            test = world.draw(30000, **levels)
            result = self.call("predict", "run", write("test.csv", **test))
            rows = rows_of(result.stdout)
            covered = numpy.mean((column(rows, "lower") <= test["y"]) & (test["y"] <= column(rows, "upper")))
            self.assertAlmostEqual(covered, 0.95, delta=0.01)
            self.assertEqual({row["new_u"] + row["new_i"] for row in rows}, {flags})
            rmse, coverage = map(float, re.search(r"RMSE ([\d.]+), coverage ([\d.]+)", result.stderr).groups())
            self.assertAlmostEqual(rmse, numpy.sqrt(numpy.mean((column(rows, "mean") - test["y"]) ** 2)), 4)
            self.assertAlmostEqual(coverage, covered, 3)

    def test_the_linear_predictor_allows_for_correlations(self):
        # With five users the intercept is uncertain, but its sum with a user's effect is not.
        data = World().draw(600, users=(0, 5), items=(0, 8))
        tight = [f"--variance-prior={name}=1e6,1e6" for name in ("u", "i", "Residual")]
        self.call("fit", write("train.csv", **data), "-f", MODEL, *tight, "--effect-draws", 125, "-o", "run")
        design = numpy.column_stack([numpy.ones(600), data["x"], numpy.eye(5)[data["u"]], numpy.eye(8)[data["i"]]])
        covariance = numpy.linalg.inv(design.T @ design + numpy.diag([0, 0] + [1] * 13))
        sds = numpy.sqrt(numpy.einsum("ij,jk,ik->i", design, covariance, design))
        rows = self.predict("train.csv")
        numpy.testing.assert_allclose(column(rows, "linear_sd"), sds, rtol=4.5 / math.sqrt(2 * 1000))
        numpy.testing.assert_allclose(column(rows, "mean"), design @ covariance @ design.T @ data["y"], atol=0.05)

    def test_one_row_uses_the_fits_coding_and_gaps_stay_in_place(self):
        data = World().draw(2000, users=(0, 30), items=(0, 30))
        data.update(kind=numpy.array(["a", "b", "c"])[data["u"] * data["i"] % 3], twice=2 * data["x"], o=data["i"])
        self.call("fit", write("train.csv", **data), "-f", "y ~ scale(x) * kind + twice + offset(o) + (1|u/i)",
                  "-o", "run")
        header, *lines = Path("train.csv").read_text().splitlines()
        Path("train.csv").rename("gone.csv")
        everything = self.predict("gone.csv")
        Path("one.csv").write_text(f"{header}\n{lines[7]}\n")
        self.assertEqual(self.predict("one.csv"), [everything[7]])
        Path("gaps.csv").write_text(f"{header}\n1,NA,1,1,a,1,1\n{lines[3]}\n,,,,,,\n1,1,1,1,,1,1\n")
        self.assertEqual([row["mean"] for row in self.predict("gaps.csv")], ["", everything[3]["mean"], "", ""])
        Path("odd.csv").write_text(f"{header}\n1,1,1,1,z,1,1\n")
        self.refused("'z' in column 'kind'", "predict", "run", "odd.csv")

    def test_category_probabilities_are_calibrated(self):
        for family, cuts, labels in (("ordinal", [-2.6, 0, 1], ["poor", "fair", "good", "great"]),
                                     ("probit", [0], ["no", "yes"])):
            world = World()
            train, test = world.draw(12000), world.draw(20000, users=(400, 20000))
            for data in (train, test):
                data["y"] = numpy.array(labels)[numpy.digitize(data["y"], cuts)]
            self.call("fit", write("train.csv", **train), "-f", MODEL, "--family", family, "--draws", 300,
                      "--categories", ",".join(labels), "-o", "run", "--overwrite")
            rows = self.predict(write("test.csv", **test))
            chances = numpy.column_stack([column(rows, f"p[{label}]") for label in labels])
            numpy.testing.assert_allclose(chances.sum(axis=1), 1)
            values = numpy.arange(len(labels)) + (family == "ordinal")
            numpy.testing.assert_allclose(column(rows, "mean"), chances @ values)
            for k, label in enumerate(labels):
                for half in (test["x"] > 0, test["x"] <= 0):
                    expected = chances[half, k].mean()
                    # The fit has sampling error too, on 6,000 rows for each half.
                    error = math.sqrt(expected * (1 - expected) * (1 / half.sum() + 1 / 6000))
                    self.assertAlmostEqual(numpy.mean(test["y"][half] == label), expected, delta=4 * error)

    def test_separation_and_rare_categories_give_finite_answers(self):
        data = World().draw(1500, users=(0, 30), items=(0, 30))
        other = numpy.random.default_rng(2).normal(size=1500)
        for response, formula in ((data["x"] > 0.2, MODEL), (data["x"] > other, "y ~ x + z + (1|u) + (1|i)")):
            result = self.json("fit", write("t.csv", **{**data, "y": response, "z": other}), "-f", formula,
                               "--family", "probit")
            self.assertIn("Separation", " ".join(result["warnings"]))
            self.assertTrue(1 < result["methods"]["collapsed"]["parameters"]["b[x]"]["mean"] < 100)
        stars = numpy.digitize(data["y"], [-0.5, 1]) * 2 + 1.0
        stars[[numpy.argmin(data["y"]), numpy.argmin(abs(data["y"] - 1))]] = 0.5, 4.5
        result = self.json("fit", write("t.csv", **{**data, "y": stars}), "-f", MODEL, "--family", "ordinal")
        self.assertEqual(result["warnings"], [])
        self.assertIn("cutpoint[4.5|5]", result["methods"]["collapsed"]["parameters"])


class Effects(ProgramTest):
    def test_effects_find_the_truth_and_sort(self):
        world = World()
        self.call("fit", write("train.csv", **world.draw(30000)), "-f", MODEL, "-m", "collapsed,psgld", "--draws", 200,
                  "--thin", 3, "-o", "run")
        for method in ("collapsed", "psgld"):
            rows = rows_of(self.call("effects", "run", "--group", "i", "-m", method).stdout)
            self.assertEqual([int(row["level"]) for row in rows], list(range(400)))
            self.assertEqual(column(rows, "count").sum(), 30000)
            inside = (column(rows, "lower") <= world.items[:400]) & (world.items[:400] <= column(rows, "upper"))
            self.assertAlmostEqual(inside.mean(), 0.95, delta=3.5 * math.sqrt(0.95 * 0.05 / 400))
        best = rows_of(self.call("effects", "run", "--group", "i", "-m", "psgld", "--top", 10).stdout)
        self.assertEqual(best, sorted(rows, key=lambda row: -float(row["mean"]))[:10])
        self.refused("Did you mean", "effects", "run", "-m", "colapsed")
