"""What docs/architecture.md says of the code's layers is true."""

import graphlib
import re
from collections.abc import Iterator
from pathlib import Path

SOURCE = Path(__file__).parents[2] / "src"

Module = tuple[str, ...]


def code_of(file: Path) -> str:
    """Without its comments, its strings and its tests."""
    text = re.sub(r'"(?:[^"\\]|\\.)*"|//.*', "", re.sub(r"'\"'", "", file.read_text()))
    return re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", text)[0]


def modules() -> dict[Module, str]:
    """Each run-time module's code, by its path."""
    found = {}
    for file in SOURCE.rglob("*.rs"):
        path = tuple(part for part in file.relative_to(SOURCE).with_suffix("").parts if part != "mod")
        if not {"tests", "build", "lib", "main"} & set(path):
            found[path] = code_of(file)
    return found


def spelled_out(tree: str) -> list[list[str]]:
    """The paths of a `use`, with its braces multiplied out."""
    group = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if not group:
        return [path.split(" as ")[0].strip().split("::") for path in tree.split(",") if path.strip()]
    items = ",".join(group[1] + item.strip() for item in group[2].split(",") if item.strip())
    return spelled_out(tree[: group.start()] + items + tree[group.end() :])


def imports(module: Module, code: str, known: dict[Module, str]) -> Iterator[tuple[bool, Module]]:
    """Whether it only passes the name on, and the whole path."""
    for public, tree in re.findall(r"^\s*(pub\S* )?use ([^;]+);", code, re.MULTILINE):
        for path in spelled_out(tree):
            if path[0] in ("crate", "super", "self") or (*module, path[0]) in known:
                whole = list(module)
                for step in path:
                    whole = {"crate": [], "super": whole[:-1], "self": whole}.get(step, [*whole, step])
                yield bool(public), tuple(whole)


def home(path: Module, known: dict[Module, str]) -> Module | None:
    """The module that defines what `path` names."""
    module = next((path[:end] for end in range(len(path), 0, -1) if path[:end] in known), None)
    if module is None or module == path:
        return module
    name = path[len(module)]
    for is_public, passed in imports(module, known[module], known):
        defines = passed[-1] == "*" and re.search(
            rf"\b(struct|enum|fn|const|trait|type) {name}\b", known.get(passed[:-1], "")
        )
        if is_public and (passed[-1] == name or defines):
            return home((*passed[:-1], name), known)
    return module


def dependencies() -> dict[Module, set[Module]]:
    known = modules()
    graph = {}
    for module, code in known.items():
        homes = (home(path, known) for is_public, path in imports(module, code, known) if not is_public)
        graph[module] = {other for other in homes if other and other != module}
    return graph


def test_no_file_imports_itself_through_others() -> None:
    graph = dependencies()
    assert sum(map(len, graph.values())) > 500
    graphlib.TopologicalSorter(graph).prepare()


def test_no_module_imports_itself_through_others() -> None:
    graph: dict[str, set[str]] = {}
    for module, used in dependencies().items():
        graph.setdefault(module[0], set()).update(other[0] for other in used if other[0] != module[0])
    graphlib.TopologicalSorter(graph).prepare()


def test_only_their_own_folders_name_a_model_or_the_expansion() -> None:
    owners = {
        r"\b(Fluid|Scalar(?!,| =>)|Ball|FLUID|SCALAR|fluid::|scalar::)\b": {"matter"},
        r"\bFriedmann\b": {"matter", "surroundings"},
        r"\b(Maxwell|Vacuum|MAXWELL|VACUUM|maxwell::|vacuum::)\b": {"matter"},
        r"\b(ONE_PLUS_LOG|SHOCK_AVOIDING)\b": {"gauge", "matter"},
    }
    for module, code in modules().items():
        for names, allowed in owners.items():
            assert module[0] in allowed or module[-1] in ("simd", "lanes") or not re.search(names, code), module


def test_the_worked_extension_is_the_file_that_is_built() -> None:
    page = (SOURCE.parent / "docs/extending.md").read_text()
    pieces = re.findall(r"^```rust\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    parts = re.split(r"^// The \w+\.\n", (SOURCE / "matter/scalar/step.rs").read_text(), flags=re.MULTILINE)
    assert [piece.strip() for piece in pieces] == [part.strip() for part in parts[1:]]
