"""XXH3-64 with seed 0, which the standard library lacks. The tests hold it against libxxhash."""

from mmap import mmap
from struct import unpack_from
from typing import Union

Data = Union[bytes, mmap]
MASK = 2**64 - 1
PRIMES_32 = 0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D
PRIMES_64 = 0x9E3779B185EBCA87, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9, 0x85EBCA77C2B2AE63, 0x27D4EB2F165667C5
SECRET = bytes.fromhex(
    "b8fe6c3923a44bbe7c01812cf721ad1cded46de9839097db7240a4a4b7b3671fcb79e64eccc0e578825ad07dccff7221"
    "b8084674f743248ee03590e6813a264c3c2852bb91c300cb88d0658b1b532ea371644897a20df94e3819ef46a9deacd8"
    "a8fa763fe39c343ff9dcbbc7c70b4f1d8a51e04bcdb45931c89f7ec9d9787364eac5ac8334d3ebc3c581a0fffa1363eb"
    "170ddd51b7f0da49d316552629d4689e2b16be587d47a1fc8ff8b8d17ad031ce45cb3a8f95160428afd7fbcabb4b407e")
STRIPE = 64
STRIPES_IN_BLOCK = 16


def word(data: Data, at: int, size: int = 8) -> int:
    return int.from_bytes(data[at:at + size], "little")


def fold(first: int, second: int) -> int:
    product = first * second
    return product & MASK ^ product >> 64


def avalanche(value: int) -> int:
    value &= MASK
    value = (value ^ value >> 37) * 0x165667919E3779F9 & MASK
    return value ^ value >> 32


def older_avalanche(value: int) -> int:
    value = (value ^ value >> 33) * PRIMES_64[1] & MASK
    value = (value ^ value >> 29) * PRIMES_64[2] & MASK
    return value ^ value >> 32


def rotate(value: int, count: int) -> int:
    return (value << count | value >> (64 - count)) & MASK


def hash_short(data: Data) -> int:
    size = len(data)
    if size == 0:
        return older_avalanche(word(SECRET, 56) ^ word(SECRET, 64))
    if size < 4:
        joined = data[size // 2] << 24 | data[0] << 16 | size << 8 | data[size - 1]
        return older_avalanche(joined ^ word(SECRET, 0, 4) ^ word(SECRET, 4, 4))
    if size <= 8:
        value = (word(data, 0, 4) << 32 | word(data, size - 4, 4)) ^ word(SECRET, 8) ^ word(SECRET, 16)
        value = (value ^ rotate(value, 49) ^ rotate(value, 24)) * 0x9FB21C651E98DF25 & MASK
        value = (value ^ (value >> 35) + size) * 0x9FB21C651E98DF25 & MASK
        return value ^ value >> 28
    low = word(data, 0) ^ word(SECRET, 24) ^ word(SECRET, 32)
    high = word(data, size - 8) ^ word(SECRET, 40) ^ word(SECRET, 48)
    return avalanche(size + int.from_bytes(low.to_bytes(8, "little"), "big") + high + fold(low, high))


def hash_middling(data: Data) -> int:
    def mix(at: int, key: int) -> int:
        return fold(word(data, at) ^ word(SECRET, key), word(data, at + 8) ^ word(SECRET, key + 8))

    size = len(data)
    value = size * PRIMES_64[0]
    if size <= 128:
        pairs = range((size + 31) // 32)
        return avalanche(value + sum(mix(16 * i, 32 * i) + mix(size - 16 * (i + 1), 32 * i + 16) for i in pairs))
    value = avalanche(value + sum(mix(at, at) for at in range(0, 128, 16)))
    return avalanche(value + sum(mix(at, at - 125) for at in range(128, size - 15, 16)) + mix(size - 16, 119))


def add_stripes(sums: list[int], words: tuple[int, ...], keys: tuple[int, ...]) -> None:
    """Each stripe's keys start one word after those of the stripe before."""
    for lane in range(8):
        own = words[lane::8]
        sums[lane ^ 1] += sum(own)
        sums[lane] += sum((keyed & 0xFFFFFFFF) * (keyed >> 32) for keyed in map(int.__xor__, own, keys[lane:]))


def hash_long(data: Data) -> int:
    sums = [PRIMES_32[2], *PRIMES_64[:4], PRIMES_32[1], PRIMES_64[4], PRIMES_32[0]]
    keys = unpack_from("<24Q", SECRET)
    stripes = (len(data) - 1) // STRIPE
    for first in range(0, stripes, STRIPES_IN_BLOCK):
        count = min(STRIPES_IN_BLOCK, stripes - first)
        add_stripes(sums, unpack_from(f"<{8 * count}Q", data, STRIPE * first), keys)
        if count == STRIPES_IN_BLOCK:
            sums = [(value ^ (value & MASK) >> 47 ^ key) * PRIMES_32[0] & MASK for value, key in zip(sums, keys[16:])]
    add_stripes(sums, unpack_from("<8Q", data, len(data) - STRIPE), unpack_from("<8Q", SECRET, 121))
    keyed = [value & MASK ^ key for value, key in zip(sums, unpack_from("<8Q", SECRET, 11))]
    return avalanche(len(data) * PRIMES_64[0] + sum(map(fold, keyed[::2], keyed[1::2])))


def hash64(data: Data) -> int:
    return (hash_short if len(data) <= 16 else hash_middling if len(data) <= 240 else hash_long)(data)
