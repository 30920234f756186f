import numba.extending

from ucframe._native import dependencies
from ucframe._native.kernel import Kernel


def ones(value):
    return bin(value).count("1")  # Numba has no `bin`.


@numba.extending.overload(ones)
def _(value):
    return lambda value: (value & 1) + ((value >> 1) & 1) + (value >> 2)


@numba.extending.register_jitable
def doubled(value):
    return 2 * value


def test_a_helpers_own_overload_is_used_and_never_cached(machine_code):
    def kernel(value):
        return doubled(ones(value))

    assert Kernel(kernel)(0b101, work=0) == 4
    assert not dependencies.describe(kernel).is_complete
    assert dependencies.describe(doubled).is_complete
