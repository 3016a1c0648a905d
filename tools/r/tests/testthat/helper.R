ratings <- local({
  set.seed(1)
  rows <- 900
  frame <- data.frame(user = sample(40, rows, TRUE), item = sample(letters[1:20], rows, TRUE), x = rnorm(rows),
                      z = runif(rows, 1, 3), flag = runif(rows) < 0.4, w = sample(3, rows, TRUE),
                      shop = factor(sample(c("west", "east", "north"), rows, TRUE), c("west", "none", "north", "east")),
                      size = ordered(sample(3, rows, TRUE)), text = sample(c("b", "a", "c"), rows, TRUE))
  eta <- with(frame, 0.5 * x + 0.3 * flag + rnorm(40)[user] + 0.5 * rnorm(40)[user] * x + rnorm(20)[factor(item)] / 2)
  within(frame, {
    y <- eta + rnorm(rows)
    count <- rpois(rows, exp(eta / 2) * rgamma(rows, 3, 3))
    stars <- cut(y, c(-Inf, -1, 0, 1, Inf), c("poor", "fair", "good", "best"), ordered_result = TRUE)
  })
})

program <- function(...) {
  prefix <- Sys.getenv("CROSSHATCH_PREFIX")
  testthat::skip_if(prefix == "", "needs the command line in CROSSHATCH_PREFIX")
  output <- system2(file.path(prefix, "bin/crosshatch"), shQuote(c(...)), stdout = TRUE, stderr = FALSE)
  stopifnot(is.null(attr(output, "status")))
  output
}

# With all their digits.
as_csv <- function(frame) {
  doubles <- vapply(frame, is.double, NA)
  frame[doubles] <- lapply(frame[doubles], sprintf, fmt = "%.17g")
  utils::write.csv(frame, path <- tempfile(fileext = ".csv"), row.names = FALSE, quote = FALSE)
  path
}

shape_of <- function(value) list(dim(value), dimnames(value), names(value))

# `spread` is the posterior's SD.
expect_within <- function(ours, theirs, spread) {
  testthat::expect_identical(shape_of(ours), shape_of(theirs))
  testthat::expect_lt(max(abs(as.matrix(ours) - as.matrix(theirs)) / spread), 1)
}
