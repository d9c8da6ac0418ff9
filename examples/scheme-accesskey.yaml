# Scheme `accesskey`: the parameters AccessKeyId, channelId, timestamp (milliseconds), nonce and
# signature. The query and form fields are signed; a JSON body is not.
upstream: http://127.0.0.1:9000

sign:
  local-apps:
    - app-code: partner # the AccessKeyId
      secret-key: ${APP_SECRET}
      channel-id: web # default: the app code
      algorithm: hmac-sha256 # or md5 (the default), sha1, sha256
      permit-paths: /api/orders/**

routes:
  - path: /api/orders/**
    scheme: accesskey
    strict: true # refuse a body that the signature does not cover
