"""Bytes to a grid of text: text files, workbooks, R and SAS files.

The form of a file is told from its content, and not from its name. Any file may be packed with gzip, bzip2 or xz. A
workbook is far slower to read than CSV, so export large logbooks as CSV or Parquet.

Forms of file:
    Text: Cells may be separated by commas, semicolons, tabs or bars. In space-aligned text, blank cells and names
        with spaces are placed by position, so the columns must line up.
    Encoding: Text may be UTF-8 or UTF-16, with or without a byte-order mark. Anything else is read as Windows-1252,
        unless `columns` gives an encoding.
    xlsx, xls and ods: The one visible sheet that holds the table is read. Choose with `sheet`, or as
        book.xlsx#Logbooks for one file.
    R's rds and RData: A data frame, a tibble, or a matrix with dimnames. In a workspace, the one object that holds
        the table is read. Choose as work.RData#hauls.
    Parquet, SAS (sas7bdat and xpt) and SPSS (sav): Values are read, and not their value labels. An xpt file must
        hold one table. In these files and in R's, a message's "line" is the row number.
    zip: Every file in it that holds the table is read, as if each were listed. Choose one as export.zip#2024.csv.

Workbooks:
    Hidden or filtered rows: They are read, with a warning. Hidden columns, colours and struck-out text are not
        noticed.
    Merged cells: A label or year that is merged downwards fills its rows. A merged catch or effort in logbooks
        counts once, and its rows become one record; they must agree in all else that is read. Any other merged
        amount is an error.
    Formulas: Their saved values are read. A formula with no saved value is an error, or in xls a missing value.
    Durations: A cell with a format such as [h]:mm is read as hours.
    Numbers stored as text: They are read like those of a text file, so 34.740 may need a decimal in `columns`.
"""
