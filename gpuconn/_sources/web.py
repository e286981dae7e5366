"""What a request to a web server needs, beyond what fsspec does by default."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlsplit

BUSY_STATUSES = (429, 502, 503, 504)
MAX_RETRIES = 3
_FIRST_PAUSE_SECONDS = 0.25
_MAX_PAUSE_SECONDS = 5


def as_sent(url: str) -> str:
    """Only what no URL may hold is escaped, since any other change would break a signature."""
    scheme, _, rest = url.partition("://")
    host, slash, path = rest.partition("/")
    host = host if host.isascii() else host.encode("idna").decode()
    return f"{scheme}://{host}{slash}" + quote(path, safe="%/:?#[]@!$&'()*+,;=~|")


def settings(storage_options: Mapping[str, Any]) -> dict[str, Any]:
    """aiohttp would requote a redirect, and would not notice that a gzip body lacks its end."""
    client = {"requote_redirect_url": False, "auto_decompress": False}
    client |= storage_options.get("client_kwargs") or {}
    return {"encoded": True, **storage_options, "client_kwargs": client}


def proxy_for(url: str) -> str | None:
    """By HTTPS_PROXY, HTTP_PROXY and NO_PROXY. aiohttp's own way would also read .netrc."""
    from urllib.request import getproxies_environment, proxy_bypass_environment  # type: ignore[attr-defined]

    parts = urlsplit(url)
    if proxy_bypass_environment(parts.netloc.rpartition("@")[2]):
        return None
    proxy = getproxies_environment().get(parts.scheme)
    return proxy if proxy is None or "://" in proxy else f"http://{proxy}"


def pause_before_retry(attempt: int, headers: Mapping[str, str] | None) -> float:
    asked = (headers or {}).get("Retry-After", "")
    seconds = int(asked) if asked.isdecimal() else _FIRST_PAUSE_SECONDS * 2**attempt
    return float(min(seconds, _MAX_PAUSE_SECONDS))
