"""Where the Snakefile, the rules, the example configs and the profiles are."""

from pathlib import Path


def folder() -> Path:
    """Inside the package once it is installed from a wheel; in a checkout, the root."""
    package = Path(__file__).parents[1]
    return package / "bundle" if (package / "bundle").is_dir() else package.parents[1]
