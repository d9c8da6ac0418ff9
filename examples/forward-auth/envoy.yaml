# Saltgate's forward auth, `style: envoy` with `passes-body: true`.
static_resources:
  listeners:
    - address:
        socket_address: {address: 127.0.0.1, port_value: 8000}
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: api
                # Adds the client's true address to X-Forwarded-For. Without it, a client states its own.
                use_remote_address: true
                upgrade_configs:
                  - upgrade_type: websocket
                route_config:
                  virtual_hosts:
                    - name: api
                      domains: ["*"]
                      routes:
                        # Envoy does not show Saltgate the body of a WebSocket handshake.
                        - match:
                            prefix: /
                            headers:
                              - {name: upgrade, present_match: true}
                              - {name: content-length, string_match: {safe_regex: {regex: ".*[1-9].*"}}}
                          direct_response: {status: 400}
                        # Salts and signatures for front ends come from Saltgate's main listener.
                        - match: {prefix: /api/sign/}
                          route: {cluster: saltgate}
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
                        - match: {prefix: /}
                          route: {cluster: api}
                http_filters:
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      transport_api_version: V3
                      failure_mode_allow: false
                      status_on_error: {code: ServiceUnavailable}
                      # `passes-body: true` relies on this. Without it, bodies would pass unchecked.
                      with_request_body:
                        max_request_bytes: 1048576 # at most Saltgate's signed-body-size
                        allow_partial_message: false
                      # Saltgate must see every header that the API will.
                      allowed_headers:
                        patterns:
                          - safe_regex: {regex: ".*"}
                      # Set no path_prefix: the question's own method and target are checked.
                      http_service:
                        server_uri:
                          uri: http://127.0.0.1:8082
                          cluster: saltgate_auth
                          timeout: 5s
                        authorization_response:
                          allowed_upstream_headers:
                            patterns:
                              - exact: x-sign-app
                              - exact: x-sign-scheme
                              - exact: x-sign-route
                              - exact: x-sign-channel
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router

  clusters:
    - name: api
      connect_timeout: 5s
      load_assignment:
        cluster_name: api
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: 127.0.0.1, port_value: 9000}
    - name: saltgate
      connect_timeout: 5s
      load_assignment:
        cluster_name: saltgate
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: 127.0.0.1, port_value: 8080}
    - name: saltgate_auth
      connect_timeout: 5s
      load_assignment:
        cluster_name: saltgate_auth
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: 127.0.0.1, port_value: 8082}
