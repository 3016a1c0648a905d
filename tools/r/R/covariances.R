# The covariances of the effects, as lme4's VarCorr has them.

# lme4 lists the grouping factors with the most levels first.
level_counts <- function(object) {
  counts <- setNames(as.double(object$about$levels), object$about$groups)
  if (is.unsorted(-counts)) counts[rev(order(counts))] else counts
}

ngrps.crosshatch <- function(object, ...) level_counts(object) # nolint: object_name_linter.

# Each set of correlated effects. Its `parameters` are the names of the variances on the diagonal, and of the
# correlations beside it.
blocks_of <- function(object) {
  about <- object$about
  block <- function(members) {
    group <- about$effect_groups[members[1]]
    terms <- about$effect_terms[members]
    pair <- function(j, k) paste0("cor[", terms[pmin(j, k)], ",", terms[pmax(j, k)], "|", group, "]")
    parameters <- outer(seq_along(terms), seq_along(terms), pair)
    diag(parameters) <- paste0("sigma2[", ifelse(terms == "(Intercept)", "", paste0(terms, "|")), group, "]")
    list(group = group, terms = r_names(object, terms), parameters = parameters)
  }
  blocks <- lapply(split(seq_along(about$effect_blocks), as.integer(about$effect_blocks)), block)
  groups <- vapply(blocks, `[[`, "", "group")
  order <- order(match(groups, names(level_counts(object))))
  setNames(blocks[order], if (anyDuplicated(groups)) make.names(groups[order], unique = TRUE) else groups[order])
}

# From medians, which unlike means carry over from variances to SDs.
VarCorr.crosshatch <- function(x, sigma = 1, ...) { # nolint: object_name_linter.
  medians <- estimates(x, "q50")
  covariance <- function(block) {
    correlation <- matrix(medians[block$parameters], length(block$terms), dimnames = list(block$terms, block$terms))
    stddev <- setNames(sqrt(diag(correlation)), block$terms)
    diag(correlation) <- 1
    structure(correlation * stddev %o% stddev, stddev = stddev, correlation = correlation)
  }
  structure(lapply(blocks_of(x), covariance), sc = sigma.crosshatch(x), useSc = is_gaussian(x),
            class = c("VarCorr.crosshatch", "VarCorr.merMod"))
}

as.data.frame.VarCorr.crosshatch <- function(x, ...) { # nolint: object_name_linter.
  rows_of <- function(block, name) {
    pairs <- which(lower.tri(block), arr.ind = TRUE)
    terms <- rownames(block)
    data.frame(grp = name, var1 = c(terms, terms[pairs[, 2]]),
               var2 = c(rep(NA_character_, length(terms)), terms[pairs[, 1]]),
               vcov = c(diag(block), block[pairs]), sdcor = c(attr(block, "stddev"), attr(block, "correlation")[pairs]))
  }
  sd <- attr(x, "sc")
  residual <- if (attr(x, "useSc")) data.frame(grp = "Residual", var1 = NA, var2 = NA, vcov = sd^2, sdcor = sd)
  do.call(rbind, c(unname(Map(rows_of, x, names(x))), list(residual), make.row.names = FALSE))
}

print.VarCorr.crosshatch <- function(x, digits = max(3, getOption("digits") - 2), # nolint: object_name_linter.
                                     comp = "Std.Dev.", ...) {
  rows <- as.data.frame(x)
  rows <- rows[is.na(rows$var2), ]
  figures <- cbind(Variance = format(rows$vcov, digits = digits), Std.Dev. = format(rows$sdcor, digits = digits))
  widest <- max(vapply(x, nrow, 0)) - 1
  beside <- matrix("", nrow(rows), widest, dimnames = list(NULL, c("Corr", character(widest))[seq_len(widest)]))
  for (name in names(x)) {
    correlation <- attr(x[[name]], "correlation")
    pairs <- which(lower.tri(correlation), arr.ind = TRUE)
    beside[cbind(match(name, rows$grp) - 1 + pairs[, 1], pairs[, 2])] <- sprintf("%5.2f", correlation[pairs])
  }
  table <- cbind(Groups = ifelse(duplicated(rows$grp), "", rows$grp), Name = ifelse(is.na(rows$var1), "", rows$var1),
                 figures[, sort(pmatch(comp, colnames(figures))), drop = FALSE], beside)
  rownames(table) <- character(nrow(table))
  print(table, quote = FALSE)
  invisible(x)
}
