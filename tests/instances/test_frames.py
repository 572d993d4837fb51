"""pandas' data frames are read by the rules of files, and a result becomes one."""

import sys
from datetime import date, datetime
from pathlib import Path

import pytest

from flowshop import InputError, Instance, read, solve

pd = pytest.importorskip("pandas")
SHOP = Instance([[5, 0.1], [2, 4]], jobs=["a", "b"], stages=["Cut", "Paint"], due=[9, None])
FRAME = pd.DataFrame({"Job": ["a", "b"], "Cut": [5, 2], "Paint": [0.1, 4], "Due date": [9, None]})


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("Job"),
        FRAME.set_index("Job").T,
        FRAME.set_axis([7, 3]),
        FRAME.convert_dtypes(),
        FRAME.astype({"Paint": "float32", "Job": "category"}),
        FRAME.melt(["Job", "Due date"]),
        FRAME.set_axis(
            pd.MultiIndex.from_arrays([["Job", "t", "t", "Due"], ["", "Cut", "Paint", ""]]), axis=1
        ),
    ],
    ids=range(8),
)
def test_frames_of_one_shop(frame):
    assert read(frame) == SHOP


def test_a_bare_matrix_and_a_missing_time_are_asked_about():
    with pytest.raises(InputError, match=r"the data frame: .*--rows jobs"):
        read(pd.DataFrame([[5, 3], [7, 4]]))
    assert read(pd.DataFrame([[5, 3], [7, 4]], index=[8, 2]), rows="stages").processing == ((5, 7), (3, 4))
    gappy = FRAME.assign(Cut=[None, 2])
    with pytest.raises(InputError, match=r"row 2, column B \(Cut\): the cell is empty"):
        read(gappy)
    assert read(gappy, empty="skip").processing == ((None, 0.1), (2, 4))


def test_a_workbooks_frames_are_that_workbook():
    path = Path(__file__).parents[2] / "examples/week.xlsx"
    shop = read(path)
    assert read(pd.read_excel(path, sheet_name=None)).replace(name=shop.name) == shop


def test_dates_durations_and_carried_columns_go_in_and_come_out():
    frame = pd.DataFrame({"Order": [17], "Customer": ["Acme"], "Cut": pd.to_timedelta(["90min"])})
    shop = read(frame.assign(Due=pd.to_datetime(["2027-03-01"])), origin=date(2027, 3, 1))
    assert (shop.processing, shop.due) == (((90,),), (24 * 60,))
    assert solve(shop, time_limit=0).to_dataframe().to_dict("records") == [
        {
            "job": "17",
            "stage": "Cut",
            "machine": 1,
            "setup": 0,
            "start": datetime(2027, 3, 1),
            "end": datetime(2027, 3, 1, 1, 30),
            "due": datetime(2027, 3, 2),
            "lateness": -1350,
            "Customer": "Acme",
        }
    ]


def test_a_result_has_its_operations_as_a_frame_if_pandas_is_there(monkeypatch):
    result = solve(FRAME.drop(columns="Due date"), time_limit=0)
    frame = result.to_dataframe()
    assert list(frame[["job", "stage", "machine", "start", "end"]].itertuples(False)) == result.operations
    assert frame["due"].dtype == float
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"flowshop\[pandas\]"):
        result.to_dataframe()
