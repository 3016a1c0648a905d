\name{fixef.crosshatch}
\alias{fixef}
\alias{ranef}
\alias{VarCorr}
\alias{fixef.crosshatch}
\alias{ranef.crosshatch}
\alias{coef.crosshatch}
\alias{VarCorr.crosshatch}
\alias{vcov.crosshatch}
\alias{confint.crosshatch}
\alias{sigma.crosshatch}
\alias{nobs.crosshatch}
\alias{summary.crosshatch}
\alias{print.crosshatch}
\alias{plot.crosshatch}
\title{A fit's parameters, with lme4's shapes and names}
\description{
\code{fixef}, \code{ranef} and \code{coef} are posterior means, and \code{vcov} is the posterior covariance.
\code{VarCorr} and \code{sigma} are posterior medians. \code{confint} gives central posterior intervals.
}
\usage{
\method{fixef}{crosshatch}(object, add.dropped = FALSE, ...)
\method{ranef}{crosshatch}(object, condVar = TRUE, drop = FALSE, whichel = NULL, ...)
\method{coef}{crosshatch}(object, ...)
\method{VarCorr}{crosshatch}(x, sigma = 1, ...)
\method{vcov}{crosshatch}(object, ...)
\method{confint}{crosshatch}(object, parm, level = 0.95, oldNames = TRUE, ...)
\method{summary}{crosshatch}(object, ...)
\method{plot}{crosshatch}(x, type = "residuals", ...)
}
\arguments{
\item{object, x}{A fit.}
\item{add.dropped}{Whether aliased columns are included, as \code{NA}.}
\item{condVar}{Whether each level's posterior covariance is added, as the attribute \code{postVar}.}
\item{drop}{Whether a factor with one effect gives a vector.}
\item{whichel}{The grouping factors to include. By default, all.}
\item{sigma}{Ignored.}
\item{parm}{Names or positions of parameters, \code{"beta_"} for the coefficients or \code{"theta_"} for the SDs and
  correlations.}
\item{level}{The intervals' probability.}
\item{oldNames}{Whether the SDs and correlations are numbered, as \code{.sig01}, or named.}
\item{type}{\code{"residuals"}, or the end of the name of one of bayesplot's \code{mcmc_} functions, such as
  \code{"trace"} or \code{"areas"}.}
\item{\dots}{For \code{plot}, passed to the function that draws. Otherwise ignored.}
}
\details{
In \code{coef(summary(fit))} the standard error is the posterior SD, and lme4's other columns follow from those two as if
the posterior were normal.

The package emmeans works on a fit, and gives the columns that it gives for lme4's. With \code{posterior = TRUE} it works
on the draws instead. An ordinal fit's means are on the latent scale.

There is no \code{logLik}, \code{AIC} or \code{anova}. Compare models with \code{\link{loo.crosshatch}}.
}
\value{What lme4's function of the same name returns.}
\examples{
fit <- crosshatch(distance ~ age + Sex + (age | Subject), nlme::Orthodont)
fixef(fit)
VarCorr(fit)
head(ranef(fit)$Subject)
confint(fit, oldNames = FALSE)
plot(fit)
if (requireNamespace("emmeans", quietly = TRUE)) emmeans::emmeans(fit, pairwise ~ Sex)
}
