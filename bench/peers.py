"""The proxies that are compared, and the upstream behind them. To add one, add it to PEERS."""

import json
import secrets
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from server import HOST, BenchError, free_port
from workloads import APP, PATH, SECRET, Workload


@dataclass(frozen=True)
class Setup:
    folder: Path
    port: int
    upstream_port: int
    saltgate: Path
    # Where unpack-nginx-lua.sh has put what the system lacks.
    nginx_lua: Path


def _write(file: Path, text: str) -> str:
    file.touch(mode=0o600)
    file.write_text(text)
    return str(file)


def _nginx(folder: Path, http: str, modules: str = "") -> list[str]:
    temporary = "".join(
        f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    settings = f"""{modules}
        daemon off;
        pid nginx.pid;
        worker_processes 1;
        events {{ worker_connections 4096; }}
        http {{
            access_log off;
            keepalive_requests 1000000000;
            keepalive_timeout 1h;
            {temporary}
            {http}
        }}"""
    file = _write(folder / "nginx.conf", settings)
    program = shutil.which("nginx") or "/usr/sbin/nginx"
    return [program, "-p", str(folder), "-c", file, "-e", "stderr"]


def upstream(folder: Path, port: int) -> list[str]:
    # The plain proxies cannot issue anything, so they pass those two steps on.
    issued = {"dynamicSalt": "0" * 64, "dynamicSaltTime": 10**12, "sign": "0" * 64, "time": 10**12}
    return _nginx(
        folder,
        f"""server {{
            listen {HOST}:{port} backlog=4096;
            default_type application/json;
            client_max_body_size 0;
            location / {{ return 200 '{{"code":200,"data":[]}}'; }}
            location /api/sign/ {{ return 200 '{json.dumps({"code": 200, "data": issued})}'; }}
        }}""",
    )


def _nginx_proxy(setup: Setup, location: str) -> str:
    return f"""upstream api {{
            server {HOST}:{setup.upstream_port};
            keepalive 256;
            keepalive_requests 1000000000;
        }}
        server {{
            listen {HOST}:{setup.port};
            location / {{
                {location}
                proxy_pass http://api;
                proxy_http_version 1.1;
                proxy_set_header Connection "";
            }}
        }}"""


def nginx(setup: Setup, workload: Workload) -> list[str]:
    log = "access_log access.log combined buffer=64k flush=1s;" if workload.access_log else ""
    return _nginx(setup.folder, _nginx_proxy(setup, log))


def nginx_lua(setup: Setup, workload: Workload) -> list[str]:
    roots = [setup.nginx_lua.resolve(), Path("/")]
    modules = ""
    for name in ("ndk_http_module.so", "ngx_http_lua_module.so"):
        found = [file for root in roots for file in root.glob(f"usr/lib/nginx/modules/{name}")]
        if not found:
            raise BenchError(f"{name} is missing; run bench/unpack-nginx-lua.sh {setup.nginx_lua}")
        modules += f'load_module "{found[0]}";'
    libraries = {str(file.parent) for file in roots[0].glob("**/lib*.so*")}
    sources = [Path(__file__).resolve().parent, *(root / "usr/share/lua/5.1" for root in roots)]
    http = f"""lua_package_path "{"".join(f"{folder}/?.lua;" for folder in sources)};";
        lua_shared_dict nonces 1024m;
        init_by_lua_block {{
            verify = require("accesskey")
            apps = {{ {APP} = {{ secret = "{SECRET}", prefix = "/api/" }} }}
        }}"""
    http += _nginx_proxy(setup, "access_by_lua_block { verify(apps) }")
    environment = [f"LD_LIBRARY_PATH={':'.join(libraries)}"] if libraries else []
    return ["env", *environment, *_nginx(setup.folder, http, modules)]


def haproxy(setup: Setup, workload: Workload) -> list[str]:
    settings = f"""
        global
            nbthread 1
            maxconn 4096
        defaults
            mode http
            timeout connect 5s
            timeout client 60s
            timeout server 60s
        listen api
            bind {HOST}:{setup.port}
            http-reuse always
            server api {HOST}:{setup.upstream_port}\n"""
    program = shutil.which("haproxy") or "/usr/sbin/haproxy"
    return [program, "-db", "-f", _write(setup.folder / "haproxy.cfg", settings)]


def gateway(setup: Setup, settings: dict[str, object], **server: object) -> list[str]:
    common = {
        "server": {"listen": f"{HOST}:{setup.port}", "threads": 1, "access-log": False} | server,
        "upstream": f"http://{HOST}:{setup.upstream_port}",
    }
    file = _write(setup.folder / "saltgate.yaml", json.dumps(common | settings))  # JSON is YAML.
    return [str(setup.saltgate), "serve", "--config", file]


def saltgate(setup: Setup, workload: Workload, **settings: object) -> list[str]:
    app = {"app-code": APP, "secret-key": SECRET, "permit-paths": "/api/**"}
    settings["sign"] = {"local-apps": [app | {"front-end": workload.front_end}]}
    settings["routes"] = [{"path": PATH, **workload.route}]
    server: dict[str, object] = {"access-log": workload.access_log}
    if workload.front_end:
        # One address stands for all the callers.
        server["limits"] = {"issuing-rate": 100_000_000, "issued-entries": 10_000_000}
    return gateway(setup, settings, **server)


def saltgate_metrics(setup: Setup, workload: Workload) -> list[str]:
    admin = {"listen": f"{HOST}:{free_port()}", "token": secrets.token_hex(32)}
    return saltgate(setup, workload, admin=admin)


# Each writes its configuration and returns its command.
PEERS: dict[str, Callable[..., list[str]]] = {
    "nginx": nginx,
    "haproxy": haproxy,
    "nginx-lua": nginx_lua,
    "saltgate": saltgate,
    "saltgate-metrics": saltgate_metrics,
}
PLAIN = ("nginx", "haproxy")
