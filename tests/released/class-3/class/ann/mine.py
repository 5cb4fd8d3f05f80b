import importlib


def move(position):
    return importlib.import_module("helper").MOVE
