"""Options that several commands share."""

import click

from octocalc.messages import LANGUAGES

lang_option = click.option(
    "--lang",
    type=click.Choice(LANGUAGES),
    default="en",
    show_default=True,
    help="Language of sheets and messages.",
)
