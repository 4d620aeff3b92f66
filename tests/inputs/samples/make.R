# Saves the invented hauls.csv as R and SAS tables. Run in this folder, in a UTF-8 locale: Rscript make.R
# hauls.xlsx is the same file saved by LibreOffice, with the vessel column as text:
#   soffice --headless --infilter="CSV:44,34,76,1,1/5/2/2" --convert-to xlsx hauls.csv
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
