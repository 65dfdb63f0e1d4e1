"""Finding and running OpenModelica's compiler."""

import os
import shutil
import subprocess
from pathlib import Path

from frostline.errors import FrostlineError


def compiler() -> str | None:
    """`omc` on the path, or in the installation that OPENMODELICAHOME names."""
    home = os.environ.get("OPENMODELICAHOME")
    return (home and shutil.which("omc", path=str(Path(home, "bin")))) or shutil.which("omc")


def run(script: str, folder: Path, expected: str) -> Path:
    """Run a script in `folder`. omc exits with 0 whatever happens, so only the `expected` file shows success."""
    if (omc := compiler()) is None:
        raise FrostlineError(
            "An FMU is built by OpenModelica, whose `omc` is not on the path. Install it from openmodelica.org "
            "or with `conda install -c conda-forge omcompiler`, or name its folder in OPENMODELICAHOME."
        )
    (folder / "script.mos").write_text(script, encoding="utf-8")
    # conda-forge's omc otherwise calls a compiler by a name that exists only in a full environment.
    tools = {key: name for key, name in (("CC", "gcc"), ("CXX", "g++")) if shutil.which(name)}
    done = subprocess.run(
        [omc, "script.mos"], cwd=folder, env=tools | dict(os.environ), capture_output=True, check=False
    )
    if not (folder / expected).exists():
        lines = (done.stdout + done.stderr).decode(errors="replace").strip().splitlines()
        said = "\n".join(line for line in lines if "Warning: Components are deprecated" not in line)
        raise FrostlineError(f"OpenModelica could not build or run the model. It said:\n{said[-3000:]}")
    return folder / expected
