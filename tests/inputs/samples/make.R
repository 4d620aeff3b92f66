# Saves the invented hauls.csv as R and SAS tables. Run in this folder, in a UTF-8 locale: Rscript make.R
# hauls.xlsx is the same file saved by LibreOffice, with the vessel column as text:
#   soffice --headless --infilter="CSV:44,34,76,1,1/5/2/2" --convert-to xlsx hauls.csv
# hauls.xls and hauls.ods are hauls.xlsx, and marks.xls and marks.ods the workbook of test_workbooks.py, each saved by
#   soffice --headless --convert-to xls FILE
hauls <- read.csv("hauls.csv", colClasses = c(date = "Date", vessel = "character"), na.strings = "")
saveRDS(hauls, "hauls.rds")
haven::write_sas(hauls, "hauls.sas7bdat")

tibble <- tibble::as_tibble(hauls)
tibble$vessel <- factor(tibble$vessel)
tibble$date <- as.POSIXct(format(hauls$date), tz = "Europe/Oslo")
saveRDS(tibble, "tibble.rds", compress = "xz")

attr(tibble$date, "tzone") <- ""
saveRDS(tibble, "no_zone.rds", compress = "bzip2")

saveRDS(matrix(c(10L, 20L, NA, 40L), 2, dimnames = list(c("2001", "2002"), c("1", "2"))), "autumn.rds")
saveRDS(list(a = 1), "list.rds")

database <- data.frame(
  year = c(2020L, 2020L), vessel = iconv("Ægir", "UTF-8", "latin1"), catch = bit64::as.integer64(c(5e9, NA)),
  effort = as.difftime(c(1.5, 2), units = "hours"), auto = as.difftime(c(90, 120), units = "mins")
)
saveRDS(database, "database.rds")

save(hauls, file = "hauls.RData")
notes <- data.frame(text = "Invented")
more <- hauls
fit <- lm(catch ~ effort, hauls)
rate <- function(catch, effort) catch / effort
save(notes, hauls, more, rate, fit, file = "workspace.RData")
haven::write_xpt(hauls, "hauls.xpt")
haven::write_sav(hauls, "hauls.sav")

# Efforts of 1.5 and 26 hours and an unknown one, on 31 January, 1 March and 1 April, in each way that R keeps them.
days <- c("2020-01-31", "2020-03-01", "2020-04-01")
types <- data.frame(catch = c(5, 6, 7), typed = c("34.740", "950", "1.200"), date = as.Date(days))
types$effort <- hms::hms(hours = c(1.5, 26, NA))
types$days <- as.difftime(c(1.5, 26, NA) / 24, units = "days")
types$declared <- haven::labelled_spss(c(1.5, 26, 999), c(unknown = 999), na_values = 999)
types$ranged <- haven::labelled_spss(c(1.5, 26, 98), na_range = c(90, Inf))
types$lettered <- c(1.5, 26, haven::tagged_na("A"))
types$lt <- as.POSIXlt(days, tz = "Europe/Oslo")
types$utc <- structure(as.POSIXct(days, tz = "Europe/Oslo"), tzone = "UTC")
# As lubridate defines its Period.
Period <- setClass("Period", contains = "numeric", representation(day = "numeric", hour = "numeric", minute = "numeric"))
types$period <- Period(c(0, 0, NA), day = c(0, 1, NA), hour = c(1, 2, NA), minute = c(30, 0, NA))
saveRDS(types, "types.rds")
haven::write_sav(types[c("date", "catch", "effort", "declared", "ranged")], "types.sav")
haven::write_xpt(types[c("date", "catch", "effort", "lettered")], "types.xpt")

ages <- list(age = c("0", "1+"), year = c("2001", "2002"))
saveRDS(matrix(c(10, 30, 20, 40), 2, dimnames = ages), "ages_down.rds")
saveRDS(data.frame(X0 = c(10, 20), X1. = c(30, 40), row.names = 2001:2002), "years_down.rds")
