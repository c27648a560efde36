"""`poreleak init`."""

from pathlib import Path

import click

from poreleak.support import bundle_path, files


@click.command()
@click.argument("folder", type=Path, default=".")
def init(folder: Path) -> None:
    """Copy example configs and the profiles into FOLDER, to edit. It never overwrites a file."""
    bundle = bundle_path.folder()
    for pattern in ("config/*", "profiles/slurm/*", "profiles/workstation/*"):
        for source in sorted(filter(Path.is_file, bundle.glob(pattern))):
            target = folder / source.relative_to(bundle)
            # A new config/config.yaml would take the place of the user's own config.yaml.
            own = folder / "config.yaml" if source.match("config/config.yaml") else target
            if kept := [path for path in (target, own) if path.exists() or path.is_symlink()]:
                click.echo(f"kept    {kept[0]}")
                continue
            with files.replacing(target) as partial:
                partial.write_bytes(source.read_bytes())
            click.echo(f"created {target}")
    click.echo("Edit the config, then start it from that folder with: poreleak run")
