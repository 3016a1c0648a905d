# Taking a formula of lme4's apart.

# As model.frame names a variable.
label_of <- function(expression) {
  paste(deparse(expression, width.cutoff = 500L, backtick = is.call(expression)), collapse = " ")
}

calls <- function(expression, names) {
  is.call(expression) && is.name(expression[[1]]) && as.character(expression[[1]]) %in% names
}

is_bar <- function(expression) calls(expression, c("|", "||"))

sum_of <- function(expressions) Reduce(function(a, b) call("+", a, b), expressions)

# The fixed part, which may be NULL, and the bars.
split_bars <- function(part) {
  if (is_bar(part)) return(list(bars = list(part)))
  if (!calls(part, c("(", "+")) && !(calls(part, "-") && length(part) == 3)) return(list(fixed = part))
  if (calls(part, "-")) {
    left <- split_bars(part[[2]])
    return(list(fixed = call("-", left$fixed %||% 1, part[[3]]), bars = left$bars))
  }
  parts <- lapply(as.list(part)[-1], split_bars)
  fixed <- Filter(Negate(is.null), lapply(parts, `[[`, "fixed"))
  fixed <- if (calls(part, "+")) sum_of(fixed) else if (length(fixed) > 0) call("(", fixed[[1]])
  list(fixed = fixed, bars = do.call(c, lapply(parts, `[[`, "bars")))
}

# Applies `visit` to each variable after a bar, and keeps the operators between them.
map_groups <- function(part, visit) {
  if (!calls(part, c("(", ":", "/"))) return(visit(part))
  as.call(c(part[[1]], lapply(as.list(part)[-1], map_groups, visit)))
}

group_variables <- function(part) {
  if (calls(part, c("(", ":", "/"))) do.call(c, lapply(as.list(part)[-1], group_variables)) else list(part)
}

# Protects arithmetic from being read as terms.
as_variable <- function(expression) {
  if (calls(expression, c("(", "+", "-", "*", "/", "^", ":", "%in%"))) call("I", expression) else expression
}

terms_of <- function(part, env) terms(as.formula(call("~", part), env))

variables_of <- function(terms) as.list(attr(terms, "variables"))[-1]

# The response, the terms of the fixed part, the bars, and the variables before and outside those.
split_formula <- function(formula, data = NULL, offset = NULL) {
  if (length(formula) != 3) refuse("the formula needs a response, as in y ~ x + (1 | g).")
  parts <- split_bars(formula[[3]])
  fixed <- parts$fixed %||% 1
  if ("." %in% all.vars(fixed)) {
    fixed <- formula(terms(as.formula(call("~", formula[[2]], fixed)), data = data, simplify = TRUE))[[3]]
  }
  if (!is.null(offset)) fixed <- call("+", fixed, call("offset", offset))
  fixed <- terms_of(fixed, environment(formula))
  slopes <- lapply(parts$bars, function(bar) variables_of(terms_of(bar[[2]], environment(formula))))
  covariates <- c(variables_of(fixed), do.call(c, slopes))
  if (any(vapply(covariates, is_bar, NA))) refuse("a random term can only be added to the other terms.")
  if (is.null(parts$bars)) refuse("the formula has no grouping factor. Add a random intercept such as (1 | user).")
  list(response = formula[[2]], fixed = fixed, bars = parts$bars, covariates = covariates)
}

# The names of a bar's grouping factors: a and b:a for a/b.
groups_of <- function(bar) {
  groups <- map_groups(bar[[3]], function(variable) as.name(column_name(variable)))
  engine("describe_model", list(formula = label_of(bquote(`(y)` ~ (1 | .(groups))))))$groups
}

# The library's names cannot hold backticks, and R would write a backslash twice.
column_name <- function(variable) gsub("[`\\]", "", if (is.character(variable)) variable else label_of(variable))
