"""The root folder is the package `quadres`, which setuptools' own search does not expect."""

from setuptools import find_packages, setup

setup(packages=["quadres", *(f"quadres.{name}" for name in find_packages())])
