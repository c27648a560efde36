"""An XDMF file's elements, with its includes and references followed. Only local files are read."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from poreleak.errors import UserError
from poreleak.readers import contents, markup
from poreleak.readers.shapes import limits

_INCLUDE = re.compile(r"\{.*XInclude\}include")  # writers spell the namespace in several ways
_STEP = re.compile(r"(?P<slashes>//?)(?P<tag>[\w*]+)(?P<tests>(?:\[[^\]]*\])*)")


class Node(NamedTuple):
    """An element, and the file that it is written in. One that is included twice is equal."""

    element: Any
    file: Path

    def get(self, *names: str, default: str = "") -> str:
        """The first of these attributes that it has. XDMF's versions name some differently."""
        found = (self.element.get(name) for name in names)
        return next((value.strip() for value in found if value is not None), default)


class Tree:
    """The main file, and each other that it has been seen to include."""

    def __init__(self, path: Path) -> None:
        self.documents: dict[Path, Node] = {}
        self.texts: set[Path] = set()  # files that are included as plain text
        self.dangling: set[str] = set()  # pointers of includes that name nothing
        self.root = self._document(path)

    def _document(self, path: Path) -> Node:
        if path not in self.documents:
            self.documents[path] = Node(markup.parsed(_text_of(path)), path)
        return self.documents[path]

    def children(self, parent: Node, tag: str) -> list[Node]:
        """Its children of this tag, each replaced by what it refers to."""
        return [self._referent(child) for child in self._all(parent) if child.element.tag == tag]

    def child(self, parent: Node, tag: str) -> Node | None:
        return next(iter(self.children(parent, tag)), None)

    def text(self, node: Node) -> str:
        """What an element holds, with any text that it includes."""
        parts = [node.element.text or ""]
        for child in node.element:
            if _INCLUDE.fullmatch(child.tag) and child.get("parse") == "text":
                self.texts.add(path := node.file.parent / unquote(child.get("href")))
                parts.append(_text_of(path))
            parts.append(child.tail or "")
        return " ".join(parts).strip()

    def _all(self, parent: Node) -> Iterator[Node]:
        """An element's children, with what each include names in its place."""
        for element in parent.element:
            child = Node(element, parent.file)
            if not _INCLUDE.fullmatch(element.tag):
                yield child
            elif child.get("parse") != "text":
                yield from self._included(child)

    def _included(self, include: Node) -> list[Node]:
        """The elements that an include names: a whole file, or those that its pointer picks."""
        href, pointer = unquote(include.get("href")), include.get("xpointer")
        root = self._document(include.file.parent / href if href else include.file)
        if not pointer:
            return [root]
        if numbered := re.fullmatch(r"element\(((?:/\d+)+)\)", pointer):
            path = re.sub(r"(\d+)", r"*[\1]", numbered[1])
        else:
            path = pointer.removeprefix("xpointer(").removesuffix(")")
        if not (found := self._selected(root, path)):
            self.dangling.add(path)
        return found

    def _referent(self, node: Node) -> Node:
        """What an element's Reference names, by a path in that attribute or in its text."""
        if not (path := node.get("Reference")):
            return node
        path = self.text(node) if path.upper() == "XML" else path
        if not (found := self._selected(self.documents[node.file], path)):
            raise UserError(f"has a Reference to {path}, which is not there")
        return self._referent(found[0])

    def _selected(self, root: Node, path: str) -> list[Node]:
        """The elements that an XPath names."""
        path = re.sub(r"^\.?/?(?=\w)", "/", path.strip())
        if _STEP.sub("", path):
            raise _unfollowed(path)
        document = Element("document")
        document.append(root.element)
        found = [document]
        for step in _STEP.finditer(path):
            if step["slashes"] == "//":
                found = [below for element in found for below in element.iter()]
            found = [child for parent in found for child in _matching(parent, step, path)]
        return [Node(element, root.file) for element in found]


def _text_of(path: Path) -> str:
    return contents.decode(contents.read_bytes(path, limits.MOST_BYTES))


def _matching(parent: Any, step: re.Match[str], path: str) -> list[Any]:
    """The children that pass one step of an XPath: a tag, then places, attributes or other tags."""
    found = [child for child in parent if step["tag"] in ("*", child.tag)]
    for test in re.findall(r"\[\s*([^\]]*?)\s*\]", step["tests"]):
        if test.isdecimal():
            found = found[int(test) - 1 : int(test)]
        elif equal := re.fullmatch(r"""@(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')""", test):
            found = [child for child in found if child.get(equal[1]) == (equal[2] or equal[3])]
        elif re.fullmatch(r"self::\w+(\s+or\s+self::\w+)*", test):
            found = [child for child in found if child.tag in re.findall(r"::(\w+)", test)]
        else:
            raise _unfollowed(path)
    return found


def _unfollowed(path: str) -> UserError:
    return UserError(
        f"refers to {path}, a path that is not followed; save it from ParaView as .vtu"
    )
