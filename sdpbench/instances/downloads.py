"""Instances from the web: a URL, or a matrix of the SuiteSparse collection. Each is downloaded once."""

import hashlib
import os
import re
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs
import requests

from sdpbench.formats import files
from sdpbench.formats.packing import unpack
from sdpbench.formats.request import Request
from sdpbench.problems.problem import Problem
from sdpbench.support.errors import InputError, say
from sdpbench.support.progress import ProgressDisplay

# The collection's own client, ssget, has this address, and ssgetpy has the path below it.
_SUITESPARSE = "https://sparse.tamu.edu"
_SILENCE_SECONDS = 30  # A server that sends nothing for this long is given up.
_HEADERS = {"Accept-Encoding": "gzip"}  # the one encoding whose end we can check
_CHUNK_BYTES = 2**16
_LONGEST_NAME = 100  # characters, which leaves room below the limit of any file system


def read(name: str, request: Request) -> Problem:
    """Read a URL or `suitesparse:GROUP/NAME` from the cache. Download it if it is not there, or cannot be read."""
    url = _url_of(name)
    folder = Path(os.environ.get("SDPBENCH_CACHE") or platformdirs.user_cache_dir("sdpbench")).expanduser()
    # The hash tells apart equal names at different addresses. The name keeps its suffix, which a reader may need.
    readable = re.sub(r"[^\w.-]", "_", urlsplit(url).path.rpartition("/")[2], flags=re.ASCII)[-_LONGEST_NAME:]
    path = folder.resolve() / f"{hashlib.sha256(url.encode()).hexdigest()[:16]}-{readable}"
    refusal = ""
    if path.exists():
        try:
            return files.read(path, request, name)
        except InputError as error:
            refusal = f"{error} "  # It may be damaged, or be what the server sent during a fault.
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            partial = Path(scratch, "partial")
            _download(url, partial)
            partial.replace(path)
    except (requests.RequestException, ValueError) as error:
        raise InputError(f"{refusal}Cannot download {url}: {_cause(error)} Nothing was kept.") from None
    except OSError as error:
        raise InputError(
            f"{refusal}Cannot keep a download in {folder}: {error.strerror or 'it is not writable'}. "
            "Set SDPBENCH_CACHE to another folder."
        ) from None
    return files.read(path, request, name)


def _url_of(name: str) -> str:
    collection, _, matrix = name.partition(":")
    if collection.lower() != "suitesparse":
        if not re.match(r"https?://([\w.-]+|\[[0-9a-f:]+\])(:\d+)?([/?#]|$)", name, re.IGNORECASE):
            # A password would be stored in every row, as part of the instance's name.
            raise InputError("A URL has the form https://HOST/PATH. Put any password into ~/.netrc.")
        return name
    if not re.fullmatch(r"\w[\w.+-]*/\w[\w.+-]*", matrix, re.ASCII):
        raise InputError(f"Write suitesparse:GROUP/NAME, such as suitesparse:DIMACS10/delaunay_n15, not {name}.")
    base = os.environ.get("SDPBENCH_SUITESPARSE_URL") or _SUITESPARSE
    return f"{base.rstrip('/')}/MM/{matrix}.tar.gz"


def _download(url: str, file: Path) -> None:
    """Download into `file`, and raise if what arrived must not be kept."""
    say(f"Downloading {url}")
    hooks = {"response": _inspect}
    with (
        ProgressDisplay("download") as display,
        requests.get(url, headers=_HEADERS, stream=True, timeout=_SILENCE_SECONDS, hooks=hooks) as response,
        file.open("wb") as output,
    ):
        response.raise_for_status()
        if is_encoded := response.headers.get("content-encoding", "").lower() in ("gzip", "x-gzip"):
            del response.raw.headers["content-encoding"]  # urllib3 would unpack it, and not see if it is cut off.
        stated_size = int(response.headers.get("content-length", 0))
        for chunk in response.iter_content(_CHUNK_BYTES):
            output.write(chunk)
            unpack.check_bytes(max(output.tell(), stated_size))
            display.show(min(output.tell() / stated_size, 1) if stated_size else 0)
    if is_encoded:
        file.write_bytes(unpack.read_bytes(file))
    # Where the server states no length, only unpacking shows that an archive was cut off.
    if not unpack.read_bytes(file):
        raise InputError("The server sent an empty file.")


def _inspect(response: requests.Response, **_: object) -> None:
    """Look at the headers of each response, before its body is read."""
    if response.is_redirect:
        say(f"Redirected to {response.headers['location']!r}")
    elif response.ok and response.headers.get("content-type", "").startswith("text/html"):
        raise InputError("The server sent a web page. Give the address of the raw file.")


def _cause(error: Exception) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        hint = " Check the name, in which upper and lower case differ." if error.response.status_code == 404 else ""
        return f"The server answered {error.response.status_code} {error.response.reason}.{hint}"
    if isinstance(error, requests.TooManyRedirects):
        return "The server redirects it without end."
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "The download was cut off. Try again."
    if isinstance(error, requests.exceptions.SSLError):
        return "The server's certificate could not be verified."
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return "The server cannot be reached, or stopped answering. Check the network, or give a local file."
    return str(error).rstrip(".") + "."
