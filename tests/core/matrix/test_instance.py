import numpy as np
import pandas as pd
import pytest

import cfp


def test_a_dataframe_brings_its_labels_and_its_blanks_are_zeros():
    frame = pd.DataFrame([[2.5, None], [0, 1]], index=["saw", "mill"], columns=["007", "b"])
    instance = cfp.Instance(frame, volumes=pd.Series({"b": 2, "007": 0.25}))
    assert (instance.machines, instance.parts) == (("saw", "mill"), ("007", "b"))
    assert instance.matrix.toarray().tolist() == [[1, 0], [0, 1]]
    assert instance.volumes.tolist() == [0.25, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"matrix": [[1, -1]]}, "-1 in row 1, column 2"),
        ({"matrix": [[1], [np.nan]]}, "nan in row 2, column 1"),
        ({"matrix": [[1, 0], [1]]}, "rectangle of numbers"),
        ({"matrix": [1, 0]}, "2 dimensions"),
        ({"matrix": [[0, 0]]}, "no operation"),
        ({"matrix": "plant.csv"}, "cfp.read"),
        ({"matrix": [[1, 1]], "parts": "aa"}, "repeated: 'a'"),
        ({"matrix": [[1, 1]], "machines": "ab"}, "2 machine labels"),
        ({"matrix": [[1, 1]], "volumes": [1]}, "1 volumes for 2 parts"),
        ({"matrix": [[1, 1]], "volumes": [1, -2]}, "part '2' has volume -2"),
        ({"matrix": [[1, 1]], "volumes": [1, 1e14]}, "larger units"),
        ({"matrix": [[1, 1]], "routes": {"1": ["saw"]}}, "unknown machine 'saw'"),
    ],
)
def test_bad_data_is_refused_with_its_cause(arguments, message):
    with pytest.raises(cfp.InputError, match=message):
        cfp.Instance(**arguments)


def test_the_fingerprint_follows_ones_labels_and_volumes():
    variants = [{}, {"parts": "ab"}, {"volumes": [1, 2]}, {"matrix": [[1, 1], [0, 1]]}]
    prints = [cfp.Instance(**{"matrix": np.eye(2)} | each).fingerprint for each in variants]
    assert len(set(prints)) == 4
    assert cfp.Instance(5 * np.eye(2), name="other").fingerprint == prints[0]
