"""Packs the library where there is no `dotnet pack`. Usage: pack.py PROJECT BUILD_FOLDER"""

import sys
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

CONTENT_TYPES = """<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension="dll" ContentType="application/octet"/>
  <Default Extension="nuspec" ContentType="application/octet"/>
  <Default Extension="xml" ContentType="application/octet"/>
</Types>
"""
NUSPEC = """<package xmlns="http://schemas.microsoft.com/packaging/2013/05/nuspec.xsd">
  <metadata>
    <id>{PackageId}</id>
    <version>{Version}</version>
    <authors>{PackageId}</authors>
    <description>{Description}</description>
  </metadata>
</package>
"""


def pack(project: Path, build: Path) -> Path:
    properties = ElementTree.parse(project).iterfind("PropertyGroup/*")
    facts = {each.tag: escape(each.text or "") for each in properties}
    name = facts["PackageId"]
    path = build / f"{name}.{facts['Version']}.nupkg"
    with ZipFile(path, "w", ZIP_DEFLATED) as package:
        package.writestr("[Content_Types].xml", CONTENT_TYPES)
        package.writestr(f"{name}.nuspec", NUSPEC.format_map(facts))
        for file in (f"{name}.dll", f"{name}.xml"):
            package.write(build / file, f"lib/{facts['TargetFramework']}/{file}")
    return path


if __name__ == "__main__":
    print(pack(Path(sys.argv[1]), Path(sys.argv[2])))
