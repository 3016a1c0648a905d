# Printing and plotting a fit.

print_heading <- function(object) {
  family <- family(object)
  cat("Mixed model fitted by crosshatch\n Family: ", family$family, " (", family$link, ")\nFormula: ",
      label_of(object$formula), "\n", sep = "")
  if (is.language(object$call$data)) cat("   Data: ", strtrim(label_of(object$call$data), 80), "\n", sep = "")
  if (!is.null(object$na.action)) cat("         (", naprint(object$na.action), ")\n", sep = "")
}

print.crosshatch <- function(x, ...) {
  print_heading(x)
  cat(ask(x, "text"))
  invisible(x)
}

summary.crosshatch <- function(object, ...) {
  estimate <- fixef(object)
  error <- coefficients_in(object, estimates(object, "sd"))
  coefficients <- cbind(Estimate = estimate, `Std. Error` = error, `t value` = estimate / error)
  if (!is_gaussian(object)) {
    coefficients <- cbind(coefficients[, 1:2, drop = FALSE], `z value` = estimate / error,
                          `Pr(>|z|)` = 2 * pnorm(-abs(estimate / error)))
  }
  structure(list(coefficients = coefficients, varcor = VarCorr(object), sigma = sigma(object),
                 ngrps = level_counts(object), vcov = if (has_draws(object)) vcov(object),
                 parameters = parameter_table(object), call = object$call, fit = object),
            class = "summary.crosshatch")
}

print_figures <- function(title, table, digits) {
  if (nrow(table) == 0) return()
  headings <- c(mean = "Estimate", sd = "Post.SD", estimate = "Estimate", se = "Std. Error", q2.5 = "2.5%",
                q97.5 = "97.5%", rhat = "R-hat", ess_bulk = "ESS")
  table <- table[intersect(names(headings), names(table))]
  if (!is.null(table$rhat)) table$rhat <- sprintf("%.3f", table$rhat)
  if (!is.null(table$ess_bulk)) table$ess_bulk <- round(table$ess_bulk)
  cat("\n", title, ":\n", sep = "")
  print(setNames(table, headings[names(table)]), digits = digits)
}

print.summary.crosshatch <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  fit <- x$fit
  print_heading(fit)
  cat(" Method: ", fit$method, "\n\nRandom effects", if (has_draws(fit)) " (posterior medians)", ":\n", sep = "")
  print(x$varcor, digits = digits, comp = c("Variance", "Std.Dev."))
  cat("Number of obs: ", format(nobs(fit), scientific = FALSE), ", groups:  ",
      paste(names(x$ngrps), format(x$ngrps, scientific = FALSE, trim = TRUE), sep = ", ", collapse = "; "), "\n",
      sep = "")
  names <- rownames(x$parameters)
  print_figures("Fixed effects", `rownames<-`(x$parameters[startsWith(names, "b["), ], rownames(x$coefficients)),
                digits)
  print_figures("The family's parameters", x$parameters[grepl("^(cutpoint|shape)", names), ], digits)
  if (length(fit$warnings) > 0) cat("\n", paste0("Warning: ", fit$warnings, "\n"), sep = "")
  invisible(x)
}

plot.crosshatch <- function(x, type = "residuals", ...) {
  if (!is.character(type)) refuse("`type` must be \"residuals\", or a plot of bayesplot's such as \"trace\".")
  if (type != "residuals") return(bayesplot_function("mcmc_", type)(as.array(x), ...))
  type <- if (is_ordinal(x)) "response" else "pearson"
  draw <- function(xlab = "Fitted values", ylab = paste0("Residuals (", type, ")"), ...) {
    graphics::plot(fitted(x), residuals(x, type), xlab = xlab, ylab = ylab, ...)
  }
  draw(...)
  graphics::abline(h = 0, col = "grey")
  invisible(x)
}
