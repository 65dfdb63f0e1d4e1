import json
import os
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from frostline import FrostlineError, FrostlineWarning, read_result


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "shape", [{}, {"start": None}, {"seconds": [0]}, {"seconds": [0, 0.25, 0.5]}, {"name": "котел"}], ids=str
)
def test_everything_comes_back(ramp, tmp_path, shape):
    result = ramp(**shape)
    back = pickle.loads(pickle.dumps(read_result(result.save(tmp_path / "a" / "b"))))
    assert back.entries == result.entries
    for name in result:
        assert back[name].equals(result[name])
    for name in result.meters:
        assert back.mean(name).equals(result.mean(name))
    pd.testing.assert_index_equal(back.index, result.index)
    pd.testing.assert_frame_equal(back.events, result.events)
    pd.testing.assert_frame_equal(back.balance(), result.balance())
    for field in ("name", "stats", "warnings", "parameters", "weather"):
        assert getattr(back, field) == getattr(result, field)
    assert back.versions["numpy"] == np.__version__


def test_the_csv_and_the_summary_are_for_other_programs(ramp, tmp_path):
    ramp().save(tmp_path)
    table = pd.read_csv(tmp_path / "hourly.csv", index_col="time", parse_dates=True)
    assert list(table) == ["heater.Q", "store.T"]
    assert table.loc["2001-02-01 06:00+02:00", "heater.Q"] == 648
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert summary["format"] == 1
    assert summary["units"] == {"heater.Q": "W", "store.T": "degC"}
    assert summary["energy_kWh"] == pytest.approx({"heater.Q": 0.972 * 27 / 2})


def test_the_csv_never_holds_a_nan(ramp, tmp_path):
    result = ramp()
    result.values["store.T"][2] = np.inf
    with pytest.warns(FrostlineWarning, match="left out of hourly.csv"):
        result.save(tmp_path)
    assert list(pd.read_csv(tmp_path / "hourly.csv")) == ["time", "heater.Q"]
    assert "store.T" in json.loads((tmp_path / "summary.json").read_bytes())["warnings"][-1]


def test_a_name_stays_text_in_a_spreadsheet(ramp, tmp_path):
    ramp(name='=2, "big"').save(tmp_path)
    assert pd.read_csv(tmp_path / "hourly.csv").columns[1] == '\'=2, "big".Q'
    assert '=2, "big".Q' in read_result(tmp_path)


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), OSError(28, "No space left on device")], ids=repr)
@pytest.mark.parametrize(("owner", "function", "call"), [(np, "save", 1), (os, "replace", 1), (os, "replace", 3)])
def test_a_failed_save_leaves_the_earlier_one(ramp, tmp_path, monkeypatch, stop, owner, function, call):
    ramp().save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    before, real, calls = contents(tmp_path), getattr(owner, function), []

    def failing(*args, **keywords):
        calls.append(args)
        if len(calls) == call:
            raise stop
        return real(*args, **keywords)

    monkeypatch.setattr(owner, function, failing)
    with pytest.raises(FrostlineError if isinstance(stop, OSError) else KeyboardInterrupt):
        ramp([0, 60]).save(tmp_path)
    assert contents(tmp_path) == before


def test_a_newer_format_is_refused(ramp, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("frostline.results.saving.FORMAT", 2)
        ramp().save(tmp_path)
    for _ in ("with its summary", "and without"):
        with pytest.raises(FrostlineError, match=r"format 2.*Upgrade"):
            read_result(tmp_path)
        (tmp_path / "summary.json").unlink(missing_ok=True)


@pytest.mark.parametrize("kept", [0, 3, 1000])
def test_a_missing_or_cut_file_is_explained(ramp, tmp_path, kept):
    with pytest.raises(FrostlineError, match="no saved result"):
        read_result(tmp_path)
    archive = ramp().save(tmp_path) / "result.npz"
    archive.write_bytes(archive.read_bytes()[:kept])
    with pytest.raises(FrostlineError, match="damaged"):
        read_result(tmp_path)


def test_a_result_saved_in_format_1_opens_whole(tmp_path):
    """The folder must never be regenerated: it stands for what users have on their disks.

    A tank of 3.6 MJ/K takes 1 kW from 10 °C until it reaches 12.5 °C, in four hours from 22:00 on 31 January.
    """
    folder = Path(__file__).parent / "format-1"
    result = read_result(folder)
    start = pd.Timestamp("2001-01-31 22:00+02:00")
    assert result.name == "бак"
    assert result.index.tolist() == pd.date_range(start, periods=5, freq="h").tolist()
    assert result["tank.T"].tolist() == pytest.approx([10, 11, 12, 12.5, 12.5])
    assert result["tank.layers"].iloc[-1].tolist() == pytest.approx([12.5, 13.5])
    assert result["tank.power"].tolist() == [1000] * 5
    assert result.entries["tank.T"] == ("degC", "temperature", "variable")
    assert result.mean("tank.Q").tolist() == pytest.approx([1000, 1000, 500, 0], abs=1e-3)
    assert result.monthly("tank.Q").tolist() == pytest.approx([2, 0.5])
    assert result.balance().loc["tank", ["stored", "heating"]].tolist() == pytest.approx([2.5, 2.5])
    ((time, switch, value),) = result.events.itertuples(index=False)
    assert ((time - start).total_seconds(), switch, value) == (pytest.approx(9000), "tank.on", 0)
    assert "The tank is warm." in result.warnings[0]
    assert result.parameters == {"tank.power": 1000, "tank.C": 3.6e6}
    assert result.weather["synthetic"]
    assert len(result.weather["sha256"]) == 64
    assert (result.stats["solver"], result.versions["frostline"]) == ("cvode", "0.1.0")

    result.save(tmp_path)
    assert (tmp_path / "hourly.csv").read_text("utf-8") == (folder / "hourly.csv").read_text("utf-8")
    then, now = (json.loads((place / "summary.json").read_bytes()) for place in (folder, tmp_path))
    assert then.keys() <= now.keys()
