"""Weakly connected designs, and the exact posterior of their effects at given variances."""

import numpy
from program import write


def outpost(random):
    """Twelve users and twelve items that have no row in common with the rest."""
    return {"a": numpy.r_[random.integers(900, size=22_000), 900 + random.integers(12, size=500)],
            "b": numpy.r_[random.integers(300, size=22_000), 300 + random.integers(12, size=500)]}


def chain(random):
    """Each group overlaps only with its two neighbours, along a line of 400."""
    a = random.integers(400, size=21_000)
    return {"a": a, "b": a + random.integers(2, size=len(a))}


def three_factors(random):
    """Pupils, teachers and schools, with a few pupils taught elsewhere."""
    pupil = random.integers(1000, size=24_000)
    school = numpy.where(random.random(len(pupil)) < 0.001, random.integers(20, size=len(pupil)), pupil % 20)
    return {"pupil": pupil, "teacher": school * 6 + random.integers(6, size=len(pupil)), "school": school}


def common_parent(random):
    """Two interactions with one factor, which is not in the model itself."""
    site = random.integers(40, size=24_000)
    return {"site_day": site * 15 + random.integers(15, size=len(site)),
            "site_rater": site * 6 + random.integers(6, size=len(site))}


class Design:
    def __init__(self, levels_of, seed=1, noise=0.3):
        random = numpy.random.default_rng(seed)
        self.levels = levels_of(random)
        effects = sum(random.normal(size=levels.max() + 1)[levels] for levels in self.levels.values())
        self.x = random.normal(size=len(effects))
        self.y = 1 + 0.5 * self.x + effects + noise * random.normal(size=len(effects))

    def arguments(self, reverse=False, fixed="x"):
        terms = [f"(1|{name})" for name in self.levels][::-1 if reverse else 1]
        return [write("design.csv", y=self.y, x=self.x, **self.levels), "-f", " + ".join([f"y ~ {fixed}", *terms])]

    def exact_effects(self, variance_of):
        """Solves the mixed model equations densely. Gives the mean and the SD by group and level."""
        ones = numpy.ones(len(self.y), int)
        keys, columns = [], [(0 * ones, ones), (ones, self.x)]
        for name, levels in self.levels.items():
            labels, places = numpy.unique(levels, return_inverse=True)
            columns.append((2 + len(keys) + places, ones))
            keys += [(name, str(label)) for label in labels]
        matrix = numpy.diag([0, 0, *(variance_of("Residual") / variance_of(name) for name, _ in keys)])
        right = numpy.zeros(len(matrix))
        for rows, values in columns:
            numpy.add.at(right, rows, values * self.y)
            for others, other_values in columns:
                numpy.add.at(matrix, (rows, others), values * other_values)
        inverse = numpy.linalg.inv(matrix)
        sds = numpy.sqrt(variance_of("Residual") * inverse.diagonal())
        return dict(zip(keys, zip((inverse @ right)[2:], sds[2:])))
