# R's glm, or glmmTMB's mixed model, on one file, reporting as fit_once.py does.
# Rscript benchmarks/fit_once.R FILE.csv glm|gamma|tweedie [sparse]
megabytes <- function(field) {
  line <- grep(field, readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) / 1024
}
arguments <- commandArgs(TRUE)
model <- arguments[2]
sparse <- "sparse" %in% arguments
if (model != "glm") library(glmmTMB)
d <- read.csv(arguments[1], stringsAsFactors = TRUE)
d <- transform(d, year = factor(year), month = factor(month), cpue = catch / effort)
before <- megabytes("VmRSS")
seconds <- sum(system.time({
  if (model == "glm") {
    table <- coef(summary(glm(cpue ~ year + vessel + month + gear, Gamma("log"), d, weights = effort)))
  } else {
    control <- glmmTMBControl(parallel = 1, rank_check = "skip")
    fit <- glmmTMB(cpue ~ year + vessel + month + gear + (1 | vessel:year), d,
                   if (model == "gamma") Gamma("log") else tweedie(), dispformula = ~ log(effort), REML = TRUE,
                   sparseX = c(cond = sparse), control = control)
    table <- coef(summary(fit))$cond
  }
})[c("user.self", "sys.self")])
years <- table[startsWith(rownames(table), "year"), ]
listed <- function(x) paste(format(x, digits = 15), collapse = ",")
cat(sprintf('{"seconds": %f, "peak": %f, "added": %f, "estimates": [%s], "errors": [%s]}\n',
            seconds, megabytes("VmHWM"), megabytes("VmHWM") - before, listed(years[, 1]), listed(years[, 2])))
