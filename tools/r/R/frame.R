# The variables of a formula, found as R finds them: for the rows to fit, and for new ones.

take_rows <- function(values, rows) if (is.null(dim(values))) values[rows] else values[rows, , drop = FALSE]

# Those of the names that stand for a value in each row.
find_inputs <- function(names, data, env, rows) {
  find <- function(name) tryCatch(eval(as.name(name), data, env), error = function(error) NULL)
  Filter(function(values) is.atomic(values) && !is.null(values) && NROW(values) == rows,
         sapply(names, find, simplify = FALSE))
}

warn_of_missing <- function(frame, dropped) {
  counts <- vapply(frame, function(values) sum(!complete.cases(values)), 0)
  number <- function(count) format(count, big.mark = ",", scientific = FALSE, trim = TRUE)
  causes <- paste0(number(counts), " in '", names(frame), "'")[counts > 0]
  warn(sprintf("Dropped %s of %s rows with missing values (%s).", number(dropped), number(nrow(frame)),
               toString(causes)))
}

# As in lm(), text is a factor, and levels without rows are dropped.
as_covariate <- function(values, label) {
  if (is.character(values)) return(factor(values))
  if (!is.factor(values) || all(tabulate(values, nlevels(values)) > 0)) return(values)
  if (!is.null(attr(values, "contrasts"))) {
    warn(sprintf("The contrasts of '%s' were dropped with its unused levels.", label))
  }
  droplevels(values)
}

# The model frame, and the columns that its variables are computed from. Nothing is copied if every row is kept.
# `subset` is an expression.
choose_rows <- function(response, variables, covariates, data, env, subset, na_action) {
  frame <- model.frame(as.formula(call("~", response, sum_of(variables)), env), data, na.action = NULL)
  terms <- attr(frame, "terms")
  inputs <- find_inputs(all.vars(terms), data, env, nrow(frame))
  kept <- NULL
  if (!is.null(chosen <- eval(subset, data, env))) {
    kept <- if (is.character(chosen)) match(chosen, rownames(frame)) else seq_len(nrow(frame))[chosen]
    kept <- kept[!is.na(kept)]
    frame <- frame[kept, , drop = FALSE]
  }
  if (any(vapply(frame, anyNA, NA)) && !is.null(na_action)) {
    complete <- match.fun(na_action)(frame)
    if (length(dropped <- attr(complete, "na.action")) > 0) {
      warn_of_missing(frame, length(dropped))
      kept <- (kept %||% seq_len(nrow(frame)))[-dropped]
    }
    frame <- complete
  }
  if (!is.null(kept)) inputs <- lapply(inputs, take_rows, kept)
  for (label in covariates) frame[[label]] <- as_covariate(frame[[label]], label)
  inputs[intersect(names(inputs), covariates)] <- frame[intersect(names(inputs), covariates)]
  attr(frame, "terms") <- terms
  list(frame = frame, inputs = inputs, env = env, are_all = is.null(kept))
}

# Some of a fitted frame's variables for new data, with the fit's scalings, knots and levels.
new_frame <- function(fitted, labels, covariates, data, env) {
  terms <- attr(fitted, "terms")
  expressions <- setNames(as.list(attr(terms, "predvars"))[-1], names(fitted))
  evaluate <- function(label) {
    values <- eval(expressions[[label]], data, env)
    if (NROW(values) != nrow(data)) {
      refuse("'", label, "' has ", NROW(values), " values, but `newdata` has ", nrow(data), " rows.")
    }
    if (label %in% covariates) as_fitted(values, fitted[[label]], label) else values
  }
  structure(sapply(labels, evaluate, simplify = FALSE), class = "data.frame", row.names = seq_len(nrow(data)),
            terms = terms)
}

as_fitted <- function(values, fitted, label) {
  if (!is.factor(fitted)) {
    if (is.factor(values) || is.character(values) || is.logical(values) != is.logical(fitted)) {
      refuse("'", label, "' was ", class(fitted)[1], " in the fit, but is ", class(values)[1], " in `newdata`.")
    }
    return(values)
  }
  unknown <- setdiff(as.character(values), c(levels(fitted), NA))
  if (length(unknown) > 0) refuse("'", label, "' has the level '", unknown[1], "', which the fit did not have.")
  factor(values, levels(fitted), exclude = NULL)
}
