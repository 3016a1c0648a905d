test_that("each family gives the command line's draws, and runs go both ways", {
  data <- ratings
  data$stars <- as.integer(data$stars)
  data$shop <- as.character(data$shop)
  table <- as_csv(data)
  cases <- list(list("y", gaussian(), "gaussian"), list("y > 0", binomial("probit"), "probit"),
                list("flag", binomial, "logit"),
                list("count", poisson, "poisson"), list("count", "negbinomial", "negbinomial"),
                list("stars", "ordinal", "ordinal"))
  for (case in cases) {
    formula <- paste(case[[1]], "~ poly(x, 2) + log(z) + shop + (x | user) + (1 | item)")
    fit <- suppressWarnings(crosshatch(formula, data, case[[2]], seed = 5, chains = 8, draws = 40))
    made <- tempfile()
    program("fit", table, "-f", formula, "--family", case[[3]], "--seed=5", "--chains=8", "--draws=40", "-o", made)
    theirs <- read_run(made, data)
    expect_identical(as.array(fit), as.array(theirs))
    expect_identical(posterior_predict(fit, seed = 1), posterior_predict(theirs, seed = 1))
    expect_identical(residuals(fit), residuals(theirs))
    expect_identical(ranef(fit), ranef(theirs))
    write_run(fit, saved <- tempfile())
    predicted <- read.csv(text = program("predict", saved, table), check.names = FALSE)
    expect_equal(predict(read_run(saved), data, type = "table"), predicted, ignore_attr = TRUE)
  }
})

test_that("every method runs", {
  methods <- c("collapsed", "gibbs", "psgld", "psgld-cv", "sgld", "reml", "mom")
  fit <- suppressWarnings(crosshatch(y ~ x1 + x2 + (1 | row) + (1 | col), simulate_scenario("balanced", scale = 0.004),
                                     methods = methods,
                                     draws = 50, thin = 1, warmup = 50, batch_rows = 30, batch_cols = 30))
  for (method in methods) {
    expect_within(fixef(select_method(fit, method)), fixef(fit), 10 * sqrt(diag(vcov(fit))))
    expect_output(print(summary(select_method(fit, method))), method)
  }
  expect_error(ranef(select_method(fit, "reml")), "no draws from 'reml'")
})

test_that("options take R's values", {
  fit <- crosshatch(y ~ x + z + (1 | user), ratings, coefficient_prior = list(z = c(7, 1e-6)), min_count = c(user = 20))
  expect_equal(fixef(fit)[["z"]], 7, tolerance = 1e-5)
  expect_identical(nobs(fit), sum(ave(ratings$y, ratings$user, FUN = length) >= 20))
  expect_length(fitted(fit), nobs(fit))
})

test_that("a fit survives saveRDS, and works in and comes back from forked workers", {
  fit <- crosshatch(y ~ x + size + (1 | user), ratings, threads = 2)
  for (version in 2:3) {
    saveRDS(fit, file <- tempfile(), version = version)
    expect_identical(predict(readRDS(file), ratings), predict(fit, ratings))
  }
  fits <- parallel::mclapply(1:2, function(seed) list(update(fit, seed = seed, threads = 3), fitted(fit)), mc.cores = 2)
  expect_identical(as.array(fits[[1]][[1]]), as.array(fit))
  expect_identical(fits[[2]][[2]], fitted(fit))
  expect_gt(max(compare_runs(fit, fits[[2]][[1]])$w2_runs_max), 0)
})

test_that("an interrupt stops a fit, which can be resumed", {
  folder <- tempfile()
  data <- within(ratings, x[5] <- NA)
  fit_for <- function(...) crosshatch(y ~ x + text + (1 | user), data, ..., output = folder, overwrite = TRUE)
  system(sprintf("(until [ -e '%s/run.json' ]; do sleep 0.01; done; kill -INT %d)", folder, Sys.getpid()), wait = FALSE)
  outcome <- tryCatch(suppressWarnings(fit_for(thin = 1e6, draws = 100)), interrupt = function(condition) "stopped")
  expect_identical(outcome, "stopped")
  expect_match(capture_warnings(fit_for(draws = 3)), "`draws`|`target_ess`", all = FALSE)
  expect_warning(longer <- resume_run(folder, data, target_ess = 500), "Dropped 1 of 900")
  expect_gte(min(longer$parameters$ess_bulk), 500)
})

test_that("a sweep is the command line's", {
  sweep <- run_sweep("small", poisson, replications = 3, scale = 0.1, methods = "collapsed")
  saveRDS(sweep, file <- tempfile())
  write_run(readRDS(file), saved <- tempfile())
  printed <- program("sweep", "small", "--family=poisson", "--replications=3", "--scale=0.1", "-m", "collapsed",
                     "--format=csv", "-o", tempfile())
  expect_equal(summary(read_run(saved))$rmse, read.csv(text = printed)$rmse, tolerance = 1e-14)
  expect_output(print(sweep), "3 of 3 replications")
})

test_that("the draws suit posterior, loo and bayesplot", {
  fit <- crosshatch(y ~ x + (1 | user), ratings, weights = w)
  draws <- posterior::as_draws_matrix(as_draws(fit, effects = TRUE))
  column <- function(name) c(draws[, name])
  mean <- column("b[(Intercept)]") + column("b[x]") * ratings$x[3] +
    column(sprintf("effect[user,%d,(Intercept)]", ratings$user[3]))
  expect_equal(c(posterior_linpred(fit, rows = 3)), mean)
  expect_equal(c(log_lik(fit, rows = "3")), dnorm(ratings$y[3], mean, sqrt(column("sigma2[Residual]") / ratings$w[3]),
                                                  log = TRUE))
  expect_equal(posterior::summarise_draws(fit)$rhat, fit$parameters$rhat, ignore_attr = TRUE)
  expect_identical(dim(simulate(fit, 3)), c(900L, 3L))
  pdf(NULL)
  on.exit(dev.off())
  ordinal <- crosshatch(stars ~ x + (1 | user), ratings, "ordinal", link = "logit")
  expect_identical(rownames(confint(ordinal))[3], "cutpoint[poor|fair]")
  expect_equal(colMeans(posterior_epred(ordinal)), fitted(ordinal), tolerance = 0.02)
  for (picture in list(pp_check(fit), pp_check(ordinal), pp_check(fit, "stat_grouped", group = "w", binwidth = 0.1),
                       plot(fit, "trace"))) {
    expect_s3_class(suppressWarnings(print(picture)), "ggplot")
  }
})
