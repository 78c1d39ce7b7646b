"""Prints the licences of all that some packages are built from. Usage: licences.py TARGET PACKAGE..."""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

Package = dict[str, Any]

LICENCE_NAME = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)
APACHE = Path(__file__).parent.parent / "LICENSE-APACHE"
RULE = "=" * 78


def run(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked_packages(target: str, shipped: list[str]) -> list[Package]:
    """The crates from elsewhere that end up in the shipped files."""
    tree = ["cargo", "tree", "--locked", "--edges", "normal,no-proc-macro", "--prefix", "none"]
    lines = run(*tree, "--target", target, *(f"--package={name}" for name in shipped)).splitlines()
    linked = {tuple(line.split()[:2]) for line in lines}
    metadata = run("cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", target)
    return [
        package
        for package in json.loads(metadata)["packages"]
        if package["source"] and (package["name"], f"v{package['version']}") in linked
    ]


def folder(package: Package) -> Path:
    return Path(package["manifest_path"]).parent


def own_files(package: Package) -> list[Path]:
    """Its licence files, and those in a folder with such a name."""
    named = (path for path in folder(package).iterdir() if LICENCE_NAME.match(path.name))
    found = (file for path in named for file in (path, *path.glob("*")))
    return sorted(file for file in found if file.is_file())


def licence_files(package: Package, everything: list[Package]) -> list[Path]:
    """Some crates are published without the file that covers their whole repository."""
    if files := own_files(package):
        return files
    if "MIT OR Apache-2.0" in package["license"]:
        return [APACHE]
    # Boost's licence asks for no notice with machine code.
    if package["license"] == "BSL-1.0":
        return []
    for other in everything:
        alike = all(other[key] == package[key] for key in ("repository", "license"))
        if alike and (files := own_files(other)):
            return files
    sys.exit(f"{package['name']} comes with no text for its licence, {package['license']}")


def main() -> None:
    packages = linked_packages(sys.argv[1], sys.argv[2:])
    lines = [
        "Biphase contains the crates below, unchanged, and any fonts that come with them.",
        "Each crate's source is published under its name and version.",
        "",
    ]
    covered: dict[str, list[str]] = {}
    for package in packages:
        name = f"{package['name']} {package['version']}"
        lines.append(f"{name}: {package['license']}")
        details = (package["repository"], *package["authors"])
        lines += [f"    {detail}" for detail in details if detail]
        fonts = sorted(folder(package).glob("fonts/*.txt"))
        for file in licence_files(package, packages) + fonts:
            text = file.read_text(encoding="utf-8", errors="replace").strip("\n")
            covered.setdefault(text, []).append(f"{name} ({file.name})")
    for text, names in covered.items():
        lines += ["", RULE, *names, RULE, "", text]
    sys.stdout.buffer.write("\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    main()
