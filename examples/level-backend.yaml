# Level `backend`: for servers that hold the secret. No signature is ever issued for the route,
# and front-end apps may not call it.
upstream: http://127.0.0.1:9000

sign:
  local-apps:
    - app-code: billing
      secret-key: ${APP_SECRET}
      permit-paths: /api/orders/**

routes:
  - path: /api/orders
    level: backend
