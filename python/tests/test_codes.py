import numpy as np
import pytest

import turnaj
from turnaj import codes


@pytest.mark.parametrize("codec", codes.names())
def test_every_codec_gives_its_values_back(codec: str) -> None:
    rng = np.random.default_rng(1)
    for count in (0, 1, 129):
        values = rng.geometric(0.01, 2 * count)[::2]
        assert np.array_equal(codes.decode(codes.encode(values, codec), count, codec), values)
        rising = np.cumsum(values)
        code = codes.encode_sorted(rising, codec, high=10**6)
        assert np.array_equal(codes.decode_sorted(code, count, codec, high=10**6), rising)


def test_what_is_no_list_of_integers_is_refused() -> None:
    for values in ([-1], [2**32], [0.5], [[1]], ["1"]):
        with pytest.raises(turnaj.InputError):
            codes.encode(np.array(values))
    with pytest.raises(turnaj.InputError, match="increase"):
        codes.encode_sorted([2, 2])
    with pytest.raises(turnaj.InputError, match="memory"):
        codes.decode(b"", 2**60)
    with pytest.raises(turnaj.DamagedError):
        codes.decode(b"", 5, "vbyte")
    with pytest.raises(turnaj.SettingError, match="tournament"):
        codes.encode([1], "morse")


def test_compression_gives_its_bytes_back() -> None:
    text = ("Byl pozdní večer. " * 99).encode()
    for pipeline in ("best", "fast"):
        packed = turnaj.compress(text, pipeline)
        assert len(packed) < 300 and turnaj.decompress(bytearray(packed)) == text
    with pytest.raises(turnaj.DamagedError):
        turnaj.decompress(packed[:-1])


def test_analyzers() -> None:
    czech, text = turnaj.Analyzer("cs"), "😀 Ženám v Praze"
    assert czech(text) == ["ženám", "v", "praze"]
    assert [text[row.start : row.end] for row in czech.tokens(text)] == ["Ženám", "v", "Praze"]
    assert czech.stem("Ženám") == czech.stem("žena")
    assert turnaj.Analyzer("cs", unit="syllable")("voda") == ["vo", "da"]
    assert turnaj.detect("Je to tak, že se na to již nikdo neptá, protože všichni vědí.") == "cs"
