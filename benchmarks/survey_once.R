# The survey package's totals and standard errors, for each year and each column whose name begins with d_.
# Rscript benchmarks/survey_once.R TOWS.csv ANSWERS.csv     It prints the CPU seconds of its faster way.
suppressMessages(library(survey))
options(survey.lonely.psu = "certainty")
arguments <- commandArgs(TRUE)
tows <- read.csv(arguments[1])
columns <- grep("^d_", names(tows), value = TRUE)
timed <- function(work) sum(system.time(work)[c("user.self", "sys.self")])

by_year <- function(one) {
  one$weight <- one$area / ave(one$area, one$stratum, FUN = length)
  total <- svytotal(reformulate(columns), svydesign(~1, strata = ~stratum, weights = ~weight, data = one))
  data.frame(year = one$year[1], column = columns, total = coef(total), se = SE(total))
}
apart <- min(replicate(3, timed(answers <<- do.call(rbind, lapply(split(tows, tows$year), by_year)))))
together <- timed({
  tows$cell <- interaction(tows$year, tows$stratum, drop = TRUE)
  tows$weight <- tows$area / ave(tows$area, tows$cell, FUN = length)
  svyby(reformulate(columns), ~year, svydesign(~1, strata = ~cell, weights = ~weight, data = tows), svytotal)
})
write.csv(answers, arguments[2], row.names = FALSE)
cat(min(apart, together), "\n")
