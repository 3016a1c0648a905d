"""Pointwise draws against SciPy's distributions, and ArviZ."""

import arviz
import crosshatch
import numpy as np
import pandas as pd
import pytest
from crosshatch import CrosshatchWarning, InputError
from scipy import special, stats

TERMS = " ~ x + offset(0.1 * w) + (x|user) + (1|item)"
SLOPES = "y" + TERMS


def ordinal(cdf):
    def distribution(eta, frame, draws):
        cuts = np.stack([-np.inf + 0 * draws["b[x]"], *(draws[f"cutpoint[{k}|{k + 1}]"] for k in (1, 2, 3)),
                         np.inf + 0 * draws["b[x]"]])
        chances = np.diff(cdf(cuts - eta), axis=0)
        stars = np.arange(1, 5)[:, None, None, None]
        mean = (chances * stars).sum(0)
        own = np.take_along_axis(chances, frame["stars"].to_numpy()[None, None, None] - 1, 0)[0]
        return np.log(own), mean, (chances * (stars - mean) ** 2).sum(0)
    return distribution


def from_scipy(make, response, repeats=None):
    def distribution(eta, frame, draws):
        law, y = make(eta, frame, draws), frame[response].to_numpy(float)
        density = law.logpdf(y) if response == "y" else law.logpmf(y)
        return density * (frame[repeats].to_numpy() if repeats else 1), law.mean(), law.var()
    return distribution


def binomial(eta, frame, draws):
    return stats.binom(frame["trials"].to_numpy(), special.expit(eta))


CASES = {
    "gaussian": ("y", {"weights": "w"}, from_scipy(
        lambda eta, frame, draws: stats.norm(eta, np.sqrt(draws["sigma2[Residual]"] / frame["w"].to_numpy())), "y")),
    "probit": ("liked", {"family": "probit", "weights": "w"},
               from_scipy(lambda eta, *_: stats.bernoulli(special.ndtr(eta)), "liked", "w")),
    "counts of successes": ("cbind(wins, trials - wins)", {"family": "binomial"}, from_scipy(binomial, "wins")),
    "proportions": ("wins/trials", {"family": "binomial", "weights": "trials"}, from_scipy(binomial, "wins")),
    "poisson": ("count", {"family": "poisson"}, from_scipy(lambda eta, *_: stats.poisson(np.exp(eta)), "count")),
    "negbinomial": ("spread", {"family": "negbinomial"}, from_scipy(
        lambda eta, _, draws: stats.nbinom(draws["shape"], draws["shape"] / (draws["shape"] + np.exp(eta))), "spread")),
    "large shape": ("count", {"family": "negbinomial"}, from_scipy(
        lambda eta, _, draws: stats.nbinom(draws["shape"], draws["shape"] / (draws["shape"] + np.exp(eta))), "count")),
    "ordinal probit": ("stars", {"family": "ordinal"}, ordinal(special.ndtr)),
    "ordinal logit": ("stars", {"family": "ordinal", "link": "logit"}, ordinal(special.expit)),
}


@pytest.mark.filterwarnings("ignore::crosshatch.CrosshatchWarning")
@pytest.mark.parametrize("case", CASES)
def test_pointwise_draws_follow_the_family(case, ratings):
    response, options, distribution = CASES[case]
    fit = crosshatch.fit(response + TERMS, ratings, chains=8, draws=40, effect_draws=10, **options)
    effects = fit.effect_draws()
    draws = {name: values.unstack().to_numpy()[:, effects["draw"], None] for name, values in fit.draws().items()}

    def effect(group, term):
        return effects.sel(group=group, term=term).sel(level=ratings[group].astype(str).tolist()).to_numpy()

    x = ratings["x"].to_numpy()
    eta = (draws.get("b[(Intercept)]", 0) + draws["b[x]"] * x + 0.1 * ratings["w"].to_numpy()
           + effect("user", "(Intercept)") + effect("user", "x") * x + effect("item", "(Intercept)"))
    log_density, mean, variance = distribution(eta, ratings, draws)
    trials = ratings["trials"].to_numpy() if "trials" in response else 1
    np.testing.assert_allclose(fit.posterior_linear(), eta, atol=1e-12)
    np.testing.assert_allclose(fit.log_likelihood(), log_density, rtol=1e-5, atol=1e-5)
    np.testing.assert_allclose(fit.posterior_mean() * trials, mean, rtol=1e-5)
    scores = ((fit.posterior_predict().to_numpy() - mean) / np.sqrt(variance)).ravel()
    for deviations in (scores, scores**2 - 1):
        assert abs(deviations.mean()) < 4 * stats.sem(deviations)


@pytest.mark.parametrize("family, log_cdf", [("logit", special.log_expit), ("probit", special.log_ndtr)])
def test_log_likelihoods_are_right_far_into_the_tails(family, log_cdf, ratings):
    fit = crosshatch.fit("liked ~ x + (1|user)", ratings, family=family)
    far = ratings[:4].assign(x=[-5000, -100, 100, 5000], liked=True)
    np.testing.assert_allclose(fit.log_likelihood(far), log_cdf(fit.posterior_linear(far)), rtol=1e-9, atol=1e-300)


