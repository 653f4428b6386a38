import gc

import numba
import pytest

from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.inlining import inlined


def uncached_kernel(source):
    names = {"__name__": __name__}
    exec(source, names)
    return kernel(names["function"])


@inlined
def doubled(number):
    return 2 * number


def test_an_inlined_function_serves_each_type_of_argument():
    @numba.njit
    def doubles(number):
        return doubled(number), doubled(0.25), doubled(doubled(3))

    assert doubles(2**60 + 1) == (2**61 + 2, 0.5, 12)


@pytest.mark.parametrize("is_collecting", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was_even_if_it_fails(is_collecting):
    (gc.enable if is_collecting else gc.disable)()
    try:
        assert uncached_kernel("def function(number): return number + 1")(1) == 2
        assert gc.isenabled() == is_collecting
        with pytest.raises(numba.TypingError):
            uncached_kernel("def function(number): return number.missing")(1)
        assert gc.isenabled() == is_collecting
    finally:
        gc.enable()
