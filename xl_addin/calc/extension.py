"""Builds the Calc add-in as an .oxt, and installs it with LibreOffice's own unopkg."""

import importlib.metadata
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
import zlib
from pathlib import Path
from xml.sax.saxutils import escape

from refimpl.base.errors import InputError
from refimpl.base.text import listed
from refimpl.formats.files import write_file
from xl_addin.worksheet.equations import Function
from xl_addin.worksheet.functions import FUNCTIONS, MAIN

MAIN_CATEGORY = "Database"  # Calc takes no new category. This is its shortest, and ours come first in it
IDENTIFIER = "org.adamref"
SERVICE = f"{IDENTIFIER}.Functions"  # users' workbooks store this name
TABLE = "sequence< sequence< any > >"
USUAL_FOLDERS = (r"C:\Program Files\LibreOffice\program", "/Applications/LibreOffice.app/Contents/MacOS")

MANIFEST = """<?xml version="1.0" encoding="UTF-8"?>
<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">
 <manifest:file-entry manifest:full-path="functions.idl"
  manifest:media-type="application/vnd.sun.star.uno-typelibrary;type=RDB"/>
 <manifest:file-entry manifest:full-path="functions.components"
  manifest:media-type="application/vnd.sun.star.uno-components"/>
 <manifest:file-entry manifest:full-path="functions.xcu"
  manifest:media-type="application/vnd.sun.star.configuration-data"/>
</manifest:manifest>
"""
# Declared here, the component need not be run while it is installed.
COMPONENTS = f"""<?xml version="1.0" encoding="UTF-8"?>
<components xmlns="http://openoffice.org/2010/uno-components">
 <component loader="com.sun.star.loader.Python" uri="./component.py">
  <implementation name="{SERVICE}">
   <service name="{SERVICE}"/>
  </implementation>
 </component>
</components>
"""
CONFIGURATION = """<?xml version="1.0" encoding="UTF-8"?>
<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" oor:name="CalcAddIns"
 oor:package="org.openoffice.Office">{}</oor:component-data>
"""
DESCRIPTION = """<?xml version="1.0" encoding="UTF-8"?>
<description xmlns="http://openoffice.org/extensions/description/2006">
 <identifier value="{identifier}"/><version value="{version}"/>
 <display-name><name lang="en">adamref: ADAM's equations</name></display-name>
</description>
"""


def _configuration() -> str:
    """Names and help. With them here, Calc starts Python only when one of our functions is used."""

    def node(name: str, inner: str, op: str = ' oor:op="replace"') -> str:
        return f'<node oor:name="{name}"{op}>{inner}</node>\n'

    def described(name: str, words: str) -> str:
        texts = {"DisplayName": name, "Description": escape(words)}
        return "".join(f'<prop oor:name="{key}"><value xml:lang="en">{x}</value></prop>' for key, x in texts.items())

    def function(f: Function) -> str:
        parameters = "".join(node(f"p{i:02}", described(p.name, p.help)) for i, p in enumerate(f.parameters))
        category = f'<prop oor:name="Category"><value>{MAIN_CATEGORY if f.name in MAIN else "Add-In"}</value></prop>'
        return node(f.name, described(f.name, f.help) + category + node("Parameters", parameters, op=""))

    functions = node("AddInFunctions", "".join(map(function, FUNCTIONS.values())), op="")
    return CONFIGURATION.format(node("AddInInfo", node(SERVICE, functions), op=""))


def _method(function: Function) -> str:
    """Calc's wizard calls an argument optional exactly when its type is `any`."""
    declared = ["[in] com::sun::star::beans::XPropertySet document"]
    for i, parameter in enumerate(function.parameters):
        declared.append(f"[in] {'any' if parameter.optional else TABLE} p{i:02}")
    return f"  {TABLE} {function.name}({', '.join(declared)});\n"


