library(testthat)
library(goodarm)

test_check("goodarm")
