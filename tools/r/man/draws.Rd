\name{log_lik.crosshatch}
\alias{as_draws}
\alias{posterior_predict}
\alias{posterior_epred}
\alias{posterior_linpred}
\alias{log_lik}
\alias{loo}
\alias{waic}
\alias{pp_check}
\alias{as_draws.crosshatch}
\alias{posterior_predict.crosshatch}
\alias{posterior_epred.crosshatch}
\alias{posterior_linpred.crosshatch}
\alias{log_lik.crosshatch}
\alias{loo.crosshatch}
\alias{waic.crosshatch}
\alias{pp_check.crosshatch}
\alias{as.array.crosshatch}
\alias{as.matrix.crosshatch}
\alias{simulate.crosshatch}
\title{Draws, cross-validation and predictive checks}
\description{The fit's draws, for the packages posterior, loo and bayesplot.}
\usage{
\method{as_draws}{crosshatch}(x, effects = FALSE, ...)
\method{posterior_predict}{crosshatch}(object, newdata = NULL, re.form = NULL,
  rows = NULL, ndraws = NULL, seed = NULL, ...)
\method{posterior_epred}{crosshatch}(object, newdata = NULL, re.form = NULL,
  rows = NULL, ndraws = NULL, seed = 1, ...)
\method{posterior_linpred}{crosshatch}(object, transform = FALSE, newdata = NULL,
  re.form = NULL, rows = NULL, ndraws = NULL, seed = 1, ...)
\method{log_lik}{crosshatch}(object, newdata = NULL, re.form = NULL,
  rows = NULL, ndraws = NULL, seed = 1, ...)
\method{loo}{crosshatch}(x, rows = NULL, ...)
\method{pp_check}{crosshatch}(object, type = NULL, ndraws = NULL, rows = NULL,
  group = NULL, x = NULL, ...)
}
\arguments{
\item{object}{A fit.}
\item{x}{A fit. For \code{pp_check}, the name of a variable, for the plots that take one.}
\item{effects}{Whether to add the effects, or the name of one grouping factor. Only the draws that kept them are then
  given.}
\item{newdata, re.form}{As in \code{\link{predict.crosshatch}}. A new level has one draw from the population for all its
  rows.}
\item{rows}{Positions, names or a logical index of some of the data's rows.}
\item{ndraws}{How many draws. By default, all that kept the effects.}
\item{seed}{For the responses and new levels. \code{NULL} takes one from R's generator.}
\item{transform}{Whether to give the expected response.}
\item{type}{The end of the name of one of bayesplot's \code{ppc_} functions. The default is \code{"bars"} for
  categories, and otherwise \code{"dens_overlay"}.}
\item{group}{The name of a variable, for the grouped plots.}
\item{\dots}{Passed to loo or bayesplot.}
}
\details{
A fit with few effects keeps them in all its draws, up to 8,192. One with over 4,096 keeps at most 128, too few for
\code{loo}, unless it is given more \code{effect_draws}. A result that would not fit in memory is refused.

The log likelihood is conditional on the effects, so \code{loo} leaves out a row, not a level. A binomial response is a
number of successes, and its expectation is the probability of one. Ordinal categories count as their labels if those are
numbers, and otherwise from 1. \code{simulate} gives replicated responses too, so unlike lme4's it keeps the effects.
}
\value{
\code{as_draws} gives a \code{draws_array}, \code{loo} a \code{psis_loo} object and \code{pp_check} a ggplot. The others
give a matrix with a row for each draw and a column for each row of the data.
}
\examples{
fit <- crosshatch(distance ~ age + (1 | Subject), nlme::Orthodont)
posterior::summarise_draws(as_draws(fit))
dim(posterior_predict(fit, rows = 1:10, ndraws = 100))
loo(fit)
pp_check(fit)
}
