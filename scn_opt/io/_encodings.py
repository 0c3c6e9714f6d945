"""From bytes to text: Unicode where the file shows it, else GBK or Windows-1252."""

import codecs
import re
from itertools import islice

from scn_opt._errors import InputError, place_in

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = {"gb18030": "GBK", "cp1252": "Windows-1252"}
_ADVICE = "Save it as UTF-8, or name its encoding with --encoding."


def decode(data: bytes, source: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a warning if its encoding was a judgement.

    Args:
        encoding: The encoding of a file that is not recognisably Unicode.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and data[:200].count(0) > len(data[:200]) // 8:
        marked = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(marked or "utf-8").lstrip("\ufeff"), []
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    readable = {}
    for name in [] if marked else [encoding] if encoding else _LEGACY:
        try:
            readable[name] = data.decode(name)
        except UnicodeError:
            continue
        except LookupError as error:
            raise InputError(f"Unknown encoding {encoding!r}. Try gbk or cp1252.") from error
    if not readable:
        raise InputError(
            place_in(source, line) + f": these bytes are not text that we know. {_ADVICE}"
        )
    if encoding:
        return readable[encoding], []
    western = "gb18030" not in readable or ("cp1252" in readable and _looks_western(data))
    name = "cp1252" if western else "gb18030"
    sample = re.findall(r"\w*[^\x00-\x7f]+\w*", readable[name][:1_000_000] + "…")[0]
    warning = (
        place_in(source)
        + f" is read as {_LEGACY[name]}, as in {sample!r}. Is that wrong? {_ADVICE}"
    )
    return readable[name], [warning]


def _looks_western(data: bytes) -> bool:
    """Accents stand alone, or in pairs inside a word. Chinese comes in runs of even length."""
    votes = 0
    for run in islice(re.finditer(rb"[\x80-\xff]+", data), 10_000):
        before, after = data[run.start() - 1 : run.start()], data[run.end() : run.end() + 1]
        letters = run.group().decode("cp1252")
        inside = before.isalpha() and letters.isalpha() and (letters.islower() or after.isalpha())
        votes += 1 if len(letters) == 1 or (len(letters) == 2 and inside) else -1
    return votes > 0
