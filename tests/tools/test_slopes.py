"""Random slopes, weights and priors, from the fit to every use of it."""

import json
import math
from pathlib import Path

import numpy
import xarray
from designs import outpost
from program import DATA, ProgramTest, column, needs_data, rows_of, write


def parameters(summary, method="collapsed"):
    return summary["methods"][method]["parameters"]


def covariance(figures, group, terms, key):
    sds = [math.sqrt(figures[f"sigma2[{group}]" if term == "(Intercept)" else f"sigma2[{term}|{group}]"][key])
           for term in terms]
    correlations = numpy.eye(len(terms))
    for j, k in zip(*numpy.triu_indices(len(terms), 1)):
        correlations[j, k] = correlations[k, j] = figures[f"cor[{terms[j]},{terms[k]}|{group}]"][key]
    return correlations * numpy.outer(sds, sds)


class Crossed:
    """y ~ x + (1 + x|a) + (1 + x|b), where each factor's effects are this root times standard normals."""

    FORMULA = "y ~ x + (1 + x|a) + (1 + x|b)"

    def __init__(self, a, b, root=((0.8, 0), (0.2, 0.4)), noise=1.0, seed=1):
        random = numpy.random.default_rng(seed)
        self.a, self.b, self.x = a, b, 1 + random.normal(size=len(a))
        self.y = 2 + 0.5 * self.x + noise * random.normal(size=len(a))
        for levels in (a, b):
            effects = random.normal(size=(levels.max() + 1, 2)) @ numpy.transpose(root)
            self.y += effects[levels, 0] + effects[levels, 1] * self.x

    @classmethod
    def random(cls, rows, sizes, **options):
        random = numpy.random.default_rng(7)
        return cls(*(random.integers(size, size=rows) for size in sizes), **options)

    def arguments(self, formula=FORMULA, **more):
        return [write("t.csv", y=self.y, x=self.x, a=self.a, b=self.b, **more), "-f", formula]

    def exact(self, figures):
        """The mean and covariance of b, a's effects and b's effects, given the variances."""
        ones, first = numpy.ones(len(self.y)), 2 + 2 * (self.a.max() + 1)
        columns = [(start + 2 * levels + j, values) for start, levels in ((0, 0 * self.a), (2, self.a), (first, self.b))
                   for j, values in enumerate((ones, self.x))]
        size, residual = first + 2 * (self.b.max() + 1), figures["sigma2[Residual]"]["mean"]
        matrix, right = numpy.zeros((size, size)), numpy.zeros(size)
        for group, places in (("a", range(2, first, 2)), ("b", range(first, size, 2))):
            prior = residual * numpy.linalg.inv(covariance(figures, group, ["(Intercept)", "x"], "mean"))
            for place in places:
                matrix[place:place + 2, place:place + 2] = prior
        for rows, values in columns:
            numpy.add.at(right, rows, values * self.y)
            for others, other_values in columns:
                numpy.add.at(matrix, (rows, others), values * other_values)
        inverse = numpy.linalg.inv(matrix)
        return inverse @ right, residual * inverse, first


