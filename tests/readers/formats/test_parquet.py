"""Parquet files."""

import io
import json

import numpy as np
import pytest
from arro3.core import Array, DataType, Table, fixed_size_list_array
from arro3.io import write_parquet

from capital.readers import limits
from tests.readers.reading import read_days, read_numbers, read_table, refused

DAYS = Array(["2024-03-11", "2024-03-14"], DataType.string()).cast(DataType.date32())


def parquet(columns, metadata=None):
    content = io.BytesIO()
    write_parquet(Table.from_pydict(columns, metadata=metadata), content)
    return content.getvalue()


def test_every_digit_of_a_number_is_kept():
    numbers = np.random.default_rng(1).normal(size=200) * 10.0 ** np.arange(-100, 100)
    assert read_numbers(parquet({"x": Array.from_numpy(numbers)})) == numbers.tolist()


def test_a_point_before_three_digits_is_a_decimal_point():
    assert read_numbers(parquet({"x": Array([1.234, 2.345], DataType.float64())}), decimal="comma") == [1.234, 2.345]


def test_a_null_is_a_missing_value():
    assert read_numbers(parquet({"date": DAYS, "x": Array([None, 2], DataType.int64())})) == [None, 2]


@pytest.mark.parametrize("data_type", [DataType.string(), DataType.binary()])
def test_text_stays_as_written(data_type):
    names = Array(["00123", 'Smith, "A"'], DataType.string()).cast(data_type)
    assert read_table(parquet({"id": names})).texts("id").tolist() == ["00123", 'Smith, "A"']


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "+09:00"])
def test_a_time_stamp_has_the_date_of_its_own_zone(zone):
    midnight_in_tokyo = np.array(["2024-03-10T15:00"], "datetime64[ms]").astype(np.int64)
    stamps = Array.from_numpy(midnight_in_tokyo).cast(DataType.timestamp("ms", tz=zone))
    assert read_days(parquet({"date": stamps, "x": Array([1], DataType.int64())})) == ["2024-03-11"]


def test_the_unnamed_index_of_pandas_gives_the_dates():
    metadata = {"pandas": json.dumps({"index_columns": ["__index_level_0__"]})}
    content = parquet({"x": Array([1, 2], DataType.int64()), "__index_level_0__": DAYS}, metadata)
    assert read_days(content) == ["2024-03-11", "2024-03-14"]


def test_a_column_of_lists_is_refused_by_name():
    with refused("column vector holds lists"):
        read_table(parquet({"vector": fixed_size_list_array(Array([1, 2], DataType.int64()), 2)}))


def test_a_file_that_is_cut_short_is_refused():
    with refused("cannot be opened as Parquet"):
        read_table(parquet({"date": DAYS})[:-20])


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 1)
    with refused("2 rows or more"):
        read_table(parquet({"date": DAYS}))
