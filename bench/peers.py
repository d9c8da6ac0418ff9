"""The proxies that are compared, and the upstream behind them. To add one, add it to PEERS."""

import json
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from server import HOST
from workloads import APP, SECRET, Workload


@dataclass(frozen=True)
class Setup:
    folder: Path
    port: int
    upstream_port: int
    workload: Workload
    saltgate: Path


def _nginx(folder: Path, http: str) -> list[str]:
    temporary = "".join(
        f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(f"""
        daemon off;
        pid nginx.pid;
        worker_processes 1;
        events {{ worker_connections 4096; }}
        http {{
            access_log off;
            keepalive_requests 1000000000;
            {temporary}
            {http}
        }}""")
    program = shutil.which("nginx") or "/usr/sbin/nginx"
    return [program, "-p", str(folder), "-c", "nginx.conf", "-e", "stderr"]


def upstream(folder: Path, port: int) -> list[str]:
    return _nginx(
        folder,
        f"""server {{
            listen {HOST}:{port};
            default_type application/json;
            return 200 '{{"code":200,"data":[]}}';
        }}""",
    )


def nginx(setup: Setup) -> list[str]:
    return _nginx(
        setup.folder,
        f"""upstream api {{
            server {HOST}:{setup.upstream_port};
            keepalive 256;
            keepalive_requests 1000000000;
        }}
        server {{
            listen {HOST}:{setup.port};
            location / {{
                proxy_pass http://api;
                proxy_http_version 1.1;
                proxy_set_header Connection "";
            }}
        }}""",
    )


def saltgate(setup: Setup) -> list[str]:
    settings = {
        "server": {"listen": f"{HOST}:{setup.port}", "threads": 1, "access-log": False},
        "upstream": f"http://{HOST}:{setup.upstream_port}",
        "sign": {
            "local-apps": [{"app-code": APP, "secret-key": SECRET, "permit-paths": "/api/**"}]
        },
        "routes": [{"path": "/api/orders", **setup.workload.route}],
    }
    file = setup.folder / "saltgate.yaml"
    file.touch(mode=0o600)
    file.write_text(json.dumps(settings, indent=2))  # JSON is YAML.
    return [str(setup.saltgate), "serve", "--config", str(file)]


# Each writes its configuration and returns its command. Ratios are to the first.
PEERS: dict[str, Callable[[Setup], list[str]]] = {"nginx": nginx, "saltgate": saltgate}