@needs_data
class References(ProgramTest):
    def entry(self, name):
        return json.loads((DATA / "slopes-reference.json").read_text())[name]

    def test_sleepstudy_matches_quadrature(self):
        reference = self.entry("sleepstudy_posterior")
        for key, shape in (("parameters", 2), ("parameters_with_lkj_1", 1)):
            ours = parameters(self.json("fit", DATA / "sleepstudy.csv", "-f", reference["formula"], "--draws", 4000,
                                        "--lkj-prior", shape))
            for name, theirs in (("b[(Intercept)]", "b[(Intercept)]"), ("b[Days]", "b[Days]"),
                                 ("sigma2[Subject]", "var[Subject,(Intercept)]"), ("sigma2[Residual]", "var[Residual]"),
                                 ("sigma2[Days|Subject]", "var[Subject,Days]"),
                                 ("cor[(Intercept),Days|Subject]", "cor[Subject,(Intercept),Days]")):
                figures, exact = ours[name], reference[key][theirs]
                self.assertAlmostEqual(figures["mean"], exact["mean"], delta=4 * figures["mcse_mean"], msg=name)
                # A variance has a kurtosis of up to about 15, which sets the error of its SD.
                error = math.sqrt(14 / 4 / figures["ess_tail"])
                self.assertAlmostEqual(figures["sd"] / exact["sd"], 1, delta=4 * error, msg=name)

    def test_reml_matches_lme4_and_the_posterior_agrees(self):
        header, *lines = (DATA / "insteval.csv").read_text().splitlines()
        Path("w.csv").write_text("\n".join([f"{header},w", *(f"{x},{1 + n % 3}" for n, x in enumerate(lines, 1))]))
        for name, table in (("sleepstudy", [DATA / "sleepstudy.csv"]), ("insteval_service", ["w.csv"]),
                            ("insteval_weighted", ["w.csv", "--weights", "w"])):
            theirs = self.entry(name)
            summary = self.json("fit", *table, "-f", theirs["formula"], "-m", "reml,collapsed")
            ours, posterior = parameters(summary, "reml"), parameters(summary)
            self.assertEqual(summary["warnings"], [])
            expected = {"sigma2[Residual]": theirs["residual_sd"] ** 2}
            for term, figures in theirs["b"].items():
                expected[f"b[{term}]"] = figures["estimate"]
                self.assertAlmostEqual(ours[f"b[{term}]"]["se"] / figures["se"], 1, delta=0.005)
            for group, figures in theirs["groups"].items():
                expected.update({f"sigma2[{term}|{group}]".replace("(Intercept)|", ""): sd ** 2
                                 for term, sd in figures["sd"].items()})
                expected.update({f"cor[{pair}|{group}]": value for pair, value in figures.get("cor", {}).items()})
            self.assertEqual(expected.keys(), ours.keys())
            for key, value in expected.items():
                # The random signs leave an error of up to 0.015 standard errors.
                self.assertAlmostEqual(ours[key]["estimate"], value, delta=4 * 0.015 * posterior[key]["sd"], msg=key)
                if name != "sleepstudy":
                    self.assertAlmostEqual(posterior[key]["mean"], value, delta=0.3 * posterior[key]["sd"], msg=key)

    def test_reml_gets_below_the_criterion_at_which_lme4_stops(self):
        reference, terms = self.entry("insteval_service_lectage"), ["(Intercept)", "service", "lectage"]
        ours = parameters(self.json("estimate", DATA / "insteval.csv", "-f", reference["formula"]), "reml")
        rows = rows_of((DATA / "insteval.csv").read_text())
        ones = numpy.ones(len(rows))
        z = numpy.column_stack([ones, *(column(rows, term) for term in terms[1:])])
        xy = numpy.column_stack([z, column(rows, "studage"), column(rows, "y")])
        s, d = (numpy.unique([row[group] for row in rows], return_inverse=True)[1] for group in "sd")

        def root(group):
            values, vectors = numpy.linalg.eigh(covariance(ours, group, terms, "estimate"))
            return vectors * numpy.sqrt(values.clip(0) / ours["sigma2[Residual]"]["estimate"])

        # The students are eliminated one by one from the equations for the lecturers, X and y.
        size, criterion, own, others = 3 * (d.max() + 1), 0, z @ root("s"), z @ root("d")
        matrix = numpy.diag([1.0] * size + [0] * 5)
        for student in range(s.max() + 1):
            at = numpy.flatnonzero(s == student)
            lecturers, places = numpy.unique(d[at], return_inverse=True)
            rest = numpy.hstack([(numpy.eye(len(lecturers))[places, :, None] * others[at, None]).reshape(len(at), -1),
                                 xy[at]])
            block, mixed = numpy.eye(3) + own[at].T @ own[at], own[at].T @ rest
            criterion += numpy.linalg.slogdet(block)[1]
            where = numpy.r_[(3 * lecturers[:, None] + range(3)).ravel(), size:size + 5]
            matrix[numpy.ix_(where, where)] += rest.T @ rest - mixed.T @ numpy.linalg.solve(block, mixed)
        *pivots, squares = numpy.linalg.cholesky(matrix).diagonal() ** 2
        criterion += numpy.log(pivots).sum() + (len(rows) - 4) * (1 + math.log(2 * math.pi * squares / (len(rows) - 4)))
        bound = reference["not_the_optimum"]["reml_criterion_upper_bound"]
        self.assertTrue(bound - 3 < criterion <= bound, criterion)


