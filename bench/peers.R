# Fits one model with a peer, and prints its time and estimates as JSON.
# Usage: Rscript peers.R PEER TABLE FORMULA [TABLE_TO_PREDICT]
# Only the fit is timed: not R's start-up, nor reading the table.
arguments <- commandArgs(trailingOnly = TRUE)
ratings <- read.csv(arguments[2])
model <- as.formula(arguments[3])
groups <- vapply(lme4::findbars(model), function(term) deparse(term[[3]]), "")
ratings[groups] <- lapply(ratings[groups], factor)

timed <- function(expression) {
  seconds <- system.time(value <- expression)[["elapsed"]]
  list(value = value, seconds = seconds)
}

named <- function(kind, values) {
  setNames(as.list(values), sprintf("%s[%s]", kind, names(values)))
}

describe <- function(run, coefficients, variances) {
  list(
    seconds = run$seconds,
    estimate = c(named("b", coefficients[, 1]), named("sigma2", variances)),
    se = named("b", coefficients[, 2])
  )
}

fit_lmer <- function() {
  run <- timed(lme4::lmer(model, ratings))
  variances <- as.data.frame(lme4::VarCorr(run$value))
  variances <- variances[is.na(variances$var2), ]
  slope <- !variances$var1 %in% c(NA, "(Intercept)")
  labels <- variances$grp
  labels[slope] <- paste0(variances$var1, "|", labels)[slope]
  result <- describe(
    run, coef(summary(run$value)), setNames(variances$vcov, labels)
  )
  effects <- lme4::ranef(run$value, condVar = FALSE)
  result$effects <- lapply(effects, function(e) {
    setNames(as.list(e[[1]]), rownames(e))
  })
  if (length(arguments) > 3) {
    new <- read.csv(arguments[4])
    predicted <- predict(run$value, new, allow.new.levels = TRUE)
    result$rmse <- sqrt(mean((predicted - new[[all.vars(model)[1]]])^2))
  }
  result
}

fit_glmmtmb <- function(family) {
  force(family)
  loadNamespace("glmmTMB")
  run <- timed(glmmTMB::glmmTMB(model, ratings, family = family))
  variances <- vapply(glmmTMB::VarCorr(run$value)$cond, c, 0)
  describe(run, coef(summary(run$value))$cond, variances)
}

fit_glmmtmb_logit <- function() fit_glmmtmb(binomial("logit"))
fit_glmmtmb_probit <- function() fit_glmmtmb(binomial("probit"))
fit_glmmtmb_poisson <- function() fit_glmmtmb(poisson())
fit_glmmtmb_negbinomial <- function() fit_glmmtmb(glmmTMB::nbinom2())

fit_clmm <- function() {
  response <- all.vars(model)[1]
  ratings[[response]] <- ordered(ratings[[response]])
  library(ordinal)
  run <- timed(ordinal::clmm(model, data = ratings, link = "probit"))
  variances <- vapply(ordinal::VarCorr(run$value), c, 0)
  result <- describe(run, coef(summary(run$value)), variances)
  as_cutpoint <- function(x) {
    setNames(x, sub("^b(\\[.*\\|)", "cutpoint\\1", names(x)))
  }
  result$estimate <- as_cutpoint(result$estimate)
  result$se <- as_cutpoint(result$se)
  result
}

# The paper's priors, with b nearly flat. Compilation and burn-in are not timed.
fit_jags <- function() {
  code <- "model {
    for (i in 1:n) {
      y[i] ~ dnorm(inprod(x[i, ], b) + u[row[i]] + v[col[i]], tau[3])
    }
    for (j in 1:p) { b[j] ~ dnorm(0, 1e-8) }
    for (j in 1:rows) { u[j] ~ dnorm(0, tau[1]) }
    for (j in 1:cols) { v[j] ~ dnorm(0, tau[2]) }
    tau[1] ~ dgamma(1, 1)
    tau[2] ~ dgamma(1, 1)
    tau[3] ~ dgamma(0.01, 0.01)
    sigma2 <- 1 / tau
  }"
  x <- model.matrix(lme4::nobars(model), ratings)
  ids <- lapply(ratings[groups], as.integer)
  data <- list(
    y = ratings[[all.vars(model)[1]]], x = x, n = nrow(x), p = ncol(x),
    row = ids[[1]], col = ids[[2]], rows = max(ids[[1]]), cols = max(ids[[2]])
  )
  rjags::load.module("glm", quiet = TRUE)
  seed <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)
  sampler <- rjags::jags.model(
    textConnection(code), data, seed, n.adapt = 0, quiet = TRUE
  )
  update(sampler, 40, progress.bar = "none")
  run <- timed(
    rjags::coda.samples(sampler, c("b", "sigma2"), 500, progress.bar = "none")
  )
  draws <- as.matrix(run$value)
  colnames(draws) <- c(
    sprintf("b[%s]", colnames(x)), sprintf("sigma2[%s]", c(groups, "Residual"))
  )
  list(
    seconds = run$seconds, ess = min(apply(draws, 2, posterior::ess_bulk)),
    estimate = as.list(colMeans(draws)), se = as.list(apply(draws, 2, sd))
  )
}

result <- get(paste0("fit_", arguments[1]))()
cat("\n", jsonlite::toJSON(result, auto_unbox = TRUE, digits = NA), "\n")
