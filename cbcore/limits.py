"""How large an input may be."""

from cbcore.errors import DataError

MAX_MEGABYTES = 50
MAX_BYTES = MAX_MEGABYTES * 2**20
MAX_PROJECT_MEGABYTES = MAX_MEGABYTES + 5  # a workbook does not shrink in a zip, and the choices come on top
MAX_PROJECT_BYTES = MAX_PROJECT_MEGABYTES * 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_RESPONSES = 30
MAX_CELLS = 30_000_000
MAX_UNPACKED_BYTES = 150 * 2**20
MAX_SHEET_CELLS = 5_000_000


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise DataError(f"The file is larger than the limit of {MAX_MEGABYTES} MB. Remove the columns not needed.")


def check_shape(rows: int, columns: int = 1, spare_rows: int = 0) -> None:
    """`spare_rows` allows for titles and notes that have not been told apart from data yet."""
    if rows > MAX_ROWS + spare_rows:
        raise DataError(f"There are more rows than the limit of {MAX_ROWS:,}. Give a frequency table instead.")
    if columns > MAX_COLUMNS:
        raise DataError(f"There are more columns than the limit of {MAX_COLUMNS:,}. Give each unit a row.")
    check_cells(rows * columns)


def check_responses(number: int) -> None:
    if number > MAX_RESPONSES:
        raise DataError(f"There are {number:,} responses, and the limit is {MAX_RESPONSES}. Analyse them in parts.")


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise DataError(f"There are more cells than the limit of {MAX_CELLS:,}. Remove the columns not needed.")
