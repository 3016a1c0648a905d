# Predictions, fitted values and residuals.

# For each grouping factor, the terms that some bars give it.
terms_by_group <- function(bars) {
  of_bar <- function(bar) {
    terms <- terms_of(bar[[2]], baseenv())
    expand.grid(term = c(if (attr(terms, "intercept") == 1) "1", labels(terms)), group = groups_of(bar),
                stringsAsFactors = FALSE)
  }
  pairs <- do.call(rbind, lapply(bars, of_bar))
  if (!is.null(pairs)) split(pairs$term, pairs$group)
}

# The grouping factors that lme4's re.form leaves out.
omitted_groups <- function(object, re_form) {
  if (is.null(re_form)) return(character())
  if (!inherits(re_form, "formula")) {
    if (!isTRUE(is.na(re_form))) refuse("`re.form` must be NULL, NA or a formula such as ~ (1 | g).")
    return(object$about$groups)
  }
  kept <- terms_by_group(split_bars(re_form[[length(re_form)]])$bars)
  fitted <- terms_by_group(split_bars(object$formula[[3]])$bars)
  for (group in names(kept)) {
    if (!setequal(kept[[group]], fitted[[group]])) {
      refuse("`re.form` must give '", group, "' all the terms that the model does, or none.")
    }
  }
  setdiff(object$about$groups, names(kept))
}

# The table and the options for the fitted rows, or for new ones.
rows_to_predict <- function(object, newdata, re_form) {
  omitted <- omitted_groups(object, re_form)
  names <- rownames(if (is.null(newdata)) model.frame(object) else as.data.frame(newdata))
  quoted <- if (length(omitted) > 0) paste0("\"", gsub("\"", "\"\"", omitted), "\"")
  list(table = if (is.null(newdata)) object$table else new_table(object, newdata, omitted), names = names,
       options = list(method = object$method, omit = quoted))
}

# nolint start: object_name_linter.
predict.crosshatch <- function(object, newdata = NULL, re.form = NULL, type = c("link", "response", "table"),
                               allow.new.levels = FALSE, se.fit = FALSE, level = 0.95, na.action = NULL, ...) {
  # nolint end
  chkDots(...)
  type <- match.arg(type)
  rows <- rows_to_predict(object, newdata, re.form)
  is_linear <- type == "link" || (type == "response" && !is_ordinal(object))
  reply <- ask(object, "predict", c(rows$options, linear = is_linear, level = level), table = rows$table)
  new_levels <- Filter(function(count) count > 0, reply$totals[startsWith(names(reply$totals), "new_")])
  if (!allow.new.levels && length(new_levels) > 0) {
    refuse("`newdata` has levels of '", substring(names(new_levels)[1], 5), "' that the fit did not have. ",
           "With `allow.new.levels = TRUE` they get the population's effects.")
  }
  table <- frame_of(reply)
  if (type == "table") return(`rownames<-`(table, rows$names))
  result <- list(fit = table$mean, se.fit = table$linear_sd)
  if (type == "response" && is_linear) {
    family <- family(object)
    result <- list(fit = family$linkinv(table$mean), se.fit = table$linear_sd * abs(family$mu.eta(table$mean)))
  }
  if (se.fit && !is_linear) refuse("an ordinal fit has `se.fit` only with `type = \"link\"`.")
  dropped <- if (is.null(newdata)) object$na.action
  result <- lapply(result, function(values) napredict(dropped, setNames(values, rows$names)))
  if (se.fit) result else result$fit
}

fitted.crosshatch <- function(object, ...) predict(object, type = "response")

# As glm() has them: a binomial response is a proportion, and its trials are among the weights.
glm_response <- function(object) {
  frame <- model.frame(object)
  y <- frame[[1]]
  source <- with_role(object$sources, "weights")
  weights <- if (length(source) > 0) as.double(frame[[source[[1]]$labels]]) else rep(1, nrow(frame))
  if (NCOL(y) == 2) return(list(y = y[, 1] / pmax(rowSums(y), 1), weights = weights * unname(rowSums(y))))
  categories <- object$about$categories
  if (length(categories) == 0) return(list(y = as.double(y), weights = weights))
  numbers <- suppressWarnings(as.double(categories))
  places <- if (is.numeric(y) && !anyNA(numbers)) match(y, numbers) else match(as.character(y), categories)
  list(y = if (!is_ordinal(object)) places - 1 else if (anyNA(numbers)) places else numbers[places], weights = weights)
}

weights.crosshatch <- function(object, ...) glm_response(object)$weights

residuals.crosshatch <- function(object, type = NULL, scaled = FALSE, ...) {
  default <- if (is_gaussian(object) || is_ordinal(object)) "response" else "deviance"
  type <- match.arg(type %||% default, c("response", "pearson", "deviance", "working"))
  if (is_ordinal(object) && type != "response") refuse("an ordinal fit has only residuals of `type = \"response\"`.")
  dropped <- object$na.action
  object$na.action <- NULL
  mu <- fitted(object)
  response <- glm_response(object)
  family <- family(object)
  differences <- setNames(response$y - mu, names(mu))
  values <- switch(type,
    response = differences,
    working = differences / family$mu.eta(family$linkfun(mu)),
    pearson = differences * sqrt(response$weights / family$variance(mu)),
    deviance = sign(differences) * sqrt(pmax(family$dev.resids(response$y, mu, response$weights), 0))
  )
  naresid(dropped, if (scaled) values / sigma(object) else values)
}
