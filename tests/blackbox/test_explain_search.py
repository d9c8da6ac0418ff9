"""How many faulty clients are diagnosed correctly. `pytest -s` prints the shares."""

import pytest
from support.faulty import CONFIG, GROUPS, SCHEMES, SECRET, Client, faulty_clients


@pytest.fixture(scope="module")
def dev(module_launcher, module_upstream):
    return module_launcher.serve(CONFIG, "--dev", upstream=module_upstream)


def diagnosis(dev, client):
    response = dev.send(client.request())
    assert response.status == 401, client
    assert SECRET.encode() not in response.body
    return response.json()["diagnosis"]


def misses(dev, clients, label):
    total, missed = 0, []
    for client in clients:
        total += 1
        named = sorted(mistake["id"] for mistake in diagnosis(dev, client)["mistakes"])
        if named != sorted(client.mistakes):
            missed.append((client.mistakes, named))
    print(f"\n{label}: {total - len(missed)} of {total}", *missed, sep="\n  ")
    return total, missed


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_client_with_no_mistake_passes(dev, scheme):
    assert dev.send(Client(scheme).request()).verdict == "ok"


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_single_mistake_is_named(dev, scheme):
    total, missed = misses(dev, faulty_clients(scheme, 1, rounds=4), f"{scheme} singles")
    assert total == 4 * sum(map(len, GROUPS[scheme]))
    assert missed == []


@pytest.mark.parametrize("scheme", SCHEMES)
def test_nearly_all_pairs_are_named(dev, scheme):
    total, missed = misses(dev, faulty_clients(scheme, 2), f"{scheme} pairs")
    assert total > 150
    assert len(missed) <= 0.05 * total, missed


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("mistakes", [(), ("unsorted",), ("base64",), ("algorithm", "gbk")])
def test_a_wrong_secret_gets_no_diagnosis(dev, scheme, mistakes):
    found = diagnosis(dev, Client(scheme, mistakes, secret=SECRET[:-1]))
    assert (found["signature"], found["mistakes"]) == ("unexplained", [])
    assert Client(scheme).signature() not in str(found)
