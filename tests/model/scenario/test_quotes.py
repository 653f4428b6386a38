import pytest

import ictourney


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("rounds", "100"),
        ("market.gamma", "0.5"),
        ("market.probability", "0.1"),
        ("market.waves", "1"),
        ("market.base_rate", "1e3"),
        ("market.directed", "true"),
        ("agents.a.pool", "0.1"),
        ("strategies.conservative.caution", "2"),
    ],
)
def test_a_number_in_quotes_is_told_to_drop_them(key, value):
    with pytest.raises(
        ictourney.InputError, match=rf"{key} cannot be '{value}'\. Drop the quotes.* {value}\.$"
    ):
        ictourney.Game(overrides={key: value})
