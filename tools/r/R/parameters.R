# The coefficients and the model's other figures, with lme4's shapes and names.

parameter_table <- function(object) {
  table <- object$parameters[object$parameters$method == object$method, -1]
  without_empty_columns(data.frame(table[-1], row.names = table$parameter, check.names = FALSE))
}

# A figure of each parameter. A point estimator has only its estimate and standard error.
estimates <- function(object, figure = "mean") {
  table <- parameter_table(object)
  setNames(table[[figure]] %||% table[[if (figure == "sd") "se" else "estimate"]], rownames(table))
}

has_draws <- function(object) object$method %in% object$about$samplers

# Of a vector with the parameters' names, those of one kind with their labels.
of_kind <- function(values, kind) {
  chosen <- values[startsWith(names(values), paste0(kind, "["))]
  setNames(chosen, substr(names(chosen), nchar(kind) + 2, nchar(names(chosen)) - 1))
}

coefficients_in <- function(object, values) {
  chosen <- of_kind(values, "b")
  setNames(chosen, r_names(object, names(chosen)))
}

coefficient_draws <- function(object) {
  draws <- as.matrix(object)
  places <- coefficients_in(object, setNames(seq_len(ncol(draws)), colnames(draws)))
  matrix(draws[, places], nrow(draws), dimnames = list(NULL, names(places)))
}

fixef.crosshatch <- function(object, add.dropped = FALSE, ...) { # nolint: object_name_linter.
  values <- coefficients_in(object, estimates(object))
  if (!add.dropped) return(values)
  all <- setdiff(r_names(object, object$about$columns), if (is_ordinal(object)) "(Intercept)")
  setNames(values[all], all)
}

vcov.crosshatch <- function(object, ...) cov(coefficient_draws(object))

sigma.crosshatch <- function(object, ...) {
  if (is_gaussian(object)) sqrt(estimates(object, "q50")[["sigma2[Residual]"]]) else 1
}

nobs.crosshatch <- function(object, ...) {
  count <- as.double(object$about$observations)
  if (count <= .Machine$integer.max) as.integer(count) else count
}

# The library's names of the SDs' and correlations' parameters, under lme4's and in its order.
covariance_parameters <- function(object, numbered) {
  of_block <- function(block) {
    lower <- which(lower.tri(block$parameters, diag = TRUE), arr.ind = TRUE)
    first <- block$terms[lower[, 1]]
    second <- block$terms[lower[, 2]]
    setNames(block$parameters[lower],
             paste0(ifelse(first == second, paste0("sd_", first), paste0("cor_", first, ".", second)), "|",
                    block$group))
  }
  parameters <- unlist(lapply(unname(blocks_of(object)), of_block))
  if (numbered) names(parameters) <- sprintf(".sig%02d", seq_along(parameters))
  c(parameters, if (is_gaussian(object)) setNames("sigma2[Residual]", if (numbered) ".sigma" else "sigma"))
}

confint.crosshatch <- function(object, parm, level = 0.95, oldNames = TRUE, ...) { # nolint: object_name_linter.
  if (!isTRUE(level > 0 && level < 1)) refuse("`level` must be between 0 and 1, such as 0.9.")
  all <- setNames(nm = names(estimates(object)))
  covariances <- covariance_parameters(object, oldNames)
  coefficients <- coefficients_in(object, all)
  parameters <- c(covariances, coefficients, all[!all %in% c(covariances, coefficients)])
  if (!missing(parm)) {
    parameters <- switch(toString(parm), theta_ = covariances, beta_ = coefficients, parameters[parm])
    if (anyNA(parameters)) refuse("`parm` has a parameter that the model lacks.")
  }
  tails <- (1 + c(-level, level)) / 2
  if (has_draws(object)) {
    ends <- t(apply(as.matrix(object)[, parameters, drop = FALSE], 2, quantile, tails))
  } else {
    ends <- estimates(object)[parameters] + estimates(object, "sd")[parameters] %o% qnorm(tails)
    ends[parameters %in% covariances, ] <- NA
  }
  is_variance <- startsWith(parameters, "sigma2[")
  ends[is_variance, ] <- sqrt(ends[is_variance, ])
  matrix(ends, ncol = 2, dimnames = list(names(parameters), paste(format(100 * tails, trim = TRUE, digits = 3), "%")))
}

formula.crosshatch <- function(x, fixed.only = FALSE, ...) { # nolint: object_name_linter.
  formula <- x$formula
  if (fixed.only) formula[[3]] <- x$sources[[2]]$expression
  formula
}

# Of the fixed part, with what its functions learnt from the data.
terms.crosshatch <- function(x, ...) {
  terms <- terms(formula(x, fixed.only = TRUE))
  if (is.null(x$frame)) return(terms)
  learnt <- setNames(as.list(attr(attr(x$frame, "terms"), "predvars"))[-1], names(x$frame))
  attr(terms, "predvars") <- as.call(c(quote(list), unname(learnt[vapply(variables_of(terms), label_of, "")])))
  terms
}

model.frame.crosshatch <- function(formula, ...) {
  formula$frame %||% refuse("a saved run does not hold its data. Give `newdata` here, or `data` to read_run().")
}

model.matrix.crosshatch <- function(object, ...) {
  fixed <- object$sources[[2]]
  model.matrix(fixed$terms, model.frame(object), fixed$contrasts)
}

logLik.crosshatch <- function(object, ...) { # nolint: object_name_linter.
  refuse("a posterior has no maximised likelihood. Compare models with loo() and loo::loo_compare().")
}

anova.crosshatch <- function(object, ...) {
  refuse("there are no likelihood ratio tests. Compare models with loo(), or test terms with emmeans::joint_tests().")
}