def test_some_rows_are_a_slice_of_all(ratings):
    fit = crosshatch.fit(SLOPES, ratings)
    everything = fit.posterior_predict(draws=3)
    for rows in ([2400, 3, 3, -1], slice(2040, 2060), ratings["flag"]):
        assert fit.posterior_predict(rows=rows, draws=3).equals(everything[:, :, np.arange(2500)[rows]])
    assert not fit.posterior_predict(draws=3, seed=2).equals(everything)
    with pytest.raises(IndexError):
        fit.posterior_predict(rows=[2500])


@pytest.mark.filterwarnings("ignore:.*not in the fit:crosshatch.CrosshatchWarning")
def test_a_new_level_has_one_effect_from_the_population(ratings):
    fit = crosshatch.fit(SLOPES, ratings)
    new = pd.DataFrame({"x": [0, 1, 2, 0], "w": 0, "user": [1, 1, 1, 2], "item": "i1"})
    a, b, c, other = (fit.posterior_linear(new) - fit.posterior_linear(new, omit="user")).to_numpy().reshape(-1, 4).T
    np.testing.assert_allclose(c - b, b - a, atol=1e-12)
    draws = fit.draws()
    assert len(draws) == len(a)
    intercepts, slopes = a / np.sqrt(draws["sigma2[user]"]), (b - a) / np.sqrt(draws["sigma2[x|user]"])
    for deviations in (intercepts**2 - 1, slopes**2 - 1, intercepts * slopes - draws["cor[(Intercept),x|user]"],
                       a * other):
        assert abs(deviations.mean()) < 4 * stats.sem(deviations)


def test_gaps_and_sizes_are_reported(ratings):
    fit = crosshatch.fit(SLOPES, ratings)
    with pytest.warns(CrosshatchWarning, match="no draws: 1 of 2, first data row 2"):
        with_gap = fit.log_likelihood(ratings[:2].assign(y=[0, None]))
    assert list(with_gap.isnull().all(["chain", "draw"])) == [False, True]
    with pytest.raises(InputError, match="needs the response"):
        fit.log_likelihood(ratings.drop(columns="y"))
    with pytest.raises(InputError, match=r"20,000,000 rows needs about [\d.,]+ [GT]B .* some `rows`, or fewer `draws`"):
        fit.log_likelihood(rows=np.zeros(20_000_000, int))


def test_log_likelihoods_are_not_made_up(ratings):
    counts = crosshatch.fit("count ~ x + (x|user) + (1|item)", ratings, family="negbinomial")
    with pytest.warns(CrosshatchWarning, match="impossible value.* 2 of 3, first data row 2"):
        counts.log_likelihood(ratings[:3].assign(count=[1, 2.5, -1]))
    with pytest.warns(CrosshatchWarning, match="a weight of 1"):
        crosshatch.fit("y ~ x + (1|user)", ratings, weights="w").log_likelihood(ratings[:3].drop(columns="w"))


def test_many_effects_get_few_draws_and_a_warning():
    fit = crosshatch.fit("y ~ x1 + (1|row) + (1|col)", crosshatch.simulate("movielens-like", scale=0.5))
    with pytest.warns(CrosshatchWarning, match="only 128 draws .* `effect_draws = 64`"):
        assert fit.log_likelihood(rows=[0]).size == 128
    with pytest.warns(CrosshatchWarning, match="large, and were left out"):
        assert "log_likelihood" not in fit.to_arviz()


@pytest.mark.parametrize("formula, family", [(SLOPES, "gaussian"), ("spread ~ x + (1|user)", "negbinomial"),
                                             ("stars ~ x + (1|user) + (1|item)", "ordinal")])
def test_arviz(formula, family, ratings):
    fit = crosshatch.fit(formula, ratings[:600], family=family)
    data = fit.to_arviz(effects=True)
    table = arviz.summary(data, round_to="none")
    assert list(table.index) == list(fit.summary().index)
    for figure in ("mean", "sd", "ess_bulk"):
        np.testing.assert_allclose(table[figure].astype(float), fit.summary()[figure], rtol=0.01)
    effects = fit.effects("user", term="(Intercept)")
    means = data.effects["user"].mean(["chain", "draw"]).sel(user_level=list(effects["level"])).to_numpy()
    assert (abs(means - effects["mean"]) < 4 * effects["sd"] / np.sqrt(1000)).all()
    assert float(arviz.loo(data, pointwise=True).pareto_k.median()) < 0.5
    if arviz.__version__.startswith("0."):
        arviz.plot_trace(data)
        arviz.plot_ppc(data, num_pp_samples=20)
    else:
        arviz.plot_trace(data, backend="matplotlib")
        arviz.plot_ppc_dist(data, num_samples=20, backend="matplotlib")
    data.to_netcdf("fit.nc")
