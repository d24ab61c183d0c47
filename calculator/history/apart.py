"""The reading of a large history in a child process, so that it slows no other page.

This module is also the program that the child process runs.
"""

import gc
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from datetime import date

from django.conf import settings
from filelock import FileLock

from calculator.capacity import find_memory_limit_for_history_reader
from calculator.children import lower_process_priority, make_child_process_environment
from calculator.history.reading import read_winter_from_usage_history
from calculator.history.result import HistoryResult
from rates.inputs.names import Parameters
from rates.ratefile.schema import Utility
from rates.translation import get_language, speaking
from rates.translation import gettext as _
from readers.formats.workbook_reader import TOO_LARGE, limit_memory

# A file of this size is read in a few hundredths of a second, sooner than a process could start.
_MOST_BYTES_READ_IN_PROCESS = 32 * 1024
_MOST_SECONDS = 90
# ZIP files (including .xlsx) and .xls files start with these bytes, and may unpack to any size.
_PACKED_FILE_SIGNATURES = (b"PK", b"\xd0\xcf")


def read_history_in_subprocess_if_large(
    content: bytes, field: str, utility: Utility, fields: Parameters, today: date
) -> HistoryResult:
    arguments = (content, field, utility, {**fields, "text": ""}, today)
    is_packed = content.startswith(_PACKED_FILE_SIGNATURES)
    if len(content) <= _MOST_BYTES_READ_IN_PROCESS and not is_packed:
        return read_winter_from_usage_history(*arguments)
    # Every web worker shares this lock, so the site's memory is bounded by one history.
    with FileLock(settings.DATA_FOLDER / "history.lock"):
        try:
            answer = _run_history_reader_subprocess((get_language(), arguments))
        except subprocess.SubprocessError as error:
            message = _("This file could not be read in time. Download a shorter period, as CSV.")
            if getattr(error, "returncode", None) == TOO_LARGE:
                message = _("This table is too large to read. Download a shorter period, as CSV.")
            return HistoryResult(errors={field: [message]})
    result: HistoryResult = pickle.loads(answer)
    return result


def _run_history_reader_subprocess(job: object) -> bytes:
    """Run this module as a program, and return its pickled answer."""
    command = [sys.executable, "-m", __name__]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=make_child_process_environment()
    ) as reader:
        assert reader.stdin is not None
        try:
            # Pickling straight into the pipe makes no second copy of the file.
            with suppress(OSError):
                pickle.dump(job, reader.stdin)
            answer, _errors = reader.communicate(b"", timeout=_MOST_SECONDS)
        finally:
            reader.kill()
    if reader.returncode:
        raise subprocess.CalledProcessError(reader.returncode, command)
    return answer


if __name__ == "__main__":
    # The process ends as soon as the file is read, so collecting garbage would only waste time.
    gc.disable()
    lower_process_priority()
    language, given = pickle.load(sys.stdin.buffer)
    limit_memory(find_memory_limit_for_history_reader())
    try:
        with speaking(language):
            sys.stdout.buffer.write(pickle.dumps(read_winter_from_usage_history(*given)))
    except MemoryError:
        os._exit(TOO_LARGE)
    sys.stdout.flush()
    # A normal exit would free each row one by one, which takes a while.
    os._exit(0)
