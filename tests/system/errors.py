"""The SQLSTATEs that the model predicts, and the ways in which an action can end early."""

NOT_SUPPORTED = "0A000"
NOT_NULL_VIOLATION = "23502"
FOREIGN_KEY_VIOLATION = "23503"
UNIQUE_VIOLATION = "23505"
CHECK_VIOLATION = "23514"
STILL_DEPENDED_ON = "2BP01"
UNDEFINED_SCHEMA = "3F000"
PERMISSION_DENIED = "42501"
UNDEFINED_TABLE = "42P01"
OUT_OF_MEMORY = "53200"
SNAPSHOT_TOO_OLD = "72000"
RAISED = "P0001"


class Refusal(Exception):
    """The server must refuse the statement. Where it breaks several rules, any of them will do."""

    def __init__(self, *sqlstates):
        super().__init__(*sqlstates)
        self.sqlstates = set(sqlstates)


class Inapplicable(Exception):
    """The action has nothing to work on, would block, or has no one right outcome."""


def require(condition):
    if not condition:
        raise Inapplicable
