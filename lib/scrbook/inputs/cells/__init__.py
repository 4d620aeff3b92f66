"""Text to numbers, dates and labels, a whole column at a time.

Cells:
    Missing values: A blank, NA, N/A, NaN, NULL, a point, .A to .Z, a dash, -9, -99, -999, -9999, and whatever SPSS
        declares missing. A record that lacks a required value is left out and counted. Zeros are kept.
    Numbers: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5 and 1.2e3 are all read. Only covariates, positions, depths
        and the values of `read_series` may be negative, and there -9 and -99 are values if others lie near them.
    1.234 and 1,234: These take their meaning from the rest of their column, then from a decimal in `columns`, then
        from the other columns. If none of these settles it, a comma-separated file gives 1.234, and 1234 with a
        warning. In a semicolon-separated file both are errors. In any other file 1,234 is an error, and 1.234 is
        read with a warning, unless the rest of its column is whole numbers, which makes it an error too.
    Effort: A number, or a duration, which becomes hours: 4:30, 270 mins, or a duration type of R, SAS, SPSS or
        Parquet.
    Years: 1850 to 2100. Two digits mean 1950 to 2049, and 2011/12 or 2011-2012 is 2011.
    Months: 1 to 12, or names in English, German, French, Spanish, Portuguese, Danish, Norwegian, Swedish or
        Icelandic.
    Dates: A column date supplies the year and month where they have no column. It may be like 2024-03-31, 31.03.24,
        3/31/2024, 31MAR2024 or 20240331, but not a spreadsheet's day number. A date such as 01/02/2024 takes its
        order from the whole column, and is an error if neither that nor a date_order in `columns` settles it.
    Ages: 8+ is age 8, and a plus group. So is an age that another column marks, such as DATRAS's PlusGr.
    Labels: They are text, so 007, NO and NA stay as they are, while 401.0 is 401. Labels that differ only in case
        or padding are one label.
"""
