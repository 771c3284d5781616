"""The text of `%.6g` and its kin for whole arrays, made by look-ups in place of a call for each number.

A numeral is four words of eight bytes: comma, sign and leading zeros; whole digits; point and fraction; exponent.
Bytes that it does not need are null, and the caller drops those.
"""

from collections.abc import Iterable
from functools import cache
from math import isnan

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Floats

WORD = np.dtype("<u8")
Words = NDArray[np.uint64]

_MOST_DIGITS, _MOST_EXPONENT = 8, 99
_EXPONENTS = range(-_MOST_EXPONENT, _MOST_EXPONENT + 1)


def numeral(value: float, digits: int) -> str:
    """The slow twin. NaN is no text."""
    return "" if isnan(value) else f"{value:.{digits}g}"


def numerals(values: Floats, digits: int) -> list[Words]:
    """The words of a comma and each value's numeral, less those that none needs. There may be up to eight digits."""
    flat = values.ravel()
    size, absent = np.abs(flat), np.isnan(flat)
    if absent.all():
        return [np.full(values.shape, ord(","), WORD)]
    usual = (size > 10.0**-_MOST_EXPONENT) & (size < 10.0**_MOST_EXPONENT)
    zero = size == 0
    size[~usual] = 1
    place = (np.log10(size) + _MOST_EXPONENT).astype(np.intp)
    scales, wholes, prefixes, suffixes = _by_exponent(digits)
    scaled = size * scales[place]
    rounded = np.rint(scaled)
    doubtful = (np.abs(scaled - rounded) > 0.499999) | (scaled < 10 ** (digits - 1)) | (rounded >= 10**digits)
    rounded[doubtful | zero] = 0

    number = rounded.astype(np.intp) * 10 ** (_MOST_DIGITS - digits)
    high = number // 10_000
    low = number - high * 10_000
    groups, high_lengths, low_lengths = _groups()
    text = groups[high] | groups[low] << np.uint64(32)
    form = wholes[place] + np.maximum(high_lengths[high], low_lengths[low])
    whole_masks, fraction_masks, points = _masks()
    words = [
        prefixes[2 * place + np.signbit(flat)],
        text & whole_masks[form],
        text & fraction_masks[form] | points[form],
        suffixes[place],
    ]
    if absent.any():
        words[0][absent], words[1][absent] = ord(","), 0
    if (slow := np.flatnonzero(doubtful | ~(usual | absent | zero))).size:
        own = as_words((f",{numeral(value, digits)}" for value in flat[slow].tolist()), 2)
        words[0][slow], words[2][slow] = own.T  # these two words are the ones that most numerals need
        words[1][slow] = words[3][slow] = 0
    return [word.reshape(values.shape) for word in words if word.any()]


def as_words(texts: Iterable[str], width: int = 0) -> Words:
    """Texts in UTF-8, padded with nulls to at least `width` words, with shape (texts, words)."""
    encoded = "\0".join(texts).encode(errors="backslashreplace").split(b"\0")
    width = max(width, 1, -(-max(map(len, encoded)) // 8))
    return np.array(encoded, f"S{8 * width}").view(WORD).reshape(-1, width)


@cache
def _by_exponent(digits: int) -> tuple[Floats, NDArray[np.intp], Words, Words]:
    """For each exponent: the factor that makes the digits whole, its row of `_masks`, and what goes around them."""
    fixed = range(-4, digits)
    wholes = [max(exponent + 1, 0) if exponent in fixed else 1 for exponent in _EXPONENTS]
    zeros = ["0." + "0" * (-exponent - 1) if -4 <= exponent < 0 else "" for exponent in _EXPONENTS]
    return (
        np.array([float(f"1e{digits - 1 - exponent}") for exponent in _EXPONENTS]),
        np.array(wholes) * (_MOST_DIGITS + 1),
        as_words(start + text for text in zeros for start in (",", ",-")).ravel(),
        as_words("" if exponent in fixed else f"e{exponent:+03}" for exponent in _EXPONENTS).ravel(),
    )


@cache
def _groups() -> tuple[Words, NDArray[np.intp], NDArray[np.intp]]:
    """For 0000 to 9999: the text, and the place of its last digit other than 0 as a first and as a second half."""
    texts = [f"{number:04}" for number in range(10_000)]
    lengths = np.array([len(text.rstrip("0")) for text in texts])
    return as_words(texts).ravel(), lengths, np.where(lengths, lengths + 4, 0)


@cache
def _masks() -> tuple[Words, Words, Words]:
    """By the number of whole digits and of all digits: the bytes of each part, and the point if there is one."""
    counts = range(_MOST_DIGITS + 1)
    masks = [
        (
            256**whole - 1,
            max(256**length - 256**whole, 0),
            ord(".") * 256 ** (whole - 1) if 0 < whole < length else 0,
        )
        for whole in counts
        for length in counts
    ]
    whole_masks, fraction_masks, points = np.array(masks, WORD).T.copy()
    return whole_masks, fraction_masks, points
