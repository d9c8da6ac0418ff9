# Scheme `appid`: the parameters appId, timestamp (seconds), nonce and sign.
upstream: http://127.0.0.1:9000

sign:
  local-apps:
    - app-code: partner # the appId
      secret-key: ${APP_SECRET}
      algorithm: md5 # or sha1: whichever the partner's client uses
      permit-paths: /api/orders/**

routes:
  - path: /api/orders/**
    scheme: appid
    sign-response: true # the reply becomes {code, msg, data, nonce, sign}
