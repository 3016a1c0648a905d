# The levels' effects, as lme4's ranef and coef have them.

# The order of R's own levels, for the library's labels of a factor such as g or a:b.
level_order <- function(object, group, labels) {
  columns <- if (is.null(object$table[[group]])) strsplit(group, ":", fixed = TRUE)[[1]] else group
  parts <- if (length(columns) == 1) as.list(labels) else strsplit(labels, "(?<!\\\\):", perl = TRUE)
  rank_of <- function(k) {
    part <- vapply(parts, `[`, "", k)
    values <- object$table[[columns[k]]]
    numbers <- suppressWarnings(as.double(part))
    if (is.factor(values)) return(match(part, levels(values)))
    if (is.character(values) || anyNA(numbers)) part else numbers
  }
  do.call(order, lapply(seq_along(columns), rank_of))
}

# A matrix for each level. The correlations come from the joint draws.
level_covariances <- function(object, group, sds) {
  draws <- if (ncol(sds) > 1) ask(object, "effect_draws",
                                  list(group = group, method = object$method, draws = 64))$values
  scores <- function(j) scale(draws[, (j - 1) * nrow(sds) + seq_len(nrow(sds)), drop = FALSE])
  covariances <- array(0, c(ncol(sds), ncol(sds), nrow(sds)))
  for (j in seq_len(ncol(sds))) {
    for (k in seq_len(j)) {
      correlation <- if (j == k) 1 else colSums(scores(j) * scores(k)) / (nrow(draws) - 1)
      covariances[j, k, ] <- covariances[k, j, ] <- correlation * sds[, j] * sds[, k]
    }
  }
  covariances
}

ranef.crosshatch <- function(object, condVar = TRUE, drop = FALSE, whichel = NULL, ...) { # nolint: object_name_linter.
  of_group <- function(group) {
    effects <- frame_of(ask(object, "effects", list(group = group, method = object$method)))
    terms <- r_names(object, unique(effects$term))
    labels <- unique(effects$level)
    order <- level_order(object, group, labels)
    means <- matrix(effects$mean, ncol = length(terms), dimnames = list(labels, terms))[order, , drop = FALSE]
    result <- if (drop && length(terms) == 1) means[, 1] else as.data.frame(means)
    if (!condVar) return(result)
    covariances <- level_covariances(object, group, matrix(effects$sd, ncol = length(terms)))[, , order, drop = FALSE]
    structure(result, postVar = if (is.data.frame(result)) covariances else c(covariances))
  }
  groups <- names(level_counts(object))
  structure(sapply(intersect(groups, whichel %||% groups), of_group, simplify = FALSE),
            class = c("ranef.crosshatch", "ranef.mer"))
}

print.ranef.crosshatch <- function(x, ...) {
  print(lapply(x, `attr<-`, "postVar", NULL), ...)
  invisible(x)
}

as.data.frame.ranef.crosshatch <- function(x, ...) { # nolint: object_name_linter.
  rows_of <- function(effects, group) {
    rows <- data.frame(grpvar = group, term = factor(rep(names(effects), each = nrow(effects)), names(effects)),
                       grp = factor(rownames(effects), rownames(effects)[order(effects[[1]])]),
                       condval = unlist(effects, use.names = FALSE))
    covariances <- attr(effects, "postVar")
    if (!is.null(covariances)) rows$condsd <- sqrt(c(sapply(seq_along(effects), function(j) covariances[j, j, ])))
    rows
  }
  do.call(rbind, c(unname(Map(rows_of, x, names(x))), make.row.names = FALSE))
}

coef.crosshatch <- function(object, ...) {
  effects <- ranef.crosshatch(object, condVar = FALSE)
  fixed <- fixef.crosshatch(object)
  others <- setdiff(unlist(lapply(effects, names)), names(fixed))
  fixed <- c(setNames(numeric(length(others)), others), fixed)
  add_fixed <- function(own) {
    sums <- as.data.frame(matrix(fixed, nrow(own), length(fixed), byrow = TRUE,
                                 dimnames = list(rownames(own), names(fixed))))
    sums[names(own)] <- sums[names(own)] + own
    sums
  }
  structure(lapply(effects, add_fixed), class = "coef.mer")
}
