# The draws, for the packages posterior, loo and bayesplot.

as.array.crosshatch <- function(x, ...) {
  draws <- ask(x, "draws", list(method = x$method))$columns
  chains <- max(draws$chain) + 1
  array(unlist(draws[-(1:2)], use.names = FALSE), c(length(draws$draw) / chains, chains, length(draws) - 2),
        list(iteration = NULL, chain = NULL, variable = names(draws)[-(1:2)]))
}

as.matrix.crosshatch <- function(x, ...) {
  draws <- as.array(x)
  matrix(draws, ncol = dim(draws)[3], dimnames = list(NULL, dimnames(draws)$variable))
}

as_draws.crosshatch <- function(x, effects = FALSE, ...) { # nolint: object_name_linter.
  draws <- as.array(x)
  if (isFALSE(effects)) return(posterior::as_draws_array(draws))
  joint <- ask(x, "effect_draws", list(method = x$method, group = if (is.character(effects)) effects))
  about <- frame_of(joint$quantities)
  names <- c(dimnames(draws)$variable,
             paste0("effect[", about$group, ",", about$level, ",", r_names(x, about$term), "]"))
  posterior::as_draws_array(array(c(draws[joint$draws + 1, , ], joint$values),
                                  c(length(joint$draws), joint$chains, length(names)),
                                  list(NULL, NULL, names)))
}

chains_of <- function(object) max(ask(object, "draws", list(method = object$method))$columns$chain) + 1

# A matrix with a row for each draw, chain after chain, and a column for each row of the data.
row_draws <- function(object, quantity, newdata, re_form, rows, ndraws, seed) {
  data <- rows_to_predict(object, newdata, re_form)
  if (!is.null(rows)) rows <- if (is.character(rows)) match(rows, data$names) else seq_along(data$names)[rows]
  if (anyNA(rows)) refuse("`rows` has a row that the data lack.")
  if (!is.null(ndraws) && !isTRUE(ndraws >= 1)) refuse("`ndraws` must be at least 1.")
  options <- list(quantity = quantity, seed = seed, draws = if (!is.null(ndraws)) ceiling(ndraws / chains_of(object)))
  reply <- withCallingHandlers(
    ask(object, "row_draws", c(data$options, options), table = data$table, rows = rows),
    crosshatch_input_error = function(error) refuse(sub("`draws`", "`ndraws`", conditionMessage(error), fixed = TRUE))
  )
  about <- frame_of(reply$quantities)
  count <- nrow(reply$values)
  if (isTRUE(ndraws < count)) reply$values <- reply$values[round(seq(1, count, length.out = ndraws)), , drop = FALSE]
  if (isTRUE(ndraws > count)) {
    warn(sprintf("The fit kept only %d draws of the effects. Fit again with more `effect_draws`.", count))
  }
  colnames(reply$values) <- data$names[about$row + 1]
  list(values = reply$values, observed = about$observed, chains = reply$chains, rows = about$row + 1)
}

# So that set.seed() governs it.
next_seed <- function() sample.int(.Machine$integer.max, 1)

# nolint start: object_name_linter.
posterior_predict.crosshatch <- function(object, newdata = NULL, re.form = NULL, rows = NULL, ndraws = NULL,
                                         seed = NULL, ...) {
  chkDots(...)
  row_draws(object, "response", newdata, re.form, rows, ndraws, seed %||% next_seed())$values
}

posterior_epred.crosshatch <- function(object, newdata = NULL, re.form = NULL, rows = NULL, ndraws = NULL, seed = 1,
                                       ...) {
  chkDots(...)
  row_draws(object, "mean", newdata, re.form, rows, ndraws, seed)$values
}

posterior_linpred.crosshatch <- function(object, transform = FALSE, newdata = NULL, re.form = NULL, rows = NULL,
                                         ndraws = NULL, seed = 1, ...) {
  chkDots(...)
  row_draws(object, if (transform) "mean" else "linear", newdata, re.form, rows, ndraws, seed)$values
}

log_lik.crosshatch <- function(object, newdata = NULL, re.form = NULL, rows = NULL, ndraws = NULL, seed = 1, ...) {
  chkDots(...)
  row_draws(object, "log_likelihood", newdata, re.form, rows, ndraws, seed)$values
}

loo.crosshatch <- function(x, rows = NULL, ...) {
  draws <- row_draws(x, "log_likelihood", NULL, NULL, rows, NULL, 1)
  values <- draws$values
  chains <- rep(seq_len(draws$chains), each = nrow(values) / draws$chains)
  # Each row's likelihood is scaled, so that none underflows.
  efficiencies <- loo::relative_eff(exp(sweep(values, 2, apply(values, 2, max))), chains)
  loo::loo(values, r_eff = ifelse(is.finite(efficiencies), efficiencies, 1), ...)
}

waic.crosshatch <- function(x, rows = NULL, ...) loo::waic(log_lik(x, rows = rows), ...)

pp_check.crosshatch <- function(object, type = NULL, ndraws = NULL, rows = NULL, group = NULL, x = NULL, ...) {
  type <- type %||% if (length(object$about$categories) > 0) "bars" else "dens_overlay"
  if (is.null(ndraws)) ndraws <- if (grepl("overlay", type)) 50 else if (grepl("^(hist|dens|boxplot|freqpoly)", type)) 8
  draws <- row_draws(object, "response", NULL, NULL, rows, ndraws, next_seed())
  column <- function(name) {
    (object$frame[[name]] %||% object$inputs[[name]] %||% refuse("the model has no variable '", name, "'."))[draws$rows]
  }
  extras <- lapply(c(group = group, x = x), column)
  check <- function(...) bayesplot_function("ppc_", type)(draws$observed, draws$values, ...)
  do.call(check, c(extras, list(...)))
}

simulate.crosshatch <- function(object, nsim = 1, seed = NULL, newdata = NULL, re.form = NULL, ...) {
  # nolint end
  values <- t(posterior_predict(object, newdata, re.form, ndraws = nsim, seed = seed, ...))
  setNames(as.data.frame(values), paste0("sim_", seq_len(ncol(values))))
}

bayesplot_function <- function(prefix, type) {
  name <- paste0(prefix, type)
  if (!isTRUE(name %in% getNamespaceExports("bayesplot"))) {
    refuse("bayesplot has no ", name, "(), so `type` cannot be \"", type, "\".")
  }
  getExportedValue("bayesplot", name)
}
