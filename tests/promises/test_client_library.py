"""A release's programs that sign, built against today's installed library."""

import subprocess

from support.program import ROOT, run

CONFIG = """
sign.local-apps: [{app-code: shop, secret-key: library-secret-31f7c2, permit-paths: /**}]
routes: [{path: /**, scheme: accesskey}]
"""
PROJECT = """
cmake_minimum_required(VERSION 3.25)
project(released LANGUAGES CXX)
add_subdirectory(${SDK}/consumer consumer)
find_package(saltgate 0.1 REQUIRED COMPONENTS client)
add_executable(example ${SDK}/example.cpp)
target_link_libraries(example PRIVATE saltgate::client)
"""


def test_they_build_and_are_accepted(release, gateway, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    options = [f"-DSDK={release.tree}/sdk/cpp", f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix"]
    for command in (
        [ROOT / "sdk/cpp/run.sh", "install", tmp_path / "prefix"],
        ["cmake", "-S", ".", "-B", "build", "-GNinja", *options],
        ["cmake", "--build", "build"],
        ["build/consumer/consumer"],
    ):
        subprocess.run(command, cwd=tmp_path, timeout=900, check=True)
    who = {"ACCESS_KEY_ID": "shop", "SECRET_KEY": "library-secret-31f7c2"}
    done = run(tmp_path / "build/example", cwd=tmp_path, env={**who, "API_BASE_URL": gateway.url})
    assert (done.returncode, done.stdout.strip()) == (0, '{"served":true}'), done.stderr
