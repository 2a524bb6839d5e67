"""List the codes and the presets.

quadres codes
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

LIST = Path(__file__).with_suffix(".txt")
"""`tools/make_code_list.py` writes this file, so that the command need not build every code."""


def add_arguments(parser: ArgumentParser) -> None:
    pass


def run(arguments: Namespace) -> None:
    print(LIST.read_text(encoding="utf-8"), end="")
