# md5(secret + "k1v1k2v2" + secret). With no separators its routes cannot be strict.
upstream: http://127.0.0.1:9000

sign:
  local-apps:
    - app-code: partner
      secret-key: ${APP_SECRET}
      permit-paths: /api/orders/**

schemes:
  both-sides:
    fields: { app: app_key, time: timestamp, nonce: nonce, signature: sign }
    time-unit: s
    skip: empty
    pair: "{name}{value}"
    join: ""
    template: "{secret}{params}{secret}"
    algorithm: md5

routes:
  - path: /api/orders/**
    scheme: both-sides
