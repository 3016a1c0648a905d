"""Random formulas against R's model.matrix, and transformed responses."""

import csv
import random
from pathlib import Path

import numpy
from program import ProgramTest, column, rows_of, write

ROWS = 600
NUMBERS = ["{}", "log({}+1)", "log({}, base=3)", "sqrt( {} )", "exp(-{}/2)", "abs({}-2)", "log1p({})", "log2({})",
           "log10({})", "I({}^2)", "I(-1e3/{})", "I(2^-{}*.5)", "I(({}-1)*({}>2))", "I({}%%1.5)", "I({}*1e-4)",
           "as.numeric({}>=2.5)", "scale({})", "scale(log({}))", "scale({},center=FALSE)", "poly({},2)",
           "scale({}, center=2, scale=F)",
           "poly({}, deg=3)", "poly({},1)", "poly({},2L,raw=TRUE)", "poly(log({}), 2)", "ns({})",
           "ns({},df=3)", "splines::ns({}, 2)", "ns({},knots=c(3,2))", "ns({}, 3, intercept=TRUE)", "bs({})",
           "ns({}, 2, Boundary.knots=c(1.5,3.5))", "splines::bs({},df=4)", "bs({}, degree=1, knots=2:3)",
           "bs({}, 3, degree=2)", "I({}>2)", "I({}<2|!{}<3)", "factor({}%/%2.5)"]
CATEGORIES = ["{}", "{}", "factor({})", "relevel({},'q')", "relevel(factor({}), ref=2)", "C({},contr.sum)",
              "C({}, helmert)", "factor({},levels=c('r','p','q'))", "C(relevel({}, 'r'), sum)", "I({}=='q')",
              "I({}!='p')", "I({} %in% c('p','r'))", "as.numeric(factor({}))"]
CODES = ["factor({})", "factor({}, levels=3:1)", "relevel(factor({}), '2')", "I({} %in% c(1,3))"]


def random_formula(draw):
    kinds = draw.sample([("x", NUMBERS), ("z", NUMBERS), ("a", CATEGORIES), ("b", CATEGORIES), ("k", CODES)], 3)
    variables = [draw.choice(forms).replace("{}", name) for name, forms in kinds]

    def part(depth):
        if depth == 0 or draw.random() < 0.25:
            return draw.choice(variables)
        if draw.random() < 0.15:
            return f"({part(depth - 1)} + {part(depth - 1)})^{draw.choice([2, 3])}"
        joined = part(depth - 1) + draw.choice([" + ", "+", ":", "*", "/", " %in% "]) + part(depth - 1)
        return draw.choice(["({})", "{}"]).format(joined)

    ending = draw.choice(["", "", "", " - 1", " + 0", " + (-1)", f" - {variables[0]}:{variables[1]}"])
    return draw.choice(["", "", "", "0 + ", "-1 + "]) + f"{part(2)} + {variables[2]}{ending}"


def table(generator, low, high):
    return {"x": generator.uniform(low, high, ROWS), "z": generator.uniform(low, high, ROWS),
            "a": generator.choice(list("pqr"), ROWS), "b": generator.choice(list("pqr"), ROWS),
            "k": generator.integers(1, 4, ROWS), "g": generator.integers(8, size=ROWS)}


class Formulas(ProgramTest):
    def test_names_and_columns_are_those_of_r_for_the_fitted_rows_and_for_new_ones(self):
        """A response that is R's columns times random coefficients gives those back only if ours are the same."""
        draw, generator = random.Random(1), numpy.random.default_rng(1)
        old = table(generator, 1, 4)
        write("old.csv", **old)
        write("new.csv", **table(generator, 0.5, 4.8))
        formulas = [form.replace("{}", name) for name, forms in (("x", NUMBERS), ("a", CATEGORIES), ("k", CODES))
                    for form in forms] + [random_formula(draw) for _ in range(200)]
        formulas += ["I(-x %% 1.5)", "I(-x %/% 2 * z)", "I(-k %in% -2:-1)", "I((x > 2) %in% TRUE)"]
        Path("formulas.txt").write_text("".join(f"~ {formula}\n" for formula in formulas))
        self.shell("Rscript", Path(__file__).with_name("model_matrices.R"))
        for number, formula in enumerate(formulas, 1):
            with self.subTest(formula=formula):
                names, *rows = csv.reader(Path(f"{number}.csv").read_text().splitlines())
                kept, design, later = numpy.split(numpy.array(rows, float), [1, 1 + ROWS])
                kept = kept[0] == 1
                lengths = numpy.sqrt((design[:, kept] ** 2).mean(0))
                b = generator.normal(size=kept.sum()) / lengths
                y = design[:, kept] @ b + 1e-9 * generator.normal(size=ROWS)
                result = self.json("fit", write("t.csv", y=y, **old), "-f", f"y ~ {formula} + (1|g)", "--chains", 2,
                                   "--warmup", 5, "--draws", 4, "-o", "run", "--overwrite")
                ours = {name[2:-1]: figures["mean"] for name, figures
                        in result["methods"]["collapsed"]["parameters"].items() if name.startswith("b[")}
                self.assertEqual((list(ours), result["data"]["aliased"]),
                                 (list(numpy.array(names)[kept]), list(numpy.array(names)[~kept])))
                numpy.testing.assert_allclose(list(ours.values()) * lengths, b * lengths, atol=1e-4)
                predicted = column(rows_of(self.call("predict", "run", "new.csv").stdout), "mean")
                numpy.testing.assert_allclose(predicted, later[:, kept] @ b, atol=1e-3)

    def test_a_response_may_be_computed(self):
        data = table(numpy.random.default_rng(2), 1, 4)
        y = data["z"]
        write("t.csv", logged=numpy.log(y + 1), speed=-1000 / y, high=y > 3, ratio=y / data["x"], rest=-y % 2,
              **data)
        for written, computed, family in (("log(z + 1)", "logged", "gaussian"), ("-1000/z", "speed", "gaussian"),
                                          ("z > 3", "high", "gaussian"), ("z > 3", "high", "probit"),
                                          ("I(z/x)", "ratio", "gaussian"), ("-z %% 2", "rest", "gaussian")):
            results = []
            for response in (written, computed):
                fitted = self.json("fit", "t.csv", "-f", f"{response} ~ x + (1|g)", "--family", family, "--draws", 5,
                                   "--warmup", 5, "-o", "run", "--overwrite")
                results.append((fitted["methods"]["collapsed"]["parameters"]["b[x]"]["mean"],
                                self.call("predict", "run", "t.csv").stderr))
            self.assertAlmostEqual(results[0][0] / results[1][0], 1, 6)
            self.assertEqual(results[0][1], results[1][1])
        self.refused("cannot be the response", "fit", "t.csv", "-f", "log(z) ~ (1|g)", "--family", "ordinal")
