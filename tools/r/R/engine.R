# Calling the library: its progress as a bar, an interrupt as a cancellation, and its errors and warnings as R's.

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value

refuse <- function(..., class = "crosshatch_input_error") {
  stop(errorCondition(paste0(...), class = c(class, "crosshatch_error")))
}

warn <- function(messages) {
  for (message in messages) warning(warningCondition(message, class = "crosshatch_warning"))
}

# `stopping` has the cancelled tasks that were slow to stop. Dropping one would wait for it.
process <- new.env()

.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  process$id <- Sys.getpid()
  reg.finalizer(process, function(...) forget_stopped(3600), onexit = TRUE)
}

forget_stopped <- function(seconds) {
  process$stopping <- Filter(function(task) !is.null(.Call(c_wait, task, seconds)), process$stopping)
}

# Where a bar would be seen, if anywhere. A notebook shows only standard output as it comes.
bar_stream <- function() {
  if (isTRUE(getOption("knitr.in.progress")) || Sys.getpid() != process$id) return(NULL)
  if (isTRUE(getOption("jupyter.in_kernel"))) stdout() else if (interactive() || isatty(stderr())) stderr()
}

draw_bar <- function(text, stream) {
  cat("\r", text, sep = "", file = stream)
  flush(stream)
  utils::flush.console()
}

wait_for <- function(task, stream) {
  looks <- 0
  has_bar <- function() looks > 5 && !is.null(stream)
  on.exit(if (has_bar()) draw_bar(paste0(strrep(" ", 50), "\r"), stream))
  while (!is.null(share <- .Call(c_wait, task, 0.1))) {
    looks <- looks + 1
    filled <- floor(30 * share)
    if (has_bar()) {
      draw_bar(sprintf("[%s%s] %3.0f%% %5.0f s", strrep("#", filled), strrep(".", 30 - filled), floor(100 * share),
                       looks / 10), stream)
    }
  }
}

# `rows` count from 1.
engine <- function(operation, options = list(), runs = list(), text = "", table = "", rows = NULL, quiet = TRUE) {
  forget_stopped(0)
  request <- list(operation = operation, options = as_options(options), runs = lapply(runs, handle_of), text = text,
                  table = table, rows = if (!is.null(rows)) rows - 1)
  task <- NULL
  on.exit(if (!is.null(task)) {
    process$stopping <- c(process$stopping, task)
    .Call(c_cancel, task)
    forget_stopped(0.7)
  })
  suspendInterrupts(task <- .Call(c_start, request))
  wait_for(task, if (!quiet) bar_stream())
  on.exit()
  reply <- .Call(c_take, task)
  if (!is.null(reply$error)) refuse(reply$error, class = if (reply$is_input) "crosshatch_input_error")
  reply$value
}

ask <- function(object, operation, options = list(), ...) engine(operation, options, list(object), ...)

# The environment keeps str() and the like from looking at the run, which would pack it.
new_handle <- function(run) list2env(list(run = run), parent = emptyenv())

handle_of <- function(object) {
  handle <- if (is.list(object)) object$handle
  if (!is.environment(handle)) refuse("this is not a fit or a sweep from crosshatch.")
  if (!.Call(c_is_held, handle$run)) handle$run <- engine("unpack", text = handle$run)
  handle$run
}

frame_of <- function(reply, warns = TRUE) {
  if (warns) warn(reply$warnings)
  list2DF(reply$columns)
}

path_of <- function(path) {
  if (!is.character(path) || length(path) != 1 || is.na(path)) refuse("a path must be one string.")
  path.expand(path)
}
