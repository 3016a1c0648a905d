# Runs the R code of the README and the docs, each page in a folder of its own that has the run "run".
root <- commandArgs(TRUE)[1]
options(warn = 2)
pages <- c(file.path(root, "README.md"), Sys.glob(file.path(root, "docs/*.md")))
blocks <- 0
for (page in pages) {
  text <- paste(readLines(page), collapse = "\n")
  code <- regmatches(text, gregexpr("(?s)```r\n\\K.*?(?=```)", text, perl = TRUE))[[1]]
  if (length(code) == 0) next
  dir.create(folder <- tempfile())
  setwd(folder)
  crosshatch::write_run(crosshatch::crosshatch(y ~ service + (1 | s) + (1 | d), lme4::InstEval), "run")
  cat("Running", basename(page), "\n")
  capture.output(source(exprs = parse(text = code), local = new.env(), print.eval = TRUE))
  blocks <- blocks + length(code)
}
stopifnot(blocks >= 3)
