# Writes R's own design for each line of formulas.txt: a row that marks the
# columns that are not aliased, and then those for old.csv and for new.csv.
library(splines)
old <- read.csv("old.csv", stringsAsFactors = TRUE)
new <- read.csv("new.csv", stringsAsFactors = TRUE)
formulas <- readLines("formulas.txt")
for (k in seq_along(formulas)) {
  frame <- model.frame(as.formula(formulas[k]), old)
  design <- model.matrix(terms(frame), frame)
  later <- model.matrix(terms(frame), model.frame(terms(frame), new))
  found <- qr(design)
  kept <- seq_len(ncol(design)) %in% head(found$pivot, found$rank)
  write.csv(rbind(kept, design, later), paste0(k, ".csv"), row.names = FALSE)
}
