"""Redraw the figures of Li, Chen, Liu and Truong's paper, and test its claims.

quadres paper -o paper
"""

from argparse import ArgumentParser, Namespace

from ..arguments import add_workers
from ..console import fer_progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", default="paper", metavar="DIR", help="default: paper")
    parser.add_argument("--full", action="store_true", help="to FER 1e-5, not 1e-3; it resumes")
    add_workers(parser)


def run(arguments: Namespace) -> None:
    from ...sim import reproduce_paper

    settings = {name: getattr(arguments, name) for name in ("full", "workers", "scheduler")}
    with fer_progress() as show:
        report = reproduce_paper(arguments.output, progress=show, **settings)
    print(report)
