\name{run_sweep}
\alias{run_sweep}
\alias{simulate_scenario}
\title{Simulation studies}
\description{Simulates one data set of a scenario, or simulates and fits many.}
\usage{
simulate_scenario(scenario, family = NULL, ...)
run_sweep(scenario, family = NULL, ..., quiet = FALSE)
}
\arguments{
\item{scenario}{A TOML file, or a built-in scenario such as \code{"small"}, \code{"missing-90"} or
  \code{"movielens-like"}.}
\item{family}{Another kind of response than the scenario's, as in \code{\link{crosshatch}}.}
\item{\dots}{\code{scale}, which multiplies the number of rows, and \code{seed}. A sweep also takes \code{replications}
  and the options of \code{\link{crosshatch}}.}
\item{quiet}{Whether to hide the progress bar.}
}
\value{
A data frame with the columns \code{row}, \code{col}, \code{y}, \code{x1} and so on; or a sweep, whose \code{summary} is a
data frame with each method's bias, RMSE and coverage.
}
\examples{
head(simulate_scenario("small", family = poisson))
study <- run_sweep("small", replications = 4, scale = 0.2, methods = c("collapsed", "reml"))
summary(study)[c("method", "parameter", "truth", "bias", "coverage")]
}
