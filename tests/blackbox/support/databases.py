"""Real SQLite, PostgreSQL and MariaDB databases, reached as another program would reach them."""

import contextlib
import itertools
import signal
import sqlite3
import subprocess
from pathlib import Path
from urllib.parse import quote

from .daemon import ENVIRONMENT, PASSWORD, Daemon, ToolError, call
from .waiting import DEADLINE, wait_for

DIALECTS = ["sqlite", "postgresql", "mysql"]
SERVED = DIALECTS[1:]
_NAMES = (f"test_{number}" for number in itertools.count())


class Database:
    """Has a `dialect`, a `url`, and `sql(text)`, which runs statements and returns the rows.

    Rows are tuples of text, with None for null. Failed SQL raises ToolError.
    """

    def value(self, query):
        [(value,)] = self.sql(query)
        return value

    def literal(self, value):
        if value is None:
            return "NULL"
        if isinstance(value, int):
            return str(value)
        text = value.replace("\\", "\\\\") if self.dialect == "mysql" else value
        return "'" + text.replace("'", "''") + "'"

    def insertion(self, table, **row):
        values = ", ".join(self.literal(value) for value in row.values())
        return f"INSERT INTO {table} ({', '.join(row)}) VALUES ({values});\n"

    def insert(self, table, **row):
        self.sql(self.insertion(table, **row))

    def tables(self):
        listed = "SELECT table_name FROM information_schema.tables WHERE table_schema = "
        query = {
            "sqlite": "SELECT name FROM sqlite_master WHERE type = 'table'",
            "postgresql": listed + "current_schema()",
            "mysql": listed + "database()",
        }[self.dialect]
        return {name for (name,) in self.sql(query) if not name.startswith("sqlite_")}


class SqliteDatabase(Database):
    dialect = "sqlite"

    def __init__(self, path):
        self.path = Path(path)
        self.url = f"sqlite:{path}"

    def sql(self, text):
        rows, statement = [], ""
        connection = sqlite3.connect(self.path, timeout=DEADLINE, isolation_level=None)
        with contextlib.closing(connection):
            try:
                connection.execute("PRAGMA synchronous = OFF")
                for piece in text.split(";"):
                    statement += piece + ";"
                    if sqlite3.complete_statement(statement):
                        rows += connection.execute(statement).fetchall()
                        statement = ""
            except sqlite3.Error as error:
                raise ToolError(f"{error}: {statement}") from None
        return [tuple(None if cell is None else str(cell) for cell in row) for row in rows]

    @contextlib.contextmanager
    def session(self):
        connection = sqlite3.connect(self.path, timeout=DEADLINE, isolation_level=None)
        with contextlib.closing(connection):
            yield lambda text: [connection.execute(each) for each in text.split(";")]


class ServedDatabase(Database):
    """The account of `url` owns it."""

    def __init__(self, server, name):
        self.server = server
        self.name = name
        self.dialect = server.dialect
        self.url = self._url("keeper")

    def _url(self, user):
        login = f"{user}:{quote(PASSWORD, safe='')}"
        return f"{self.dialect}://{login}@127.0.0.1:{self.server.port}/{self.name}"

    def sql(self, text, timeout=DEADLINE):
        lines = call(self.server.client(self.name), text, timeout=timeout).splitlines()
        return [tuple(None if c == "NULL" else c for c in line.split("\t")) for line in lines]

    @contextlib.contextmanager
    def session(self):
        """Yields a function that runs statements, all on one connection, and waits for them."""
        unbuffered = ["--unbuffered"] if self.dialect == "mysql" else []
        command = [str(word) for word in (*self.server.client(self.name), *unbuffered)]
        pipe = subprocess.PIPE
        with subprocess.Popen(
            command, env=ENVIRONMENT, stdin=pipe, stdout=pipe, text=True
        ) as client:

            def run(text):
                print(f"{text}; SELECT 'done';", file=client.stdin, flush=True)
                assert "done\n" in iter(client.stdout.readline, ""), f"this failed: {text}"

            yield run

    def url_at(self, port):
        return self.url.replace(f":{self.server.port}/", f":{port}/")

    def restricted_url(self, rights="SELECT, INSERT, UPDATE, DELETE"):
        """For an account with these rights on the present tables, which may create none."""
        self.sql(self.server.granting(self.name, rights))
        return self._url("visitor")


