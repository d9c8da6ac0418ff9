# Level `basic`: a front end is issued a signature for the asking. A salt is optional, and is
# checked if sent. The signature may be reused for 30 minutes.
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
    level: basic
