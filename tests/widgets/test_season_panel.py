import toolkit
from tests.studies.season.support import steady_history
from toolkit.widgets import SeasonPanel


def test_the_panel_chooses_at_other_fees_and_saves(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    panel = SeasonPanel(toolkit.load_history(steady_history(tmp_path, fee=100)))
    panel.build()

    def press(button):
        button.click()
        panel.runner.wait()
        return panel.runner.status.value

    assert "Press Run first" in press(panel.save_button)
    for percent, paths in ((100, 2), (400, 0)):
        panel.fees.value = percent
        assert "Finished" in press(panel.runner.run_button) and "Saved in" in press(panel.save_button)
        assert (
            f"Hold {paths} of" in panel.account.value and "tested on the week of 25 Jan" in panel.account.value
        )
        assert (tmp_path / "reports/season/paths.csv").read_text().count("\n") == 1 + paths
    assert "fees at 400% of the real ones" in (tmp_path / "reports/season/timetable.html").read_text("utf-8")
