"""Compares the documented API of roost-store with what has been promised.

Usage: check.py FOLDER          FOLDER is target/doc/roost_store, as `cargo doc` writes it
       check.py FOLDER --print  prints the listing, one promise on each line

released.txt lists the API of the latest release, and no line may leave it. added.txt lists what
has been added since, so that every addition is deliberate. The listing is read from rustdoc's
pages, because those are the promise, and because they show re-exported types under one name.
"""

import html
import re
import sys
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).parent
# rustdoc spells a re-exported item differently from the same item defined in the crate.
SPELLINGS = [
    (r"<(\w+): (\w+)>(.*)", r"<\1>\3 where \1: \2"),
    (r"(?<=\S)where ", " where "),
    (r"^(const \w+): &'static ", r"\1: &"),
    (r"\bStatement\b", "Construct"),
    (r"\bChange<OntologyId>", "Change"),
    (r"\bResult<(.*), Error>", r"Result<\1>"),
]
# No program can name these traits. The standard library's are unstable, and roost-store does not
# export Names or the extension traits of roost_model::prelude.
UNNAMEABLE = re.compile(
    r"\b(Freeze|UnsafeUnpin|StructuralPartialEq"
    r"|Names|\w+Ext|BlankNodes|HierarchyEdges|LexicalValidation)\b"
)
MEMBER = re.compile(
    r'<h3 class="code-header">(?P<heading>.*?)</h3>'
    r'|<h4 class="code-header">(?P<signature>.*?)</h4>'
    r'|<span id="(?:structfield|variant)\.(?P<field>[\w.]+)" class="[^"]*">.*?'
    r"<code>(?P<typed>.*?)</code>",
    re.DOTALL,
)


def plain(markup: str) -> str:
    text = " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).replace("ⓘ", "").split())
    return re.sub(r",? \)", ")", text.replace("( ", "(")).rstrip(",")


def canonical(text: str, owner: str) -> str:
    """Returns a signature without what a caller cannot depend on, such as parameter names."""
    text = re.sub(r"(?<=[( ])(mut )?[a-z_]\w*: ", "", text.removeprefix("pub "))
    text = re.sub(r"\bSelf\b(?!::)", owner, text)
    for pattern, replacement in SPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


def promises_of(page: Path) -> Iterator[str]:
    kind, name, _ = page.name.split(".")
    markup = page.read_text(encoding="utf-8").split('id="blanket-implementations"')[0]
    declaration = plain(markup.split('item-decl">')[1].split("</pre>")[0])
    yield f"{kind} {name}"
    if kind == "type":
        yield f"type {name} = {canonical(declaration.split(' = ')[1].rstrip(';'), name)}"
    members = []
    is_in_trait_impl = False
    for found in MEMBER.finditer(markup):
        if found["field"]:
            members.append(found["field"])
            field_type = canonical(plain(found["typed"]).split(": ", 1)[1], name)
            yield f"{name}::{found['field']}: {field_type}"
        elif found["signature"]:
            signature = canonical(plain(found["signature"]), name)
            if not is_in_trait_impl or signature.startswith("type "):
                yield f"{name}: {signature}"
        elif (heading := plain(found["heading"])).startswith("impl"):
            is_in_trait_impl = " for " in heading
            if is_in_trait_impl and "!" not in heading and not UNNAMEABLE.search(heading):
                yield f"{name}: {canonical(heading, name)}"
        else:
            members.append(re.split(r"\W", heading)[0])
            yield f"{name}::{canonical(heading, name)}"
    # A program may match or build such a type in full, so it cannot gain a member.
    is_open = re.search(r"non_exhaustive|private fields|variants omitted", declaration)
    if kind in ("struct", "enum") and not is_open:
        yield f"{name} has exactly: {', '.join(members)}"


def listing(folder: Path) -> set[str]:
    pages = [page for page in folder.glob("*.html") if page.name.count(".") == 2]
    return {promise for page in pages for promise in promises_of(page)}


def main() -> int:
    documented = listing(Path(sys.argv[1]))
    if sys.argv[2:] == ["--print"]:
        print("\n".join(sorted(documented)))
        return 0
    released, added = (
        set((HERE / name).read_text(encoding="utf-8").splitlines())
        for name in ("released.txt", "added.txt")
    )
    problems = [
        ("The release has promised this, and it has gone or changed", released - documented),
        ("This is in added.txt, but is not documented", added - documented),
        ("This is new. List it in added.txt if it may stay forever", documented - released - added),
    ]
    for heading, lines in problems:
        if lines:
            print(f"{heading}:", *sorted(lines), sep="\n  ", file=sys.stderr)
    return int(any(lines for _, lines in problems))


if __name__ == "__main__":
    sys.exit(main())
