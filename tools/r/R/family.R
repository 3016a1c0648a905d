# R's family objects, to and from the library's names.

family_options <- function(family, link = NULL) {
  if (is.function(family)) family <- family()
  if (is.character(family)) return(list(family = family, link = link))
  if (!inherits(family, "family")) refuse("`family` must be a name, or an object such as binomial().")
  name <- family$family
  if (startsWith(name, "Negative Binomial(")) {
    warn("The negative binomial's theta is ignored: it is estimated, as `shape`.")
  }
  if (startsWith(name, "Negative Binomial(") || name == "nbinom2") name <- "negbinomial"
  if (name == "cumulative") name <- "ordinal"
  if (!name %in% c("binomial", "ordinal") && family$link != if (name == "gaussian") "identity" else "log") {
    refuse("the ", name, " family with the ", family$link, " link is not supported.")
  }
  list(family = name, link = link %||% if (name %in% c("binomial", "ordinal")) family$link)
}

negbinomial_family <- function(shape) {
  deviances <- function(y, mu, wt) {
    2 * wt * (y * log(pmax(y, 1) / mu) - (y + shape) * log1p((y - mu) / (mu + shape)))
  }
  utils::modifyList(poisson(), list(family = "negbinomial", variance = function(mu) mu + mu^2 / shape,
                                    dev.resids = deviances, aic = NULL))
}

family.crosshatch <- function(object, ...) {
  link <- object$about$link
  switch(object$about$family,
    gaussian = gaussian(),
    poisson = poisson(),
    negbinomial = negbinomial_family(estimates(object, "q50")[["shape"]]),
    ordinal = structure(list(family = "ordinal", link = link), class = "family"),
    binomial(link)
  )
}

is_gaussian <- function(object) object$about$family == "gaussian"

is_ordinal <- function(object) object$about$family == "ordinal"
