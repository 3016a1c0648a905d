skip_if_not_installed("lme4")
skip_if_not_installed("emmeans")

# nolint start: object_usage_linter. The linter does not see testthat or the helpers.
expect_like_lme4 <- function(ours, theirs, new_rows, means) {
  errors <- sqrt(diag(vcov(ours)))
  expect_within(fixef(ours), fixef(theirs), errors / 2)
  expect_within(vcov(ours), as.matrix(vcov(theirs)), errors %o% errors / 2)
  expect_identical(shape_of(coef(summary(ours))), shape_of(coef(summary(theirs))))
  expect_identical(shape_of(confint(ours)), shape_of(confint(theirs, method = "Wald")))
  expect_identical(rownames(confint(ours, oldNames = FALSE)),
                   rownames(confint(theirs, method = "Wald", oldNames = FALSE)))
  expect_identical(lme4::ngrps(ours), lme4::ngrps(theirs))
  expect_identical(nobs(ours), nobs(theirs))

  effects <- ranef(ours)
  expect_named(effects, names(ranef(theirs, condVar = FALSE)))
  for (group in names(effects)) {
    spreads <- matrix(sqrt(apply(attr(effects[[group]], "postVar"), 3, diag)), nrow(effects[[group]]), byrow = TRUE)
    expect_within(effects[[group]], ranef(theirs, condVar = FALSE)[[group]], spreads / 2)
    expect_identical(shape_of(coef(ours)[[group]]), shape_of(coef(theirs)[[group]]))
  }

  components <- as.data.frame(VarCorr(theirs))
  expect_identical(lapply(VarCorr(ours), shape_of), lapply(VarCorr(theirs), shape_of))
  expect_identical(as.data.frame(VarCorr(ours))[1:3], components[1:3])
  covariances <- as.data.frame(VarCorr(theirs), order = "lower.tri")$sdcor
  likely <- confint(ours, "theta_", level = 0.8)
  expect_true(all(likely[, 1] < covariances & covariances < likely[, 2]))

  for (arguments in list(list(), list(new_rows, type = "response"), list(new_rows, re.form = NA))) {
    predicted <- do.call(predict, c(list(ours), arguments, se.fit = TRUE))
    expect_within(predicted$fit, do.call(predict, c(list(theirs), arguments)), predicted$se.fit / 2)
  }
  exact <- glm(model.response(model.frame(theirs)) ~ 0, family(theirs), offset = predict(ours))
  for (type in c("response", "pearson", "deviance", "working")) {
    expect_equal(residuals(ours, type), residuals(exact, type))
  }
  expect_gt(cor(residuals(ours), residuals(theirs)), 0.99)

  grids <- lapply(list(ours, theirs), function(fit) as.data.frame(suppressMessages(means(fit))))
  expect_named(grids[[1]], names(grids[[2]]))
  expect_identical(grids[[1]][[1]], grids[[2]][[1]])
  expect_within(grids[[1]][[2]], grids[[2]][[2]], grids[[1]]$SE / 2)
}
# nolint end

test_that("sleepstudy is as in lme4", {
  formula <- Reaction ~ Days + (Days | Subject)
  expect_like_lme4(crosshatch(formula, lme4::sleepstudy, REML = TRUE, control = lmerControl()),
                   lme4::lmer(formula, lme4::sleepstudy),
                   data.frame(Days = c(0, 12), Subject = c(308, 372)),
                   function(fit) emmeans::emmeans(fit, ~ Days, at = list(Days = c(0, 9)), lmer.df = "asymptotic"))
})

test_that("cbpp is as in lme4", {
  formula <- cbind(incidence, size - incidence) ~ period + (1 | herd)
  ours <- crosshatch(formula, lme4::cbpp, binomial)
  expect_like_lme4(ours, lme4::glmer(formula, lme4::cbpp, binomial), data.frame(period = c("4", "1"), herd = "7"),
                   function(fit) emmeans::emmeans(fit, ~ period, type = "response"))
  proportions <- crosshatch(incidence / size ~ period + (1 | herd), lme4::cbpp, binomial, weights = size)
  expect_equal(log_lik(proportions), log_lik(ours))
  expect_equal(residuals(proportions), residuals(ours))
  draws <- emmeans::emmeans(ours, ~ period, posterior = TRUE)@post.beta
  expect_equal(draws, as.matrix(ours)[, 1:4], ignore_attr = TRUE)
})

test_that("InstEval is as in lme4", {
  formula <- y ~ studage + lectage + service + (1 | d) + (1 | s)
  theirs <- lme4::lmer(formula, lme4::InstEval, control = lme4::lmerControl(calc.derivs = FALSE))
  expect_like_lme4(crosshatch(formula, lme4::InstEval), theirs, lme4::InstEval[c(70000, 5), ],
                   function(fit) emmeans::emmeans(fit, ~ lectage, lmer.df = "asymptotic"))
})

test_that("nested and uncorrelated terms have lme4's names and order", {
  formula <- y ~ x + (x || user) + (1 | shop / text)
  ours <- suppressWarnings(crosshatch(formula, ratings))
  theirs <- suppressMessages(lme4::lmer(formula, ratings))
  expect_identical(lapply(ranef(ours), shape_of), lapply(ranef(theirs), shape_of))
  expect_identical(as.data.frame(VarCorr(ours))$grp, as.data.frame(VarCorr(theirs))$grp)
  expect_named(as.data.frame(ranef(ours)), names(as.data.frame(ranef(theirs))))
  predicted <- predict(ours, ratings[-1], re.form = ~ (1 | shop), se.fit = TRUE)
  expect_within(predicted$fit, predict(theirs, ratings[-1], re.form = ~ (1 | shop)), predicted$se.fit)
  expect_error(predict(ours, re.form = ~ (1 | user)), "all the terms")
})

test_that("loo agrees with refitting without each row", {
  data <- lme4::sleepstudy
  fit <- crosshatch(Reaction ~ Days + (Days | Subject), data, draws = 512)
  expect_warning(approximate <- loo(fit), "Pareto k")
  exact <- vapply(seq_len(nrow(data)), function(row) {
    likelihood <- exp(log_lik(update(fit, data = data[-row, ]), data[row, ]))
    by_chain <- colMeans(matrix(likelihood, 512))
    c(log(mean(by_chain)), sd(by_chain) / sqrt(length(by_chain)) / mean(by_chain))
  }, numeric(2))
  reliable <- approximate$diagnostics$pareto_k < 0.7
  expect_gt(mean(reliable), 0.95)
  differences <- approximate$pointwise[, "elpd_loo"] - exact[1, ]
  errors <- sqrt(approximate$pointwise[, "mcse_elpd_loo"]^2 + exact[2, ]^2)
  expect_lt(abs(sum(differences[reliable])), 4 * sd(differences[reliable]) * sqrt(sum(reliable)))
  expect_lt(median(abs(differences / errors)), 1)
  expect_lt(abs(sum(differences)), approximate$estimates["elpd_loo", "SE"] / 4)
})