def _interface() -> str:
    """Calc reads this text as it is, so no SDK is needed. It fills in the document by itself."""
    methods = "".join(map(_method, FUNCTIONS.values()))
    return f"module org {{ module adamref {{ interface XFunctions {{\n{methods}}}; }}; }};\n"


def _members() -> dict[str, str]:
    here = Path(__file__).parent
    return {
        "META-INF/manifest.xml": MANIFEST,
        "description.xml": DESCRIPTION.format(identifier=IDENTIFIER, version=importlib.metadata.version("adamref")),
        "functions.components": COMPONENTS,
        "functions.idl": _interface(),
        "component.py": (here / "component.py").read_text("utf-8"),
        "pythonpath/adamref_blanks.py": (here / "blanks.py").read_text("utf-8"),
        "pythonpath/settings.json": json.dumps({"python": sys.executable, "functions": list(FUNCTIONS)}),
        "functions.xcu": _configuration(),
    }


def package_name() -> str:
    """It changes with the content, which is how `doctor` tells a stale add-in."""
    return f"adamref-{zlib.crc32(repr(_members()).encode()):08x}.oxt"


def build(path: Path) -> None:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _members().items():
            archive.writestr(name, content)
    write_file(path, buffer.getvalue())


def unopkg() -> Path:
    if not (found := shutil.which("unopkg", path=os.pathsep.join([os.environ.get("PATH", ""), *USUAL_FOLDERS]))):
        raise InputError("LibreOffice was not found. Install it, or put its program folder on PATH.")
    return Path(found)


def start_advice() -> str:
    """A distribution's LibreOffice takes the first python3 on PATH for its own, and then cannot find its parts."""
    first = shutil.which("python3")
    if sys.platform != "linux" or not first or Path(first).parent in (Path("/usr/bin"), Path("/bin")):
        return ""
    return "Start Calc from the desktop, or as `PATH=/usr/bin:$PATH soffice`: this shell's Python would disturb it."


def _is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def _program(path: Path, *arguments: str, profile: Path | None) -> subprocess.CompletedProcess[str]:
    place = [f"-env:UserInstallation={profile.resolve().as_uri()}"] if profile else []
    command = [str(path), *arguments, *place]
    return subprocess.run(command, capture_output=True, text=True, errors="replace", stdin=subprocess.DEVNULL)


def _run(action: str, *arguments: str, profile: Path | None) -> subprocess.CompletedProcess[str]:
    """unopkg lets root install only for the whole machine."""
    shared = ["--shared"] if _is_root() and not profile else []
    return _program(unopkg(), action, *shared, *arguments, profile=profile)


def _require_success(done: subprocess.CompletedProcess[str]) -> None:
    if done.returncode:
        lines = filter(None, map(str.strip, (done.stderr + done.stdout).splitlines()))
        said = listed(lines, most=5, separator=" ")
        if "as root without --shared" in said:
            raise InputError("LibreOffice lets root install only for the whole machine. Leave out the profile.")
        raise InputError(
            f"unopkg failed: {said} Close LibreOffice first; on Linux it also needs its Python support (python3-uno)."
        )


def install(profile: Path | None = None) -> None:
    # LibreOffice's first start in a profile drops the extensions that are there, so let that come first.
    if soffice := shutil.which("soffice", path=unopkg().parent):
        _program(Path(soffice), "--headless", "--terminate_after_init", profile=profile)
    with tempfile.TemporaryDirectory() as folder:
        build(package := Path(folder, package_name()))
        _require_success(_run("add", "--force", str(package), profile=profile))


def installed(profile: Path | None = None) -> str | None:
    """What unopkg lists about the add-in, if it is there."""
    done = _run("list", profile=profile)
    _require_success(done)
    return next((part for part in done.stdout.split("Identifier: ") if part.startswith(f"{IDENTIFIER}\n")), None)


def uninstall(profile: Path | None = None) -> bool:
    if was_there := installed(profile) is not None:
        _require_success(_run("remove", IDENTIFIER, profile=profile))
    return was_there
