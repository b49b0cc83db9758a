"""`Study`, which says what is shown of a data set, and its renderers: terminal text, HTML, workbook and CSV."""
