# R's glm on one file, reporting as fit_once.py does.
megabytes <- function(field) {
  line <- grep(field, readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) / 1024
}
d <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
d <- transform(d, year = factor(year), month = factor(month), cpue = catch / effort)
before <- megabytes("VmRSS")
seconds <- system.time({
  fit <- glm(cpue ~ year + vessel + month + gear, Gamma("log"), d, weights = effort)
  table <- coef(summary(fit))
})[["elapsed"]]
years <- table[startsWith(rownames(table), "year"), ]
listed <- function(x) paste(format(x, digits = 15), collapse = ",")
cat(sprintf('{"seconds": %f, "peak": %f, "added": %f, "estimates": [%s], "errors": [%s]}\n',
            seconds, megabytes("VmHWM"), megabytes("VmHWM") - before, listed(years[, 1]), listed(years[, 2])))
