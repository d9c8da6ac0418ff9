"""A pytest plugin for a release's own tests, which applies its lists in releases.toml."""

import pytest
from releases import LIST, read_releases


def pytest_addoption(parser):
    parser.addoption("--release", required=True, help="the commit whose tests these are")
    parser.addoption("--releases", default=LIST)


def pytest_configure(config):
    releases = {each.commit: each for each in read_releases(config.getoption("releases"))}
    config.pluginmanager.register(Exceptions(releases[config.getoption("release")]))


def fits(name, test):
    return test == name or test.startswith((f"{name}::", f"{name}["))


def reason(names, test):
    return next((why for name, why in names.items() if fits(name, test)), None)


class Exceptions:
    def __init__(self, release):
        self.left_out = release.left_out
        self.corrected = release.corrected

    # Before -k narrows the tests.
    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, config, items):
        dropped = [item for item in items if reason(self.left_out, item.nodeid)]
        items[:] = [item for item in items if not reason(self.left_out, item.nodeid)]
        for names, tests in ((self.left_out, dropped), (self.corrected, items)):
            for name, why in names.items():
                if not why.strip():
                    raise pytest.UsageError(f"releases.toml gives no reason for {name}")
                if not any(fits(name, test.nodeid) for test in tests):
                    raise pytest.UsageError(f"releases.toml names {name}, which is no test")
        config.hook.pytest_deselected(items=dropped)

    # Not xfail, which the releases' own conftest.py turns into a failure.
    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self, item):
        report = (yield).get_result()
        if report.when != "call" or not reason(self.corrected, item.nodeid):
            return
        if report.failed:
            report.outcome, report.longrepr = "passed", None
        else:
            report.outcome = "failed"
            report.longrepr = "It does not fail, so take it off `corrected` in releases.toml."

    def pytest_report_teststatus(self, report):
        if report.when == "call" and report.passed and reason(self.corrected, report.nodeid):
            return "corrected", "c", "CORRECTED"
        return None
