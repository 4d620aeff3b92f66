"""What is made from an executed notebook: the page, Word, the workbook and the index."""
