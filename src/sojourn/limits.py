"""Stated limits, well above real use. Past one, input is refused before it can exhaust memory."""

FILE_BYTES = 4 * 2**30
UNPACKED_BYTES = 2**30  # of a text file, or of the Parquet columns that are used
FILE_ROWS = 30_000_000
LINE_BYTES = 2**20
COLUMNS = 20_000
# Spreadsheets and JSON arrays are parsed whole, at many times their size.
WORKBOOK_BYTES = 400 * 2**20
SHEET_CELLS = 15_000_000
WHOLE_DOCUMENT_BYTES = 200 * 2**20
STUDY_BYTES = 2**20
STUDY_VALUES = 200_000  # after aliases are expanded
STUDY_DEPTH = 100
STATES = 200
LEVELS = 20
BLOCK_NESTING = 40
BLOCKS = 5_000  # after copied assemblies are expanded
COPIES = 100_000
PARTS = 10**9
ERROR_FACTOR = 1_000
CAPACITY_STEPS = 2**53  # a supply's total capacity, in units of the capacities' greatest common divisor
SIMULATION_RUNS = 10_000_000
RESAMPLES = 100_000
BINS = 1_000
OUTLOOK_PERIODS = 12
OUTLOOK_UNITS = 200
WHAT_IF = 50  # entries
