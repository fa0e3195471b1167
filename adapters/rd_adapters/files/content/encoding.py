"""Turning any text into UTF-8."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import replace

from rd_adapters.files import limits
from rd_adapters.files.content.unpacking import Content
from rd_connect import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp932",
    "gb18030",
    "cp950",
    "cp949",
    "mac_roman",
    "cp850",
    "koi8_r",
)
#: Names that XML writers use and Python does not know, or knows for a smaller set than they mean.
_XML_NAMES = {"windows-31j": "cp932", "windows-874": "cp874", "gb2312": "gb18030", "unicode": "utf-16"}
#: What Western text does not hold: long runs of accents, or a symbol in the middle of a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[A-Za-z][¡-¬®-³µ¶¸¹»-¿×÷‚ƒ„†‡ˆ‰‹›˜™][A-Za-z]|[a-z][ŠŒŽŸ]|\b[À-ÿ]{3}\b")


class NotUtf8Error(Exception):
    """Text that was taken for UTF-8 turned out not to be. `legacy_decoded` is the cure."""


def decoded(content: Content, encoding: str | None) -> Content:
    """The content in UTF-8, as far as the caller or its first bytes say what it is."""
    if content.decoded:
        return content
    head = content.head(4096)
    if encoding is not None:
        return _transcoded(content, encoding)
    found = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if found is None and b"\0" in head:
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) < max(len(head) / 16, 8 * min(even, odd)):
            raise InputError(f"{content.name} is neither text nor a format that rd-connect reads. Export it as CSV.")
        found = "utf-16-le" if odd > even else "utf-16-be"
    if found is None and (declared := _declared(head, content)):
        return _transcoded(content, declared)
    if found is None:
        return replace(content, decoded=head.startswith(codecs.BOM_UTF8))
    return replace(_transcoded(content, found), guesses=(*content.guesses, found.upper()))


def _declared(head: bytes, content: Content) -> str | None:
    """The encoding that XML names, unless it is UTF-8 or the declaration itself shows it to be untrue."""
    declaration = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)["']""", head)
    if not declaration:
        return None
    name = declaration[1].decode().lower()
    name = _XML_NAMES.get(name, name.removeprefix("x-"))
    try:
        holds = "<?xml".encode(name) == b"<?xml" and codecs.lookup(name).name not in ("utf-8", "ascii")
    except (LookupError, UnicodeError):
        raise InputError(
            f"{content.name} declares the encoding {declaration[1].decode()!r}, which is not known. "
            "Name the right one with --encoding."
        ) from None
    return name if holds else None


def as_text(data: bytes, content: Content, offset: int = 0) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        if not content.decoded:
            raise NotUtf8Error from None
        raise _undecodable(content, content.line_at(offset + error.start), "UTF-8") from None


def whole_text(content: Content, start: int = 0) -> str:
    return as_text(content.path.read_bytes()[start:], content, start).removeprefix("\ufeff")


def document_text(content: Content, title: str) -> str:
    """The whole text of a format whose size is limited."""
    if content.size > limits.DOCUMENT:
        raise InputError(
            f"{content.name} is over {limits.DOCUMENT >> 20} MB, the most that is read as {title}. "
            "Export its edges as CSV or Parquet, which may have any size."
        )
    return whole_text(content).rstrip("\x1a")


def _undecodable(content: Content, line: int, encoding: str) -> InputError:
    return InputError(
        f"Line {line} of {content.name} is not valid {encoding}. Name the encoding with --encoding, "
        "or save the whole file as UTF-8."
    )


def _transcoded(content: Content, encoding: str) -> Content:
    if codecs.lookup(encoding).name in ("utf-8", "utf-8-sig"):
        return replace(content, decoded=True)

    def pieces() -> Iterator[bytes]:
        decoder, line = codecs.getincrementaldecoder(encoding)(), 1
        try:
            for piece in content.pieces():
                text = decoder.decode(piece)
                line += text.count("\n")
                yield text.encode()
            yield decoder.decode(b"", final=True).encode()
        except UnicodeDecodeError as error:
            line += error.object[: error.start].decode(encoding, "replace").count("\n")
            raise _undecodable(content, line, encoding) from None
        except UnicodeError:
            raise _undecodable(content, line, encoding) from None

    return replace(content.rewritten(pieces()), decoded=True)


def _unusual_lines(content: Content) -> dict[bytes, int]:
    """Some of the lines that are not ASCII, with their offsets."""
    found: dict[bytes, int] = {}
    rest, offset = b"", 0
    for piece in content.pieces():
        piece = rest + piece
        cut = max(piece.rfind(b"\n"), piece.rfind(b"\r")) + 1 or len(piece)
        if not piece.isascii():
            lines = [line for line in re.finditer(rb"[^\r\n]+", piece[:cut]) if not line[0].isascii()]
            lines.sort(key=lambda line: _is_utf8(line[0]))
            found |= {
                line[0]: offset + line.start()
                for line in lines[:200] + lines[-20:]
                if len(found) < 5000 or not _is_utf8(line[0])
            }
        rest, offset = piece[cut:], offset + cut
        if len(found) > 10_000:
            break
    return found if rest.isascii() else found | {rest: offset}


def _is_utf8(line: bytes) -> bool:
    return "\ufffd" not in line.decode(errors="replace")


def legacy_decoded(content: Content) -> Content:
    """Guess the code page of text that is not UTF-8, and show the guess with an example."""
    lines = _unusual_lines(content)
    legacy = [line for line in lines if not _is_utf8(line)]
    # Legacy text is valid UTF-8 only by rare chance, so a good share of that means a mixed file.
    if not legacy or len(legacy) < 0.9 * len(lines):
        raise _undecodable(content, content.line_at(min(map(lines.__getitem__, legacy), default=0)), "UTF-8")
    sample = b"\n".join(legacy)[:1_000_000]
    western = sample.decode("cp1252", "replace")
    encoding = "cp1252"
    if "\ufffd" in western or len(_NOT_WESTERN.findall(western)) > len(legacy) / 50:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
        if best is None:
            raise _undecodable(content, content.line_at(lines[legacy[0]]), "UTF-8")
        encoding = best.encoding
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", legacy[0].decode(encoding, "replace"))
    guess = f"code page {encoding} (if {word[0] if word else ''!r} looks wrong, set --encoding)"
    return replace(_transcoded(content, encoding), guesses=(*content.guesses, guess))
