"""
The output file of a batch, which is also all the state that a run needs to resume.

Each line names its input row and a digest of that row and the options. Lines are only ever appended, so a crash can
leave at most one unfinished line, at the end.
"""

from __future__ import annotations

import fcntl
import json
import os
import stat
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

FORMAT_VERSION = 1

_START = b'{"format":'
_SYNC_EVERY = 1.0  # seconds
_MAX_LINE = 10**8


class Journal:
    """An open, locked output file. ``done`` has a byte for each input row, and ``errors`` counts the failed rows."""

    def __init__(self, path: str, digests: Sequence[int]) -> None:
        self._path, self._digests, self.done, self.errors = path, digests, bytearray(len(digests)), 0
        self._file, self._synced = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666), time.monotonic()
        try:
            if not stat.S_ISREG(os.fstat(self._file).st_mode):
                raise ValueError(f"{path} is not a regular file, so a run could not resume from it")
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ValueError(f"another run is writing to {path}") from None
            self._size = self._read()
            os.ftruncate(self._file, self._size)
        except BaseException:
            os.close(self._file)
            raise

    def _foreign(self, number: int, reason: str) -> ValueError:
        return ValueError(f"{self._path} belongs to another job and is left as it is: line {number} {reason}")

    def _read(self) -> int:
        """Mark the finished rows, and return the length of the file without an unfinished line."""
        size = 0
        with open(self._path, "rb") as file:
            for number, line in enumerate(iter(lambda: file.readline(_MAX_LINE), b""), start=1):
                try:
                    result = json.loads(line)
                    version, row, job = result["format"], result["row"], result["job"]
                except (ValueError, RecursionError, KeyError, TypeError):
                    if not line.endswith(b"\n") and _START.startswith(line.rstrip(b"\0")[: len(_START)]):
                        break
                    raise self._foreign(number, "is not a result") from None
                if version != FORMAT_VERSION:
                    raise self._foreign(number, f"has the format {version}, which this release does not write")
                if type(row) is not int or not 0 < row <= len(self.done) or job != self._job(row):
                    raise self._foreign(number, "comes from other input or other options")
                if not line.endswith(b"\n"):
                    break
                if self.done[row - 1]:
                    raise self._foreign(number, f"repeats row {row}")
                self.done[row - 1], self.errors, size = 1, self.errors + ("error" in result), size + len(line)
        return size

    def _job(self, row: int) -> str:
        return f"{self._digests[row - 1]:016x}"

    def write(self, row: int, label: Any, fields: dict[str, Any]) -> None:
        result = {"format": FORMAT_VERSION, "row": row, "job": self._job(row), "label": label} | fields
        rest = line = json.dumps(result, separators=(",", ":")).encode() + b"\n"
        try:
            while rest:
                rest = rest[os.write(self._file, rest) :]
            if time.monotonic() - self._synced > _SYNC_EVERY:
                os.fsync(self._file)
                self._synced = time.monotonic()
        except OSError as error:
            with suppress(OSError):
                os.ftruncate(self._file, self._size)
            raise OSError(
                error.errno, f"{error.strerror}; the finished rows are kept, so run again to resume"
            ) from None
        self._size, self.done[row - 1], self.errors = self._size + len(line), 1, self.errors + ("error" in fields)

    def close(self) -> None:
        try:
            os.fsync(self._file)
        finally:
            os.close(self._file)
