"""The Debian package, built from $SALTGATE_BUILD or the program's folder, and unpacked."""

import json
import os
import re
import stat

import pytest
from support.program import ROOT, Program, run
from support.signers import App
from support.site import becomes


def output(*command, **options):
    done = run(*command, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def package(binary, tmp_path_factory):
    build = os.environ.get("SALTGATE_BUILD") or binary.parent
    return output(ROOT / "packaging/build-deb.sh", build, tmp_path_factory.mktemp("deb")).strip()


@pytest.fixture(scope="module")
def root(package, tmp_path_factory):
    root = tmp_path_factory.mktemp("unpacked") / "root"
    output("dpkg-deb", "--raw-extract", package, root)
    return root


@pytest.fixture
def start(root, tmp_path):
    started = []

    def start(*arguments):
        program = Program(tmp_path, [*arguments, "--listen", "127.0.0.1:0"])
        program.command[0] = str(root / "usr/bin/saltgate")
        started.append(program)
        return program.start()

    yield start
    assert [program.stop() for program in started] == [0]


def test_it_names_its_libraries_and_is_stripped(package, root):
    depends = output("dpkg-deb", "--field", package, "Depends")
    for library in ("libc6", "libssl3", "libcurl4", "libsqlite3", "libhiredis"):
        assert library in depends
    program = root / "usr/bin/saltgate"
    assert ".symtab" not in output("readelf", "--sections", program)
    assert not re.search("RPATH|RUNPATH", output("readelf", "--dynamic", program))
    assert (root / "DEBIAN/conffiles").read_text() == "/etc/saltgate/saltgate.yaml\n"
    output("md5sum", "--check", "DEBIAN/md5sums", cwd=root)
    assert not [file for file in root.rglob("*") if file.stat().st_mode & stat.S_IWOTH]


def test_it_has_the_whole_manual(root):
    def files(folder):
        return {file.relative_to(folder) for file in folder.rglob("*")}

    assert files(root / "usr/share/doc/saltgate") == files(ROOT / "docs")


def test_it_runs_the_demo(start):
    demo = start("demo")
    (line,) = (line for line in demo.stdout.splitlines() if line.strip().startswith("curl "))
    assert json.loads(output("sh", "-c", line))["data"]["id"] == 1001


def test_its_configuration_refuses_all_until_an_app_is_added(root, start, upstream, tmp_path):
    file = tmp_path / "saltgate.yaml"
    shipped = (root / "etc/saltgate/saltgate.yaml").read_text()
    file.write_text(shipped.replace("/var/lib/saltgate", str(tmp_path)))
    gateway = start("serve", "--config", file, "--upstream", upstream.url)
    assert gateway.get("/orders").verdict == "no_route"

    def manage(*words):
        return json.loads(output(root / "usr/bin/saltgate", *words, "--json", cwd=tmp_path))

    manage("route", "add", "/orders")
    partner = App("tea", manage("app", "add", "tea", "--permit", "/orders")["secret-key"])
    becomes(gateway, "ok", partner)
    assert gateway.get("/orders").status == 401


def test_the_unit_is_valid_and_hardened(root, tmp_path):
    unit = tmp_path / "saltgate.service"
    text = (root / "lib/systemd/system/saltgate.service").read_text()
    unit.write_text(text.replace("=/usr/bin/", f"={root}/usr/bin/"))
    checked = run("systemd-analyze", "verify", unit, env={"MANPATH": f"{root}/usr/share/man"})
    assert checked.returncode == 0 and "saltgate" not in checked.stderr, checked.stderr
    # An exposure of 2.0 on a scale of 10.
    output("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


def described(*command):
    """The long options of a command and of those below it, and the names of the latter."""
    options, _, rest = output(*command, "--help").partition("\nSubcommands:\n")
    flags = re.findall(r"^  (?:-\w,)?(--[\w,{}-]+)", options, re.M)
    return set(re.findall(r"--[\w-]+", " ".join(flags))), re.findall(r"^  (\w\S*)", rest, re.M)


def test_the_man_page_has_the_commands_and_options_of_help(root):
    page = run("man", "--warnings", "-E", "ascii", "-l", root / "usr/share/man/man1/saltgate.1.gz")
    assert (page.returncode, page.stderr) == (0, "")
    text = re.search(r"^COMMANDS\n(.*?)^\S", page.stdout, re.M | re.S)[1]
    sections = dict(re.findall(r"^   (\w+)\n(.*?)(?=^   \w|\Z)", text, re.M | re.S))
    program = root / "usr/bin/saltgate"
    assert list(sections) == described(program)[1]
    for name, section in sections.items():
        options, verbs = described(program, name)
        options = options.union(*(described(program, name, verb)[0] for verb in verbs))
        assert set(re.findall(r"--[\w-]+", section)) == options - {"--help"}, name
        assert set(verbs) <= set(re.findall(r"\w+", section)), name
