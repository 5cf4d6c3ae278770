"""Options that several commands share."""

import click

from octocalc.cli.language import LANG_HELP, chosen
from octocalc.messages import LANGUAGES

lang_option = click.option("--lang", type=click.Choice(LANGUAGES), default=chosen, help=LANG_HELP)
