"""XML, through Expat. Tags lose their namespace, and a document that declares entities is refused."""

from typing import IO, Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat


class LocalNames(dict[str, str]):
    """Gives a tag or attribute without its prefix, and remembers it."""

    def __missing__(self, name: str) -> str:
        self[name] = name.rpartition(":")[2]
        return self[name]


def new_parser() -> Any:
    """Return a parser that expands no entity and fetches nothing. It raises `ValueError` for one."""

    def refuse(*_: object) -> None:
        raise ValueError("it declares XML entities, which are not read")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse
    return parser


def feed(parser: Any, source: IO[bytes] | bytes | str) -> None:
    """Parse a whole document. Raises `ValueError`, with the line, if it is not well formed."""
    try:
        if isinstance(source, bytes | str):
            parser.Parse(source, True)
        else:
            while block := source.read(1 << 20):
                parser.Parse(block, False)
            parser.Parse(b"", True)
    except (expat.ExpatError, LookupError) as error:
        raise ValueError(str(error)) from None


def parse_xml(source: bytes | str) -> Element:
    """Return a document's root, with plain names for its tags and attributes."""
    parser, tree, local = new_parser(), TreeBuilder(), LocalNames()
    parser.StartElementHandler = lambda tag, given: tree.start(
        local[tag], {local[key]: value for key, value in given.items() if not key.startswith("xmlns")}
    )
    parser.EndElementHandler = lambda tag: tree.end(local[tag])
    parser.CharacterDataHandler = tree.data
    feed(parser, source)
    return tree.close()
