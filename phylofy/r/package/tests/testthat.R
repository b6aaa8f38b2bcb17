library(testthat)
library(phylofy)

test_check("phylofy")
