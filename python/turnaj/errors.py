"""What turnaj raises. Each message says what is wrong and what to do about it."""


class Error(Exception):
    """The base of all of turnaj's exceptions."""


class QueryError(Error, ValueError):
    """A query is malformed, is past a limit or names a field that the index lacks."""

    place: int | None
    """The character where a fault of syntax starts, counted from 1."""

    def __init__(self, message: str, place: int | None = None) -> None:
        super().__init__(message)
        self.place = place


class QueryTimeoutError(Error, TimeoutError):
    """A query ran past the index's `time_limit`."""


class NotAnIndexError(Error):
    """A folder is no index, or one of a newer format."""


class NotFoundError(Error, LookupError):
    """The index has no document or file of that name."""


class InputError(Error, ValueError):
    """A source cannot be read as its format, or an id is taken."""


class SettingError(Error, ValueError):
    """An option is unknown, or differs from what the index was made with."""


class LockedError(Error):
    """Another writer has the index open."""


class DamagedError(Error):
    """Stored or compressed bytes are not as they were written."""


class FileError(Error, OSError):
    """The system refused to read or write a file; `errno` says why."""

    def __init__(self, message: str, errno: int | None = None) -> None:
        super().__init__(message)
        self.errno = errno

    def __reduce__(self) -> tuple[type["FileError"], tuple[str, int | None]]:
        return type(self), (self.args[0], self.errno)


class ShardError(Error):
    """A shard could not be built or reached."""

    shard: str | None
    """Its folder."""

    def __init__(self, message: str, shard: str | None = None) -> None:
        super().__init__(message)
        self.shard = shard


class InternalError(Error):
    """A fault of turnaj itself. The interpreter and the last commit are unharmed."""


class SourceWarning(UserWarning):
    """A source was indexed, but something in it was odd or could not be read."""
