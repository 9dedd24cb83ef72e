from tearup_cli.main import main
from tests.day.scenario import MATCH_FILES, PROPOSAL_FILES


def test_the_demo_runs_a_whole_day_on_a_weekend(tmp_path, capsys):
    assert main(["demo", "--date", "2026-07-04", "--out", str(tmp_path)]) == 0

    printed = capsys.readouterr().out
    assert "Outcome: approved." in printed
    assert "Nearest limit" in printed
    firms = [folder for folder in tmp_path.iterdir() if folder.is_dir()]
    assert len(firms) == 5
    for folder in firms:
        assert {file.name for file in folder.iterdir()} == PROPOSAL_FILES | MATCH_FILES | {"validation.txt"}
        assert f"{folder.name}: Proposal approved" in (tmp_path / "mail.txt").read_text()
