"""Addresses as they may be shown and stored. Results get published, and messages end up in them."""

import re

HIDDEN = "REDACTED"

_USER = re.compile(
    r"""^(?P<scheme> [a-z][a-z0-9+.-]*:// )?
    (?: (?(scheme) | (?=[^/@]*:) ) [^/?\#]* @  # without a scheme, a@b is a file's name
      | (?(scheme) | (?!) ) [^/:\[]* : (?!\d+[/?]) .* @  # a password with a bare /, ? or #
    )""",
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
_SECRET = re.compile(
    r"""( [?&;\#]
    (?: [^=&;]*? (?: token | secret | signature | passw | credential | auth(?!or(?!iz)) | session )
        [^=&;]*
      | [^=&;]*? (?: key | keyid | key[-_]pair[-_]id | key[-_]id | accessid )
      | x-(?:amz|goog)-[^=&;]* | sig | pwd | pass | jwt | hmac | code | ticket | policy | expires
    ) = ) [^&]*""",
    re.IGNORECASE | re.VERBOSE,
)


def without_credentials(address: str) -> str:
    """Without a user and password, and with `HIDDEN` for the value of each secret in the query.

    Secrets are known by their names. Other keys stay, as they may say which file is meant.
    """
    return _SECRET.sub(rf"\g<1>{HIDDEN}", _USER.sub(r"\g<scheme>", address))
