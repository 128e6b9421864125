"""The document as text and as a file."""

from __future__ import annotations

import json
import os
import secrets
import shutil
from collections import Counter
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from ...messages import file_path
from ...model.model import Model
from .fields import Field, FormatError, Json
from .reading import model_from
from .writing import FORMAT, VERSION, document

# Above the centres of 4000 leaves in 10,000 columns, which is the most that a fit can save.
_MOST_BYTES = 3 * 10**9
# A file that another program has rewritten may have its fields in any order, up to this size.
_UNMARKED_BYTES = 32 * 2**20

_line = partial(json.dumps, ensure_ascii=False, allow_nan=False)


def dumps(model: Model, extra: Json | None = None) -> str:
    """A line for each cluster, node, column and setting, so that two files compare well."""
    fields = document(model) | (extra or {})
    sections = [f"  {_line(key)}: {_section(value)}" for key, value in fields.items()]
    text = "{\n" + ",\n".join(sections) + "\n}\n"
    # UTF-8 cannot hold a lone surrogate, and Python's escape for one is also JSON's.
    return text.encode("utf-8", "backslashreplace").decode("utf-8")


def _section(value: object) -> str:
    if isinstance(value, dict):
        lines, brackets = [f"{_line(key)}: {_line(item)}" for key, item in value.items()], "{}"
    elif isinstance(value, list) and value:
        lines, brackets = [_line(item) for item in value], "[]"
    else:
        return _line(value)
    return f"{brackets[0]}\n    " + ",\n    ".join(lines) + f"\n  {brackets[1]}"


def loads(text: str | bytes, source: str = "The text") -> Model:
    """Raises ValueError for anything but a valid saved tree. `source` names it in errors."""
    try:
        top = Field(_parsed(text))
        if not isinstance(top.value, dict) or top.value.get("format") != FORMAT:
            raise _not_a_tree(source, f'it has no "format": "{FORMAT}"')
        if (version := top["version"].count(1)) > VERSION:
            raise ValueError(
                f"{source} has format version {version}, from a newer pandas-explain; this one "
                f"reads up to version {VERSION}. Upgrade pandas-explain."
            )
        return model_from(top)
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise _unparsed(source, text, error) from None
    except RecursionError:
        raise _not_a_tree(source, "its JSON is nested too deeply") from None
    except FormatError as error:
        raise _damaged(source, str(error)) from None


def _parsed(text: str | bytes) -> Any:
    """From bytes, `json` itself reads UTF-8 with or without a BOM, and UTF-16."""
    return json.loads(
        text.removeprefix("\ufeff") if isinstance(text, str) else text,
        object_pairs_hook=_object,
        parse_constant=_refuse_constant,
        parse_int=_integer,
    )


def _object(pairs: list[tuple[str, Any]]) -> Json:
    found = dict(pairs)
    if len(found) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise FormatError(f'an object has the field "{key}" twice')
    return found


def _refuse_constant(name: str) -> NoReturn:
    raise FormatError(f"it holds {name}, which JSON does not allow")


def _integer(digits: str) -> int:
    if len(digits) > 4000:
        raise FormatError(f"it holds a number of {len(digits)} digits")
    return int(digits)


def _unparsed(source: str, text: str | bytes, error: ValueError) -> ValueError:
    start = text[:200] if isinstance(text, str) else text[:400].decode("utf-8", "ignore")
    start = start.replace("\0", "").lstrip("\ufeff \t\r\n")
    if not text.strip():
        return _damaged(source, "it is empty")
    if not start.startswith("{"):
        return _not_a_tree(source, "it is not JSON")
    if isinstance(error, json.JSONDecodeError):
        where = f"at line {error.lineno}, column {error.colno}"
        return _damaged(source, f"it is truncated or is not valid JSON {where}")
    return _damaged(source, "it is truncated or is not encoded as UTF-8")


def _not_a_tree(source: str, cause: str) -> ValueError:
    return ValueError(
        f"{source} is not a saved pandas-explain tree: {cause}. Give a file that "
        "ClusterTree.save wrote."
    )


def _damaged(source: str, cause: str) -> ValueError:
    return ValueError(
        f"{source} is not a valid saved tree: {cause}. Restore the file, or save the tree again."
    )


def read(path: str | os.PathLike[str]) -> Model:
    """A file that is far too large, or large and of another kind, is refused unread."""
    path = file_path("path", path, "tree.json")
    source = f"The file {str(path)!r}"
    with path.open("rb") as file:
        if os.fstat(file.fileno()).st_size > _MOST_BYTES:
            raise _not_a_tree(
                source, f"it is over {_MOST_BYTES // 10**9} GB, more than any fit saves"
            )
        content = file.read(_UNMARKED_BYTES)
        if file.peek(1):
            if f'"{FORMAT}"'.encode() not in content[:4096].replace(b"\0", b""):
                raise _not_a_tree(source, f'it does not start with "format": "{FORMAT}"')
            try:
                return loads(content + file.read(), source)
            except MemoryError:
                raise _damaged(source, "it is too large for the memory that is free") from None
    return loads(content, source)


def save(model: Model, path: str | os.PathLike[str], extra: Json | None = None) -> None:
    """`extra` adds fields at the top level, which reading passes over."""
    write_whole(dumps(model, extra).encode("utf-8"), file_path("path", path, "tree.json"))


def write_whole(content: bytes, given: Path) -> None:
    """A reader, or a crash, finds either the old file or the whole new one."""
    if given.exists() and not given.is_file():
        # A pipe or a device cannot be replaced, and a folder gives its usual error.
        given.write_bytes(content)
        return
    target = Path(os.path.realpath(given))
    if not target.parent.is_dir():
        raise FileNotFoundError(
            f"path={str(given)!r} is in a folder that does not exist. Create it first."
        )
    try:
        _replace(target, content)
    except OSError as error:
        # The temporary file's name would mean nothing to the user.
        raise OSError(error.errno, error.strerror or str(error), str(given)) from None


def _replace(target: Path, content: bytes) -> None:
    temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with temporary.open("xb") as file:
            with suppress(OSError):
                shutil.copymode(target, temporary)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)