class HardDesigns(ProgramTest):
    def converged(self, *arguments):
        summary = self.json("fit", *arguments, "-o", "run", "--overwrite")
        self.assertEqual(summary["warnings"], [])
        self.assertGreaterEqual(min(figures["ess_bulk"] for figures in parameters(summary).values()), 1000)
        self.assertLessEqual(summary["methods"]["collapsed"]["draws"], 1100)
        return summary

    def test_a_slope_variance_of_zero_a_correlation_of_one_and_few_rows_in_a_level(self):
        self.converged(*Crossed.random(6000, (200, 100), root=((0.8, 0), (0, 0))).arguments())
        summary = self.converged(*Crossed.random(6000, (200, 100), root=((0.8, 0), (0.4, 0))).arguments())
        self.assertGreater(parameters(summary)["cor[(Intercept),x|a]"]["mean"], 0.9)
        a = numpy.repeat(range(1500), 1 + numpy.arange(1500) % 3)
        self.converged(*Crossed(a, numpy.random.default_rng(1).integers(40, size=len(a))).arguments())

    def test_nested_factors(self):
        a = numpy.random.default_rng(1).integers(300, size=4000)
        self.converged(*Crossed(a, a % 30).arguments("y ~ x + (x|b/a)"))

    def test_maximal_designs_with_eight_and_sixteen_columns(self):
        random = numpy.random.default_rng(1)
        subject, item = numpy.divmod(numpy.arange(56 * 32), 32)
        for bits, formula in ((3, "y ~ p*q*r + (p*q*r|subject) + (p*q*r|item)"),
                              (4, "y ~ p*q*r*s + (p*q*r*s|subject)")):
            conditions = {name: ((subject + item) >> bit & 1) - 0.5 for bit, name in enumerate("pqrs"[:bits])}
            y = random.normal(size=len(item)) + sum(
                sd * random.normal(size=56)[levels] * values for levels in (subject, item)[:5 - bits]
                for sd, values in zip((0.7, 0.5, 0.3, 0), (1, *conditions.values())))
            summary = self.converged(write("t.csv", y=y, subject=subject, item=item, **conditions), "-f", formula)
            self.assertEqual(len(parameters(summary)), {3: 81, 4: 153}[bits])

    def test_weakly_connected_effects_are_exact_or_named(self):
        levels = outpost(numpy.random.default_rng(1))
        a, b = (numpy.unique(values, return_inverse=True)[1] for values in (levels["a"] // 3, levels["b"] // 2))
        design = Crossed(a, b, noise=0.3)
        summary = self.converged(*design.arguments())
        self.assertEqual(summary["methods"]["collapsed"]["scan"], "accelerated")
        means, spread, first = design.exact(parameters(summary))
        rows = rows_of(self.call("effects", "run").stdout)
        at = [{"a": 2, "b": first}[row["group"]] + 2 * int(row["level"]) + (row["term"] == "x") for row in rows]
        sds = numpy.sqrt(spread.diagonal())[at]
        self.assertLess(max(abs(column(rows, "mean") - means[at]) / sds), 0.2)
        self.assertLess(max(abs(column(rows, "sd") / sds - 1)), 0.15)
        plain = self.json("fit", *design.arguments(), "--scan", "plain", "--draws", 100)
        self.assertIn("for the effects of", " ".join(plain["warnings"]))

    def test_an_unidentified_covariance_is_named(self):
        level = numpy.arange(400) // 2
        design = Crossed(level, level // 10)
        for x, formula, cause in ((level // 10 % 2, "y ~ (w|b)", r"'\(Intercept\)', 'w' in 'b'.*constant within"),
                                  (numpy.arange(400) % 2, "y ~ (w|a)", "'w' in 'a', apart from the residual")):
            warnings = self.json("fit", *design.arguments(formula, w=x), "--draws", 5)["warnings"]
            self.assertRegex(warnings[0], "cannot identify the covariance of .*" + cause)


class Uses(ProgramTest):
    def setUp(self):
        super().setUp()
        self.design = Crossed.random(3000, (100, 80))

    def predict(self, *options, **columns):
        return rows_of(self.call("predict", "run", write("new.csv", **columns), *options).stdout)

    def test_predictions_with_known_new_and_omitted_levels(self):
        figures = parameters(self.json("fit", *self.design.arguments(), "--effect-draws", 64, "-o", "run"))
        means, spread, first = self.design.exact(figures)
        z = numpy.array([1, 4.0])
        new = z @ covariance(figures, "a", ["(Intercept)", "x"], "mean") @ z
        for options, levels, places, extra in (([], {"a": [3], "b": [5]}, [0, 8, first + 10], 0),
                                               ([], {"a": ["new"], "b": [5]}, [0, first + 10], new),
                                               (["--omit", "b"], {"a": [3]}, [0, 8], 0),
                                               (["--population"], {}, [0], 0)):
            weights = numpy.zeros(len(means))
            for place in places:
                weights[place:place + 2] = z
            row, = self.predict(*options, x=[4], **levels)
            sd = math.sqrt(weights @ spread @ weights + extra)
            self.assertAlmostEqual(float(row["mean"]), weights @ means, delta=0.2 * sd)
            self.assertAlmostEqual(float(row["linear_sd"]) / sd, 1, delta=4 / math.sqrt(2 * 1024))
            self.assertEqual([key for key in row if key.startswith("new_")], [f"new_{name}" for name in levels])
        self.refused("not a grouping factor", "predict", "run", "new.csv", "--omit", "c")

    def test_a_population_prediction_needs_no_column_of_the_fit(self):
        self.call("fit", *self.design.arguments("y ~ (x|a)"), "-o", "run")
        rows = self.predict("--population", other=[1, 2], more=["u", "v"])
        self.assertEqual([row["mean"] for row in rows], [rows[0]["mean"]] * 2)

    def test_tables_files_and_reports(self):
        text = self.call("fit", *self.design.arguments(), "-m", "collapsed,reml", "-o", "run").stdout
        figures = parameters(self.json("summary", "run"))
        line = text.split("Posterior medians")[1].splitlines()[3].split()
        self.assertEqual(line, ["x", f"{figures['sigma2[x|a]']['q50'] ** 0.5:.4f}",
                                f"{figures['cor[(Intercept),x|a]']['q50']:.2f}"])
        posterior, effects = (xarray.load_dataset("run/collapsed.h5", group=group, engine="h5netcdf")
                              for group in ("posterior", "effects"))
        self.assertAlmostEqual(float(posterior.cor.sel(pair="(Intercept),x|b").mean()),
                               figures["cor[(Intercept),x|b]"]["mean"])
        slopes = effects["mean"][(effects.term[effects.term_index] == "x").values & (effects.group_index == 1).values]
        best, = rows_of(self.call("effects", "run", "--group", "b", "--term", "x", "--top", 1).stdout)
        self.assertEqual((len(slopes), float(best["mean"])), (80, float(slopes.max())))
        self.call("report", "run")
        self.assertIn("x|a (100 levels)", Path("run/report.html").read_text())
        self.call("resume", "run", "--target-ess", 5000)
        self.call("fit", *self.design.arguments(), "-m", "collapsed,reml", "--target-ess", 5000, "-o", "whole")
        self.assert_same_run("run", "whole")

    def test_units_and_origins_do_not_matter(self):
        def fit(formula, *options):
            table = self.design.arguments(formula, w=weights, heavy=1000 * weights)
            return [figures["mean"] for figures in parameters(self.json("fit", *table, *options, "--warmup", 5,
                                                                        "--draws", 3)).values()]

        weights = 1 + self.design.a % 3 + self.design.x ** 2
        plain = fit("y ~ x + (x|a)", "--weights", "w")
        moved = fit("y ~ x + (I(2000 + x/10)|a)", "--weights", "heavy")
        numpy.testing.assert_allclose([*moved[:2], moved[3] / 100, moved[4] / 1000], [*plain[:2], *plain[3:5]], 1e-6)

    def test_weights_are_checked_and_set_a_rows_interval(self):
        weights = numpy.where(numpy.arange(3000) < 7, 0, 2.0)
        summary = self.json("fit", *self.design.arguments(w=weights), "--weights", "w", "-o", "run")
        self.assertEqual((summary["data"]["observations"], summary["warnings"]),
                         (2993, ["Dropped 7 rows with a weight of zero."]))
        residual = parameters(summary)["sigma2[Residual]"]
        self.assertAlmostEqual(residual["mean"], 2, delta=4 * residual["sd"])
        rows = self.predict("--population", x=[0, 0, 0], w=[1, 4, 0])
        numpy.testing.assert_allclose(column(rows[:2], "sd") ** 2 - column(rows[:2], "linear_sd") ** 2,
                                      [residual["mean"], residual["mean"] / 4])
        self.assertEqual((rows[2]["mean"], rows[2]["sd"]), (rows[0]["mean"], ""))
        self.assertIn("a weight of 1", self.call("predict", "run", write("new.csv", x=[0], a=[1], b=[1])).stderr)
        self.call("fit", *self.design.arguments(), "-o", "other")
        heavy = self.design.arguments(w=numpy.where(self.design.y > 4, 10, 1))
        self.assertEqual(self.json("estimate", *heavy, "--weights", "w")["warnings"], [])
        self.assertIn("other weights", self.call("compare", "run", "other").stderr)
        for weight, cause in ((-1, "(line 12) has -1"), (math.inf, "line 12")):
            weights[10] = weight
            self.refused(cause, "fit", *self.design.arguments(w=weights), "--weights", "w")

    def test_other_methods_and_families_name_one_that_can(self):
        intercepts = self.design.arguments("y ~ x + (1|a) + (1|b)")
        for method, remedy in (("gibbs", "collapsed"), ("psgld", "collapsed"), ("mom", "reml")):
            self.refused(f"cannot fit random slopes. Use {remedy}", "fit", *self.design.arguments(), "-m", method)
            self.refused(f"cannot fit --weights. Use {remedy}", "fit", *intercepts, "--weights", "x", "-m", method)
        self.refused("Use collapsed", "fit", *intercepts, "--coefficient-prior", "0,1", "-m", "gibbs")

    def test_priors_are_used_recorded_and_shown(self):
        for response, family in (("y", "gaussian"), ("y > 2", "probit"), ("y > 2", "ordinal")):
            fit = ["fit", *self.design.arguments(f"{response} ~ x + (1|a) + (1|b)"), "--family", family, "--draws", 200]
            free = parameters(self.json(*fit))["b[x]"]
            # A prior as narrow as the posterior, four SDs away, halves the variance and moves the mean by two.
            prior = f"x={free['mean'] + 4 * free['sd']},{free['sd']}"
            held = parameters(self.json(*fit, "--coefficient-prior", prior))["b[x]"]
            self.assertAlmostEqual(held["mean"], free["mean"] + 2 * free["sd"],
                                   delta=4 * math.hypot(held["mcse_mean"], 3 * free["mcse_mean"]))
        fit = ["fit", *self.design.arguments(), "--coefficient-prior", "0,5", "--lkj-prior", 1, "--sd-prior"]
        self.call(*fit, "x|a=0.5", "-o", "run")
        self.call("report", "run")
        for part in ("Normal(0, 5) for the coefficients", "half-t(3, 0.5) for the SD of x|a", "LKJ(1)"):
            self.assertIn(part, Path("run/report.html").read_text())
        self.refused("Did you mean 'x|a'", *fit, "x|aa=0.5")
        self.refused("positive scale", *fit, "0")
        self.refused("not a coefficient", *fit, "1", "--coefficient-prior", "z=0,1")

    def test_a_sweep_covers_the_truth_only_with_the_slopes_in_the_model(self):
        options = ["--replications", 150, "--chains", 8, "--draws", 100]
        figures = parameters(self.json("sweep", "slopes", *options))
        for name in ("b[x1]", "sigma2[x1|row]", "sigma2[x1|col]", "cor[(Intercept),x1|row]"):
            self.assertAlmostEqual(figures[name]["coverage"], 0.95, delta=3 * math.sqrt(0.95 * 0.05 / 150), msg=name)
        error = math.sqrt(0.2 / 40 + 0.1 / 30 + 4 / 1200)
        power = (1 + math.erf((0.3 / error - 2.02) / math.sqrt(2))) / 2
        self.assertAlmostEqual(figures["b[x1]"]["power"], power, delta=3 * math.sqrt(power * (1 - power) / 150))
        scenario = self.call("scenario", "slopes").stdout
        Path("wrong.toml").write_text('formula = "y ~ x1 + (1|row) + (1|col)"\n' + scenario)
        self.assertLess(parameters(self.json("sweep", "wrong.toml", *options))["b[x1]"]["coverage"], 0.85)
