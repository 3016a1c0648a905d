# A formula and its data as the library's formula and table.
#
# Each part of the formula is a source of columns, with a role: response, weights, fixed, or else random, for some
# grouping factors. A "native" source hands over the columns that it names. A "value" is one variable that R computes,
# and a "matrix" is R's model matrix of a list of terms.

new_source <- function(role, expression, variables, is_native, ...) {
  list(role = role, expression = expression, kind = if (is_native) "native" else "value",
       labels = vapply(variables, label_of, ""), ...)
}

terms_source <- function(role, terms, rows, contrasts, is_native, ...) {
  source <- new_source(role, terms[[2]], variables_of(terms), is_native, terms = terms, ...)
  if (!is_native) source$kind <- "matrix"
  if (is.null(rows)) return(source)
  given <- contrasts[intersect(names(contrasts), source$labels)]
  source$contrasts <- attr(model.matrix(terms, rows$frame[0, , drop = FALSE], if (length(given) > 0) given),
                           "contrasts")
  source
}

# With `all_native`, the formula is the library's own, and `rows` may be NULL.
sources_of <- function(parts, weights, rows, env, contrasts = NULL, family = NULL, all_native = FALSE) {
  of_terms <- function(role, terms, ...) {
    terms_source(role, terms, rows, contrasts, all_native || is_native_terms(terms, rows, contrasts), ...)
  }
  of_column <- function(variable, role, ...) {
    is_native <- all_native || (is.name(variable) && is_known_variable(variable, rows))
    new_source(role, variable, list(variable), is_native, ...)
  }
  of_bar <- function(index) {
    bar <- parts$bars[[index]]
    groups <- groups_of(bar)
    c(list(of_terms("random", terms_of(bar[[2]], env), groups = groups, bar = index)),
      lapply(group_variables(bar[[3]]), of_column, "random", groups = groups))
  }
  response <- parts$response
  c(list(new_source("response", response, list(response), all_native || is_native_response(response, rows, family)),
         of_terms("fixed", parts$fixed)),
    if (!is.null(weights)) list(of_column(weights, "weights")),
    do.call(c, lapply(seq_along(parts$bars), of_bar)))
}

matrix_columns <- function(matrix) {
  setNames(lapply(seq_len(ncol(matrix)), function(j) as.double(matrix[, j])), colnames(matrix))
}

as_column <- function(values, is_text = !is.numeric(values)) {
  if (is_plain(values)) values else if (is_text) as.character(values) else as.double(values)
}

value_columns <- function(source, values) {
  if (NCOL(values) == 2 && source$role == "response") {
    return(setNames(matrix_columns(values), c("(successes)", "(failures)")))
  }
  if (NCOL(values) != 1) refuse("'", source$labels, "' must be one column.")
  setNames(list(as_column(values, source$role == "random" || is.character(values))), source$labels)
}

# With R's names. A matrix gives its offsets last.
computed_columns <- function(source, frame) {
  if (source$kind == "value") return(value_columns(source, frame[[source$labels]]))
  columns <- matrix_columns(model.matrix(source$terms, frame, source$contrasts))
  c(columns[names(columns) != "(Intercept)"], lapply(frame[source$labels[attr(source$terms, "offset")]], as.double))
}

# Adds the computed columns to `table`. A source that has no `columns` yet gets names for them that are free.
add_computed <- function(sources, frame, table) {
  for (index in which(vapply(sources, `[[`, "", "kind") != "native")) {
    columns <- computed_columns(sources[[index]], frame)
    names <- sources[[index]]$columns %||% vapply(names(columns), column_name, "")
    for (j in seq_along(columns)) {
      while (is.null(sources[[index]]$columns) && is_taken(table[[names[j]]], columns[[j]])) {
        names[j] <- paste0(names[j], ".")
      }
      table[[names[j]]] <- columns[[j]]
    }
    sources[[index]]$columns <- names
  }
  list(sources = sources, table = table)
}

is_taken <- function(present, values) {
  !is.null(present) && !identical(present, values) &&
    !(is.numeric(present) && is.numeric(values) && isTRUE(all(present == values)))
}

native_inputs <- function(sources) {
  unique(unlist(lapply(sources, function(source) if (source$kind == "native") all.vars(source$expression))))
}

# What stands for the source in the library's formula.
spelled <- function(source) {
  if (source$kind == "native") return(source$expression)
  columns <- lapply(unname(source$columns), as.name)
  if (source$kind == "value") return(if (length(columns) == 2) as.call(c(quote(cbind), columns)) else columns[[1]])
  offsets <- length(columns) + 1 - seq_along(attr(source$terms, "offset"))
  columns[offsets] <- lapply(columns[offsets], function(column) call("offset", column))
  sum_of(c(as.double(attr(source$terms, "intercept")), columns))
}

with_role <- function(sources, role) Filter(function(source) source$role == role, sources)

library_formula <- function(sources, bars) {
  random <- with_role(sources, "random")
  spell_group <- function(variable) {
    spelled(Find(function(source) is.null(source$bar) && identical(source$expression, variable), random))
  }
  spell_bar <- function(source) {
    bar <- bars[[source$bar]]
    call("(", as.call(list(bar[[1]], spelled(source), map_groups(bar[[3]], spell_group))))
  }
  terms <- c(list(spelled(sources[[2]])), lapply(Filter(function(source) !is.null(source$bar), random), spell_bar))
  label_of(call("~", spelled(sources[[1]]), sum_of(terms)))
}

formula_rows <- function(parts, weights, data, env, subset = NULL, na_action = NULL) {
  covariates <- parts$covariates
  groups <- do.call(c, lapply(parts$bars, function(bar) group_variables(bar[[3]])))
  choose_rows(parts$response, c(covariates, groups, weights), vapply(covariates, label_of, ""), data, env, subset,
              na_action)
}

# The library's table for new data. The response and the weights come along if the data have them.
new_table <- function(object, newdata, omitted) {
  if (!is.data.frame(newdata)) newdata <- as.data.frame(newdata, optional = TRUE)
  is_wanted <- function(source) {
    switch(source$role, fixed = TRUE, random = !all(source$groups %in% omitted),
           all(all.vars(source$expression) %in% names(newdata)))
  }
  sources <- Filter(is_wanted, object$sources)
  env <- environment(object$formula)
  table <- find_inputs(native_inputs(sources), newdata, env, nrow(newdata))
  table <- lapply(table, as_column)
  computed <- Filter(function(source) source$kind != "native", sources)
  labels_of <- function(sources) unique(unlist(lapply(sources, `[[`, "labels")))
  covariates <- labels_of(Filter(function(source) source$kind == "matrix", computed))
  if (length(computed) > 0) {
    frame <- new_frame(object$frame, labels_of(computed), covariates, newdata, env)
    table <- add_computed(computed, frame, table)$table
  }
  if (length(table) > 0) table else list(`(rows)` = logical(nrow(newdata)))
}

# R's names for some of the library's columns of X or Z.
r_names <- function(object, names) {
  columns <- unlist(lapply(object$sources, `[[`, "columns"))
  for (label in names(Filter(is.logical, object$table))) {
    spelling <- paste0("(?<=^|:)\\Q", deparse(as.name(label), backtick = TRUE), "\\E(?=:|$)")
    names <- gsub(paste0("(", spelling, ")"), "\\1TRUE", names, perl = TRUE)
  }
  places <- match(column_name(names), columns)
  replace(names, !is.na(places), names(columns)[places[!is.na(places)]])
}
