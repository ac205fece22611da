"""Read the text files that people write, and write files whole or not at all."""

import codecs
import json
import os
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from agents.errors import InputError

MAX_TEXT_BYTES = 1 << 30
MAX_NESTING = 8

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    try:
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                data = file.read(limit + 1) if not path.is_file() else file.read()
            if len(data) <= limit:
                return data
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    raise InputError(f"{path}: is over the limit of {limit >> 20:,} MiB. Use a smaller file.")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's zero bytes, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return None


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    """Unicode text with plain line ends. A legacy code page is refused, never guessed."""
    data = read_bytes(path, limit)
    encoding = marked_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: byte 0x{data[error.start]:02x} is not {encoding.upper()} text. "
            "Save the file with the UTF-8 encoding."
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_json(path: Path) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InputError(f"{path}: one object has the key {key!r} twice. Keep one.")
                seen.add(key)
        return fields

    text = read_text(path)
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
            + _json_fix(text, error.pos)
        ) from None
    except RecursionError:
        raise InputError(
            f"{path}: is nested too deeply. Check that it is the right file."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: holds a number with thousands of digits. Shorten it.") from None


def _json_fix(text: str, position: int) -> str:
    before, rest = text[:position].rstrip(), text[position : position + 200].lstrip()
    if not text.strip():
        return "The file is empty."
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments. Remove it."
    if rest.startswith("```"):
        return "Remove the Markdown fence."
    if rest.startswith(tuple("'\u2018\u2019\u201c\u201d")):
        return "Use straight double quotes."
    if (before[-1:] + rest[:1] in (",]", ",}")) or "".join(rest.split()).startswith((",]", ",}")):
        return "Remove the comma before the bracket."
    return "Mend the text there."


def plain(value: Any, source: str, depth: int = 0) -> Any:
    """A copy made of what a file holds, so that tuples, paths and NumPy's values are welcome."""
    if depth > MAX_NESTING:
        raise InputError(f"{source}: is nested more than {MAX_NESTING} deep. No setting is.")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {name: plain(item, source, depth + 1) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, source, depth + 1) for item in value]
    if isinstance(value, int) and value.bit_length() > 1000:
        raise InputError(f"{source}: holds a number with hundreds of digits. Shorten it.")
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def write_whole(path: Path, content: str | bytes) -> None:
    """Readers see the old file or the new one, never a part."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content.encode() if isinstance(content, str) else content)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another place."
        ) from None
