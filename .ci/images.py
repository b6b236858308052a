"""The project's Dockerfile, built on bases that are made from this computer's own files.

No image is pulled. The base to run on holds only the C libraries that the binary needs.
"""

import io
import json
import re
import shutil
import subprocess
import tarfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
TOOLS = ["sh", "cat", "cp", "mkdir", "mv", "rm"]

# A release build would double the time of all checks. This stands in for cargo: it fails unless
# the build was sent every file that the compiler read, and delivers the binary under test.
CARGO = """#!/bin/sh
while read -r file; do
    [ -e "$file" ] || { echo "$file was left out of the build" >&2; exit 1; }
done </prebuilt/sources
mkdir -p target/release && cp /prebuilt/headland target/release/
"""


def docker(*arguments: object, given: bytes | None = None) -> str:
    command = ["docker", *map(str, arguments)]
    ran = subprocess.run(command, input=given, capture_output=True, check=False)
    if ran.returncode:
        raise RuntimeError(f"{' '.join(command)}:\n{(ran.stdout + ran.stderr).decode()[-3000:]}")
    return ran.stdout.decode().strip()


def with_libraries(program: Path, place: str | None) -> dict[str, bytes]:
    listed = subprocess.run(["ldd", program], capture_output=True, text=True, check=True).stdout
    files = {path: Path(path).read_bytes() for path in re.findall(r"(/\S+) \(", listed)}
    return files | ({place: program.read_bytes()} if place else {})


def make_base(name: str, files: dict[str, bytes], tools: Iterable[str]) -> None:
    for tool in tools:
        files = files | with_libraries(Path(shutil.which(tool) or tool), f"/bin/{tool}")
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for path, content in files.items():
            entry = tarfile.TarInfo(path.lstrip("/"))
            entry.size, entry.mode = len(content), 0o755
            tar.addfile(entry, io.BytesIO(content))
    docker("import", "-", name, given=archive.getvalue())


def sources(headland: Path) -> str:
    """Every file of the project that cargo needs for the binary, one to a line."""
    libraries = (headland.parent / "deps").glob("libheadland*.rlib")
    lists = (it.with_name(it.stem.removeprefix("lib") + ".d").read_text() for it in libraries)
    listed = {PROJECT / path for text in lists for path in re.findall(r"^(\S+):$", text, re.M)}
    read = [path for path in listed if path.exists()]
    if not read:
        raise RuntimeError(f"{headland} must be in the folder that cargo built it in")
    command = ["cargo", "metadata", "--no-deps", "--format-version=1", "--offline"]
    packages = json.loads(subprocess.check_output(command, cwd=PROJECT))["packages"]
    paths = [*read, *(package["manifest_path"] for package in packages), PROJECT / "Cargo.lock"]
    return "".join(f"{Path(path).resolve().relative_to(PROJECT)}\n" for path in paths)


@contextmanager
def image(headland: Path, name: str) -> Iterator[None]:
    """Builds the image of this name, and removes it afterwards."""
    builder, base = f"{name}-builder", f"{name}-base"
    roots = "/etc/ssl/certs/ca-certificates.crt"
    for_building = {
        "/bin/cargo": CARGO.encode(),
        "/prebuilt/headland": headland.read_bytes(),
        "/prebuilt/sources": sources(headland).encode(),
        roots: Path(roots).read_bytes(),
    }
    made = [name, builder, base]
    try:
        make_base(builder, for_building, TOOLS)
        make_base(base, with_libraries(headland, None), ["cat"])
        bases = [f"--build-arg=BUILD_IMAGE={builder}", f"--build-arg=BASE_IMAGE={base}"]
        docker("build", "--force-rm", *bases, "--target=build", "-t", f"{name}-stage", PROJECT)
        made.insert(1, f"{name}-stage")
        docker("build", "--force-rm", *bases, "-t", name, PROJECT)
        yield
    finally:
        subprocess.run(["docker", "rmi", *made], capture_output=True, check=False)
