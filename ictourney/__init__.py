"""Test an experiment's design against agents who want to win it."""

import pkgutil

import lazy_loader

__version__ = "0.5.0"

# Started in a checkout, Python finds this folder first. The installed one holds strategies and scenarios.
__path__ = pkgutil.extend_path(__path__, __name__)

# The names in `__init__.pyi` are loaded on first use, so that `ictourney --help` does not wait for numpy.
__getattr__, _, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name not in ("strategies", "theory")]


def __dir__() -> list[str]:
    return [*_names, "__version__"]
