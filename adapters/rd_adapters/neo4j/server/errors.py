"""What the server's errors mean: whether to try again, and else what to tell the user."""

from neo4j.exceptions import AuthError, DriverError, IncompleteCommit, Neo4jError, ServiceUnavailable

from rd_connect import RDError

Failure = DriverError | Neo4jError

#: What a transaction is told when someone ends it, and also when the server shuts down.
_TERMINATED = ("Transaction.Terminated", "Transaction.LockClientStopped")
#: What else a shutdown says, and what one is told when another deletes a node under it.
_CUT_OFF = ("Statement.EntityNotFound", "Transaction.TransactionStartFailed", "Transaction.TransactionCommitFailed")
_NO_RIGHT = ("Forbidden", "ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase", "AccessMode")


class TooLargeError(RDError):
    """A transaction ran out of memory or of time, and was rolled back. A smaller one may succeed."""


class RefusedError(RDError):
    """The user may not do this, or not on this database."""


def code_of(error: Exception) -> str:
    return error.code or "" if isinstance(error, Neo4jError) else ""


def server_message(error: Exception) -> str:
    message = error.message if isinstance(error, Neo4jError) else None  # The driver's own errors have a stock one.
    return " ".join(str(message or error).split("\n")[0].split()).rstrip(".")


def is_memory(error: Exception) -> bool:
    return "Memory" in code_of(error)


def is_full_pool(error: Exception) -> bool:
    """Whether the memory that ran out is that which all transactions share."""
    return is_memory(error) and "transaction.total.max" in server_message(error)


def is_timeout(error: Exception) -> bool:
    return "TransactionTimedOut" in code_of(error)


def is_terminated(error: Exception) -> bool:
    return code_of(error).endswith(_TERMINATED)


def is_stopped_at_lock(error: Exception) -> bool:
    """The server then does not say whether a time-out or a person ended the transaction."""
    return code_of(error).endswith("LockClientStopped")


def is_unreachable(error: Exception) -> bool:
    """Driver 6 has an error of its own for a connection that took too long to make."""
    return isinstance(error, ServiceUnavailable) or type(error).__name__ == "ConnectionAcquisitionTimeoutError"


def is_passing(error: Failure) -> bool:
    cut_off = code_of(error).endswith(_CUT_OFF) or is_terminated(error)
    return error.is_retryable() or isinstance(error, IncompleteCommit) or cut_off or is_unreachable(error)


def timed_out() -> TooLargeError:
    return TooLargeError(
        "A transaction took longer than the server allows, and cannot be made shorter. "
        "Run the command again when the server is less busy, or raise db.transaction.timeout."
    )


def explained(error: Failure, database: str | None) -> RDError:
    code, message = code_of(error), server_message(error)
    if is_full_pool(error):
        return TooLargeError(
            f"The memory that all of Neo4j's transactions share is full ({message}). "
            "Run the command again when the server is less busy, or raise that setting."
        )
    if is_memory(error):
        return TooLargeError(f"Neo4j has too little memory for one transaction ({message}). Give it more.")
    if is_timeout(error):
        return timed_out()
    if is_terminated(error):
        doubt = " It was taking a lock, so a time-out may also be the cause." if is_stopped_at_lock(error) else ""
        return RDError(
            "An administrator or a monitoring job ended rd-connect's transaction with TERMINATE TRANSACTIONS, so it "
            f"stopped.{doubt} Ask the server's operator why, before you run the command again."
        )
    if code.endswith("TokenExpired"):
        return RDError("The bearer token has expired. Put a new one in NEO4J_BEARER_TOKEN, and run the command again.")
    if isinstance(error, AuthError) or code.endswith("AuthenticationRateLimit"):
        return RDError("Neo4j refused the user name or the password. Check --username and NEO4J_PASSWORD.")
    if code.endswith("CredentialsExpired"):
        return RDError("This user's password has expired. Change it in Neo4j Browser or cypher-shell.")
    if code.endswith("DatabaseNotFound"):
        return RDError(
            f"The server has no database {database!r}. Correct --database, or leave it out for the home database."
        )
    if "on composite databases" in message:
        return RDError(
            "This is a composite database, which holds no graph of its own. "
            "Give --database the database behind one of its constituents: SHOW ALIASES FOR DATABASE lists it under "
            "`database`, and for a remote one its address under `url`."
        )
    if code.endswith("NotALeader"):
        return RDError(
            "This server is a follower in a cluster, and takes no writes. "
            "Start the URI with neo4j:// instead of bolt://, so that the driver finds the leader."
        )
    if code.endswith(_NO_RIGHT):
        return RefusedError(f"Neo4j does not allow this here ({message}). {_right_needed(message)}")
    if isinstance(error, DriverError):
        return RDError(f"The connection to Neo4j failed ({message}). Check the server, then run the command again.")
    return RDError(f"Neo4j reported {code}: {message}. Remove that cause, then run the command again.")


def _right_needed(message: str) -> str:
    if message.startswith("Creating new"):
        return (
            "rd-connect adds labels, relationship types and property names, which the role editor may not do. "
            "Connect as a publisher, or ask for GRANT NAME MANAGEMENT on this database."
        )
    if message.startswith("Schema operation"):
        return "Connect as an architect, or ask for GRANT INDEX MANAGEMENT (for load, CONSTRAINT MANAGEMENT)."
    return "Connect as a user who may write, or use sync --dry-run -o FOLDER."
