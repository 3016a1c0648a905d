# Runs on disk, and simulation studies.

# A stored formula is the library's own, which R can read too.
stored_design <- function(about, data) {
  env <- list2env(list(ns = splines::ns, bs = splines::bs), parent = asNamespace("stats"))
  formula <- as.formula(about$formula, env)
  parts <- split_formula(formula)
  weights <- if (length(about$weights) > 0) as.name(about$weights)
  absent <- setdiff(about$inputs, names(data))
  if (!is.null(data) && length(absent) > 0) refuse("`data` has no column '", absent[1], "'.")
  rows <- if (!is.null(data)) formula_rows(parts, weights, data, env, na_action = na.omit)
  list(formula = formula, sources = sources_of(parts, weights, rows, env, all_native = TRUE), rows = rows,
       table = if (!is.null(data)) lapply(rows$inputs[about$inputs], as_column))
}

description_of <- function(run) ask(list(handle = new_handle(run)), "describe")

opened <- function(run, data) {
  about <- description_of(run)
  if (about$kind == "sweep") return(new_run(run, "crosshatch_sweep"))
  design <- stored_design(about, data)
  new_fit(run, design$formula, design$sources, design$rows, design$table)
}

read_run <- function(path, data = NULL) opened(engine("load", text = path_of(path)), data)

write_run <- function(object, path, overwrite = FALSE) {
  invisible(ask(object, "save", list(overwrite = overwrite), text = path_of(path)))
}

resume_run <- function(path, data = NULL, ..., quiet = FALSE) {
  path <- path_of(path)
  about <- description_of(engine("load", text = path))
  table <- if (!is.null(data)) suppressWarnings(stored_design(about, data))$table
  announced(opened(engine("resume", list(...), text = path, table = table %||% "", quiet = quiet), data))
}

write_report <- function(object, path = "report.html", ...) invisible(ask(object, "report", list(output = path, ...)))

without_empty_columns <- function(frame) Filter(function(values) !all(is.na(values)), frame)

compare_runs <- function(..., reference = NULL) {
  runs <- lapply(list(...), function(run) if (is.character(run)) read_run(run) else run)
  without_empty_columns(frame_of(engine("compare", list(reference = reference), runs)))
}

scenario_options <- function(family, arguments) {
  if (is.null(family)) return(arguments)
  c(family_options(family, arguments[["link"]]), arguments[names(arguments) != "link"])
}

simulate_scenario <- function(scenario, family = NULL, ...) {
  frame <- frame_of(engine("simulate", scenario_options(family, list(...)), text = path_of(scenario)))
  frame[c("row", "col")] <- lapply(frame[c("row", "col")], as.integer)
  frame
}

run_sweep <- function(scenario, family = NULL, ..., quiet = FALSE) {
  run <- engine("sweep", scenario_options(family, list(...)), text = path_of(scenario), quiet = quiet)
  announced(new_run(run, "crosshatch_sweep"))
}

print.crosshatch_sweep <- function(x, ...) {
  cat(ask(x, "text"))
  invisible(x)
}

summary.crosshatch_sweep <- function(object, ...) without_empty_columns(object$parameters)
