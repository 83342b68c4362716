"""Where the compendium's notebooks and data are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent
CONTENTS = Path("notebooks", "contents.yaml")


def _enclosing() -> Path | None:
    here = Path.cwd()
    return next((folder for folder in (here, *here.parents) if (folder / CONTENTS).is_file()), None)


def shipped() -> Path:
    """The compendium that came with this package: a wheel's own copy, or else the checkout."""
    bundled = PACKAGE / "compendium"
    return bundled if bundled.is_dir() else PACKAGE.parent


def home() -> Path:
    """The compendium to read: the one that holds the current folder, or else the shipped one."""
    return _enclosing() or shipped()


def results() -> Path:
    """The folder to write to: in the compendium that holds the current folder, or else here."""
    return (_enclosing() or Path.cwd()) / "results"


def shipped_files() -> list[str]:
    """What `zika rebuild` lays out, and so what a wheel carries."""
    patterns = "Snakefile config.yaml README.md LICENSE CITATION.cff notebooks/*.* docs/*.md"
    patterns += " examples/*.* profiles/*/*.yaml data/**/*.* tests/expected/**/*.csv"
    names = [
        f.relative_to(shipped()) for p in patterns.split() for f in shipped().glob(p) if f.is_file()
    ]
    return sorted(name.as_posix() for name in names if not name.name.startswith("."))
