"""Responses that are not Gaussian: their forms, their faults, hard cases, predictions, checks and sweeps."""

import json
import math
from pathlib import Path

import h5py
import numpy
from designs import outpost
from program import ProgramTest, column, rows_of, write

CROSSED = " ~ x + (1|a) + (1|b)"
LINKED = [("binomial", "logit"), ("binomial", "probit"), ("ordinal", "logit"), ("ordinal", "probit"),
          ("poisson", "log"), ("negbinomial", "log")]


def logistic(x):
    return 1 / (1 + numpy.exp(-x))


class World:
    """Two crossed factors and a covariate, with their linear predictor."""

    def __init__(self, rows=1500, levels=(60, 25), sds=(0.6, 0.4), mean=0.3, slope=0.5, seed=1):
        self.random = random = numpy.random.default_rng(seed)
        self.a, self.b = (random.permutation(rows) % count for count in levels)
        self.x = random.normal(size=rows)
        self.eta = mean + slope * self.x + sum(sd * random.normal(size=count)[own]
                                               for sd, count, own in zip(sds, levels, (self.a, self.b)))

    def table(self, name="t.csv", **columns):
        return write(name, **{"a": self.a, "b": self.b, "x": self.x, **columns})

    def binary(self):
        return (self.eta + self.random.normal(size=len(self.eta)) > 0).astype(int)

    def counts(self, shape=None):
        excess = self.random.gamma(shape, 1 / shape, len(self.eta)) if shape else 1
        return self.random.poisson(numpy.exp(self.eta) * excess)


def parameters(result):
    return result["methods"]["collapsed"]["parameters"]


class FamilyTest(ProgramTest):
    def fit(self, table, response, family, *options, terms=CROSSED):
        return self.json("fit", table, "-f", response + terms, "--family", family, "-o", "run", "--overwrite", *options)

    def assert_same_posterior(self, first, second):
        self.assertEqual(parameters(first).keys(), parameters(second).keys())
        for (name, one), other in zip(parameters(first).items(), parameters(second).values()):
            self.assertAlmostEqual(one["mean"], other["mean"], msg=name,
                                   delta=4 * math.hypot(one["mcse_mean"], other["mcse_mean"]))


