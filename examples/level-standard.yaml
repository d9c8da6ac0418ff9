# Level `standard`: a front end must show a salt to be issued a signature. The salt is not stored,
# and may be reused for 24 hours.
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
    level: standard
