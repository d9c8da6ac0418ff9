# HMAC-SM3 in headers, over the method, the path, the query and every byte of the body.
upstream: http://127.0.0.1:9000

sign:
  local-apps:
    - app-code: partner
      secret-key: ${APP_SECRET}
      permit-paths: /api/orders/**

schemes:
  sm3-headers:
    carrier: headers
    fields: { app: X-App-Id, time: X-Timestamp, nonce: X-Nonce, signature: X-Signature }
    time-unit: ms
    encode: rfc3986
    template: "{method}\n{path}\n{params}\n{app}\n{time}\n{nonce}\n{body-sha256}"
    algorithm: hmac-sm3
    output: base64

routes:
  - path: /api/orders/**
    scheme: sm3-headers
    strict: true
