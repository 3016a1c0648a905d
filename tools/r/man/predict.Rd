\name{predict.crosshatch}
\alias{predict.crosshatch}
\alias{fitted.crosshatch}
\alias{residuals.crosshatch}
\title{Predictions, fitted values and residuals}
\description{
As in lme4, a prediction is the linear predictor at the posterior means, or its inverse link. \code{type = "table"} gives
the distribution of a new response instead, averaged over the posterior.
}
\usage{
\method{predict}{crosshatch}(object, newdata = NULL, re.form = NULL,
  type = c("link", "response", "table"), allow.new.levels = FALSE,
  se.fit = FALSE, level = 0.95, na.action = NULL, ...)
\method{fitted}{crosshatch}(object, ...)
\method{residuals}{crosshatch}(object, type = NULL, scaled = FALSE, ...)
}
\arguments{
\item{object}{A fit.}
\item{newdata}{A data frame. By default, the rows that were fitted.}
\item{re.form}{\code{NULL} for all effects, \code{NA} for none, or a formula with all the terms of the grouping factors
  to keep.}
\item{type}{For residuals, \code{"response"}, \code{"pearson"}, \code{"deviance"} or \code{"working"}, with lme4's
  default. An ordinal fit's response is its expected category.}
\item{allow.new.levels}{Whether a level that the fit did not have gets the population's effects, or is an error.}
\item{se.fit}{Whether to give a list of \code{fit} and its posterior SD, \code{se.fit}.}
\item{level}{The probability of the table's intervals.}
\item{na.action}{Ignored: a row with a missing value gives \code{NA}, and a warning.}
\item{scaled}{Whether to divide by the residual SD.}
\item{\dots}{Ignored.}
}
\value{
A vector, or for \code{type = "table"} a data frame with \code{mean}, \code{sd}, \code{lower}, \code{upper} and the other
columns of the command \command{crosshatch predict}.
}
\examples{
fit <- crosshatch(distance ~ age + (1 | Subject), nlme::Orthodont)
new <- data.frame(age = 16, Subject = c("M01", "another"))
predict(fit, new, re.form = NA)
predict(fit, new, type = "table", allow.new.levels = TRUE)
}
