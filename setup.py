"""Compile the recovery's labelling with mypyc. The same modules run uncompiled, several times slower."""

from mypyc.build import mypycify
from setuptools import setup

MODULES = [f"schedgen/recovery/{name}.py" for name in ("graph", "moves", "outlook", "labelling")]

setup(
    ext_modules=mypycify(["--config-file=", "--follow-imports=skip", *MODULES], group_name="schedgen.recovery.pricing")
)
