"""pyproject.toml describes the package. This only keeps pip from writing its Assimulo over conda's."""

import sys
from pathlib import Path

from setuptools import setup
from setuptools.command.egg_info import egg_info


class KeepingAssimulo(egg_info):
    def run(self) -> None:
        # pip hides the installed packages from a build, but conda's own record of them is still there.
        if any(Path(sys.prefix, "conda-meta").glob("assimulo-[0-9]*.json")):
            kept = [line for line in self.distribution.install_requires if not line.startswith("assimulo")]
            self.distribution.install_requires = self.distribution.metadata.install_requires = kept
        super().run()


setup(cmdclass={"egg_info": KeepingAssimulo})
