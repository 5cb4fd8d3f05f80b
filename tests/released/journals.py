"""Reads a stored journal whose agent has since come to play differently, so that no trial of today finds it."""

import json
from types import SimpleNamespace

from pacadvice.experiments import journal


class _AnyTrial(SimpleNamespace):
    __hash__ = object.__hash__


def records_in(folder, monkeypatch):
    (path,) = folder.glob("*.jsonl")
    header = json.loads(path.read_text().splitlines()[0])
    monkeypatch.setattr(journal, "identity", lambda _: {key: header[key] for key in header.keys() - {"format"}})
    return journal.Journal(folder).records(_AnyTrial(seeds=range(100)))
