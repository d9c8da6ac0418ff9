"""The four tables as other programs have made them."""

FOUR_TABLES = {"api_users", "api_info", "api_auth", "api_dynamic_salt_log"}

_SQLITE = {"id": "INTEGER PRIMARY KEY AUTOINCREMENT", "flag": "INTEGER", "time": "DATETIME"}
_POSTGRES = {"id": "BIGSERIAL PRIMARY KEY", "flag": "SMALLINT", "time": "TIMESTAMP"}
_MYSQL = {
    "id": "BIGINT AUTO_INCREMENT PRIMARY KEY",
    "flag": "TINYINT",
    "time": "DATETIME",
    "salt": "NOT NULL",
    "touch": "ON UPDATE CURRENT_TIMESTAMP",
    "options": "ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci",
}
# By dialect and type of time column.
STYLES = {
    "sqlite-datetime": _SQLITE,
    "postgresql-timestamp": _POSTGRES,
    "postgresql-timestamptz": {
        "id": "INTEGER GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
        "flag": "INTEGER",
        "time": "TIMESTAMPTZ",
    },
    "mysql-datetime": _MYSQL,
    "mysql-timestamp": {
        **_MYSQL,
        "id": "BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY",
        "flag": "TINYINT(1)",
        "time": "TIMESTAMP NULL",
    },
}
_DIRECTORY = """
CREATE TABLE api_users (
  id {id}, app_code VARCHAR(64) NOT NULL UNIQUE, app_name VARCHAR(128) NOT NULL,
  secret_key VARCHAR(128) NOT NULL, status {flag} DEFAULT 1, daily_limit INT, expire_time {time},
  created_at {time} DEFAULT CURRENT_TIMESTAMP, updated_at {time} DEFAULT CURRENT_TIMESTAMP {touch}
) {options};
CREATE TABLE api_info (
  id {id}, api_path VARCHAR(255) NOT NULL UNIQUE, api_name VARCHAR(100) NOT NULL,
  api_type {flag} DEFAULT 1, fixed_salt VARCHAR(64) {salt}, rate_limit INT DEFAULT 100,
  status {flag} DEFAULT 1, description TEXT,
  created_at {time} DEFAULT CURRENT_TIMESTAMP, updated_at {time} DEFAULT CURRENT_TIMESTAMP {touch}
) {options};
CREATE TABLE api_auth (
  id {id}, app_code VARCHAR(50) NOT NULL, api_path VARCHAR(255) NOT NULL,
  status {flag} DEFAULT 1, expire_time {time},
  created_at {time} DEFAULT CURRENT_TIMESTAMP, updated_at {time} DEFAULT CURRENT_TIMESTAMP {touch},
  UNIQUE (app_code, api_path)
) {options};
"""
_SALT_LOG = """
CREATE TABLE api_dynamic_salt_log (
  id {id}, app_code VARCHAR(50) NOT NULL, api_id BIGINT NOT NULL, api_path VARCHAR(255) NOT NULL,
  dynamic_salt VARCHAR(128) NOT NULL, salt_timestamp BIGINT NOT NULL, expire_time {time},
  used {flag} DEFAULT 0, created_at {time} DEFAULT CURRENT_TIMESTAMP
) {options};
CREATE INDEX by_salt ON api_dynamic_salt_log (dynamic_salt);
"""


def existing_database(new_database, style, *, salt_log=True):
    database = new_database(style.partition("-")[0])
    words = {"salt": "", "touch": "", "options": "", **STYLES[style]}
    database.sql((_DIRECTORY + (_SALT_LOG if salt_log else "")).format(**words))
    return database
