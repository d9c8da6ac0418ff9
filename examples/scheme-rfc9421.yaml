# Scheme `rfc9421`, the one for new clients: the method, the path, the query and the whole body are
# signed. Try it with:
#   ACCESS_KEY_ID=partner SECRET_KEY=$APP_SECRET \
#     saltgate call --scheme rfc9421 http://127.0.0.1:8080/api/orders
upstream: http://127.0.0.1:9000

sign:
  local-apps:
    - app-code: partner # the keyid
      secret-key: ${APP_SECRET} # for HMAC-SHA256; or, for Ed25519, give a public-key instead
      permit-paths: /api/orders/**

routes:
  - path: /api/orders/**
    scheme: rfc9421
  - path: /api/orders/export
    scheme: [rfc9421, accesskey] # while this path's clients migrate
