library(testthat)
library(crosshatch)

test_check("crosshatch")
