"""Where results go: the page, the workbook and the terminal."""
