"""Durations are put into words."""

from sdpbench.support.progress import in_words


def test_durations():
    assert list(map(in_words, (90, 600, 1e4, 1e6, 1e20))) == [
        "90 s",
        "10 minutes",
        "3 hours",
        "12 days",
        "3e+12 years",
    ]
