\name{read_run}
\alias{read_run}
\alias{write_run}
\alias{resume_run}
\alias{write_report}
\alias{compare_runs}
\title{Runs on disk}
\description{
A run is a folder of HDF5 files that the command line and Python read and write too. It does not hold the data. To keep
a fit for R, use \code{saveRDS}.
}
\usage{
write_run(object, path, overwrite = FALSE)
read_run(path, data = NULL)
resume_run(path, data = NULL, ..., quiet = FALSE)
write_report(object, path = "report.html", ...)
compare_runs(..., reference = NULL)
}
\arguments{
\item{object}{A fit or a sweep.}
\item{path}{The run's folder, or the report's file.}
\item{overwrite}{Whether to replace a run that is there.}
\item{data}{The data frame that was fitted. Fitted values, residuals, \code{loo} and emmeans need it, and so does resuming
  a fit that did not come from a file.}
\item{\dots}{For \code{resume_run}, \code{target_ess}, \code{max_draws} and \code{threads}. For \code{write_report},
  \code{figures} and \code{overwrite}. For \code{compare_runs}, fits or folders.}
\item{quiet}{Whether to hide the progress bar.}
\item{reference}{The method that W2 distances are measured to.}
}
\details{
Where R computed a model's columns, as for your own functions and contrasts, the run knows only those columns. Predicting
from it or resuming it then needs data that have them.
}
\value{
\code{read_run} and \code{resume_run} give a fit or a sweep, and \code{compare_runs} a data frame. The others give the path.
}
\examples{
ratings <- simulate_scenario("small")
fit <- crosshatch(y ~ x1 + (1 | row) + (1 | col), ratings)
folder <- write_run(fit, tempfile())
fixef(read_run(folder))
longer <- resume_run(folder, ratings, target_ess = 4000)
compare_runs(fit, longer)[c("parameter", "mean", "w2_runs_max")]
write_report(longer, tempfile(fileext = ".html"))
}
