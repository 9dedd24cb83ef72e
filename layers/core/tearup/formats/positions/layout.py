"""The columns of a position file, and how large one may be."""

HEADER = (
    *("class", "expiry", "strike", "put_call", "qty", "theo", "close_benefit"),
    *("reserved", "reserved", "cost", "cost_benefit"),
)
CLASS, EXPIRY, STRIKE, PUT_CALL, QTY, THEO, BENEFIT, RESERVED, _, COST, COST_BENEFIT = range(len(HEADER))
FIRST_LIMIT = len(HEADER)

MAX_FILE_BYTES = 1 << 30  # unpacked
MAX_POSITIONS = 200_000
MAX_LIMITS = 1_000
MAX_LABEL_LENGTH = 200
