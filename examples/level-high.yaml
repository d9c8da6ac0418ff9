# Level `high`: each salt buys one signature, which covers the parameters and makes one call within
# 5 minutes. The call must send what the signature was issued for, nested JSON too.
upstream: http://127.0.0.1:9000

sign:
  local-apps:
    - app-code: shop
      secret-key: ${APP_SECRET}
      permit-paths: /api/orders/**
      front-end: true # anyone may be issued signatures in this app's name
      origins: [https://shop.example.com] # not needed for pages on the gateway's own origin

routes:
  - path: /api/orders
    level: high
