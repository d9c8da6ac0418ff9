# As it is, this refuses every request: the database has no routes and no apps.
# /usr/share/doc/saltgate/guides/install-as-a-service.md goes on from here, and
# /usr/share/doc/saltgate/reference/configuration.md has every key.
server:
  listen: 127.0.0.1:8080

# The API to protect. Let nothing but the gateway reach it.
upstream: http://127.0.0.1:9000

state-dir: /var/lib/saltgate/state
database: sqlite:/var/lib/saltgate/saltgate.db

sign:
  config-mode: database
