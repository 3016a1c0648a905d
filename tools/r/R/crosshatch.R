# Fitting, and the object that holds a fit.

# These steer lme4's optimiser, and have no meaning for a sampler. They are not evaluated, so need no lme4.
optimiser_arguments <- c("REML", "control", "start", "verbose", "nAGQ")

crosshatch <- function(formula, data = NULL, family = gaussian(), weights = NULL, subset = NULL,
                       na.action = getOption("na.action"), # nolint: object_name_linter.
                       offset = NULL, contrasts = NULL, seed = 1, ..., quiet = FALSE) {
  call <- match.call()
  formula <- as.formula(formula, parent.frame())
  if (!is.null(data) && !is.list(data) && !is.environment(data)) data <- as.data.frame(data)
  wanted <- setdiff(seq_len(...length()), which(...names() %in% optimiser_arguments))
  arguments <- setNames(lapply(wanted, function(place) ...elt(place)), ...names()[wanted])
  family <- family_options(family, arguments[["link"]])
  arguments$link <- NULL
  # do.call() gives values in place of expressions. They get names in an environment of the fit's own.
  env <- new.env(parent = environment(formula))
  variable_of <- function(expression, name) {
    values <- eval(expression, data, env)
    if (is.null(values) || is.language(expression)) return(if (!is.null(values)) expression)
    env[[name]] <- values
    as.name(name)
  }
  weights <- as_variable(variable_of(substitute(weights), "(weights)"))
  parts <- split_formula(formula, data, variable_of(substitute(offset), "(offset)"))
  rows <- formula_rows(parts, weights, data, env, substitute(subset), na.action)
  rows$are_all <- rows$are_all && is.null(arguments[["min_count"]])
  sources <- sources_of(parts, weights, rows, env, contrasts, family)
  design <- add_computed(sources, rows$frame, rows$inputs[native_inputs(sources)])
  model <- c(list(formula = library_formula(design$sources, parts$bars)), family,
             weights = lapply(with_role(design$sources, "weights"), function(source) label_of(spelled(source))))
  run <- engine("fit", c(model, list(seed = seed), arguments), table = design$table, quiet = quiet)
  announced(new_fit(run, formula, design$sources, rows, design$table, call))
}

new_run <- function(run, class) {
  object <- structure(list(handle = new_handle(run)), class = class)
  summary <- ask(object, "summary")
  object$about <- ask(object, "describe")
  object$parameters <- frame_of(summary, warns = FALSE)
  object$warnings <- summary$warnings
  object
}

announced <- function(object) {
  warn(object$warnings)
  object
}

# `rows` is what `choose_rows` gave, and `table` what the library read of them. The fit keeps those that it used.
new_fit <- function(run, formula, sources, rows = NULL, table = NULL, call = NULL) {
  object <- new_run(run, "crosshatch")
  object$method <- object$about$method
  object$formula <- formula
  object$sources <- sources
  object$call <- call
  if (is.null(rows)) return(object)
  object$frame <- rows$frame
  object$inputs <- rows$inputs
  object$table <- table
  object$na.action <- attr(rows$frame, "na.action")
  if (is.null(call) || nrow(rows$frame) != nobs(object)) {
    object <- keep_rows(object, ask(object, "fitted_rows", table = table) + 1)
  }
  object
}

keep_rows <- function(object, used) {
  if (length(used) == nrow(object$frame)) return(object)
  if (inherits(object$na.action, "exclude")) {
    all <- seq_len(nrow(object$frame) + length(object$na.action))
    names <- character(length(all))
    names[object$na.action] <- names(object$na.action)
    names[-object$na.action] <- rownames(object$frame)
    object$na.action <- structure(setNames(all, names)[-all[-object$na.action][used]], class = "exclude")
  }
  object$frame <- object$frame[used, , drop = FALSE]
  object$inputs <- lapply(object$inputs, take_rows, used)
  object$table <- lapply(object$table, take_rows, used)
  object
}

select_method <- function(object, method) {
  finished <- unique(object$parameters$method)
  if (!isTRUE(method %in% finished)) refuse("`method` must be one of the fit's: ", toString(finished), ".")
  object$method <- method
  object
}

update.crosshatch <- function(object, ...) {
  if (is.null(object$call)) refuse("a run that was read from a folder has no call to update.")
  NextMethod()
}
