from typing import Annotated

import typer

import fadeout
from fadeout._cli.app import Json, app, print_json
from fadeout._errors import unknown


@app.command(epilog="Example: fadeout models sir > my_model.toml")
def models(
    name: Annotated[str | None, typer.Argument(help="Print this model's file.")] = None,
    as_json: Json = False,
) -> None:
    """List the bundled models, or print one as a file to start from."""
    import tomllib

    files = fadeout.models()
    if name is not None and name not in files:
        raise unknown("bundled model", name, files)
    titles = {key: tomllib.loads(text)["name"] for key, text in files.items()}
    if as_json:
        print_json(
            [{"name": k, "title": titles[k], "file": files[k]} for k in files if name in (None, k)]
        )
    elif name is not None:
        print(files[name], end="")
    else:
        width = max(map(len, titles))
        for key, title in titles.items():
            print(f"{key:<{width}}  {title}")
