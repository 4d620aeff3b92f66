# Fits the compiled production_tmb to the inputs that production_speed.py left: Rscript production_tmb.R FOLDER REPEATS
suppressMessages(library(TMB))
arguments <- commandArgs(TRUE)
setwd(arguments[1])
if (!file.exists(dynlib("production_tmb"))) compile("production_tmb.cpp", flags = "-O2")
dyn.load(dynlib("production_tmb"))
source("inputs.R")

fit <- function() {
  map <- list(theta = factor(ifelse(data$free == 1, seq_along(data$free), NA)))
  model <- MakeADFun(data, parameters, map, random = c("b", "f"), DLL = "production_tmb", silent = TRUE)
  optimum <- nlminb(model$par, model$fn, model$gr, control = list(iter.max = 2000, eval.max = 4000))
  list(nll = optimum$objective, report = sdreport(model, optimum$par, getReportCovariance = FALSE))
}
seconds <- c()
for (i in seq_len(as.integer(arguments[2]))) seconds <- c(seconds, sum(system.time(result <- fit())[1:2]))
write.csv(row.names = FALSE, file = "result.csv", data.frame(
  log = result$report$value, se = result$report$sd, nll = result$nll, seconds = median(seconds)
))
