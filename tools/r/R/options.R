# Arguments as the library's options, which it checks.

number_text <- function(numbers) {
  short <- sprintf("%.15g", as.double(numbers))
  ifelse(is.na(numbers) | suppressWarnings(as.double(short)) == numbers, short, sprintf("%.17g", as.double(numbers)))
}

# Several numbers are one value, such as a prior's mean and SD.
option_text <- function(value) {
  if (is.numeric(value)) return(paste(number_text(value), collapse = ","))
  if (is.logical(value) && length(value) == 1) tolower(value) else as.character(value)
}

as_option <- function(value) {
  if (is.null(names(value))) return(option_text(value))
  paste0(names(value), ifelse(nzchar(names(value)), "=", ""), vapply(value, option_text, ""))
}

as_options <- function(arguments) {
  if (length(arguments) > 0 && !all(nzchar(names(arguments) %||% ""))) refuse("further arguments must have names.")
  arguments <- Filter(Negate(is.null), arguments)
  for (key in intersect(names(arguments), c("output", "figures"))) arguments[[key]] <- path_of(arguments[[key]])
  lapply(arguments, as_option)
}
