# Saltgate's forward auth, `style: traefik` with `passes-body: true`. This is dynamic configuration
# for the file provider, and needs a Traefik 3 that has `forwardBody`.
#
# Copy it to routes.yaml, since Traefik takes a traefik.yaml for its static configuration. With the
# first two options below, it neither looks for a new version nor reports its use:
#
#   traefik --global.checkNewVersion=false --global.sendAnonymousUsage=false \
#     --entryPoints.web.address=127.0.0.1:8000 --providers.file.filename=routes.yaml
http:
  routers:
    api:
      rule: PathPrefix(`/`)
      middlewares: [saltgate]
      service: api
    # Salts and signatures for front ends come from Saltgate's main listener.
    issuing:
      rule: PathPrefix(`/api/sign/`)
      service: saltgate

  middlewares:
    saltgate:
      forwardAuth:
        address: http://127.0.0.1:8082/
        # With true, a client's own X-Forwarded-Uri could be the one that is checked.
        trustForwardHeader: false
        # `passes-body: true` relies on this. Without it, bodies would pass unchecked.
        forwardBody: true
        maxBodySize: 1048576 # at most Saltgate's signed-body-size
        authResponseHeaders: [X-Sign-App, X-Sign-Scheme, X-Sign-Route, X-Sign-Channel]

  services:
    api:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:9000
    saltgate:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:8080
