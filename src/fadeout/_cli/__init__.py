"""The command line: a thin layer over the public functions."""

import io
import os
import pkgutil
import sys
import warnings
from importlib import import_module

from fadeout._cli import commands
from fadeout._cli.app import app
from fadeout._errors import InputError

for _command in pkgutil.iter_modules(commands.__path__):
    import_module(f"{commands.__name__}.{_command.name}")
for _registered in app.registered_commands:
    _registered.short_help = _registered.callback.__doc__  # or the list cuts it at one line


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 done, 1 a check disagreed or files are stale, 2 bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is redirected is a JSON, TOML, Python or CSV file, so it is UTF-8 in any locale.
        sys.stdout.reconfigure(
            encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace"
        )
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: print(f"warning: {message}", file=sys.stderr)
        try:
            app(arguments, prog_name="fadeout")
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(141)
