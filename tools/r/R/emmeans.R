# What emmeans needs of a fit.

# nolint start: object_name_linter.
recover_data.crosshatch <- function(object, data = NULL, params = NULL, ...) {
  terms <- delete.response(terms(object))
  frame <- model.frame(object)
  inputs <- object$inputs
  if (is.null(data)) data <- list2DF(Filter(function(values) is.null(dim(values)), inputs), nrow(frame))
  call <- call("crosshatch", formula = formula(object))
  emmeans::recover_data(call, terms, NULL, data = data, params = c(params, setdiff(all.vars(terms), names(inputs))),
                        ...)
}

# By default the results have lme4's columns, from the posterior's mean and covariance. An ordinal fit's are on the
# latent scale, about the mean of the cutpoints.
emm_basis.crosshatch <- function(object, trms, xlev, grid, posterior = FALSE, ...) {
  # nolint end
  frame <- model.frame(trms, grid, na.action = na.pass, xlev = xlev)
  design <- model.matrix(trms, frame, object$sources[[2]]$contrasts)
  draws <- coefficient_draws(object)
  if (is_ordinal(object)) {
    all <- as.matrix(object)
    draws <- cbind(`(Intercept)` = -rowMeans(all[, startsWith(colnames(all), "cutpoint["), drop = FALSE]), draws)
  }
  if (!identical(intersect(colnames(design), colnames(draws)), colnames(draws))) {
    refuse("the data's factors are not coded as in the fit, whose coefficients are ", toString(colnames(draws)), ".")
  }
  unknown <- estimability::all.estble
  if (ncol(draws) < ncol(design)) unknown <- estimability::nonest.basis(model.matrix(object)[, colnames(design)])
  basis <- list(X = design, bhat = unname(colMeans(draws)[colnames(design)]), V = cov(draws),
                nbasis = unknown, dffun = function(k, dfargs) Inf, dfargs = list(),
                misc = if (is_ordinal(object)) list() else emmeans::.std.link.labels(family(object), list()))
  if (object$about$family == "negbinomial") basis$misc$inv.lbl <- "response"
  if (posterior) basis$post.beta <- draws
  basis
}