class Forms(FamilyTest):
    def test_three_ways_to_give_trials_agree(self):
        world = World(400, (30, 8))
        trials = world.random.integers(1, 9, 400)
        wins = world.random.binomial(trials, logistic(world.eta))
        table = world.table(s=wins, n=trials, share=wins / trials)
        rows = numpy.repeat(numpy.arange(400), trials)
        single = write("single.csv", a=world.a[rows], b=world.b[rows], x=world.x[rows],
                       y=[("no", "yes")[int(k < s)] for s, n in zip(wins, trials) for k in range(n)])
        # The default priors depend on the covariate's mean and SD over the rows.
        priors = ["--coefficient-prior", "x=0,2", "--coefficient-prior", "(Intercept)=0,3"]
        expected = self.fit(single, "y", "logit", *priors)
        self.assertEqual(expected["data"]["success"], "yes")
        for response, *weights in (["cbind(s, n - s)"], ["s/n", "--weights", "n"], ["share", "--weights", "n"]):
            result = self.fit(table, response, "binomial", *weights, *priors)
            self.assertEqual(result["warnings"], [])
            self.assert_same_posterior(result, expected)
            rows = rows_of(self.call("predict", "run", table).stdout)
            ends = numpy.array([column(rows, "lower"), column(rows, "upper")]) * trials
            numpy.testing.assert_allclose(ends, ends.round(), atol=1e-9)
        with open(table, "a") as file:
            file.write("0,0,0,0,0,0\n")
        self.assert_same_posterior(self.fit(table, "cbind(s, n - s)", "binomial", *priors), expected)
        self.fit(table, "cbind(s, n - s)", "binomial")
        self.assertIn("single trials", self.call("predict", "run", world.table()).stderr)

    def test_a_level_for_each_row_takes_up_extra_variation(self):
        world = World()
        world.eta += 0.7 * world.random.normal(size=1500)
        table = world.table(y=world.counts(), s=world.random.binomial(20, logistic(world.eta)), row=range(1500),
                            one=world.binary())
        for response, family in (("y", "poisson"), ("cbind(s, 20 - s)", "binomial")):
            self.assertIn("a level for each row", self.fit(table, response, family)["warnings"][0])
            result = self.fit(table, response, family, terms=CROSSED + " + (1|row)")
            self.assertEqual(result["warnings"], [])
            variance = parameters(result)["sigma2[row]"]
            self.assertAlmostEqual(variance["mean"], 0.49, delta=4 * variance["sd"])
        self.refused("one level for each", "fit", table, "-f", "one ~ (1|row)", "--family", "logit")

    def test_a_response_that_does_not_suit_is_refused_with_its_line(self):
        world = World(200, (10, 5))

        def with_value(value, usual=numpy.arange(200) % 2):
            return world.table(y=[*usual[:6], value, *usual[7:]], n=[4] * 200)

        for response, value, *options in (
                ("y", -1, "poisson"), ("y", 2.5, "negbinomial"), ("y", 1e12, "poisson"), ("y", "many", "poisson"),
                ("y", 2, "logit"), ("y", 0.5, "binomial"), ("y", "maybe", "probit"), ("1 - y", 3, "binomial"),
                ("cbind(y, n - y)", 5, "binomial"), ("cbind(y, n)", 0.5, "binomial"),
                ("y/n", 5, "binomial", "--weights", "n"), ("y", 7, "ordinal", "--categories", "0,1"),
                ("x > 0", 1e40, "logit", "--weights", "y")):
            self.refused("line 8", "fit", with_value(value), "-f", response + " ~ (1|a)", "--family", *options)
        for cause, response, *options in (
                ("nothing to explain", "0 * y", "poisson"), ("nothing to explain", "cbind(y, 0 * y)", "binomial"),
                ("needs --family binomial", "cbind(y, n)", "poisson"), ("categories needs", "factor(y)", "poisson"),
                ("takes the link probit", "y", "probit", "--link", "logit"),
                ("takes the link identity", "y", "gaussian", "--link", "logit"),
                ("needs a Gaussian", "y", "poisson", "--scan", "direct"),
                ("Use collapsed", "y", "logit", "-m", "psgld")):
            self.refused(cause, "fit", with_value(1), "-f", response + CROSSED, "--family", *options)

    def test_doubtful_models_get_a_warning(self):
        world = World(600, (30, 8), mean=3)
        table = world.table(y=world.counts() * (world.x < 1), high=world.x >= 1, z=world.counts(), even=world.a % 2)
        for cause, formula in (("Separation: high", "y ~ high + (1|a)"), ("no intercept", "z ~ 0 + x + (1|a) + (1|b)"),
                               ("cannot identify", "z ~ (even|a)")):
            self.assertIn(cause, " ".join(self.fit(table, formula, "poisson", "--draws", 20, terms="")["warnings"]))


class HardCases(FamilyTest):
    def assert_converged(self, result, truth):
        self.assertTrue(result["methods"]["collapsed"]["converged"], result["warnings"])
        for name, value in truth.items():
            self.assertAlmostEqual(parameters(result)[name]["mean"], value, delta=4 * parameters(result)[name]["sd"])

    def test_binary_designs_converge_with_both_links(self):
        for world, truth in ((World(20_000, (400, 80), mean=-3.2), {"b[(Intercept)]": -3.2}),
                             (World(4000, (200, 50), sds=(3, 2)), {"sigma2[a]": 9}),
                             (World(20_000, (30, 20), slope=4), {"b[x]": 4}),
                             (World(1600, (800, 40), sds=(1.3, 0.5)), {"sigma2[a]": 1.69})):
            table = world.table(y=world.binary())
            self.assert_converged(self.fit(table, "y", "probit"), truth)
            self.assert_converged(self.fit(table, "y", "logit"), {})

    def test_huge_counts_give_the_gaussian_answer_for_their_logarithm(self):
        world = World(3000, mean=14)
        table = world.table(y=world.counts(), spread=world.counts(400))
        self.assert_converged(self.fit(table, "y", "poisson"), {"b[x]": 0.5, "b[(Intercept)]": 14, "sigma2[a]": 0.36})
        counts = self.fit(table, "spread", "negbinomial")
        self.assert_converged(counts, {"shape": 400})
        logs = parameters(self.fit(table, "log(spread)", "gaussian", "--sd-prior", 1))
        for name in ("b[x]", "sigma2[a]", "sigma2[b]"):
            self.assertAlmostEqual(parameters(counts)[name]["mean"], logs[name]["mean"], delta=0.2 * logs[name]["sd"])

    def test_a_negative_binomial_of_poisson_counts_converges(self):
        world = World(25_000, (300, 50))
        result = self.fit(world.table(y=world.counts()), "y", "negbinomial")
        self.assert_converged(result, {"b[x]": 0.5})
        self.assertGreater(parameters(result)["shape"]["q2.5"], 30)

    def test_a_weakly_connected_group_is_named_until_it_is_right(self):
        random = numpy.random.default_rng(1)
        levels = outpost(random)
        eta = 0.5 + sum(random.normal(size=own.max() + 1)[own] for own in levels.values()) / 2 + (levels["a"] >= 900)
        y = random.poisson(numpy.exp(eta))
        fit = [write("t.csv", y=y, **levels), "y ~ (1|a) + (1|b)", "poisson"]
        self.assertRegex(self.fit(*fit, "--max-draws", 96, terms="")["warnings"][0],
                         "the effects of .* worst of all [ab] '[39][01][0-9]'")
        result = self.fit(*fit, terms="")
        self.assertEqual(result["warnings"], [])

        # Given the rest, the group's 24 effects have counts so large that their posterior is normal.
        means = {name: figures["mean"] for name, figures in parameters(result).items()}
        z = numpy.c_[numpy.eye(12)[levels["a"][-500:] - 900], numpy.eye(12)[levels["b"][-500:] - 300]]
        prior, mode = numpy.diag(1 / numpy.repeat([means["sigma2[a]"], means["sigma2[b]"]], 12)), numpy.ones(24)
        for _ in range(30):
            expected = numpy.exp(means["b[(Intercept)]"] + z @ mode)
            covariance = numpy.linalg.inv(z.T * expected @ z + prior)
            mode += covariance @ (z.T @ (y[-500:] - expected) - prior @ mode)
        rows = {(row["group"], int(row["level"])): row for row in rows_of(self.call("effects", "run").stdout)}
        rows = [rows[group, first + k] for group, first in (("a", 900), ("b", 300)) for k in range(12)]
        sds = numpy.sqrt(covariance.diagonal())
        self.assertLess(abs((column(rows, "mean") - mode) / sds).max(), 0.3)
        numpy.testing.assert_allclose(column(rows, "sd"), sds, rtol=0.15)


