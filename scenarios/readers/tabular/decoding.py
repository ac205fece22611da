"""Turn a text file's bytes into UTF-8, whatever it was saved as."""

import codecs
import re
from pathlib import Path

from agents.errors import InputError
from agents.files import marked_encoding
from scenarios.readers.wording import quoted, setting

# Bytes that are not UTF-8 are held as these code points while the encoding is worked out.
_STRAY = re.compile("[\udc80-\udcff]")
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Western words have an accent here and there. Other scripts have nothing else.
_OTHER_SCRIPT = re.compile("[\udc80-\udcff][^\x00-\x7f]{3}|[\udc81-\udc83\udc8d\udc8f\udc90\udc9d]")


def as_utf8(path: Path, data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text without a byte-order mark, and a warning if its encoding had to be assumed."""
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data.removeprefix(codecs.BOM_UTF8), None
    encoding = marked_encoding(data) or encoding
    if encoding is not None:
        return _decoded(path, data, encoding).removeprefix(codecs.BOM_UTF8), []
    if data.isascii():
        return data, []
    try:
        data.decode()
    except UnicodeDecodeError:
        return _western(path, data.decode(errors="surrogateescape"))
    return data, []


def _decoded(path: Path, data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: byte 0x{error.object[error.start]:02x} is not {encoding} text. "
            f"Save the file as UTF-8, or set {setting('encoding')}."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{path}: the encoding {quoted(encoding)} is unknown. "
            "Give one such as utf-8, cp1252 or shift_jis."
        ) from None


def _western(path: Path, text: str) -> tuple[bytes, list[str]]:
    if foreign := _OTHER_SCRIPT.search(text):
        line = text.count("\n", 0, foreign.start()) + 1
        raise InputError(
            f"{path}, line {line}: the text is neither UTF-8 nor Windows-1252. Save the file as "
            f"UTF-8, or give its encoding, such as cp1251 or shift_jis, with {setting('encoding')}."
        )
    first = next(_STRAY.finditer(text)).start()
    line = text.count("\n", 0, first) + 1
    warning = (
        f"{path.name}: line {line} is not UTF-8, so such text was read as Windows-1252. "
        f"If names look wrong, set {setting('encoding')}."
    )
    return _STRAY.sub(lambda stray: _WESTERN[ord(stray[0])], text).encode(), [warning]
