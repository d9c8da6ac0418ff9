# Sa-Token's rule: md5("a=1&nonce=…&timestamp=…&key=" + secret), leaving out empty values.
upstream: http://127.0.0.1:9000

sign:
  local-apps:
    - app-code: partner
      secret-key: ${APP_SECRET}
      permit-paths: /api/orders/**

schemes:
  sa-token:
    # Its requests name no app, so all are this one's. For clients that send an `appid`
    # parameter, remove this line and add `app: appid` to the fields.
    app: partner
    fields: { time: timestamp, nonce: nonce, signature: sign }
    time-unit: ms
    body-params: form # it signs no JSON body
    skip: empty
    template: "{params}&key={secret}"
    algorithm: md5

routes:
  - path: /api/orders/**
    scheme: sa-token
    ttl: 15m # Sa-Token's default
    strict: true # refuses a JSON body; without it, one passes unsigned
