"""Compiling the jar, and writing into it how to start this Python."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import rd_connect
from rd_connect import RDError

JAR = "rd-connect.jar"
SETTINGS = "rdconnect/settings.json"
_LEAST_JAVA = 17
_PACKED = r"rdconnect/.*\.class|META-INF/[^/]*(LICENSE|NOTICE)"
#: The server's variables that the worker gets. Others may hold passwords, as NEO4J_AUTH does in a container.
_INHERITED = (
    "(?i)PATH|HOME|USERPROFILE|LOCALAPPDATA|SYSTEMROOT|TMPDIR|TEMP|TMP|LANG|LC_[A-Z]+|TZ|XDG_CACHE_HOME"
    "|LD_LIBRARY_PATH|(NUMBA|OPENBLAS|OMP)_[A-Z0-9_]+"
)
#: The installing shell's variables that say where the package and its kernels are.
_REMEMBERED = ("PYTHONPATH", "NUMBA_CACHE_DIR")
#: By default these libraries set much memory aside, which would count against the worker's limit.
_SPARING = {"ARROW_DEFAULT_MEMORY_POOL": "system", "OPENBLAS_NUM_THREADS": "1"}


def _project() -> Path:
    """A wheel has the Java project in this package, and a checkout at its root."""
    here = Path(__file__).resolve().parent
    return here / "java" if (here / "java").is_dir() else here.parents[3] / "plugin"


def edition() -> str:
    """What a jar and a worker must agree on."""
    sources = sorted((_project() / "src").rglob("*.java"))
    digest = hashlib.blake2b(b"".join(map(Path.read_bytes, sources)), digest_size=4).hexdigest()
    return f"{rd_connect.__version__} ({digest})"


def settings(idle_seconds: int) -> dict[str, Any]:
    remembered = {name: os.environ[name].split(os.pathsep) for name in _REMEMBERED if os.environ.get(name)}
    return {
        # With -P, nothing in the server's working folder can stand in for a module.
        "command": [sys.executable, "-P", "-m", "rd_adapters.neo4j.plugin.worker"],
        "inherited": _INHERITED,
        "environment": {name: os.pathsep.join(map(os.path.abspath, paths)) for name, paths in remembered.items()}
        | _SPARING,
        "edition": edition(),
        "idle_seconds": idle_seconds,
    }


def _require_jdk() -> None:
    home = os.environ.get("JAVA_HOME")
    compiler = shutil.which("javac", path=str(Path(home, "bin")) if home else None)
    banner = subprocess.run([compiler, "-version"], capture_output=True, text=True) if compiler else None
    release = re.search(r"javac (\d+)", banner.stdout + banner.stderr) if banner else None
    if release is None or int(release[1]) < _LEAST_JAVA:
        raise RDError(
            f"The plug-in is compiled here, which needs a JDK {_LEAST_JAVA} or newer, and "
            f"{f'JAVA_HOME ({home}) holds none' if home else 'none is on the path'}. "
            "Install one (on Debian: apt install default-jdk-headless), or name its folder in JAVA_HOME."
        )


def compiled_classes() -> dict[str, bytes]:
    """Each class under its name in the jar, with the licences of the library among them."""
    _require_jdk()
    maven = shutil.which("mvn")
    if maven is None:
        raise RDError(
            "The plug-in is compiled here, which needs Maven, and mvn is not on the path. "
            "Install it (on Debian: apt install maven)."
        )
    with tempfile.TemporaryDirectory(prefix="rd-plugin-") as name:
        work = Path(name)
        shutil.copyfile(_project() / "pom.xml", work / "pom.xml")
        shutil.copytree(_project() / "src", work / "src")
        goal = [maven, "--batch-mode", "--quiet", "compiler:compile", "jar:jar", "shade:shade"]
        built = subprocess.run(goal, cwd=work, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        if built.returncode:
            said = re.sub(r"\x1b\[\d*m|\[ERROR\]", "", built.stdout + built.stderr).strip().partition("\n")[0]
            raise RDError(
                f"Maven could not compile the plug-in ({said}). The first time, it fetches Neo4j's API and "
                "Jackson from Maven Central: check the network, or name a mirror in ~/.m2/settings.xml."
            )
        with zipfile.ZipFile(work / "target" / "rd-connect-plugin-0.jar") as jar:
            return {name: jar.read(name) for name in sorted(jar.namelist()) if re.fullmatch(_PACKED, name)}


def pack(file: BinaryIO, classes: dict[str, bytes], chosen: dict[str, Any]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as jar:
        jar.writestr("META-INF/MANIFEST.MF", "Manifest-Version: 1.0\r\n\r\n")
        jar.writestr(SETTINGS, json.dumps(chosen, separators=(",", ":")))
        for name, content in classes.items():
            jar.writestr(name, content)