class Postgres(Daemon):
    dialect = "postgresql"
    ending_signal = signal.SIGQUIT
    # More of the server's options, for its next start.
    more = ()

    @staticmethod
    def tool(name):
        """Debian keeps these off the PATH, in a folder for each version."""
        found = Path("/usr/lib/postgresql").glob(f"*/bin/{name}")
        return max(found, key=lambda path: float(path.parts[-3]), default=name)

    def install(self):
        options = ["--no-sync", "--encoding=UTF8", "--locale=C", "--username=admin"]
        options += ["--auth-local=trust", "--auth-host=scram-sha-256", "--wal-segsize=1"]
        call([*self.prefix, self.tool("initdb"), *options, self.folder / "data"])

    def command(self):
        return [
            *(self.tool("postgres"), "-D", self.folder / "data", "-k", self.folder),
            *("-h", "127.0.0.1", "-p", self.port, "--fsync=off", "--full-page-writes=off"),
            *("--shared-buffers=32MB", "--dynamic-shared-memory-type=mmap", "--timezone=UTC"),
            *self.more,
        ]

    def client(self, name, user="keeper"):
        return [
            *(self.tool("psql"), "-XqAt", "-F", "\t", "-P", "null=NULL", "-v", "ON_ERROR_STOP=1"),
            *("-h", self.folder, "-p", self.port, "-U", user, name),
        ]

    def admin(self, text):
        return call(self.client("postgres", "admin"), text)

    def ping(self):
        return self.admin("SELECT 1")

    def configure(self):
        for user in ("keeper", "visitor"):
            self.admin(f"CREATE ROLE {user} LOGIN PASSWORD '{PASSWORD}'")

    def granting(self, _name, rights):
        return (
            "REVOKE CREATE ON SCHEMA public FROM PUBLIC;"
            f"GRANT {rights} ON ALL TABLES IN SCHEMA public TO visitor;"
            "GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO visitor;"
        )

    def new_database(self, name=None):
        name = name or next(_NAMES)
        self.admin(f"CREATE DATABASE {name} OWNER keeper")
        return ServedDatabase(self, name)

    def set_read_only(self, on):
        word = "on" if on else "off"
        self.admin(f"ALTER SYSTEM SET default_transaction_read_only = {word}")
        self.admin("SELECT pg_reload_conf()")
        wait_for(lambda: self.admin("SHOW transaction_read_only") == f"{word}\n", "the reload")


class Standby(Postgres):
    """A streaming replica of another server."""

    def __init__(self, primary):
        super().__init__()
        self.primary = primary

    def install(self):
        source = ["-h", self.primary.folder, "-p", self.primary.port, "-U", "admin"]
        options = ["--no-sync", "--checkpoint=fast", "--write-recovery-conf"]
        tool = self.tool("pg_basebackup")
        call([*self.prefix, tool, *source, *options, "-D", self.folder / "data"])

    def configure(self):
        """The accounts came with the copy."""


class MariaDb(Daemon):
    dialect = "mysql"
    more = ()

    def _options(self):
        return [
            *("--no-defaults", f"--datadir={self.folder}/data", f"--tmpdir={self.folder}"),
            *("--skip-name-resolve", "--innodb-log-file-size=16M", "--debug-no-sync"),
            *("--innodb-buffer-pool-size=128M", "--innodb-flush-log-at-trx-commit=2"),
            *("--innodb-flush-method=nosync", "--innodb-use-native-aio=0"),
        ]

    def install(self):
        options = ["--auth-root-authentication-method=normal", "--skip-test-db"]
        call([*self.prefix, "mariadb-install-db", *self._options(), *options])

    def command(self):
        return [
            *("mariadbd", *self._options(), f"--socket={self.folder}/socket"),
            *("--bind-address=127.0.0.1", f"--port={self.port}", "--character-set-server=utf8mb4"),
            # From 11.4 it makes up a certificate. One that `more` names turns TLS on again.
            "--skip-ssl",
            *self.more,
        ]

    def client(self, name):
        return [
            *("mariadb", "--no-defaults", f"--socket={self.folder}/socket", "--user=root"),
            "--skip-ssl",
            *("--batch", "--raw", "--skip-column-names", "--default-character-set=utf8mb4", name),
        ]

    def admin(self, text):
        return call(self.client("mysql"), text)

    def ping(self):
        return self.admin("SELECT 1")

    def configure(self):
        self.admin("DROP USER IF EXISTS root@'127.0.0.1'")
        for user in ("keeper", "visitor"):
            self.admin(f"CREATE USER {user}@'127.0.0.1' IDENTIFIED BY '{PASSWORD}'")

    def granting(self, name, rights):
        return f"GRANT {rights} ON {name}.* TO visitor@'127.0.0.1'"

    def new_database(self, name=None):
        name = name or next(_NAMES)
        self.admin(f"CREATE DATABASE {name}; GRANT ALL ON {name}.* TO keeper@'127.0.0.1'")
        return ServedDatabase(self, name)

    def set_read_only(self, on):
        self.admin(f"SET GLOBAL read_only = {int(on)}")


SERVERS = {"postgresql": Postgres, "mysql": MariaDb}
