"""reference.py XML: prints docs/reference.md, from Doxygen's XML and from the Python package."""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, parse

PACKAGE = Path(__file__).parent.parent / "packages/python/bathmos"
SHARED = "Bathmos::Details::LifeCycle"
FIRST = ["Factory", "solve", "Solver", "SolveResult", "Attempt", SHARED]


def text_of(element: Element | None) -> str:
    for code in [] if element is None else element.iter("computeroutput"):
        code.text = f"`{(code.text or '').strip('`')}`"
    return "" if element is None else " ".join("".join(element.itertext()).split())


def prose(text: str) -> str:
    return re.sub(r"docs/([\w-]+\.md)", r"[\1](\1)", text)


def paragraphs_of(item: Element) -> Iterator[str]:
    for paragraph in item.findall("briefdescription/para") + item.findall(
        "detaileddescription/para"
    ):
        formula = paragraph.find("verbatim")
        if formula is None:
            yield prose(text_of(paragraph))
            continue
        yield prose(" ".join((paragraph.text or "").split()))
        yield f"```\n{(formula.text or '').rstrip()}\n```"
        yield prose(" ".join((formula.tail or "").split()))


def declaration_of(member: Element) -> str:
    words = f"{text_of(member.find('type'))} {member.findtext('name')}"
    words += text_of(member.find("argsstring")).removesuffix(" override")
    words = re.sub(r"(typename )?Details::TypesOf< MatrixType >::|typename Types::", "", words)
    return re.sub(r" (&+) ?", r"\1 ", words.replace("< ", "<").replace(" >", ">")).strip()


def table_of(members: list[Element]) -> str:
    def row(member: Element) -> str:
        cells = [f"`{declaration_of(member)}`", " ".join(paragraphs_of(member))]
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"

    told = [member for member in members if any(paragraphs_of(member))]
    plain = [f"`{declaration_of(member)}`" for member in members if member not in told]
    table = "\n".join(["| member | |", "|---|---|", *map(row, told)]) if told else ""
    return f"{table}\n\n{'Also ' if told and plain else ''}{', '.join(plain)}".strip()


def section_of(name: str, item: Element) -> Iterator[str]:
    location = item.find("location")
    header = Path("" if location is None else location.get("file", "")).name
    if name == SHARED:
        yield "### What every method has"
    else:
        yield f"### `Bathmos::{name}`\n\n`#include <{header}>`"
    if item.get("kind") == "function":
        yield f"```cpp\n{declaration_of(item)}\n```"
    yield from paragraphs_of(item)
    members = item.findall("sectiondef/memberdef[@prot='public']")
    shown = [m for m in members if m.get("kind") in ("function", "variable")]
    shown = [
        m for m in shown if "=delete" not in declaration_of(m) and "~" not in declaration_of(m)
    ]
    yield table_of(shown + item.findall("enumvalue"))


def cpp_items(folder: Path) -> dict[str, Element]:
    items: dict[str, Element] = {}
    for file in sorted(folder.glob("*Bathmos*.xml")):
        for compound in parse(file).findall("compounddef"):
            name = compound.findtext("compoundname", "")
            if name == "Bathmos":
                members = compound.findall("sectiondef/memberdef")
                items |= {m.findtext("name", ""): m for m in members if any(paragraphs_of(m))}
            elif name == SHARED:
                items[name] = compound
            elif name.count("::") == 1 and compound.get("kind") in ("class", "struct"):
                items[name.removeprefix("Bathmos::")] = compound
    return {name: items[name] for name in [*FIRST, *sorted(items)]}


def signature_of(function: ast.FunctionDef, name: str) -> str:
    for argument in ast.walk(function.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    return f"```python\n{name}({ast.unparse(function.args).removeprefix('self, ')})\n```"


def python_sections() -> Iterator[str]:
    for file in ("_solving.py", "_spsolve.py", "_preconditioning.py", "_core.pyi"):
        for node in ast.parse((PACKAGE / file).read_text()).body:
            if not isinstance(node, ast.ClassDef | ast.FunctionDef):
                continue
            if f'"{node.name}"' not in (PACKAGE / "__init__.py").read_text():
                continue
            yield f"### `bathmos.{node.name}`"
            if isinstance(node, ast.FunctionDef):
                yield signature_of(node, node.name)
            yield ast.get_docstring(node) or ""
            for method in node.body:
                if isinstance(method, ast.FunctionDef) and ast.get_docstring(method):
                    yield signature_of(
                        method, node.name if method.name == "__init__" else method.name
                    )
                    yield ast.get_docstring(method) or ""


def main() -> None:
    parts = [
        "# Reference",
        "`scripts/reference` writes this page from the comments in the code. "
        "[The library](library.md) and [Python](python.md) introduce the calls, "
        "and [the parameters](parameters.md) list the keys.",
        "## C++",
    ]
    for name, item in cpp_items(Path(sys.argv[1])).items():
        parts += section_of(name, item)
    parts += ["## Python", *python_sections()]
    print("\n\n".join(part for part in parts if part))


if __name__ == "__main__":
    main()
