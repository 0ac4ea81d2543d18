"""The names that scripts and states rely on. Run this at a release to add the new ones to names.txt."""

import inspect
from pathlib import Path

from strandline import core
from strandline.filters.descriptor import elements_of, proxies

FILE = Path(__file__).with_name("names.txt")


def public_names():
    for (group, name), proxy in proxies().items():
        if group in ("filters", "sources", "writers", "representations"):
            yield f"{group} {name} {proxy.get('label', '').replace(' ', '')}".strip()
            for element in elements_of(proxy) if group != "representations" else ():
                if element.tag.endswith("Property") and element.get("information_only") != "1":
                    key = element.get("name")
                    yield f"{group} {name}.{key} {element.get('label', key).replace(' ', '')}"
                    for entry in element.iterfind("*/Entry"):
                        yield f"{group} {name}.{key} {entry.get('value')}={entry.get('text')}"
                elif element.tag == "OutputPort":
                    yield f"{group} {name} port {element.get('index')}={element.get('name')}"
    for name in core.__all__:
        yield f"core {name}"
        thing = getattr(core, name)
        methods = {
            f"{name}.{key}": each for key, each in vars(thing).items() if inspect.isfunction(each) and key[0] != "_"
        }
        for label, function in ({} if name in ("Aborted", "InputError") else {name: thing} | methods).items():
            for place, argument in enumerate(inspect.signature(function).parameters):
                yield f"core {label} argument {place}={argument}"


if __name__ == "__main__":
    FILE.write_text("".join(f"{line}\n" for line in sorted({*FILE.read_text().splitlines(), *public_names()})))
