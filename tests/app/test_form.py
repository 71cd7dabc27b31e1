import pytest

from paleopix.app.http.form import name_in


@pytest.mark.parametrize(
    ("parameters", "name"),
    [
        ("filename=\"=?utf-8?B?54yr?=\"; filename*=utf-8''%E7%8C%AB%20a.rle", "猫 a.rle"),
        ("FILENAME*=ISO-8859-1'fr'caf%E9.rle; filename=cafe.rle", "café.rle"),
        ("filename=\"a; filename*=utf-8''b\"", "a; filename*=utf-8''b"),
        ("filename=a.rle; filename*=broken", "a.rle"),
    ],
)
def test_the_exact_name_wins_where_there_is_one(parameters, name):
    assert name_in(f"form-data; name=file; {parameters}") == name
