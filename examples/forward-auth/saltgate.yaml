# Saltgate beside your own proxy. There is no upstream: the proxy does the forwarding.
server:
  listen: 127.0.0.1:8080 # serves only the issuing endpoints
  trusted-proxies: [127.0.0.1] # the proxy states each client's address

forward-auth:
  listen: 127.0.0.1:8082
  style: ${PROXY_STYLE:nginx} # or caddy, traefik, envoy
  # passes-body: true         # with traefik.yaml and envoy.yaml

sign:
  local-apps:
    - app-code: partner
      secret-key: ${APP_SECRET}
      permit-paths: /api/orders/**

routes:
  - {path: /api/orders/**, level: backend, single-use: true}
  - {path: /health, scheme: none}
