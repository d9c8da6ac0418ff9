# Scheme `header`: the signature travels in Sign-appCode, Sign-time, Sign-path and Sign-sign.
upstream: http://127.0.0.1:9000

sign:
  local-apps:
    - app-code: partner
      secret-key: ${APP_SECRET}
      permit-paths: /api/orders/**
      forbidden-paths: /api/orders/export # wins over permit-paths

routes:
  - path: /api/orders
    scheme: header
    with-params: true # the query and the body's fields are signed too
    single-use: true # a signature makes one call
  - path: /api/orders/{orderId} # a signature over this template fits every id
    methods: [GET]
    scheme: header
  - path: /health
    scheme: none # open to all