class Predictions(FamilyTest):
    def predictors(self, rows):
        """By draw and row, straight from the stored draws."""
        with h5py.File("run/collapsed.h5") as file:
            kept = file["effects/draw"][()]
            b = file["posterior/b"][()][:, kept].reshape(-1, 2)
            effects = file["effects/effect"][()].reshape(len(b), -1)
            keys = list(zip(file["effects/group_index"][()], map(int, file["effects/label"][()])))
        return numpy.column_stack([b @ [1, x] + effects[:, keys.index((0, a))] + effects[:, keys.index((1, other))]
                                   for a, other, x in rows])

    def test_means_and_their_intervals_are_those_of_the_draws(self):
        world = World(600, (100, 6), sds=(1.5, 0.4), mean=-1.5)
        table = world.table(y=world.binary(), n=world.counts())
        for response, family, inverse in (("y", "logit", logistic), ("n", "poisson", numpy.exp)):
            self.fit(table, response, family, "--draws", 64, "--effect-draws", 64)
            rows = rows_of(self.call("predict", "run", table, "--level", 0.8).stdout)[:50]
            means = inverse(self.predictors(zip(world.a[:50], world.b, world.x)))
            numpy.testing.assert_allclose(column(rows, "mean"), means.mean(axis=0), rtol=1e-5)
            for name, share in (("mean_lower", 0.1), ("mean_upper", 0.9)):
                numpy.testing.assert_allclose((means <= column(rows, name)).mean(axis=0), share, atol=2 / 1024)
            variances = means * (1 - means) if family == "logit" else means
            numpy.testing.assert_allclose(column(rows, "sd") ** 2, variances.mean(axis=0) + means.var(axis=0), 1e-4)

    def test_intervals_cover_where_the_data_pin_down_only_the_sum_of_the_effects(self):
        world = World(2000, mean=14)
        for family, response in (("poisson", world.counts),
                                 ("gaussian", lambda: world.eta + 1e-4 * world.random.normal(size=2000))):
            self.fit(world.table(y=response()), "y", family)
            rows, y = rows_of(self.call("predict", "run", "t.csv").stdout), response()
            inside = (column(rows, "lower") <= y) & (y <= column(rows, "upper"))
            self.assertAlmostEqual(inside.mean(), 0.95, delta=4 * math.sqrt(2 * 0.95 * 0.05 / 2000))
            self.assertLess(numpy.median(column(rows, "linear_sd")), 3e-4 if family == "poisson" else 3e-5)

    def test_counts_are_covered_for_old_levels_and_for_new_ones(self):
        for family, shape in (("poisson", None), ("negbinomial", 3)):
            world = World(8000, (2000, 25), mean=5)
            exposure = world.random.uniform(0.5, 2, 8000)
            world.eta += numpy.log(exposure)
            y, new = world.counts(shape), world.a >= 1000
            world.table("all.csv", y=y, time=exposure)
            train = write("t.csv", **{name: values[~new] for name, values in
                                      dict(a=world.a, b=world.b, x=world.x, y=y, time=exposure).items()})
            self.fit(train, "y", family, "--draws", 64, "--effect-draws", 32, terms=CROSSED + " + offset(log(time))")
            rows, y = rows_of(self.call("predict", "run", "all.csv").stdout), world.counts(shape)
            inside = (column(rows, "lower") <= y) & (y <= column(rows, "upper"))
            for part in (new, ~new):  # each has 1,000 independent levels
                self.assertAlmostEqual(inside[part].mean(), 0.95, delta=4 * math.sqrt(0.95 * 0.05 / 1000))
                ratios = y[part] / column(rows, "mean")[part]
                self.assertAlmostEqual(ratios.mean(), 1, delta=4 * ratios.std() * math.sqrt(2 / 1000))


