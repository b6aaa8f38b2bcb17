"""The one function that the R package calls.

An installed R package may be older than this code, so what crosses here may only be added to.
"""

import traceback
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from phylofy.display import Record
from phylofy.errors import PhylofyError, PhylofyWarning
from phylofy.from_r.arguments import checked_arguments
from phylofy.from_r.commands import COMMANDS
from phylofy.from_r.progress import Ticker
from phylofy.from_r.serialising import serialised
from phylofy.from_r.wording import in_r_words


def answer(
    command: str, given: Mapping[str, Any], show_progress: Callable[..., Any] | None
) -> bytearray:
    """An R list, serialised, with a ``value``, an ``error`` or ``interrupted``, and ``warnings``.

    Nothing is raised, so that R sees no traceback and can signal conditions of its own.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PhylofyWarning)
        try:
            with Ticker(show_progress) as ticker:
                work, names = COMMANDS[command]
                reply: Record = {"value": work(checked_arguments(command, given, names), ticker)}
                reply["warnings"] = list(dict.fromkeys(in_r_words(str(w.message)) for w in caught))
                return serialised(reply)
        except KeyboardInterrupt:
            reply = {"interrupted": True}
        except PhylofyError as error:
            reply = {"error": in_r_words(str(error))}
        except MemoryError:
            reply = {"error": "out of memory. Use `thin`, a smaller tree or fewer `jobs`."}
        except Exception as error:
            reply = {
                "error": f"phylofy ended in an unforeseen {type(error).__name__} ({error}). Check "
                "the arguments' types, or report it with this condition's `details`.",
                "details": traceback.format_exc(),
            }
    return serialised(reply)
