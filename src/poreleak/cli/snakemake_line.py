"""Sorts the arguments of `poreleak run` into our configs and Snakemake's own command line."""

import contextlib
import functools
import io
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from poreleak.errors import UserError
from poreleak.support import bundle_path

_PROFILE_VARIABLE = "SNAKEMAKE_PROFILE"
_CONFIG_OPTIONS = ("--configfile", "--configfiles")
# An option that is always given. It takes the place of --configfile, to end a list before that.
_FULL_STOP = "--nolock"
_CONFIG_SUFFIXES = (".yaml", ".yml", ".json")
_RESULT_SUFFIXES = (".parquet", ".csv", ".png", ".pdf", ".html")


def sorted_out(given: list[str]) -> tuple[list[str], list[str]]:
    """Split the arguments into our configs, and those for Snakemake."""
    configs: list[str] = []
    passed: list[str] = []
    previous = ""
    is_among_configs = False  # nothing but configs has come since --configfile
    for word in (part for whole in given for part in _split(whole)):
        before = [*passed, _FULL_STOP] if is_among_configs and passed else passed
        if word in _CONFIG_OPTIONS:
            is_among_configs = True
        elif previous in _CONFIG_OPTIONS or _is_config(word, before):
            configs.append(word)
        else:
            passed = passed if word.startswith("-") else before
            passed.append(_profile(word) if passed[-1:] == ["--profile"] else word)
            is_among_configs = False
        previous = word
    return configs, passed


def _split(word: str) -> list[str]:
    """Take --option=value apart, for the options whose value we need."""
    return word.split("=", 1) if word.startswith(("--configfile", "--profile=")) else [word]


def _is_config(word: str, before: list[str]) -> bool:
    """Whether a word names a config.

    That is a config's kind of file, unless an option needs it, or any other file that is no result.
    """
    path = Path(word)
    is_setting = word.startswith("-") or ("=" in word and not path.is_file())
    if is_setting or path.suffix in _RESULT_SUFFIXES:
        return False
    if path.suffix.lower() not in _CONFIG_SUFFIXES[:2] and "cache" in path.parts:
        return False
    if path.suffix.lower() in _CONFIG_SUFFIXES:
        follows_an_option = bool(before) and before[-1].startswith("-")
        return not follows_an_option or _parsed(before[-1:]) is not None
    settings = _parsed([*before, word]) if path.is_file() else None
    return settings is not None and word in settings.targets


@functools.cache
def _parser() -> ArgumentParser:
    from snakemake import cli

    return cli.get_argument_parser()


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """Swallow what parsing says. Snakemake will say it itself, when it parses the whole line."""
    with (
        contextlib.redirect_stderr(io.StringIO()),
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.suppress(Exception, SystemExit),
    ):
        yield


def _parsed(words: list[str]) -> Namespace | None:
    """The settings that these words give, or None if an option lacks its value."""
    with _quietly():
        return _parser().parse_known_args(words)[0]
    return None


def settings_of(words: list[str]) -> Namespace | None:
    """The settings that these words and their profiles give, or None if they are wrong."""
    from snakemake import cli

    with _quietly():
        return cli.parse_args(words)[1]
    return None


def workflow_profile() -> Path:
    """The folder's own profiles/default, or else ours.

    Left to itself, Snakemake would first take anything here that is named `default`.
    """
    own = Path("profiles", "default")
    return own if any(own.glob("*.yaml")) else bundle_path.folder() / own


def find_profile_of_the_environment(passed: list[str]) -> None:
    """Let SNAKEMAKE_PROFILE name one of ours, as --profile can, which comes before it."""
    if (name := os.environ.get(_PROFILE_VARIABLE)) and "--profile" not in passed:
        os.environ[_PROFILE_VARIABLE] = _profile(name, key=_PROFILE_VARIABLE)


def _profile(name: str, key: str = "--profile") -> str:
    """Find a profile. Our own work from any folder, as `slurm` or `profiles/slurm`."""
    if name == "none" or _is_profile(name):
        return name
    places = [Path("profiles", name)]
    if Path(name).parent in (Path(), Path("profiles")):
        places.append(bundle_path.folder() / "profiles" / Path(name).name)
    for folder in places:
        if _is_profile(str(folder)):
            return str(folder)
    raise UserError(f"there is no profile {name}; ours are slurm and workstation", key=key)


def _is_profile(name: str) -> bool:
    """Whether Snakemake will find this profile, where its manual says that it looks."""
    import platformdirs

    places = platformdirs.user_config_dir("snakemake"), platformdirs.site_config_dir("snakemake")
    for path in (Path(place, name) for place in ("", *places)):
        if path.is_file() or any(path.glob("profile*.yaml")) or any(path.glob("config*.yaml")):
            return True
    return False
