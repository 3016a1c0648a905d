skip_if_not_installed("lme4")

# REML's answer has no Monte Carlo error, so it shows any difference in the model.
# nolint start: object_usage_linter. The linter does not see testthat or the helpers.
expect_same_model <- function(..., new_rows = ratings[c(9, 2, 500), ]) {
  call <- match.call()
  call$new_rows <- NULL
  env <- parent.frame()
  fit_by <- function(fitter, ...) {
    suppressMessages(suppressWarnings(eval(as.call(c(fitter, as.list(call)[-1], ...)), env)))
  }
  theirs <- fit_by(quote(lme4::lmer))
  ours <- fit_by(quote(crosshatch), list(methods = c("reml", "collapsed")))
  expect_equal(fixef(select_method(ours, "reml"), add.dropped = TRUE), fixef(theirs, add.dropped = TRUE),
               tolerance = 1e-3)
  expect_identical(lapply(ranef(ours), shape_of), lapply(ranef(theirs), shape_of))
  expect_identical(names(fitted(ours)), names(fitted(theirs)))
  expect_identical(is.na(residuals(ours)), is.na(residuals(theirs)))
  if (!is.null(new_rows)) {
    expect_equal(predict(ours, new_rows), predict(ours)[rownames(new_rows)])
    predicted <- predict(ours, new_rows, se.fit = TRUE)
    expect_within(predicted$fit, predict(theirs)[rownames(new_rows)], predicted$se.fit)
  }
  invisible(ours)
}
# nolint end

test_that("what the library knows goes to it as written", {
  formula <- log(y + 9) ~ poly(x, 2) + splines::ns(z, 3) + shop * flag + text + I(z > 2) + factor(w) +
    offset(z / 9) + (1 | user)
  expect_identical(as.formula(expect_same_model(formula, ratings)$about$formula), formula, ignore_formula_env = TRUE)
})

test_that("functions and variables are found as R finds them", {
  log <- function(values) values^2
  degree <- 2
  outside <- ratings$x * ratings$z
  expect_same_model(y ~ log(z) + poly(x, degree) + (1 | user), ratings)
  expect_same_model(y ~ outside + ratings$z + (1 | user), ratings, new_rows = NULL)
  expect_same_model(rank(y) ~ cut(z, 0:3) + offset(pmax(x, 0)) + (log(z) | user), ratings)
  merged <- crosshatch(y ~ x + (1 | pmin(user, 9)), ratings)
  expect_identical(rownames(ranef(merged)[["pmin(user, 9)"]]), as.character(1:9))
  expect_equal(predict(merged, ratings), predict(merged))
  with(ratings, expect_same_model(y ~ x + (1 | user), new_rows = NULL))
  expect_same_model(y ~ . - user + (1 | user), ratings[c("y", "x", "text", "user")])
  odd <- ratings
  odd[["my x"]] <- cbind(a = odd$x, b = odd$z)
  odd$day <- as.Date("2020-01-01") + odd$w
  odd$textb <- odd$z^2
  odd$blank <- sub("a", "", odd$text)
  expect_same_model(y ~ `my x` + day + text + (textb | user) + (1 | item), odd, new_rows = odd[1:3, ])
  expect_same_model(y ~ blank + (1 | day), odd, new_rows = odd[1:3, ])
})

test_that("contrasts are R's", {
  expect_same_model(y ~ size * flag + (1 | user), ratings)
  expect_same_model(y ~ 0 + flag + shop + (1 | user), ratings)
  expect_same_model(y ~ text + shop + (1 | user), ratings, contrasts = list(text = function(n) contr.helmert(n) / 2))
  own <- within(ratings, contrasts(size) <- cbind(up = c(-1, 0, 1), mid = c(0, 3, 1)))
  expect_same_model(y ~ size + (0 + size | user), own)
  old <- options(contrasts = c("contr.sum", "contr.poly"))
  fit <- expect_same_model(y ~ shop + flag + (1 | user), ratings)
  options(old)
  expect_equal(predict(fit, ratings), predict(fit))
})

test_that("weights, subsets, offsets and missing values are as in lme4", {
  expect_same_model(y ~ x + (1 | user), ratings, weights = 1 / w, offset = z)
  expect_same_model(y ~ scale(x) + shop + (1 | user), ratings, weights = w, subset = shop != "west", new_rows = NULL)
  by_value <- do.call(crosshatch, list(y ~ size - size + (1 | user), ratings, weights = ratings$w, offset = ratings$z))
  expect_identical(fitted(by_value), fitted(crosshatch(y ~ (1 | user), ratings, weights = w, offset = z)))
  gaps <- within(ratings, x[c(1, 4)] <- user[4] <- y[700] <- NA)
  expect_same_model(y ~ scale(x) + (1 | user), gaps, na.action = na.exclude)
  expect_warning(crosshatch(y ~ x + (1 | user), gaps), "Dropped 3 of 900 .*2 in 'x'", class = "crosshatch_warning")
  expect_error(crosshatch(y ~ x + (1 | user), gaps, na.action = na.fail), "missing values")
  fit <- suppressWarnings(crosshatch(y ~ x + (1 | user), gaps, weights = w - 1, na.action = na.exclude))
  expect_identical(unname(is.na(fitted(fit))), gaps$w == 1 | seq_len(900) %in% c(1, 4, 700))
  expect_identical(ncol(log_lik(fit)), nobs(fit))
})

test_that("aliased columns are dropped, and what needs them is not estimated", {
  skip_if_not_installed("emmeans")
  fit <- expect_same_model(y ~ text * flag + (1 | user), subset(ratings, !(flag & text == "c")), new_rows = NULL)
  expect_identical(is.na(as.data.frame(emmeans::emmeans(fit, ~ text * flag))$emmean), c(rep(FALSE, 5), TRUE))
})

test_that("bad input is an error of R's that names arguments", {
  fit <- crosshatch(y ~ x + size + (1 | user), ratings)
  refused <- function(code, cause) expect_error(code, cause, class = "crosshatch_input_error")
  refused(update(fit, . ~ x), "no grouping factor")
  refused(crosshatch(y ~ (1 | user) + x:(1 | item), ratings), "only be added")
  refused(crosshatch(y ~ (x + (1 | user) | item), ratings), "only be added")
  refused(update(fit, chain = 2), "Did you mean 'chains'")
  refused(update(fit, draws = NA), "`draws` must be a whole number")
  refused(update(fit, family = Gamma()), "Gamma family")
  refused(update(fit, family = poisson("sqrt")), "sqrt link")
  refused(update(fit, family = binomial("cloglog")), "cloglog")
  refused(update(fit, text ~ ., family = "ordinal"), "with `categories`")
  refused(predict(fit, transform(ratings, user = 0)), "allow.new.levels")
  refused(predict(fit, transform(ratings, size = 7)), "level '7'")
  refused(predict(fit, transform(ratings, x = "a")), "was numeric")
  refused(log_lik(fit, rows = 901), "`rows`")
  refused(log_lik(fit, rows = rep(1, 2e7)), "needs about .* Choose some `rows`, or fewer `ndraws`")
  refused(write_run(list(), "run"), "not a fit")
  expect_error(update(fit, . ~ . + absent), "'absent' not found")
})
