# Which parts of a formula the library computes exactly as R does. Those go to it as they are written, so that no
# model matrix is made and the command line can predict from the saved run. R computes the others.

row_by_row <- list(base = c("(", "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", "I", "abs", "exp", "sqrt",
                            "log",
                            "log1p", "log2", "log10", "c", "cbind", "factor"), stats = "offset")
learning <- list(base = "scale", stats = "poly", splines = c("ns", "bs"))

# Whether `head` is one of these functions, by package, and not the user's own of that name.
is_among <- function(head, functions, env) {
  name <- label_of(if (calls(head, "::")) head[[3]] else head)
  package <- names(Filter(function(names) name %in% names, functions))
  found <- if (calls(head, "::")) eval(head) else get0(name, env, mode = "function")
  length(package) == 1 && identical(found, getExportedValue(package, name))
}

is_plain_number <- function(values) is.numeric(values) && !is.object(values) && is.null(dim(values))

is_plain <- function(values) {
  is_plain_number(values) || is.factor(values) ||
    (!is.object(values) && is.null(dim(values)) && (is.character(values) || is.logical(values)))
}

# `rows` is what `choose_rows` gave. A function that learns from the data must see the same rows as R's did.
is_known_call <- function(part, rows) {
  if (is.name(part)) return(is_plain_number(rows$inputs[[as.character(part)]]))
  if (!is.call(part)) return(is.numeric(part) || is.logical(part))
  (is_among(part[[1]], row_by_row, rows$env) || (rows$are_all && is_among(part[[1]], learning, rows$env))) &&
    all(vapply(as.list(part)[-1], is_known_call, NA, rows))
}

is_known_variable <- function(variable, rows) {
  if (any(all.vars(variable) != column_name(all.vars(variable)))) return(FALSE)
  if (is.name(variable)) is_plain(rows$frame[[label_of(variable)]]) else is_known_call(variable, rows)
}

# The library has treatment contrasts. It takes an empty label as missing, and spells some numbers otherwise.
has_known_coding <- function(variable, terms, rows, contrasts) {
  values <- rows$frame[[label_of(variable)]]
  if (!is.factor(values) && !is.logical(values)) return(TRUE)
  chosen <- contrasts[[label_of(variable)]] %||% attr(values, "contrasts") %||%
    getOption("contrasts")[[1 + is.ordered(values)]]
  if (!identical(chosen, "contr.treatment")) return(FALSE)
  if (is.logical(values)) return(attr(terms, "intercept") == 1)
  all(grepl(if (is.name(variable)) "." else "^-?[0-9]{1,5}$", levels(values))) &&
    !identical(levels(values), c("FALSE", "TRUE"))
}

is_accepted <- function(formula, family = list()) {
  tryCatch(is.list(engine("describe_model", c(formula = label_of(formula), family))),
           crosshatch_input_error = function(error) FALSE)
}

is_native_terms <- function(terms, rows, contrasts) {
  is_known <- function(variable) is_known_variable(variable, rows) && has_known_coding(variable, terms, rows, contrasts)
  all(vapply(variables_of(terms), is_known, NA)) && is_accepted(bquote(`(y)` ~ .(terms[[2]]) + (1 | `(g)`)))
}

is_native_response <- function(response, rows, family) {
  is_known_variable(response, rows) && is_accepted(bquote(.(response) ~ (1 | `(g)`)), family)
}
