"""What was released keeps working, and what was stored keeps opening."""

import json
import shutil
from pathlib import Path

from promises import surface
from scrbook.cli import main
from support import contents, prose, table


def test_no_released_name_argument_parameter_or_column_is_lost(pack):
    now = surface.current(pack)
    lost = {
        name: parts
        for name, parts in surface.released().items()
        if name not in now or set(parts) - set(now[name])
    }
    assert lost == {}


def working_folder(tmp_path):
    """A config and a result as format 1 wrote them. Never renew these: add a folder for each new format."""
    return shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "work")


def test_a_config_and_a_result_of_format_1_still_serve(tmp_path):
    work = working_folder(tmp_path)
    before = contents(work / "results/shrimp/2005")
    assert main(["run", "--config", str(work / "scrbook.toml")]) == 0
    assert "have not been revised" in prose(work / "results/shrimp/2006")
    assert table(work / "results/shrimp/2006", "revisions")["from_the_rest"].abs().max() < 1e-9
    assert contents(work / "results/shrimp/2005") == before
    assert "Sensitivity case of shrimp, with ages: 1, 2, 3" in (work / "results/index.html").read_text(
        encoding="utf-8"
    )


def test_a_result_of_a_later_format_is_neither_misread_nor_replaced(tmp_path, capsys):
    work = working_folder(tmp_path)
    file = work / "results/shrimp/2005/run.json"
    file.write_text(json.dumps({"format_version": 2}))
    assert main(["run", "shrimp", "--config", str(work / "scrbook.toml"), "-p", "last_year", "2005"]) == 2
    assert "Upgrade scrbook" in capsys.readouterr().err
    assert json.loads(file.read_text()) == {"format_version": 2}
