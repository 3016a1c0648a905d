"""Real data, against fits by JAGS, lme4, glmmTMB, ordinal and NumPy."""

import json
import os
import re
import shutil
from pathlib import Path

from program import BUILD, DATA, ROOT, ProgramTest, needs_data, rows_of

INSTEVAL = DATA / "insteval.csv"


@needs_data
class References(ProgramTest):
    def against(self, entry, command, method, *options, table=INSTEVAL):
        """Each parameter's name, our figures and the reference's."""
        reference = json.loads((DATA / "insteval-reference.json").read_text())[entry]
        result = self.json(command, table, "-f", reference["formula"], "-m", method, *options)
        ours = result["methods"][method]["parameters"]
        self.assertEqual(ours.keys(), reference["parameters"].keys())
        return [(name, ours[name], theirs) for name, theirs in reference["parameters"].items()]

    def assert_converged(self, figures, ess):
        self.assertLessEqual(figures["rhat"], 1.01)
        self.assertGreaterEqual(figures["ess_bulk"], ess)

    def distances(self, result, method):
        exact = result["methods"]["collapsed"]["parameters"]
        return [p["w2"] / exact[name]["sd"] for name, p in result["methods"][method]["parameters"].items()]

    def test_collapsed_matches_jags(self):
        for name, ours, theirs in self.against("posterior", "fit", "collapsed", "--prior", "paper"):
            self.assertAlmostEqual(ours["mean"], theirs["mean"], delta=0.15 * theirs["sd"], msg=name)
            self.assertAlmostEqual(ours["sd"], theirs["sd"], delta=0.1 * theirs["sd"], msg=name)
            self.assert_converged(ours, 1000)

    def test_nested_factors_match_lme4(self):
        for name, ours, theirs in self.against("reml_three_factors", "fit", "collapsed"):
            if "se" in theirs:
                self.assertAlmostEqual(ours["mean"], theirs["estimate"], delta=0.2 * theirs["se"], msg=name)
            else:
                # REML's estimate is a mode, which lies below the median of a variance with few levels.
                self.assertAlmostEqual(ours["q50"], theirs["estimate"], delta=0.3 * ours["sd"], msg=name)
            self.assert_converged(ours, 1000)

    def test_reml_matches_lme4(self):
        for entry in ("reml", "reml_three_factors"):
            for name, ours, theirs in self.against(entry, "estimate", "reml"):
                tolerance = 0.01 * theirs["se"] if "se" in theirs else 0.005 * theirs["estimate"]
                self.assertAlmostEqual(ours["estimate"], theirs["estimate"], delta=tolerance, msg=name)
                if "se" in theirs:
                    self.assertAlmostEqual(ours["se"], theirs["se"], delta=0.01 * theirs["se"], msg=name)

    def test_the_tutorial_shows_what_its_commands_print(self):
        def words(text):  # figures may differ with the machine and its instruction set
            return re.sub(r"-?\d[\d.,e-]*", "0", text).split()

        shutil.copy(INSTEVAL, ".")
        sessions = re.findall(r"```console\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S)
        self.assertIn(sessions[1], (ROOT / "README.md").read_text())
        for step in "".join(sessions).split("$ ")[1:]:
            command, shown = step.split("\n", 1)
            result = self.shell("sh", "-c", f"({command}) 2>&1", env={**os.environ, "PATH": f"{BUILD}:{os.defpath}"})
            self.assertEqual(sorted(words(result.stdout)), sorted(words(shown)), command)

    def test_clean_data_raise_no_warning(self):
        for table, formula in ((INSTEVAL, "y ~ factor(studage) + service*lectage + (1|s) + (1|d) + (1|dept)"),
                               ("sleepstudy.csv", "Reaction ~ Days + (1|Subject)"),
                               ("cbpp.csv", "incidence ~ factor(period) + size + (1|herd)"),
                               ("salamanders.csv", "count ~ mined + cover + DOP + Wtemp + DOY + (1|site) + (1|spp)"),
                               ("ml-latest-small/ratings.csv", "rating ~ timestamp + (1|userId) + (1|movieId)")):
            self.assertEqual(self.json("fit", DATA / table, "-f", formula)["warnings"], [], table)

    def test_mom_matches_to_five_digits(self):
        for name, ours, theirs in self.against("mom", "estimate", "mom"):
            self.assertAlmostEqual(ours["estimate"] / theirs["estimate"], 1, delta=1e-6, msg=name)

    def test_other_families_match_the_laplace_fits(self):
        references = {key: entry for file in ("insteval", "families")
                      for key, entry in json.loads((DATA / f"{file}-reference.json").read_text()).items()}
        header, *lines = INSTEVAL.read_text().splitlines()
        Path("more.csv").write_text("\n".join([header + ",liked,count",
                                               *(f"{x},{x[-1] >= '4'},{int(x[-1]) - 1}" for x in lines)]))
        for key, family, table, term, coded in (
                ("probit", "probit", "more.csv", "", ""), ("ordinal", "ordinal", "more.csv", "", ""),
                ("insteval_logit", "logit", "more.csv", "", ""), ("insteval_poisson", "poisson", "more.csv", "", ""),
                ("cbpp", "binomial", DATA / "cbpp.csv", "period", "factor(period)"),
                ("salamanders", "negbinomial", DATA / "salamanders.csv", "mined", 'relevel(mined, "yes")')):
            result = self.json("fit", table, "-f", references[key]["formula"].replace(term, coded), "--family", family)
            self.assertEqual(result["warnings"], [], key)
            ours = {name.replace(coded, term).replace("shape", "theta"): figures
                    for name, figures in result["methods"]["collapsed"]["parameters"].items()}
            self.assertEqual(ours.keys(), references[key]["parameters"].keys())
            for name, theirs in references[key]["parameters"].items():
                self.assert_converged(ours[name], 1000)
                if "se" in theirs or table == "more.csv":
                    tolerance = 0.3 * theirs["se"] if "se" in theirs else 0.06 * theirs["estimate"]
                    self.assertAlmostEqual(ours[name]["mean"], theirs["estimate"], delta=tolerance, msg=(key, name))
                else:  # with few levels, a variance's maximum likelihood estimate lies below its median
                    self.assertAlmostEqual(ours[name]["q50"], theirs["estimate"], delta=0.7 * ours[name]["sd"])

    def test_psgld_is_biased_and_says_so_and_psgld_cv_is_not(self):
        result = self.json("fit", INSTEVAL, "-f", "y ~ studage + lectage + service + (1|s) + (1|d)",
                           "-m", "psgld,psgld-cv,collapsed", "--prior", "paper")
        self.assertLessEqual(max(self.distances(result, "psgld")), 2.2)
        self.assertIn("psgld is far from collapsed", " ".join(result["warnings"]))
        self.assertLessEqual(max(self.distances(result, "psgld-cv")), 0.2)
        published = [0.0043, 0.0018, 0.0008, 0.0024, 0.0078, 0.0142, 0.0070]
        for figures, limit in zip(result["methods"]["psgld-cv"]["parameters"].values(), published):
            self.assertLess(figures["w2_barycenter"], limit)

    def test_psgld_cv_on_movielens(self):
        self.call("movielens", DATA / "ml-latest-small", "-o", "ml.csv")
        self.assertEqual(len(rows_of(Path("ml.csv").read_text())), 67898)
        formula = "rating ~ positive + children + comedy + drama + popularity + (1|user) + (1|movie)"
        result = self.json("fit", "ml.csv", "-f", formula, "-m", "psgld-cv,collapsed")
        self.assertLessEqual(max(self.distances(result, "psgld-cv")), 0.2)