class Checks(FamilyTest):
    def stored_check(self):
        with h5py.File("run/collapsed.h5") as file:
            return json.loads(file.attrs["notes"])["check"]

    def misfit(self):
        """The observed shares' distance from the replicates' mean, over a typical replicate's."""
        check = self.stored_check()
        replicated = numpy.sqrt(check["replicated"])
        distances = ((numpy.r_[[numpy.sqrt(check["observed"])], replicated] - replicated.mean(axis=0)) ** 2).sum(axis=1)
        return distances[0] / distances[1:].mean()

    def test_overdispersed_counts_name_the_negative_binomial(self):
        world = World()
        y = world.counts(1)
        table = world.table(y=y)
        warning, = self.fit(table, "y", "poisson")["warnings"]
        self.assertRegex(warning, "Overdispersion.* --family negbinomial")
        self.assertGreater(self.misfit(), 4)
        check = self.stored_check()
        self.assertEqual((check["rows"], check["bins"][:2]), (1500, ["0", "1"]))
        self.assertAlmostEqual(check["observed"][1], numpy.mean(y == 1))
        self.call("report", "run")
        for part in ("--family negbinomial", "Observed and replicated responses in all 1,500 rows"):
            self.assertIn(part, Path("run/report.html").read_text())
        self.assertEqual(self.fit(table, "y", "negbinomial")["warnings"], [])
        self.assertLess(self.misfit(), 4)

    def test_sound_counts_raise_no_alarm(self):
        for seed in range(30):
            world = World(100 + 40 * seed, (20, 8), mean=seed % 6 - 2, seed=seed)
            result = self.fit(world.table(y=world.counts()), "y", "poisson", "--warmup", 40, "--draws", 20)
            self.assertNotIn("Overdispersion", " ".join(result["warnings"]), seed)

    def test_a_skewed_response_does_not_look_gaussian(self):
        world = World()
        for noise, suits in ((world.random.normal(size=1500), True), (3 * world.random.exponential(size=1500), False)):
            self.fit(world.table(y=world.eta + noise), "y", "gaussian")
            self.assertEqual(self.misfit() < 4, suits)


class Studies(FamilyTest):
    def test_a_sweep_of_every_family_recovers_its_truth_with_slopes(self):
        for family, link in LINKED:
            result = self.json("sweep", "slopes", "--family", family, "--link", link, "--replications", 8,
                               "--chains", 8, "--warmup", 60, "--draws", 100)
            self.assertEqual("shape" in parameters(result), family == "negbinomial")
            for name, figures in parameters(result).items():
                self.assertLess(abs(figures["bias"]), 4 * figures["sd"] / math.sqrt(8), (family, link, name))

    def test_simulate_says_how_to_fit_and_a_run_keeps_its_link(self):
        advice = self.call("simulate", "small", "--family", "ordinal", "--link", "logit", "-o", "t.csv").stderr
        self.assertIn("--family ordinal --link logit", advice)
        fit = ["fit", "t.csv", "-f", "y ~ x1 + (1|row)", "--family", "ordinal", "--draws", 20]
        self.call(*fit, "--link", "logit", "-o", "logit")
        self.call(*fit, "--link", "logit", "-o", "again")
        Path("again/collapsed.h5").unlink()
        self.call("resume", "again")
        self.assert_same_run("logit", "again")
        self.call(*fit, "-o", "probit")
        self.refused("with the logit link", "compare", "probit", "logit")
