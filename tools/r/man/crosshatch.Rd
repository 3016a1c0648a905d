\name{crosshatch}
\alias{crosshatch}
\alias{select_method}
\alias{update.crosshatch}
\title{Fit a mixed effects model}
\description{
Samples the posterior of a linear or generalised linear mixed model. It is called as \code{lme4::lmer} and
\code{lme4::glmer} are, runs until it has converged, and warns if it cannot.
}
\usage{
crosshatch(formula, data = NULL, family = gaussian(), weights = NULL,
  subset = NULL, na.action = getOption("na.action"), offset = NULL,
  contrasts = NULL, seed = 1, ..., quiet = FALSE)

select_method(object, method)
}
\arguments{
\item{formula}{A formula in lme4's notation, with at least one term such as \code{(1 | g)}.}
\item{data, weights, subset, na.action, offset, contrasts}{As in \code{\link{lm}}. Rows that are dropped for a missing
  value are counted in a warning.}
\item{family}{\code{gaussian}, \code{binomial} with the logit or the probit link, or \code{poisson}, as a function, an
  object or a name; or \code{"negbinomial"}; or \code{"ordinal"}, with \code{link = "probit"} (the default) or
  \code{"logit"}.}
\item{seed}{The same data and seed give the same draws, whatever the number of threads. \code{set.seed} has no effect.}
\item{\dots}{The flags of the command \command{crosshatch fit}, with underscores. See \sQuote{Options}. lme4's \code{REML},
  \code{control}, \code{start}, \code{verbose} and \code{nAGQ} are accepted and ignored.}
\item{quiet}{Whether to hide the progress bar.}
\item{object}{A fit.}
\item{method}{One of its \code{methods}.}
}
\section{Options}{
\describe{
\item{\code{methods}}{Any of \code{"collapsed"} (the default), \code{"gibbs"}, \code{"psgld"}, \code{"psgld-cv"},
  \code{"sgld"}, \code{"reml"} and \code{"mom"}. Only the first takes every model. The fit answers with the most exact,
  and \code{select_method} gives one that answers with another.}
\item{\code{target_ess}, \code{max_draws}}{The effective sample size to reach (1,000), and where to give up.}
\item{\code{chains}, \code{warmup}, \code{draws}, \code{thin}}{A fixed length instead.}
\item{\code{effect_draws}}{How many of each chain's draws keep all the effects.}
\item{\code{coefficient_prior}, \code{sd_prior}, \code{lkj_prior}}{Such as \code{list(x = c(0, 1))} for a normal
  prior's mean and SD, \code{c(g = 2)} for a half-t's scale, and \code{1}.}
\item{\code{threads}}{By default, all cores.}
\item{\code{output}, \code{overwrite}}{A folder for checkpoints and results, for \code{\link{resume_run}}.}
}
}
\details{
Variables, functions and contrasts are R's own. Unlike in lme4, \code{||} also removes the correlations among a factor's
columns.

Errors from the library have the class \code{crosshatch_error}, and \code{crosshatch_input_error} if the input caused them.
Its warnings have the class \code{crosshatch_warning}.
}
\value{
An object of class \code{crosshatch}, which \code{saveRDS} can store. Its element \code{parameters} is a data frame of
each parameter's posterior figures and diagnostics.
}
\seealso{
\code{\link{fixef.crosshatch}}, \code{\link{predict.crosshatch}}, \code{\link{log_lik.crosshatch}},
\code{\link{read_run}} and \code{vignette("crosshatch")}.
}
\examples{
ratings <- simulate_scenario("small")
fit <- crosshatch(y ~ x1 + x2 + (1 | row) + (1 | col), ratings)
summary(fit)

update(fit, y > 3 ~ ., family = binomial, coefficient_prior = list(x2 = c(0, 1)))

both <- update(fit, methods = c("collapsed", "reml"))
fixef(select_method(both, "reml"))
}
