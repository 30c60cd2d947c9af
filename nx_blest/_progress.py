"""Progress bars, for terminals and notebooks, when the setting `progress` asks for them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from nx_blest import _settings as settings

#: Takes the units done so far.
Report = Callable[[int], object]


def silent(done: int) -> None:
    """The report for work that nobody watches."""


@contextmanager
def bar(description: str, total: int | None, unit: str) -> Iterator[Report]:
    if not settings.current().progress:
        yield silent
        return
    try:
        from tqdm.auto import tqdm
    except ImportError as error:
        raise ImportError(
            "progress=True needs tqdm: install nx-blest's extra `progress`"
        ) from error
    with tqdm(desc=description, total=total, unit=unit) as shown:
        yield lambda done: shown.update(done - shown.n)
        if total is not None:
            shown.update(total - shown.n)
