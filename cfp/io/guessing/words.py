"""A header as the meanings of its words, in whichever language or system it is written."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache

from cfp.io.vocabulary import folded, meanings

Words = tuple[str, ...]
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]|（.*?）")
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_TOKEN = re.compile(rf"[{_UNSPACED}]|[^\W\d_{_UNSPACED}]+|\d+")
# Other words as short as these turn up inside longer ones by chance.
_SHORT_PIECES = ("id", "no", "nr", "op", "wc", "pn", "wo", "to")
_EMPTY = ("per", "of", "ordinal", "id", "number", "name")
_LONGEST_PHRASE = 8


@lru_cache(maxsize=4096)
def words(header: str) -> Words:
    """Without what stands in brackets. Numbers and unknown words stay, in lower case."""
    # SAP puts the table's name in front. A second column of one name gets ".1" from pandas.
    header = re.sub(r"(?<=[^\W\d]{5})\.\d$", "", header[:200])
    field = re.sub(r"^[a-z]{4}[-_~.](?=[a-z]{3}\w\w$)", "", folded(header))
    return _fields().get(field) or _translated(_BRACKETS.sub(" ", header))


@lru_cache(maxsize=4096)
def all_words(header: str) -> Words:
    """With what stands in brackets, and a slash as "per"."""
    return (
        _translated(header[:200].replace("/", " per "))
        if re.search(r"[(\[（/]", header)
        else words(header)
    )


def in_brackets(header: str) -> Words:
    return _translated(" ".join(_BRACKETS.findall(header[:200])))


def says(header: str, *some: str) -> bool:
    return not set(words(header)).isdisjoint(some)


def has_meaning(header: str) -> bool:
    """Whether most of its words are known. One alone may be another language's by chance."""
    telling = [word for word in words(header) if word not in _EMPTY and not word.isdigit()]
    return 2 * sum(word in _meanings() for word in telling) > len(telling)


def _translated(text: str) -> Words:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("'s", "")
    return tuple(_phrases_in([piece for token in _tokens(spaced) for piece in _pieces(token)]))


def _phrases_in(tokens: list[str]) -> Iterator[str]:
    """The longest phrase wins."""
    while tokens:
        lengths = range(min(len(tokens), _LONGEST_PHRASE), 0, -1)
        length = next((n for n in lengths if tuple(tokens[:n]) in _phrases()), 1)
        yield from _phrases().get(tuple(tokens[:length]), tokens[:1])
        tokens = tokens[length:]


def _tokens(text: str) -> Words:
    """Scripts without spaces go character by character."""
    return tuple(_TOKEN.findall(folded(text)))


def _pieces(token: str) -> Words:
    """Split known words that were run together, as in BATCHSIZE, after at most a stray letter."""
    if (token,) in _phrases() or not 3 < len(token) < 40 or token.isdigit():
        return (token,)
    prefixed = _known_pieces(token[1:])
    suffixed = (token[:-3], token[-3:]) if token.endswith(("pcs", "qty")) else (token,)
    return _known_pieces(token) or (prefixed if len(prefixed) > 1 else suffixed)


@lru_cache(maxsize=4096)
def _known_pieces(token: str) -> Words:
    for cut in range(len(token), 1, -1):
        head = token[:cut]
        rest = token[cut:]
        if (head,) in _phrases() and (cut > 2 or head in _SHORT_PIECES):
            # German joins words with an s.
            tail = _known_pieces(rest) or (_known_pieces(rest[1:]) if rest[:1] == "s" else ())
            if tail or not rest:
                return (head, *tail)
    return ()


@cache
def _phrases() -> dict[Words, Words]:
    return {_tokens(spelling): tuple(meaning.split()) for spelling, meaning in meanings("words")}


@cache
def _meanings() -> frozenset[str]:
    return frozenset(word for meaning in _phrases().values() for word in meaning)


@cache
def _fields() -> dict[str, Words]:
    return {folded(spelling): tuple(meaning.split()) for spelling, meaning in meanings("fields")}
