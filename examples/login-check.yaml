# Guarded issuing: salts and signatures go only to callers whom your own service knows. It gets a GET
# with their Cookie and Authorization, and says yes with any 2xx.
upstream: http://127.0.0.1:9000

sign:
  local-apps:
    - app-code: shop
      secret-key: ${APP_SECRET}
      permit-paths: /api/orders/**
      front-end: true
      login-check: ${LOGIN_CHECK:http://127.0.0.1:9000/api/me}
      origins: [https://shop.example.com]

routes:
  - path: /api/orders
    level: high
