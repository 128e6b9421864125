"""A warehouse's rows on local disk, so that it is queried once however many passes follow."""

from __future__ import annotations

import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa


class LocalCopy:
    """Compressed Arrow batches in a temporary file that only this user can read.

    The operating system deletes the file when it is closed, even if the process is killed.
    """

    def __init__(self, names: Sequence[str], batches: Iterable[pa.RecordBatch]) -> None:
        self.names = list(names)
        self._file = tempfile.TemporaryFile(prefix="pandas-explain-")  # noqa: SIM115
        close = weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        #: The start and the length of each batch.
        self._spans: list[tuple[int, int]] = []
        try:
            for batch in batches:
                self._spans.append((self._file.tell(), self._file.write(_serialized(batch))))
        except BaseException:
            close()
            raise

    def batches(self, names: Sequence[str]) -> Iterator[pa.RecordBatch]:
        positions = [self.names.index(name) for name in names]
        for start, length in self._spans:
            # Passes on several threads share the file's position.
            with self._lock:
                self._file.seek(start)
                data = self._file.read(length)
            yield pa.ipc.open_stream(data).read_next_batch().select(positions)


def _serialized(batch: pa.RecordBatch) -> pa.Buffer:
    sink, options = pa.BufferOutputStream(), pa.ipc.IpcWriteOptions(compression="lz4")
    with pa.ipc.new_stream(sink, batch.schema, options=options) as writer:
        writer.write_batch(batch)
    return sink.getvalue()
