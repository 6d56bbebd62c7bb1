"""Fixtures that several test files use."""

import gc
import os

import pytest
from helpers import SHARED

from predprey_sym.kernel.cases import case_of
from predprey_sym.kernel.theorems import theorem

# As in a worker: caches keep most objects alive, and collections would only rescan them.
gc.set_threshold(1_000_000)


def _forget():
    case_of.cache_clear()
    theorem._established.cache_clear()


@pytest.fixture(autouse=True, scope="session")
def shared_folder(tmp_path_factory):
    own = tmp_path_factory.getbasetemp()
    SHARED.append(own.parent if "PYTEST_XDIST_WORKER" in os.environ else own)


@pytest.fixture
def fresh_kernel():
    """For a test that breaks the kernel on purpose: nothing remembered comes in, or goes out."""
    _forget()
    yield
    _forget()
