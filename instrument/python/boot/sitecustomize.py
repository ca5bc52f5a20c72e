"""Starts Weft's agent, then steps aside for the sitecustomize that it hides, if there is one.

Every Python under `weft record` runs this file, so its syntax is that of 2.7 too. One that skips
sitecustomize runs it under another name, from instrument/native/isolated.
"""

import os
import sys


def _start_agent(root):
    # type: (str) -> None
    if "WEFT_SESSION" not in os.environ or "_weft" in sys.modules or sys.version_info < (3, 8):
        return
    sys.path.insert(0, root)
    try:
        import _weft
    except Exception:
        # The program must run, even under a broken installation of Weft.
        return
    finally:
        sys.path.remove(root)
        sys.path_importer_cache.pop(root, None)
    _weft.start(os.environ["WEFT_SESSION"], os.environ.get("WEFT_PYTHON_NATIVE", ""))


_folder = os.path.dirname(__file__)
sys.path[:] = [entry for entry in sys.path if os.path.normpath(entry) != os.path.normpath(_folder)]
sys.path_importer_cache.pop(_folder, None)
_start_agent(os.path.dirname(_folder))

if globals().get("__name__") == "sitecustomize":
    # Where there is no other, this raises the ImportError that Python's `site` expects and ignores.
    _this_module = sys.modules.pop("sitecustomize")
    __import__("sitecustomize")
