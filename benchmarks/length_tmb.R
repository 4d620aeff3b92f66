# Fits NAME.cpp to the inputs that length_speed.py left in a folder: Rscript length_tmb.R FOLDER NAME REPEATS
suppressMessages(library(TMB))
arguments <- commandArgs(TRUE)
setwd(arguments[1])
cpu <- function(times) sum(times[c("user.self", "sys.self", "user.child", "sys.child")], na.rm = TRUE)
compiling <- cpu(system.time(compile(paste0(arguments[2], ".cpp"), flags = "-O2")))
dyn.load(dynlib(arguments[2]))
source("inputs.R")

tape <- function() MakeADFun(data, parameters, DLL = arguments[2], silent = TRUE)
fit <- function(model) {
  optimum <- nlminb(model$par, model$fn, model$gr, control = list(iter.max = 2000, eval.max = 4000))
  list(optimum = optimum, report = sdreport(model, optimum$par))
}
taping <- fitting <- c()
for (i in seq_len(as.integer(arguments[3]))) {
  taping <- c(taping, cpu(system.time(model <- tape())))
  fitting <- c(fitting, cpu(system.time(result <- fit(model))))
}

report <- result$report
writeLines(format(result$optimum$par, digits = 17), "optimum.txt")
fbar <- names(report$par.fixed) == "fbar"
write.csv(row.names = FALSE, file = "estimates.csv", data.frame(
  name = c(sub("log_", "", names(report$value)), rep("fbar", sum(fbar))),
  log = c(report$value, report$par.fixed[fbar]),
  se = c(report$sd, sqrt(diag(report$cov.fixed))[fbar])
))
write.csv(row.names = FALSE, file = "run.csv", data.frame(
  nll = result$optimum$objective, compile = compiling, set_up = median(taping), fit = median(fitting)
))
