"""XML from users' files. Entities and DTDs are never expanded."""

import re
from typing import Any

from poreleak.errors import UserError


def parsed(text: str) -> Any:
    """The root element of this XML."""
    from defusedxml import DefusedXmlException, ElementTree

    # XDMF's writers name a DTD, but declare nothing.
    text = re.sub(r"^\s*<\?xml.*?\?>|<!DOCTYPE Xdmf[^\[>]*(\[\s*\])?\s*>", "", text)
    try:
        return ElementTree.fromstring(text.strip(), forbid_dtd=True)
    except DefusedXmlException:
        raise UserError("declares XML entities or a DTD, which are never expanded") from None
    except ElementTree.ParseError as error:
        raise UserError(f"is damaged XML ({error})") from None
