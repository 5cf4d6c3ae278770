"""`python -m tests.cli.test_language` lists the help that has no French yet."""

import click
import pytest
from click.testing import CliRunner

from octocalc.cli.language import paragraphs
from octocalc.cli.main import cli
from octocalc.messages import catalogue


def helps(command=cli):
    for owner in (command, *command.params):
        yield from paragraphs(owner.help) if getattr(owner, "help", None) else ()
    for name in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from helps(command.get_command(None, name))


def missing():
    return [text for text in dict.fromkeys(helps()) if text not in catalogue("fr")]


def octocalc(*arguments, **environment):
    return CliRunner().invoke(cli, arguments, env={"LC_ALL": "C", "OCTOCALC_LANG": None} | environment)


def test_all_help_has_its_french(monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    assert missing() == []


@pytest.mark.parametrize(
    ("arguments", "environment"),
    [
        (["run", "--help", "--lang", "fr"], {}),
        (["--lang=fr", "run", "-h"], {}),
        (["--help", "--lang", "fr"], {}),
        (["run", "--help"], {"OCTOCALC_LANG": "fr"}),
        (["run", "--help"], {"LC_ALL": "fr_SN.UTF-8"}),
    ],
)
def test_help_in_french(arguments, environment):
    text = octocalc(*arguments, **environment).output
    assert "Utilisation :" in text and "Recalcule" in text and "Affiche cette aide" in text
    english = octocalc("run", "--help", "--lang", "en", **environment).output
    assert "Usage:" in english and "Recalculate BOOK" in english and "Show this message" in english


def test_a_command_with_no_language_of_its_own_takes_one():
    assert "Écrit octocalc.xlam" in octocalc("addin", "build", "--help", "--lang", "fr").output


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["run"], "Il manque l'argument 'BOOK'"),
        (["run", "a.xlsx", "--valeurs"], "Option inconnue"),
        (["options"], "Commande inconnue"),
        (["run", "none.xlsx"], "introuvable"),
    ],
)
def test_mistakes_in_french(arguments, expected):
    result = octocalc(*arguments, OCTOCALC_LANG="fr")
    assert result.exit_code == 2 and expected in result.stderr


def test_the_systems_language_changes_no_result(tmp_path):
    (tmp_path / "c.csv").write_text("year,1,2\n2001,5,3\n2002,6,2\n")
    call = ["call", "VPA_F", f"catch=@{tmp_path / 'c.csv'}", "m=0.2", "f_oldest=0.5", "f_last=0.5"]
    assert octocalc(*call, LC_ALL="fr_FR.UTF-8").stdout.startswith("year,")
    assert octocalc(*call, OCTOCALC_LANG="fr").stdout.startswith("année,")
    assert octocalc(*call, "lang=en", OCTOCALC_LANG="fr").stdout.startswith("year,")


if __name__ == "__main__":
    import json

    for text in missing():
        print(json.dumps(text, ensure_ascii=False), "=")
