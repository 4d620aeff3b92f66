"""A grid to a long table: the header, the rows that are records, matrices and STATLANT.

Rows:
    Header: It is the first of the top 200 rows that names the required columns. Case, spaces and punctuation do not
        matter. A unit is accepted only if it is scrbook's own: "Catch (kg)" is catch, but "Catch (t)" needs an
        entry in `columns`.
    Other rows: Blank rows, footnotes and repeats of the header are skipped. Rows labelled Total, Sum, Mean and the
        like are left out and counted. A row with a cell too many or too few is an error, or a warning if it only
        ends early.
    Matrices: Ages or lengths may run across with years down, or the other way round, and the corner may be blank.
        Headings may be like 3, Age 3, X3, 8+, L10.5 or 10-11 mm. Surveys are named in a survey column, or in an
        upper header. A blank cell is missing, and not zero. Words in place of all of a survey's values mean that
        they are missing.
    Several files: Their forms and layouts may differ. A survey or index with no column for its name takes that of
        its sheet or file. Files whose names differ only in their years, and whose years do not overlap, are one
        survey; to keep them apart, give them a survey column.
    The same record twice: In two files, it is counted once. Within one file, logbook rows and tows of catch at age
        are kept, and any other record is counted once.
    Two values for one record: Logbook rows are taken as two hauls, and so are such tows within one file. Anywhere
        else it is an error, which names any column that tells them apart.
    Other columns: They are not used, but are searched for signs that they matter. A column origin that holds
        "simulated" marks the data as simulated.
"""
